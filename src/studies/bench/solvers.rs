//! Checks and times the steps of a flow.

use super::flows::Flow;
use super::record::Entry;
use super::timing::{kernel_times, repeat, timed};
use crate::engine::batch::Batch;
use crate::engine::control::gate::PLAIN_STEP;
use crate::engine::fit;
use crate::engine::solver::compact;
use crate::engine::statistics::present_spectrum;
use crate::error::{Error, ErrorKind, Result};
use crate::gpu::Device;

/// The steps before the result is checked.
const CHECKED_STEPS: u32 = 6;
/// The simulated time of one repeat. A fast device takes shorter steps, so that its vortex too stays laminar.
const LONGEST_SPAN: f64 = 0.2;
const MOST_DIVERGENCE: f64 = 1e-4;
const NOT_SOLENOIDAL: &str = "the velocity is not solenoidal";

fn take_steps(batch: &mut Batch, steps: u32) -> Result<()> {
    for member in &mut batch.members {
        member.head_for(member.time() + f64::from(steps) * member.spec.time.dt.unwrap_or_default());
    }
    pollster::block_on(batch.advance(|_| true))?;
    batch
        .members
        .iter()
        .find(|member| member.has_diverged())
        .map_or(Ok(()), |member| Err(Error::new(ErrorKind::Diverged, member.divergence_message())))
}

/// The energy must fall by what is dissipated, and the Taylor-Green vortex must put t²/128 into shell 3.
fn check(batch: &mut Batch) -> Result<Option<String>> {
    let last = batch.members.len() - 1;
    let mut measure = |steps: u32| {
        take_steps(batch, steps)?;
        pollster::block_on(batch.measure(&[last]))?;
        let value = |name: &str| batch.members[last].latest.last(name);
        let input = Some(value("pressure_gradient") * value("bulk_velocity")).filter(|input| input.is_finite());
        let dissipation = value("dissipation") + value("subgrid_dissipation");
        Ok::<_, Error>([value("time"), value("energy"), dissipation, input.unwrap_or(0.0), value("divergence")])
    };
    let ([start, before, early, _, _], [end, after, late, input, divergence]) =
        (measure(CHECKED_STEPS - 2)?, measure(2)?);
    let (loss, supply) = (0.5 * (early + late) * (end - start), input * (end - start));
    let shell = present_spectrum(&batch.members[last], &pollster::block_on(batch.readings(&[last], false))?[0])
        .into_iter()
        .find(|[k, ..]| (k - 3.0).abs() < 0.1)
        .map(|[_, energy, _]| energy * 128.0 / (end * end));
    Ok(first_fault(&[
        ((before + supply - loss - after).abs() <= 0.05 * loss + 1e-6 * before, "the energy budget does not close"),
        (divergence <= MOST_DIVERGENCE, NOT_SOLENOIDAL),
        (shell.is_none_or(|ratio| (ratio - 1.0).abs() <= 0.05), "the vortex does not feed its second harmonic"),
    ]))
}

/// Between modelled walls no budget counts the walls' work. At a fixed flow rate, the pressure must balance their
/// stress.
fn check_wall_model(batch: &mut Batch) -> Result<Option<String>> {
    let last = batch.members.len() - 1;
    take_steps(batch, CHECKED_STEPS)?;
    pollster::block_on(batch.measure(&[last]))?;
    let member = &batch.members[last];
    let value = |name: &str| member.latest.last(name);
    let balance = value("pressure_gradient") * member.spec.depth() / value("wall_stress");
    Ok(first_fault(&[
        ((balance - 1.0).abs() <= 0.05, "the pressure does not balance the walls' stress"),
        (value("divergence") <= MOST_DIVERGENCE, NOT_SOLENOIDAL),
    ]))
}

fn first_fault(checks: &[(bool, &str)]) -> Option<String> {
    checks.iter().find(|(holds, _)| !holds).map(|(_, fault)| (*fault).to_owned())
}

/// The share of the optional dispatches that the last step launched. They are the further iterations of a pressure
/// solve.
fn launched_share(batch: &Batch) -> f64 {
    let member = &batch.members[0];
    let extra_iterations = f64::from(member.clock().iterations.max(1) - 1);
    let queued = member.spec.solver.pressure_tolerance().map(compact::queued_iterations);
    queued.map_or(0.0, |queued| extra_iterations / f64::from(queued - 1))
}

/// With `profiles`, the kernels are timed even on a device that has no timestamps.
pub fn measure(flow: &Flow, device: &Device, profiles: bool) -> Result<Entry> {
    let case = flow.case()?;
    let [capacity, _] = fit::capacity(&case.spec, device.target(case.spec.precision)?, device.usable_bytes, 1)?;
    if flow.members > capacity {
        return Err(Error::device(format!("only {capacity} such members fit the device")));
    }
    let mut batch = pollster::block_on(Batch::allocate(device, &case.spec, flow.members))?;
    let mut entry = Entry {
        warm_up_seconds: timed(|| {
            pollster::block_on(crate::files::starts::fill(&mut batch, &vec![(&case, None); flow.members]))
        })?
        .1,
        ..Entry::default()
    };
    entry.compile_seconds = timed(|| batch.machine.compile(&[&batch.plan.sequences.step], |_, _| {}))?.1;
    let (fault, seconds) =
        timed(|| if case.spec.wall_law.is_some() { check_wall_model(&mut batch) } else { check(&mut batch) })?;
    entry.fault = fault;
    entry.warm_up_seconds += seconds;
    let units = flow.units(&case);
    repeat(&mut entry, units, |steps| {
        let dt = case.spec.time.dt.map(|dt| dt.min(LONGEST_SPAN / f64::from(steps)));
        batch.members.iter_mut().for_each(|member| member.spec.time.dt = dt);
        take_steps(&mut batch, steps)
    })?;
    let conducts = batch.machine.program.conducts(&batch.plan.sequences.step, PLAIN_STEP)?;
    let launched = launched_share(&batch);
    entry.bytes = Some(conducts.iter().map(|conduct| conduct.bytes_when(launched)).sum::<f64>() / units);
    if profiles || device.has_timestamps() {
        entry.kernels = kernel_times(&conducts, launched, || batch.profile(PLAIN_STEP))?;
        let seconds: f64 = entry.kernels.iter().map(|kernel| kernel.seconds).sum();
        entry.kernel_nanoseconds = device.has_timestamps().then_some(1e9 * seconds / units);
    }
    Ok(entry)
}
