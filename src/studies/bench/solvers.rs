//! Times the steps of a flow.

use super::checks::{find_fault, take_steps};
use super::flows::BenchFlow;
use super::record::BenchEntry;
use super::timing::{kernel_times, repeat, seconds_of, timed};
use crate::case::Case;
use crate::engine::batch::Batch;
use crate::engine::control::gate::PLAIN_STEP;
use crate::engine::fit;
use crate::engine::solver::compact;
use crate::error::{Error, Result};
use crate::files::starts;
use crate::gpu::Device;

/// The simulated time of one repeat. A fast device takes shorter steps, so that its vortex too stays laminar.
const LONGEST_SPAN: f64 = 0.2;
/// More steps than any device takes while it chooses their ordering.
const MOST_TRIAL_STEPS: f64 = 1e6;

/// Checks a flow and times it. With `profiles`, the kernels are timed even on a device that has no timestamps.
pub fn measure(flow: &BenchFlow, device: &Device, profiles: bool) -> Result<BenchEntry> {
    let case = flow.case()?;
    let mut batch = allocate(device, &case, flow.members)?;

    let cases = vec![(&case, None); flow.members];
    let start_seconds = seconds_of(|| pollster::block_on(starts::fill(&mut batch, &cases)))?;
    let compile_seconds = seconds_of(|| batch.machine.compile(&[&batch.plan.sequences.step], |_, _| {}))?;
    let (fault, check_seconds) = timed(|| find_fault(&mut batch))?;
    let (ordered_for_bytes, choice_seconds) = timed(|| choose_ordering(&mut batch))?;
    let warm_up_seconds = start_seconds + check_seconds + choice_seconds;
    let mut entry = BenchEntry { compile_seconds, warm_up_seconds, fault, ordered_for_bytes, ..BenchEntry::default() };

    let units = flow.units(&case);
    repeat(&mut entry, units, |steps| {
        let dt = case.spec.time.dt.map(|dt| dt.min(LONGEST_SPAN / f64::from(steps)));
        for member in &mut batch.members {
            member.spec.time.dt = dt;
        }
        take_steps(&mut batch, steps)
    })?;

    let conducts = batch.machine.program.conducts(&batch.plan.sequences.step, PLAIN_STEP)?;
    let launched = launched_share(&batch);
    let bytes: f64 = conducts.iter().map(|conduct| conduct.bytes_when(launched)).sum();
    entry.bytes = Some(bytes / units);
    if profiles || device.has_timestamps() {
        entry.kernels = kernel_times(&conducts, launched, || batch.profile(PLAIN_STEP))?;
    }
    if device.has_timestamps() {
        let seconds: f64 = entry.kernels.iter().map(|kernel| kernel.seconds).sum();
        entry.kernel_nanoseconds = Some(1e9 * seconds / units);
    }
    Ok(entry)
}

/// Lets the batch find its fastest ordering as a long run does, and returns the cache for which that is made.
fn choose_ordering(batch: &mut Batch) -> Result<Option<u64>> {
    for member in &mut batch.members {
        member.spec.time.dt = Some(LONGEST_SPAN / MOST_TRIAL_STEPS);
        member.head_for(member.time() + LONGEST_SPAN);
    }
    pollster::block_on(batch.choose_ordering())
}

fn allocate(device: &Device, case: &Case, members: usize) -> Result<Batch> {
    let target = device.target(case.spec.precision)?;
    let [capacity, _] = fit::capacity(&case.spec, target, device.usable_bytes, 1)?;
    if members > capacity {
        return Err(Error::device(format!("only {capacity} such members fit the device")));
    }
    pollster::block_on(Batch::allocate(device, &case.spec, members))
}

/// The share of the optional dispatches that the last step launched. They are the further iterations of a pressure
/// solve.
fn launched_share(batch: &Batch) -> f64 {
    let member = &batch.members[0];
    let Some(tolerance) = member.spec.solver.pressure_tolerance() else { return 0.0 };
    let further_taken = member.clock().iterations.max(1) - 1;
    let further_queued = compact::queued_iterations(tolerance) - 1;
    f64::from(further_taken) / f64::from(further_queued)
}
