//! Runs a trial, and gathers all the values that it leaves.

use std::collections::{BTreeMap, BTreeSet};

use pollster::block_on;

use crate::case::Case;
use crate::engine::batch::Batch;
use crate::engine::field::Field;
use crate::error::{Error, ErrorKind, Result};
use crate::files::starts;
use crate::gpu::Device;

/// The values that one member leaves, in named parts: its fields, and each of the device's statistics.
pub type TrialOutcome = BTreeMap<&'static str, Vec<f64>>;

/// A kernel of a trial. Kernels of one name can differ in their code.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct KernelCode {
    pub name: String,
    /// The number of its code.
    number: u64,
}

pub type KernelCodes = BTreeSet<KernelCode>;

/// Another flow with the same kernels, which ends sooner.
fn companion_of(case: &Case) -> Result<Case> {
    let viscosity = (2.0 * case.spec.viscosity).to_string();
    let end = (0.3 * case.spec.time.end).to_string();
    case.with(&[("initial.seed", "1"), ("viscosity", &viscosity), ("time.end", &end)])
}

/// The outcome of the case alone, or those of its two copies in a batch, where they lie on either side of a companion.
/// Notes the kernels in `kernels`, even if the run fails.
pub fn run(device: &Device, case: &Case, is_batched: bool, kernels: &mut KernelCodes) -> Result<Vec<TrialOutcome>> {
    let companion = companion_of(case)?;
    let cases = if is_batched { vec![case, &companion, case] } else { vec![case] };
    let copies = if is_batched { vec![0, 2] } else { vec![0] };
    let mut batch = block_on(Batch::allocate(device, &case.spec, cases.len()))?;
    for (name, number) in batch.machine.program.kernels() {
        kernels.insert(KernelCode { name: name.to_owned(), number });
    }

    let beginnings: Vec<_> = cases.iter().map(|&case| (case, None)).collect();
    block_on(starts::fill(&mut batch, &beginnings))?;
    for member in &mut batch.members {
        member.head_for(member.spec.time.end);
    }
    block_on(batch.advance(|_| true))?;
    block_on(batch.measure(&copies))?;
    if let Some(member) = batch.members.iter().find(|member| member.has_diverged()) {
        return Err(Error::new(ErrorKind::Diverged, member.divergence_message()));
    }

    let mut outcomes = statistics(&batch, &copies)?;
    for (outcome, &member) in outcomes.iter_mut().zip(&copies) {
        add_fields(&mut batch, member, outcome)?;
    }
    Ok(outcomes)
}

fn statistics(batch: &Batch, members: &[usize]) -> Result<Vec<TrialOutcome>> {
    let mut outcomes = Vec::new();
    for (readings, &index) in block_on(batch.readings(members, true))?.into_iter().zip(members) {
        let member = &batch.members[index];
        let mut outcome: TrialOutcome = readings.samples.into_iter().collect();
        let averages: BTreeMap<_, _> = readings.averages.into_iter().collect();
        outcome.insert("averages", averages.into_values().flat_map(|(_, sums)| sums).collect());
        let clock = member.clock();
        outcome.insert("step", vec![clock.step.into(), clock.advection.into(), clock.steady_diffusion.into()]);
        outcome.insert("probes", member.probes.rows.concat());
        outcome.retain(|_, values| !values.is_empty());
        outcomes.push(outcome);
    }
    Ok(outcomes)
}

fn add_fields(batch: &mut Batch, member: usize, outcome: &mut TrialOutcome) -> Result<()> {
    batch.unload()?;
    let velocity = block_on(batch.velocities(&[member]))?.remove(0);
    outcome.insert("velocity", velocity.values().to_vec());
    let scalars = block_on(batch.scalars(&[member]))?.remove(0);
    if !scalars.is_empty() {
        outcome.insert("scalars", Field::new(scalars).values().to_vec());
    }
    if let Some(view) = &batch.plan.sequences.view {
        batch.machine.run(&view.sequence)?;
        outcome.insert("fields", batch.machine.read(&view.array, member)?);
    }
    if let Some((sequence, planes)) = &batch.plan.sequences.planes {
        batch.machine.run(sequence)?;
        outcome.insert("planes", batch.machine.read(&planes[0], member)?);
    }
    Ok(())
}
