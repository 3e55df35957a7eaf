//! How well a modelled stress or flux matches the exact one.

use crate::case::Case;
use crate::engine::closure::Flux;

const COLUMNS: [&str; 9] = [
    "model",
    "width",
    "tensor",
    "vector",
    "scalar",
    "dissipation_ratio",
    "best_scale",
    "best_constant",
    "dissipation_constant",
];
/// These follow where a flux is scored.
const FLUX_COLUMNS: [&str; 2] = ["flux_of", "flux"];

#[derive(serde::Serialize)]
#[serde(untagged)]
pub enum Cell {
    Text(String),
    Whole(u32),
    Real(f64),
}

pub struct Score {
    pub model: String,
    /// For a flux, its scalar and its kind.
    pub flux: Option<[String; 2]>,
    pub width: u32,
    /// The correlations at tensor, vector and scalar level. For a flux they are those of q, ∇·q and θ∇·q.
    pub correlations: [f64; 3],
    /// The closure's mean dissipation over the exact one.
    pub dissipation_ratio: f64,
    /// The factor on the closure's stress that fits the exact one best, in the least-squares sense.
    pub best_scale: f64,
    /// The constants that give that factor and the exact dissipation. NaN if no one constant scales the stress.
    pub best_constant: f64,
    pub dissipation_constant: f64,
}

impl Score {
    /// A header, and a row for each score.
    pub fn table(scores: &[Self]) -> Vec<Vec<Cell>> {
        let flux_columns = if scores.iter().any(|score| score.flux.is_some()) { FLUX_COLUMNS.len() } else { 0 };
        let row = |score: &Self| {
            let fits = [score.dissipation_ratio, score.best_scale, score.best_constant, score.dissipation_constant];
            let figures = score.correlations.into_iter().chain(fits).map(Cell::Real);
            let flux = score.flux.clone().unwrap_or_default().into_iter().take(flux_columns).map(Cell::Text);
            [Cell::Text(score.model.clone()), Cell::Whole(score.width)].into_iter().chain(figures).chain(flux).collect()
        };
        let header =
            COLUMNS.iter().chain(&FLUX_COLUMNS[..flux_columns]).map(|&name| Cell::Text(name.to_owned())).collect();
        [header].into_iter().chain(scores.iter().map(row)).collect()
    }

    /// From the quads of `apriori/moments.wgsl`, for the stress or for the flux of the scalar with this index.
    pub(super) fn new((name, case): &(String, Case), scalar: Option<usize>, width: u32, quads: &[[f64; 4]]) -> Self {
        let contract = |a: usize, b: usize| {
            (0..3)
                .map(|lane| quads[a][lane] * quads[b][lane] + 2.0 * quads[a + 1][lane] * quads[b + 1][lane])
                .sum::<f64>()
        };
        let [exact, model, ..] = quads[3];
        let means =
            [[contract(4, 6), contract(4, 4), contract(6, 6)], [0.0; 3], [exact * model, exact * exact, model * model]];
        let correlation = |level: usize| {
            let [both, exact, model] = [0, 1, 2].map(|lane| quads[level][lane] - means[level][lane]);
            both / (exact * model).sqrt()
        };
        let spec = &case.spec;
        let scalar = scalar.map(|index| (&spec.scalars[index], spec.model.fluxes[index]));
        // The power of the constant to which the stress or the flux is proportional, and that constant.
        let scaling = match scalar {
            None => spec.model.closure.power.zip(spec.constants.first().copied()),
            Some((scalar, Flux::Vortex | Flux::Amd)) => Some((1.0, scalar.flux_factor)),
            Some((scalar, Flux::Eddy)) => Some((-1.0, scalar.flux_factor.recip())),
            Some(_) => None,
        };
        let constant = |scale: f64| scaling.map_or(f64::NAN, |(power, own)| own * scale.powf(1.0 / power));
        let (best_scale, dissipation_ratio) = (quads[0][0] / quads[0][2], model / exact);
        let (best_constant, dissipation_constant) = (constant(best_scale), constant(dissipation_ratio.recip()));
        Self {
            model: name.to_owned(),
            flux: scalar.map(|(scalar, flux)| [scalar.name.clone(), flux.name().to_owned()]),
            width,
            correlations: [0, 1, 2].map(correlation),
            dissipation_ratio,
            best_scale,
            best_constant,
            dissipation_constant,
        }
    }
}
