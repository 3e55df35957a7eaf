//! The standard flows, each with its one error against published data.

use serde_json::Value;

use super::stations::{spectral_error, stations};
use crate::case::syntax::keys::suggestion;
use crate::case::syntax::text::excerpt;
use crate::case::{Document, Reference, parse_pairs};
use crate::engine::measurement::{history, profiles, references};
use crate::engine::numerics::curve::{interpolate, interpolate_or_extend};
use crate::engine::numerics::estimate::Estimate;
use crate::engine::results::Table;
use crate::error::{Error, Result};
use crate::files::reference;
use crate::files::results::Run;

/// The key by which the user chooses the seeds of every flow.
pub const SEED: &str = "initial.seed";
/// Below this z⁺ the mean velocity is z⁺ whatever the closure does.
const VISCOUS_SUBLAYER: f64 = 5.0;

pub struct StandardFlow {
    pub name: &'static str,
    /// The built-in case.
    case: &'static str,
    /// The changes to that case.
    pub settings: &'static [(&'static str, &'static str)],
    /// The key that takes the seed.
    pub seed_key: &'static str,
    /// How many seeds are run by default.
    pub seeds: u64,
    /// Whether a closure that offers van Driest's damping gets it.
    pub damps: bool,
    /// What its error is, in words.
    pub meaning: &'static str,
    /// The error of one run. It is NaN if the run lacks the outputs for it.
    pub error: fn(&Run) -> Result<f64>,
}

const DECAY: StandardFlow = StandardFlow {
    name: "decay",
    case: "cbc",
    settings: &[],
    seed_key: SEED,
    seeds: 4,
    damps: false,
    meaning: "the rms of ln(E/E_measured) at the two later stations of Comte-Bellot & Corrsin (1971)",
    error: |run| Ok(spectral_error(&stations()?, run)),
};

pub static FLOWS: [StandardFlow; 5] = [
    DECAY,
    StandardFlow { name: "decay-compact", case: "cbc-compact", ..DECAY },
    StandardFlow {
        name: "taylor-green",
        case: "taylor-green",
        settings: &[("grid", "32"), ("time.end", "15")],
        seed_key: "initial.offset_seed",
        seeds: 3,
        meaning: "the rms error of the dissipation over its peak, against van Rees et al. (2011)",
        error: dissipation_error,
        ..DECAY
    },
    StandardFlow {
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
    StandardFlow {
        name: "wall-2000",
        case: "wall-2000",
        settings: &[("time.end", "14")],
        seeds: 2,
        meaning: "the rms relative error of U⁺ above the matching height, against Lee & Moser (2015)",
        error: |run| velocity_error("builtin:lee-moser2015-2000", run),
        ..DECAY
    },
];

impl StandardFlow {
    /// Those with these names in the standard order, or all if there are none.
    pub fn chosen(names: &[String]) -> Result<Vec<&'static Self>> {
        let known = FLOWS.each_ref().map(|flow| flow.name);
        if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
            return Err(Error::input(format!("there is no flow `{}`. {}", excerpt(name), suggestion(name, &known))));
        }
        let is_chosen = |flow: &&Self| names.is_empty() || names.iter().any(|name| name == flow.name);
        Ok(FLOWS.iter().filter(is_chosen).collect())
    }

    /// The case with this closure.
    pub fn document(&self, model: &Value) -> Result<Document> {
        let mut settings = parse_pairs(self.settings)?;
        settings.push(("name".to_owned(), self.name.into()));
        settings.push(("model".to_owned(), model.clone()));
        settings.push(("output.keep".to_owned(), "tables".into()));
        Document::built_in(self.case)?.with(&settings)
    }
}

/// The data of a built-in reference table.
pub fn published(table: &str) -> Result<Table> {
    let mut datasets = reference::read(&Reference::Path(table.to_owned()))?;
    Ok(datasets.remove(0).sheet)
}

/// The rms of (ε − ε_published) / max ε_published, over the published times that the run has reached.
fn dissipation_error(run: &Run) -> Result<f64> {
    let known = published("builtin:taylor-green-1600")?.points(history::TIME, references::DECAY_RATE);
    let peak = known.iter().map(|&[_, rate]| rate).fold(0.0, f64::max);
    let dissipation = run.total_dissipation();
    let reached = known.iter().filter(|&&[time, _]| time <= run.summary.time);
    Ok(Estimate::rms(reached.map(|&[time, rate]| (interpolate(&dissipation, time) - rate) / peak)))
}

/// z⁺ and U⁺/U⁺_known − 1 in each plane above any matching height. The data are interpolated on logarithmic axes.
pub fn velocity_misfits(known: &Table, run: &Run) -> Vec<(f64, Estimate)> {
    let mut logarithms = Vec::new();
    for [height, velocity] in known.points(profiles::Z_PLUS, profiles::U_PLUS) {
        if height > 0.0 {
            logarithms.push([height.ln(), velocity.ln()]);
        }
    }
    let lowest = run.matching_height_plus();
    let means = run.profiles.points(profiles::Z_PLUS, profiles::U_PLUS);
    // A run without standard errors still has misfits, whose own errors are then unknown.
    let errors = run.profiles.values(profiles::U_PLUS.error()).unwrap_or_else(|| vec![f64::NAN; means.len()]);
    let mut misfits = Vec::new();
    for ([height, velocity], error) in means.into_iter().zip(errors) {
        if height > lowest {
            let expected = interpolate_or_extend(&logarithms, height.ln()).exp();
            misfits.push((height, Estimate { value: velocity / expected - 1.0, error: error / expected }));
        }
    }
    misfits
}

/// The rms of the relative misfits of U⁺ above the viscous sublayer.
fn velocity_error(table: &str, run: &Run) -> Result<f64> {
    let mut misfits = velocity_misfits(&published(table)?, run);
    misfits.retain(|(height, _)| *height > VISCOUS_SUBLAYER);
    Ok(Estimate::rms(misfits.iter().map(|(_, misfit)| misfit.value)))
}
