//! The standard flows, each with its one error against published data.

use serde_json::Value;

use super::stations::{spectral_error, stations};
use crate::case::syntax::keys::suggestion;
use crate::case::syntax::text::excerpt;
use crate::case::{Document, Reference, parse_pairs};
use crate::engine::numerics::curve::{interpolate, interpolate_or_extend};
use crate::engine::numerics::estimate::Estimate;
use crate::engine::results::Table;
use crate::error::{Error, Result};
use crate::files::reference;
use crate::files::results::Run;

pub const SEED: &str = "initial.seed";
/// Below this z⁺ the mean velocity is z⁺ whatever the closure does.
const VISCOUS_SUBLAYER: f64 = 5.0;

pub struct Flow {
    pub name: &'static str,
    /// The built-in case, and the changes to it.
    case: &'static str,
    pub settings: &'static [(&'static str, &'static str)],
    pub seed_key: &'static str,
    pub seeds: u64,
    /// Whether a closure that offers van Driest's damping gets it.
    pub damps: bool,
    pub meaning: &'static str,
    pub error: fn(&Run) -> Result<f64>,
}

const DECAY: Flow = Flow {
    name: "decay",
    case: "cbc",
    settings: &[],
    seed_key: SEED,
    seeds: 4,
    damps: false,
    meaning: "the rms of ln(E/E_measured) at the two later stations of Comte-Bellot & Corrsin (1971)",
    error: |run| Ok(spectral_error(&stations()?, run)),
};

pub static FLOWS: [Flow; 5] = [
    DECAY,
    Flow { name: "decay-compact", case: "cbc-compact", ..DECAY },
    Flow {
        name: "taylor-green",
        case: "taylor-green",
        settings: &[("grid", "32"), ("time.end", "15")],
        seed_key: "initial.offset_seed",
        seeds: 3,
        meaning: "the rms error of the dissipation over its peak, against van Rees et al. (2011)",
        error: dissipation_error,
        ..DECAY
    },
    Flow {
        name: "channel-180",
        case: "channel-180",
        settings: &[
            ("grid", "[16, 16, 65]"),
            ("domain", r#"["2pi", "pi", 2]"#),
            ("solver.bulk_velocity", "15.68"),
            ("viscosity", "1/178.12"),
            ("statistics.start", "3"),
            ("time.end", "9"),
        ],
        seeds: 3,
        damps: true,
        meaning: "the rms relative error of U⁺ above z⁺ = 5, against Moser et al. (1999)",
        error: |run| velocity_error("builtin:moser1999-180", run),
        ..DECAY
    },
    Flow {
        name: "wall-2000",
        case: "wall-2000",
        settings: &[("time.end", "14")],
        seeds: 2,
        meaning: "the rms relative error of U⁺ above the matching height, against Lee & Moser (2015)",
        error: |run| velocity_error("builtin:lee-moser2015-2000", run),
        ..DECAY
    },
];

impl Flow {
    /// Those with these names in the standard order, or all if there are none.
    pub fn chosen(names: &[String]) -> Result<Vec<&'static Self>> {
        let known = FLOWS.each_ref().map(|flow| flow.name);
        if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
            return Err(Error::input(format!("there is no flow `{}`. {}", excerpt(name), suggestion(name, &known))));
        }
        Ok(FLOWS.iter().filter(|flow| names.is_empty() || names.iter().any(|name| name == flow.name)).collect())
    }

    /// The case with this closure.
    pub fn document(&self, model: &Value) -> Result<Document> {
        let others = [("name", self.name.into()), ("model", model.clone()), ("output.keep", "tables".into())];
        let mut settings = parse_pairs(self.settings)?;
        settings.extend(others.map(|(key, value)| (key.to_owned(), value)));
        Document::built_in(self.case)?.with(&settings)
    }
}

pub fn published(table: &str) -> Result<Table> {
    Ok(reference::read(&Reference::Path(table.to_owned()))?.remove(0).sheet)
}

fn dissipation_error(run: &Run) -> Result<f64> {
    let known = published("builtin:taylor-green-1600")?.points("time", "decay_rate");
    let peak = known.iter().map(|point| point[1]).fold(0.0, f64::max);
    let own = run.total_dissipation();
    let misfit = |[time, rate]: [f64; 2]| (interpolate(&own, time) - rate) / peak;
    Ok(Estimate::rms(known.iter().copied().filter(|point| point[0] <= run.summary.time).map(misfit)))
}

/// z⁺ and U⁺/U⁺_known − 1 in each plane above any matching height. The data are interpolated on logarithmic axes.
pub fn velocity_misfits(known: &Table, run: &Run) -> Vec<(f64, Estimate)> {
    let known = known.points("z_plus", "u_plus").into_iter().filter(|point| point[0] > 0.0);
    let logarithms: Vec<[f64; 2]> = known.map(|point| point.map(f64::ln)).collect();
    let lowest = run.matching_height_plus();
    let misfit = |([height, velocity], error): ([f64; 2], f64)| {
        let expected = interpolate_or_extend(&logarithms, height.ln()).exp();
        (height, Estimate { value: velocity / expected - 1.0, error: error / expected })
    };
    let means = run.profiles.points("z_plus", "u_plus").into_iter().zip(run.profiles.column("u_plus_error"));
    means.filter(|(mean, _)| mean[0] > lowest).map(misfit).collect()
}

fn velocity_error(table: &str, run: &Run) -> Result<f64> {
    let misfits = velocity_misfits(&published(table)?, run).into_iter();
    Ok(Estimate::rms(misfits.filter(|(height, _)| *height > VISCOUS_SUBLAYER).map(|(_, misfit)| misfit.value)))
}
