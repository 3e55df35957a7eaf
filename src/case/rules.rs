//! The rules that tie several keys together.

use super::broken_rule::{BrokenRule, LARGEST_NUMBER, RuleCheck, broken};
use super::{Case, FieldSource, SpectrumSource, forces, probes, sampling, walls};
use crate::engine::measurement::means;
use crate::engine::spec::{Initial, Scalar, ScalarStart, Spec};
use crate::error::Result;
use crate::gpu::fft::{AXIS_NAMES, sizes};

const MOST_OUTPUTS: f64 = 100_000.0;
const MOST_STEPS: f64 = 4e9;
const MOST_ASPECT_RATIO: f64 = 1e4;
const SHORTEST_SIDE: f64 = 1e-30;
const MOST_FILTER_RATIO: f64 = 16.0;
const LEAST_POINTS: u32 = 8;

/// Refuses a case with the first rule that it breaks.
pub fn check(case: &Case) -> Result<()> {
    check_flow(case).map_err(|rule| case.error(rule.key, rule.message))?;
    for (scalar, source) in case.spec.scalars.iter().zip(&case.sources.scalars) {
        if let Err(BrokenRule { key, message }) = check_scalar(&case.spec, scalar, source.as_ref()) {
            let key = scalar.key(key);
            return Err(case.error(&key, format!("`{key}` {message}")));
        }
    }
    Ok(())
}

/// Refuses a scalar's flux that needs what the closure does not give.
pub fn check_fluxes(case: &Case) -> Result<()> {
    let model = &case.spec.model;
    for (scalar, &flux) in case.spec.scalars.iter().zip(&model.fluxes) {
        if let Some(needed) = model.lacks_for(flux) {
            let key = scalar.key("flux");
            let cure = "Remove the key to get the closure's own flux, or choose dynamic, amd or none";
            let message =
                format!("`{key}` {} needs {needed}, and `{}` is none. {cure}", flux.name(), model.closure.name);
            return Err(case.error(&key, message));
        }
    }
    Ok(())
}

/// All rules but the scalars'. A later one may rely on those before it.
/// A scalar's bare name heads a column of `means.csv`.
fn check_means(spec: &Spec) -> RuleCheck {
    let is_taken = |name: &&String| spec.output.means && means::ALL.iter().any(|column| column.name == *name);
    match spec.scalars.iter().map(|scalar| &scalar.name).find(is_taken) {
        Some(name) => {
            broken("output.means", format!("`means.csv` has a column `{name}`. Give the scalar another name"))
        }
        None => Ok(()),
    }
}

fn check_flow(case: &Case) -> RuleCheck {
    let spec = &case.spec;
    check_grid(spec)?;
    check_domain(spec)?;
    walls::check(spec)?;
    if spec.is_channel() {
        check_channel(spec)?;
    } else {
        check_box(spec, case.sources.velocity.as_ref())?;
    }
    if let Some(source) = &case.sources.spectrum {
        check_spectrum(source)?;
    }
    check_test_filter(spec)?;
    forces::check(spec)?;
    check_times(spec)?;
    check_means(spec)?;
    sampling::check(spec)?;
    probes::check(spec)
}

fn speaks_of_walls(source: &FieldSource) -> bool {
    source.wall_normal.is_some() || source.heights.is_some()
}

/// What is wrong with the count of points between a channel's walls.
fn wall_normal_fault(spec: &Spec, count: u32) -> Option<String> {
    let least = if spec.wall_law.is_some() { 8 } else { 9 };
    if (least..=385).contains(&count) { None } else { Some("a channel takes 9 to 385".to_owned()) }
}

/// What is wrong with the count of points along a periodic axis.
fn periodic_fault(count: u32) -> Option<String> {
    let fault = if count < LEAST_POINTS {
        "the least is 8"
    } else if count % 2 == 1 {
        "the count must be even"
    } else if !sizes::is_supported(count) {
        "that has a prime factor above 17"
    } else {
        return None;
    };
    let (below, above) = sizes::neighbours(count.max(LEAST_POINTS - 1));
    Some(if below < LEAST_POINTS {
        format!("{fault}. Use {above}")
    } else {
        format!("{fault}. The nearest good sizes are {below} and {above}")
    })
}

