//! The rules that tie several keys together, and the warnings about cases that are valid but unwise.

use super::{Case, FieldSource, SpectrumSource, forces, probes, walls};
use crate::engine::numerics::spectrum::Spectrum;
use crate::engine::remarks::Remarks;
use crate::engine::spec::{Initial, Scalar, ScalarStart, Spec};
use crate::error::Result;
use crate::gpu::fft::{AXIS_NAMES, sizes};

const MOST_OUTPUTS: f64 = 100_000.0;
const MOST_STEPS: f64 = 4e9;
const MOST_ASPECT_RATIO: f64 = 1e4;

pub fn check(case: &Case) -> Result<()> {
    let spec = &case.spec;
    let broken = broken_grid_rule(spec)
        .or_else(|| walls::broken_rule(spec))
        .or_else(|| broken_flow_rule(case))
        .or_else(|| forces::broken_rule(spec))
        .or_else(|| broken_time_rule(spec))
        .or_else(|| probes::broken_rule(spec));
    if let Some((key, message)) = broken {
        return Err(case.error(key, message));
    }
    for (scalar, source) in spec.scalars.iter().zip(&case.sources.scalars) {
        if let Some((key, message)) = broken_scalar_rule(spec, scalar, source.as_ref()) {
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

fn speaks_of_walls(source: &FieldSource) -> bool {
    source.wall_normal.is_some() || source.heights.is_some()
}

type Broken = Option<(&'static str, String)>;

fn broken_grid_rule(spec: &Spec) -> Broken {
    for (axis, (&count, name)) in spec.grid.iter().zip(AXIS_NAMES).enumerate() {
        let (below, above) = sizes::neighbours(count.max(7));
        let nearest =
            if below < 8 { format!("Use {above}") } else { format!("The nearest good sizes are {below} and {above}") };
        let fault = match count {
            9..=385 if spec.is_channel() && axis == 2 => continue,
            8 if spec.wall_law.is_some() && axis == 2 => continue,
            _ if spec.is_channel() && axis == 2 => "a channel takes 9 to 385".to_owned(),
            ..=7 => format!("the least is 8. {nearest}"),
            _ if count % 2 == 1 => format!("the count must be even. {nearest}"),
            _ if !sizes::is_supported(count) => format!("that has a prime factor above 17. {nearest}"),
            _ => continue,
        };
        return Some(("grid", format!("`grid` has {count} points along {name}, but {fault}")));
    }
    let [shortest, longest] = [f64::min, f64::max].map(|pick| spec.domain.into_iter().reduce(pick).unwrap_or(1.0));
    let sane = longest / shortest <= MOST_ASPECT_RATIO && shortest > 1e-30 && longest < 1e30;
    let message = format!(
        "the sides in `domain` must lie between 1e-30 and 1e30, and within a factor of {MOST_ASPECT_RATIO} of each other. Check their units"
    );
    (!sane).then_some(("domain", message))
}

fn broken_flow_rule(case: &Case) -> Broken {
    let spec = &case.spec;
    let (key, message) = match (&spec.initial, spec.is_channel()) {
        (_, true) if spec.driving.is_none() => {
            ("solver", "a channel needs one driving. Add `solver.pressure_gradient` (−dp/dx) or `solver.bulk_velocity`".into())
        }
        (_, true) if spec.viscosity == 0.0 => ("viscosity", "no-slip walls need a positive `viscosity`".into()),
        (Initial::Spectrum { .. } | Initial::TaylorGreen { .. }, true) => {
            ("initial.kind", "this `initial.kind` is for a box. A channel starts from turbulent-channel, field or rest".into())
        }
        (Initial::TurbulentChannel { .. }, false) => {
            ("initial.kind", "`initial.kind` turbulent-channel needs the channel solver. A box starts from spectrum, taylor-green or field".into())
        }
        (Initial::Field, false) if case.sources.velocity.as_ref().is_some_and(speaks_of_walls) => {
            ("initial", "`initial.wall_normal` and `initial.heights` are for a channel. Remove them: a box has no walls".into())
        }
        _ if spec.solver.shifts_phases() && !spec.solver.is_spherical() => {
            ("solver.dealias", "phase shifting leaves aliases in the corners of the cube. Use spherical `solver.truncation`, or padding".into())
        }
        _ => return case.sources.spectrum.as_ref().and_then(broken_spectrum_rule),
    };
    Some((key, message))
}

fn broken_spectrum_rule(source: &SpectrumSource) -> Broken {
    let (key, message) = match source {
        SpectrumSource { table: None, formula: None, .. } => (
            "initial.table",
            "`initial.table` is missing. Add it as a path, or set `initial.formula`, such as von-karman-pao".into(),
        ),
        SpectrumSource { formula: Some(_), velocity, k_peak, .. } if velocity.is_none() || k_peak.is_none() => {
            ("initial.formula", "`initial.formula` needs `initial.velocity` and `initial.k_peak`. Add both".into())
        }
        SpectrumSource { formula: None, velocity, k_peak, .. } if velocity.or(*k_peak).is_some() => (
            "initial.table",
            "`initial.velocity` and `initial.k_peak` go with `initial.formula`. Remove them: a table has its own"
                .into(),
        ),
        _ => return None,
    };
    Some((key, message))
}

/// The key is the scalar's own, and the message follows its name.
fn broken_scalar_rule(spec: &Spec, scalar: &Scalar, source: Option<&FieldSource>) -> Broken {
    let (is_channel, diffusivity) = (spec.is_channel(), scalar.diffusivity(spec.viscosity));
    let values = scalar
        .gradient
        .iter()
        .flatten()
        .chain(scalar.walls.iter().flatten())
        .chain([&scalar.source, &diffusivity])
        .chain(&scalar.buoyancy);
    let (key, message) = match &scalar.initial {
        _ if values.into_iter().any(|value| value.abs() > 1e30) => ("", "has a number beyond 1e30. Check its units"),
        _ if is_channel && diffusivity == 0.0 => ("diffusivity", "must be positive between walls with fixed values"),
        _ if is_channel && scalar.gradient.is_some() => {
            ("gradient", "is for a box. Remove it, and drive a channel's scalar by `source` or by `walls`")
        }
        _ if is_channel && scalar.buoyancy.is_some() => {
            ("buoyancy", "is for a box. Remove it, or choose spectral or compact")
        }
        _ if spec.solver.is_open() && scalar.walls.is_some_and(|[lower, upper]| lower != upper) => {
            ("walls", "has two values, but a free-slip top lets no scalar through. Give the wall's value twice")
        }
        _ if !is_channel && scalar.walls.is_some() => {
            ("walls", "is for a channel. Remove it, and drive a box's scalar by `gradient`")
        }
        ScalarStart::TurbulentChannel if !is_channel => {
            ("initial.kind", "turbulent-channel needs the channel solver. In a box, start from zero or a field")
        }
        ScalarStart::Field if !is_channel && source.is_some_and(speaks_of_walls) => {
            ("initial", "has `wall_normal` or `heights`, which are for a channel. Remove them: a box has no walls")
        }
        _ => return None,
    };
    Some((key, message.to_owned()))
}

fn broken_time_rule(spec: &Spec) -> Broken {
    let (end, start) = (spec.time.end, spec.statistics.start);
    let outputs = spec.output.every.map_or(0.0, |every| end / every) + spec.output.times.len() as f64;
    if spec.has_averages() && start > end {
        let message = format!(
            "averaging would start at {start}, after the end at {end}. Lower `statistics.start`, or raise `time.end`"
        );
        Some(("statistics.start", message))
    } else if spec.output.is_lean() && spec.output.fields {
        Some((
            "output.keep",
            "`output.keep` tables keeps no ParaView files. Set it to all, or turn off `output.fields`".into(),
        ))
    } else if outputs > MOST_OUTPUTS {
        let is_listed = 2.0 * spec.output.times.len() as f64 > outputs;
        let (key, cure) = match is_listed {
            true => ("output.times", "List fewer `output.times`"),
            false => ("output.every", "Raise `output.every`"),
        };
        let count = if outputs < 1e9 { format!("{outputs:.0}") } else { format!("{outputs:.3e}") };
        Some((key, format!("there would be {count} outputs, and the limit is {MOST_OUTPUTS}. {cure}")))
    } else {
        let steps = spec.time.dt.map(|dt| end / dt).filter(|&steps| steps > MOST_STEPS);
        steps.map(|steps| {
            (
                "time.dt",
                format!("the run would take {steps:.1e} steps, and the limit is {MOST_STEPS:e}. Raise `time.dt`"),
            )
        })
    }
}

/// What the user should know before the case runs.
pub fn remarks(case: &Case) -> Remarks {
    let table = case.spectrum.iter().flat_map(|table| {
        table
            .notes
            .iter()
            .cloned()
            .chain(left_out(&case.spec, &table.spectrum))
            .chain(resolved_share(case, &table.spectrum))
    });
    Remarks { warnings: warnings(case), notes: table.collect() }
}

/// A formula's `velocity` counts the eddies that the grid does not hold.
fn resolved_share(case: &Case, table: &Spectrum) -> Option<String> {
    let spec = &case.spec;
    let velocity = case.sources.spectrum.as_ref()?.velocity?;
    let step = 1.0 / spec.length_unit();
    let share = (1..=spec.complete_shells()).map(|shell| table.energy(f64::from(shell) * step) * step).sum::<f64>()
        / (1.5 * velocity * velocity);
    ((share - 1.0).abs() > 0.01).then(|| {
        format!(
            "the grid's shells hold {:.0} % of the energy that `initial.velocity` gives the whole spectrum",
            100.0 * share
        )
    })
}

/// A start from a table fills only whole shells, and in a box with unequal spacings those end at the coarsest axis.
fn left_out(spec: &Spec, table: &Spectrum) -> Option<String> {
    let (filled, lowest) = (spec.complete_shells(), 1.0 / spec.length_unit());
    let reach = |axis: usize| (f64::from(spec.grid[axis]) / 2.0 - 0.5) * spec.mesh().lowest_wavenumbers()[axis];
    let resolvable = ((0..3).map(reach).fold(0.0, f64::max) - 0.5 + 1e-9) as u32;
    let energy =
        |shells: u32| (1..=shells.min(1 << 20)).map(|shell| table.energy(f64::from(shell) * lowest)).sum::<f64>();
    (resolvable > filled).then(|| {
        format!(
            "the start fills the shells up to k = {:.4}, where the coarsest axis ends, though the finest reaches {:.4}. That \
             leaves out {:.1} % of the table's resolvable energy. Equal spacings along the axes keep it all",
            f64::from(filled) * lowest,
            f64::from(resolvable) * lowest,
            100.0 * (1.0 - energy(filled) / energy(resolvable))
        )
    })
}

fn warnings(case: &Case) -> Vec<String> {
    let spec = &case.spec;
    let mut found = Vec::from_iter(forces::warnings(spec));
    found.extend(case.spectrum.iter().flat_map(|table| table.warnings.clone()));
    if case.spec.model.closure.unstable_alone {
        found.push(format!(
            "`{}` dissipates too little and is unstable alone; `mixed` is the stable form",
            case.spec.model.closure.name
        ));
    }
    for scalar in
        spec.scalars.iter().filter(|scalar| !matches!(scalar.initial, ScalarStart::Field | ScalarStart::Uniform { .. }))
    {
        let stirring = scalar.gradient.iter().flatten().chain(scalar.walls.iter().flatten()).chain([&scalar.source]);
        if stirring.into_iter().all(|value| *value == 0.0) {
            let keys = if spec.is_channel() { "`source`, `walls`" } else { "a `gradient`" };
            found.push(format!("the scalar `{}` will stay zero. Give it {keys} or an `initial` field", scalar.name));
        }
    }
    // The largest Σ |u_i|/Δx_i is a pessimistic bound, so a flow often bears twice the stable number.
    if let Some(cfl) = spec.time.cfl.filter(|&cfl| cfl > 2.0 * spec.stable_cfl()) {
        found.push(format!(
            "`time.cfl` = {cfl} may spoil the smallest scales: only up to {} is stable for any flow",
            spec.stable_cfl()
        ));
    }
    if let (Some(table), Some(SpectrumSource { formula: None, .. })) = (&case.spectrum, &case.sources.spectrum) {
        let shells = spec.complete_shells();
        let (lowest, (first, last)) = (1.0 / spec.length_unit(), table.spectrum.range());
        let covered =
            (1..=shells).filter(|&shell| (first..=last).contains(&(f64::from(shell) * lowest))).count() as u32;
        if 2 * covered < shells {
            found.push(format!(
                "the table covers k = {first} to {last}, but the box has k = {lowest:.4} to {:.4}. Are they in the same units?",
                f64::from(shells) * lowest
            ));
        }
    }
    match (spec.wall_law, spec.friction_velocity(), &spec.initial) {
        (Some(law), ..) => found.extend(walls::law_warnings(spec, law)),
        (None, Some(friction), Initial::TurbulentChannel { .. } | Initial::Field) => {
            found.extend(walls::resolved_warnings(spec, friction / spec.viscosity))
        }
        _ => {}
    }
    found
}
