//! Runs a trial, and reduces what it leaves to a few figures.

use std::collections::{BTreeMap, BTreeSet};

use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

use crate::case::Case;
use crate::engine::batch::Batch;
use crate::engine::field::Field;
use crate::error::{Error, ErrorKind, Result};
use crate::gpu::Device;

/// The values that one member leaves, in named parts: its fields, and each of the device's statistics.
pub type Outcome = BTreeMap<&'static str, Vec<f64>>;

/// The name of each kernel, with the number of its code.
pub type Kernels = BTreeSet<(String, u64)>;

/// A part's root mean square, and its sum under random signs over the root of its length. An error in the values moves
/// the second by about its own root mean square, wherever it lies.
pub type Figures = [f64; 2];

pub fn figures(values: &[f64]) -> Figures {
    let mut generator = ChaCha8Rng::seed_from_u64(0);
    let signed_sum: f64 = values.iter().map(|value| if generator.next_u32() & 1 == 0 { *value } else { -value }).sum();
    let squares: f64 = values.iter().map(|value| value * value).sum();
    [squares.sqrt(), signed_sum].map(|sum| sum / (values.len() as f64).sqrt())
}

/// The outcome of the case alone, or those of its two copies in a batch, where they lie on either side of another flow
/// that ends sooner. Notes the kernels in `kernels`, even if the run fails.
pub fn run(device: &Device, case: &Case, is_batched: bool, kernels: &mut Kernels) -> Result<Vec<Outcome>> {
    let viscosity = (2.0 * case.spec.viscosity).to_string();
    let end = (0.3 * case.spec.time.end).to_string();
    let other = case.with(&[("initial.seed", "1"), ("viscosity", &viscosity), ("time.end", &end)])?;
    let (cases, copies) = if is_batched { (vec![case, &other, case], vec![0, 2]) } else { (vec![case], vec![0]) };
    let mut batch = pollster::block_on(Batch::allocate(device, &case.spec, cases.len()))?;
    kernels.extend(batch.machine.program.kernels().map(|(name, number)| (name.to_owned(), number)));
    pollster::block_on(crate::files::starts::fill(
        &mut batch,
        &cases.iter().map(|&case| (case, None)).collect::<Vec<_>>(),
    ))?;
    for member in &mut batch.members {
        member.head_for(member.spec.time.end);
    }
    pollster::block_on(batch.advance(|_| true))?;
    pollster::block_on(batch.measure(&copies))?;
    if let Some(member) = batch.members.iter().find(|member| member.has_diverged()) {
        return Err(Error::new(ErrorKind::Diverged, member.divergence_message()));
    }
    let mut outcomes = statistics(&batch, &copies)?;
    for (outcome, &member) in outcomes.iter_mut().zip(&copies) {
        add_fields(&mut batch, member, outcome)?;
    }
    Ok(outcomes)
}

fn statistics(batch: &Batch, members: &[usize]) -> Result<Vec<Outcome>> {
    let mut outcomes = Vec::new();
    for (readings, &index) in pollster::block_on(batch.readings(members, true))?.into_iter().zip(members) {
        let member = &batch.members[index];
        let mut outcome: Outcome = readings.samples.into_iter().collect();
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

fn add_fields(batch: &mut Batch, member: usize, outcome: &mut Outcome) -> Result<()> {
    batch.unload()?;
    outcome.insert("velocity", pollster::block_on(batch.velocities(&[member]))?[0].values().to_vec());
    let scalars = pollster::block_on(batch.scalars(&[member]))?.remove(0);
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