fn check_grid(spec: &Spec) -> RuleCheck {
    for (axis, name) in AXIS_NAMES.into_iter().enumerate() {
        let count = spec.grid[axis];
        let fault = if spec.period(axis).is_some() { periodic_fault(count) } else { wall_normal_fault(spec, count) };
        if let Some(fault) = fault {
            return broken("grid", format!("`grid` has {count} points along {name}, but {fault}"));
        }
    }
    Ok(())
}

fn check_domain(spec: &Spec) -> RuleCheck {
    let shortest = spec.domain.into_iter().fold(f64::INFINITY, f64::min);
    let longest = spec.domain.into_iter().fold(0.0, f64::max);
    if longest / shortest <= MOST_ASPECT_RATIO && shortest > SHORTEST_SIDE && longest < LARGEST_NUMBER {
        return Ok(());
    }
    let message = format!(
        "the sides in `domain` must lie between 1e-30 and 1e30, and within a factor of {MOST_ASPECT_RATIO} of each \
         other. Check their units"
    );
    broken("domain", message)
}

fn check_channel(spec: &Spec) -> RuleCheck {
    if spec.driving.is_none() {
        let message = "a channel needs one driving. Add `solver.pressure_gradient` (−dp/dx), which may be 0, or \
                       `solver.bulk_velocity`, or `solver.geostrophic_wind`";
        return broken("solver", message);
    }
    if spec.viscosity == 0.0 && spec.solver.wall_count() > 0 {
        return broken("viscosity", "no-slip walls need a positive `viscosity`");
    }
    let has_friction = spec.friction_velocity().is_some_and(|friction| friction > 0.0);
    if matches!(spec.initial, Initial::TurbulentChannel { .. }) && !has_friction && spec.solver.is_general_channel() {
        let message = "`initial.kind` turbulent-channel scales with a wall's friction, and nothing here gives one. \
                       Start from a formula with `noise`";
        return broken("initial.kind", message);
    }
    if matches!(spec.initial, Initial::Spectrum { .. } | Initial::TaylorGreen { .. }) {
        let message =
            "this `initial.kind` is for a box. A channel starts from turbulent-channel, field, formula or rest";
        return broken("initial.kind", message);
    }
    Ok(())
}

fn check_box(spec: &Spec, velocity: Option<&FieldSource>) -> RuleCheck {
    if matches!(spec.initial, Initial::TurbulentChannel { .. }) {
        let message = "`initial.kind` turbulent-channel needs the channel solver. A box starts from spectrum, \
                       taylor-green, field or formula";
        return broken("initial.kind", message);
    }
    if velocity.is_some_and(speaks_of_walls) {
        let message = "`initial.wall_normal` and `initial.heights` are for a channel. Remove them: a box has no walls";
        return broken("initial", message);
    }
    if spec.solver.shifts_phases() && !spec.solver.is_spherical() {
        let message = "phase shifting leaves aliases in the corners of the cube. Use spherical `solver.truncation`, \
                       or padding";
        return broken("solver.dealias", message);
    }
    if spec.halves_scratch && spec.solver.is_compact() {
        let message = "`precision` mixed keeps the scratch of the Fourier transforms in f16, and the compact box has \
                       those only in its pressure solve, which needs f32. Use f32, or the spectral solver";
        return broken("precision", message);
    }
    Ok(())
}

fn check_test_filter(spec: &Spec) -> RuleCheck {
    let ratio = spec.model.test_filter().ratio;
    if ratio > 1.0 && ratio <= MOST_FILTER_RATIO {
        return Ok(());
    }
    let message =
        format!("a test filter must be wider than Δ. Set `model.ratio` above 1, and at most {MOST_FILTER_RATIO}");
    broken("model.ratio", message)
}

fn check_spectrum(source: &SpectrumSource) -> RuleCheck {
    if source.formula.is_some() {
        if source.velocity.is_none() || source.k_peak.is_none() {
            let message = "`initial.formula` needs `initial.velocity` and `initial.k_peak`. Add both";
            return broken("initial.formula", message);
        }
        return Ok(());
    }
    if source.table.is_none() {
        let message = "`initial.table` is missing. Add it as a path, or set `initial.formula`, such as von-karman-pao";
        return broken("initial.table", message);
    }
    if source.velocity.is_some() || source.k_peak.is_some() {
        let message =
            "`initial.velocity` and `initial.k_peak` go with `initial.formula`. Remove them: a table has its own";
        return broken("initial.table", message);
    }
    Ok(())
}

