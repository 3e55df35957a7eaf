//! Checks that a device gets a flow right, since the time of a wrong result means nothing.

use crate::engine::batch::Batch;
use crate::engine::measurement::{Measurement, history};
use crate::engine::member::Member;
use crate::engine::statistics::present_spectrum;
use crate::error::{Error, ErrorKind, Result};

/// The steps before the result is checked.
const CHECKED_STEPS: u32 = 6;
/// The last of those steps, over which the energy budget is formed.
const BUDGET_STEPS: u32 = 2;
/// The share by which a figure may miss its exact value.
const TOLERANCE: f64 = 0.05;
/// The share of the energy that may be lost to rounding.
const ENERGY_ROUNDING: f64 = 1e-6;
const MOST_DIVERGENCE: f64 = 1e-4;
const NOT_SOLENOIDAL: &str = "the velocity is not solenoidal";

/// Advances every member by so many of its fixed steps.
pub fn take_steps(batch: &mut Batch, steps: u32) -> Result<()> {
    for member in &mut batch.members {
        let dt = member.spec.time.dt.unwrap_or_default();
        member.head_for(member.time() + f64::from(steps) * dt);
    }
    pollster::block_on(batch.advance(|_| true))?;
    match batch.members.iter().find(|member| member.has_diverged()) {
        Some(member) => Err(Error::new(ErrorKind::Diverged, member.divergence_message())),
        None => Ok(()),
    }
}

/// Takes some steps, and tells what is wrong with the result, if anything is. Of a batch, it judges the last member.
pub fn find_fault(batch: &mut Batch) -> Result<Option<String>> {
    let last = batch.members.len() - 1;
    let fault = if batch.members[last].spec.wall_law.is_some() {
        fault_between_modelled_walls(batch, last)?
    } else {
        fault_in_budget(batch, last)?
    };
    Ok(fault.map(str::to_owned))
}

fn measure_after(batch: &mut Batch, index: usize, steps: u32) -> Result<&Member> {
    take_steps(batch, steps)?;
    pollster::block_on(batch.measure(&[index]))?;
    Ok(&batch.members[index])
}

/// A missing value is NaN, which passes none of the checks here.
fn latest(member: &Member, column: Measurement) -> f64 {
    member.latest.last_value(column).unwrap_or(f64::NAN)
}

fn is_solenoidal(member: &Member) -> bool {
    latest(member, history::DIVERGENCE) <= MOST_DIVERGENCE
}

fn is_near_one(ratio: f64) -> bool {
    (ratio - 1.0).abs() <= TOLERANCE
}

/// The terms of dE/dt = P − ε at one time.
struct EnergyTerms {
    time: f64,
    energy: f64,
    dissipation: f64,
    /// The power of the pressure gradient that drives a channel. A box has none.
    power: f64,
}

impl EnergyTerms {
    fn of(member: &Member) -> Self {
        let power = latest(member, history::PRESSURE_GRADIENT) * latest(member, history::BULK_VELOCITY);
        Self {
            time: latest(member, history::TIME),
            energy: latest(member, history::ENERGY),
            dissipation: latest(member, history::DISSIPATION) + latest(member, history::SUBGRID_DISSIPATION),
            power: if power.is_finite() { power } else { 0.0 },
        }
    }
}

/// Whether the energy has changed by what was supplied less what was dissipated.
fn budget_closes(start: &EnergyTerms, end: &EnergyTerms) -> bool {
    let span = end.time - start.time;
    let loss = 0.5 * (start.dissipation + end.dissipation) * span;
    let supply = end.power * span;
    let imbalance = start.energy + supply - loss - end.energy;
    imbalance.abs() <= TOLERANCE * loss + ENERGY_ROUNDING * start.energy
}

/// Whether shell 3 has the energy t²/128 that the Taylor-Green vortex first puts there. A flow without that shell
/// passes.
fn feeds_second_harmonic(batch: &mut Batch, index: usize, time: f64) -> Result<bool> {
    let readings = pollster::block_on(batch.readings(&[index], false))?;
    let spectrum = present_spectrum(&batch.members[index], &readings[0]);
    let shell = spectrum.into_iter().find(|[k, ..]| (k - 3.0).abs() < 0.1);
    Ok(shell.is_none_or(|[_, energy, _]| is_near_one(energy * 128.0 / (time * time))))
}

fn fault_in_budget(batch: &mut Batch, index: usize) -> Result<Option<&'static str>> {
    let start = EnergyTerms::of(measure_after(batch, index, CHECKED_STEPS - BUDGET_STEPS)?);
    let end = EnergyTerms::of(measure_after(batch, index, BUDGET_STEPS)?);
    let has_harmonic = feeds_second_harmonic(batch, index, end.time)?;
    Ok(if !budget_closes(&start, &end) {
        Some("the energy budget does not close")
    } else if !is_solenoidal(&batch.members[index]) {
        Some(NOT_SOLENOIDAL)
    } else if !has_harmonic {
        Some("the vortex does not feed its second harmonic")
    } else {
        None
    })
}

/// Between modelled walls no budget counts the walls' work. At a fixed flow rate, the pressure must balance their
/// stress.
fn fault_between_modelled_walls(batch: &mut Batch, index: usize) -> Result<Option<&'static str>> {
    let member = measure_after(batch, index, CHECKED_STEPS)?;
    let push = latest(member, history::PRESSURE_GRADIENT) * member.spec.depth();
    Ok(if !is_near_one(push / latest(member, history::WALL_STRESS)) {
        Some("the pressure does not balance the walls' stress")
    } else if !is_solenoidal(member) {
        Some(NOT_SOLENOIDAL)
    } else {
        None
    })
}
