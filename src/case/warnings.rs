//! The notes on a case's start, and the warnings about cases that are valid but unwise.

use super::{Case, forces, sampling, walls};
use crate::engine::numerics::spectrum::Spectrum;
use crate::engine::remarks::Remarks;
use crate::engine::spec::{Formula, Initial, Scalar, ScalarStart, Spec};
use crate::engine::structure::AXIS_NAMES;

/// A sum over a spectrum's shells ends here, so that a very long box is quick to check.
const MOST_SHELLS: u32 = 1 << 20;

/// What the user should know before the case runs.
pub fn remarks(case: &Case) -> Remarks {
    let mut notes = Vec::new();
    if let Some(start) = &case.spectrum {
        notes.extend_from_slice(&start.notes);
        notes.extend(left_out(&case.spec, &start.spectrum));
        notes.extend(resolved_share(case, &start.spectrum));
    }
    Remarks { notes, warnings: warnings(case) }
}

/// A formula's `velocity` counts the eddies that the grid does not hold.
fn resolved_share(case: &Case, spectrum: &Spectrum) -> Option<String> {
    let velocity = case.sources.spectrum.as_ref()?.velocity?;
    let step = 1.0 / case.spec.length_unit();
    let shells = 1..=case.spec.complete_shells();
    let resolved: f64 = shells.map(|shell| spectrum.energy(f64::from(shell) * step) * step).sum();
    let share = resolved / (1.5 * velocity * velocity);
    ((share - 1.0).abs() > 0.01).then(|| {
        format!(
            "the grid's shells hold {:.0} % of the energy that `initial.velocity` gives the whole spectrum",
            100.0 * share
        )
    })
}

/// A start from a table fills only whole shells, and in a box with unequal spacings those end at the coarsest axis.
fn left_out(spec: &Spec, spectrum: &Spectrum) -> Option<String> {
    let filled = spec.complete_shells();
    // As `complete_shells`, but for the finest axis.
    let reach = |axis: usize| (f64::from(spec.grid[axis]) / 2.0 - 0.5) * spec.mesh().lowest_wavenumbers()[axis];
    let resolvable = ((0..3).map(reach).fold(0.0, f64::max) - 0.5 + 1e-9) as u32;
    if resolvable <= filled {
        return None;
    }
    let lowest = 1.0 / spec.length_unit();
    let energy = |shells: u32| -> f64 {
        (1..=shells.min(MOST_SHELLS)).map(|shell| spectrum.energy(f64::from(shell) * lowest)).sum()
    };
    Some(format!(
        "the start fills the shells up to k = {:.4}, where the coarsest axis ends, though the finest reaches {:.4}. \
         That leaves out {:.1} % of the table's resolvable energy. Equal spacings along the axes keep it all",
        f64::from(filled) * lowest,
        f64::from(resolvable) * lowest,
        100.0 * (1.0 - energy(filled) / energy(resolvable))
    ))
}

fn warnings(case: &Case) -> Vec<String> {
    let spec = &case.spec;
    let mut found = Vec::new();
    found.extend(forces::warning(spec));
    found.extend(sampling::warnings(spec));
    if let Some(start) = &case.spectrum {
        found.extend_from_slice(&start.warnings);
    }
    let closure = spec.model.closure;
    if closure.unstable_alone {
        let name = closure.name;
        found.push(format!("`{name}` dissipates too little and is unstable alone; `mixed` is the stable form"));
    }
    if spec.model.is_kept() && spec.model.is_diffusive() && spec.has_resolved_walls() {
        found.push(
            "with `model.refresh` at `step` an eddy viscosity is explicit, and near a resolved wall it may shorten the \
             step many times. `stage` is then faster"
                .to_owned(),
        );
    }
    for scalar in spec.scalars.iter().filter(|scalar| stays_zero(scalar)) {
        let keys = if spec.is_channel() { "`source`, `walls`" } else { "a `gradient`" };
        found.push(format!("the scalar `{}` will stay zero. Give it {keys} or an `initial` field", scalar.name));
    }
    // The largest Σ |u_i|/Δx_i is a pessimistic bound, so a flow often bears twice the stable number.
    let stable = spec.stable_cfl();
    let bearable = if spec.wall_law.is_some() { walls::MODELLED_CFL } else { 2.0 * stable };
    if let Some(cfl) = spec.time.cfl
        && cfl > bearable
    {
        found.push(format!(
            "`time.cfl` = {cfl} may spoil the smallest scales: only up to {stable} is stable for any flow"
        ));
    }
    found.extend(table_in_other_units(case));
    found.extend(formulas_that_jump(spec));
    if let Some(law) = spec.wall_law {
        found.extend(walls::law_warnings(spec, law));
    } else if let Some(friction) = spec.friction_velocity()
        && (friction > 0.0 || !spec.is_buoyant())
        && matches!(spec.initial, Initial::TurbulentChannel { .. } | Initial::Field)
    {
        found.extend(walls::resolved_warnings(spec, friction / spec.viscosity));
    }
    found
}

/// Warns of a force or a source that is not periodic where the flow is.
fn formulas_that_jump(spec: &Spec) -> Vec<String> {
    let of_force = spec
        .force_formulas
        .iter()
        .flatten()
        .zip(AXIS_NAMES)
        .map(|(formula, axis)| (format!("forcing.{axis}"), formula));
    let of_sources =
        spec.scalars.iter().filter_map(|scalar| Some((scalar.key("source"), scalar.source_formula.as_ref()?)));
    let warning = |(key, formula): (String, &Formula)| {
        let axis = (0..spec.periodic_axes()).find(|&axis| formula.jumps_along(axis, spec.domain, spec.time.end))?;
        Some(format!("`{key}` is not periodic along {}. Fit whole periods into `domain`", AXIS_NAMES[axis]))
    };
    of_force.chain(of_sources).filter_map(warning).collect()
}

/// Whether a scalar starts from zero, and nothing drives it.
fn stays_zero(scalar: &Scalar) -> bool {
    !matches!(scalar.initial, ScalarStart::Field | ScalarStart::Formula | ScalarStart::Uniform { .. })
        && scalar.gradient.unwrap_or_default() == [0.0; 3]
        && scalar.walls.iter().all(|wall| wall.given().largest == 0.0)
        && scalar.largest_source() == 0.0
}

/// Warns of a table that covers fewer than half of the box's shells.
fn table_in_other_units(case: &Case) -> Option<String> {
    if case.sources.spectrum.as_ref()?.formula.is_some() {
        return None;
    }
    let (first, last) = case.spectrum.as_ref()?.spectrum.range();
    let shells = case.spec.complete_shells();
    let lowest = 1.0 / case.spec.length_unit();
    let covered = (1..=shells).filter(|&shell| (first..=last).contains(&(f64::from(shell) * lowest))).count() as u32;
    (2 * covered < shells).then(|| {
        format!(
            "the table covers k = {first} to {last}, but the box has k = {lowest:.4} to {:.4}. Are they in the same \
             units?",
            f64::from(shells) * lowest
        )
    })
}