/// The key of a broken rule is one within the scalar, and the message follows the whole key.
fn check_scalar(spec: &Spec, scalar: &Scalar, source: Option<&FieldSource>) -> RuleCheck {
    let mut numbers = vec![scalar.source, scalar.diffusivity(spec.viscosity), scalar.buoyancy.unwrap_or_default()];
    numbers.extend(scalar.gradient.unwrap_or_default());
    if numbers.iter().any(|number| number.abs() > LARGEST_NUMBER) {
        return broken("", "has a number beyond 1e30. Check its units");
    }
    if spec.is_channel() { check_channel_scalar(spec, scalar) } else { check_box_scalar(scalar, source) }
}

fn check_channel_scalar(spec: &Spec, scalar: &Scalar) -> RuleCheck {
    if scalar.diffusivity(spec.viscosity) == 0.0 && (scalar.holds_a_value() || spec.wall_law.is_some()) {
        return broken("diffusivity", "must be positive between walls with fixed values");
    }
    if scalar.gradient.is_some() {
        return broken("gradient", "is for a box. Remove it, and drive a channel's scalar by `source` or by `walls`");
    }
    let mut ends = scalar.walls.iter().zip(spec.solver.are_walls());
    if spec.wall_law.is_some() && ends.any(|(wall, is_wall)| !is_wall && wall.value().is_some()) {
        let message = "has two values, but beside a wall model a free-slip end cannot hold one. Give that end a flux, \
                       such as {\"flux\": 0}";
        return broken("walls", message);
    }
    if matches!(scalar.initial, ScalarStart::TurbulentChannel) && spec.solver.wall_count() == 0 {
        return broken("initial.kind", "turbulent-channel needs a wall. Start from a number, a field or a formula");
    }
    Ok(())
}

fn check_box_scalar(scalar: &Scalar, source: Option<&FieldSource>) -> RuleCheck {
    if scalar.names_walls {
        return broken("walls", "is for a channel. Remove it, and drive a box's scalar by `gradient`");
    }
    if matches!(scalar.initial, ScalarStart::TurbulentChannel) {
        let message = "turbulent-channel needs the channel solver. In a box, start from zero, a field or a formula";
        return broken("initial.kind", message);
    }
    if source.is_some_and(speaks_of_walls) {
        let message = "has `wall_normal` or `heights`, which are for a channel. Remove them: a box has no walls";
        return broken("initial", message);
    }
    Ok(())
}

fn check_times(spec: &Spec) -> RuleCheck {
    let start = spec.statistics.start;
    let end = spec.time.end;
    if spec.has_averages() && start > end {
        let message = format!(
            "averaging would start at {start}, after the end at {end}. Lower `statistics.start`, or raise `time.end`"
        );
        return broken("statistics.start", message);
    }
    if spec.output.is_lean() && spec.output.fields {
        let message = "`output.keep` tables keeps no ParaView files. Set it to all, or turn off `output.fields`";
        return broken("output.keep", message);
    }
    check_output_count(spec)?;
    let steps = spec.time.dt.map_or(0.0, |dt| end / dt);
    if steps > MOST_STEPS {
        let message = format!("the run would take {steps:.1e} steps, and the limit is {MOST_STEPS:e}. Raise `time.dt`");
        return broken("time.dt", message);
    }
    Ok(())
}

fn check_output_count(spec: &Spec) -> RuleCheck {
    let listed = spec.output.times.len() as f64;
    let regular = spec.output.every.map_or(0.0, |every| spec.time.end / every);
    let outputs = regular + listed;
    if outputs <= MOST_OUTPUTS {
        return Ok(());
    }
    let count = if outputs < 1e9 { format!("{outputs:.0}") } else { format!("{outputs:.3e}") };
    let fault = format!("there would be {count} outputs, and the limit is {MOST_OUTPUTS}");
    // The key that gives most of them is to blame.
    if 2.0 * listed > outputs {
        broken("output.times", format!("{fault}. List fewer `output.times`"))
    } else {
        broken("output.every", format!("{fault}. Raise `output.every`"))
    }
}
