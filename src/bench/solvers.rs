//! The benchmark's flows.

use super::{Entry, KernelTime, repeat, timed};
use crate::case::Case;
use crate::error::{Error, ErrorKind, Result};
use crate::gpu::Device;
use crate::run::batch::Batch;
use crate::run::statistics::present_spectrum;
use crate::solver::control::gate::PLAIN_STEP;
use crate::solver::{STAGES, compact};

/// The steps before the result is checked.
const CHECKED_STEPS: u32 = 6;
/// The simulated time of one repeat. A fast device takes shorter steps, so that its vortex too stays laminar.
const LONGEST_SPAN: f64 = 0.2;

pub struct Flow {
    pub name: String,
    case: &'static str,
    settings: Vec<(&'static str, String)>,
    members: usize,
}

fn flow(solver: &str, grid: [u32; 3], model: &str, is_shifted: bool) -> Flow {
    let (case, size, dt) = match solver {
        "channel" => ("channel-590", grid.map(|count| count.to_string()).join("x"), 0.03 / f64::from(grid[0])),
        _ => ("taylor-green", grid[0].to_string(), 0.25 / f64::from(grid[0])),
    };
    let fixed = [("solver.kind", solver), ("model", model), ("output", "{}"), ("time.end", "1e5")];
    let fixed = fixed.into_iter().chain(is_shifted.then_some(("solver.dealias", "phase-shift")));
    let settings = fixed.map(|(key, value)| (key, value.to_owned()));
    let settings = settings.chain([("grid", format!("{grid:?}")), ("time.dt", dt.to_string())]).collect();
    Flow {
        name: format!("{solver} {size} {model}{}", if is_shifted { ", phase-shift" } else { "" }),
        case,
        settings,
        members: 1,
    }
}

/// Each solver on each of its grids, with and without a closure.
pub fn single_flows(boxes: &[u32], channels: &[[u32; 3]]) -> Vec<Flow> {
    let kinds = [("spectral", false), ("spectral", true), ("compact", false)].into_iter();
    let grids = kinds.flat_map(|kind| boxes.iter().map(move |&count| (kind, [count; 3])));
    let grids = grids.chain(channels.iter().map(|&grid| (("channel", false), grid)));
    let both =
        |((solver, is_shifted), grid)| ["none", "stretched-vortex"].map(|model| flow(solver, grid, model, is_shifted));
    grids.flat_map(both).collect()
}

/// Each solver on these grids, with the stretched vortex and one scalar.
pub fn scalar_flows(boxes: &[u32], channels: &[[u32; 3]]) -> Vec<Flow> {
    let carrying = |mut flow: Flow| {
        let drive = if flow.case == "taylor-green" { r#""gradient": [0, 0, 1]"# } else { r#""source": 1"# };
        flow.settings.push(("scalars.heat", format!(r#"{{"prandtl": 0.7, {drive}}}"#)));
        Flow { name: format!("{}, one scalar", flow.name), ..flow }
    };
    single_flows(boxes, channels).into_iter().filter(|flow| !flow.name.contains("none")).map(carrying).collect()
}

pub fn flows(software: bool) -> Vec<Flow> {
    let boxes: &[u32] = if software { &[32, 64] } else { &[64, 128, 256] };
    let channels: &[[u32; 3]] = if software { &[[64, 64, 65]] } else { &[[64, 64, 65], [192, 192, 193]] };
    let member = flow("spectral", [boxes[0] / 2; 3], "stretched-vortex", false);
    let sweep = Flow { name: format!("sweep of 64, {}", member.name), members: 64, ..member };
    single_flows(boxes, channels).into_iter().chain([sweep]).collect()
}

fn take_steps(batch: &mut Batch, steps: u32) -> Result<()> {
    for member in &mut batch.members {
        member.head_for(member.time() + f64::from(steps) * member.case.spec.time.dt.unwrap_or_default());
    }
    batch.advance(|_| true)?;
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
        batch.measure(&[last])?;
        let value = |name: &str| batch.members[last].latest.last(name);
        let input = Some(value("pressure_gradient") * value("bulk_velocity")).filter(|input| input.is_finite());
        let dissipation = value("dissipation") + value("subgrid_dissipation");
        Ok::<_, Error>([value("time"), value("energy"), dissipation, input.unwrap_or(0.0), value("divergence")])
    };
    let ([start, before, early, _, _], [end, after, late, input, divergence]) =
        (measure(CHECKED_STEPS - 2)?, measure(2)?);
    let (loss, supply) = (0.5 * (early + late) * (end - start), input * (end - start));
    let shell = present_spectrum(&batch.members[last], &batch.readings(&[last], false)?[0])
        .into_iter()
        .find(|[k, ..]| (k - 3.0).abs() < 0.1)
        .map(|[_, energy, _]| energy * 128.0 / (end * end));
    let faults = [
        ((before + supply - loss - after).abs() <= 0.05 * loss + 1e-6 * before, "the energy budget does not close"),
        (divergence <= 1e-4, "the velocity is not solenoidal"),
        (shell.is_none_or(|ratio| (ratio - 1.0).abs() <= 0.05), "the vortex does not feed its second harmonic"),
    ];
    Ok(faults.into_iter().find(|(holds, _)| !holds).map(|(_, fault)| fault.to_owned()))
}

fn kernel_times(batch: &mut Batch) -> Result<Vec<KernelTime>> {
    let mut kernels: Vec<KernelTime> = Vec::new();
    for (name, seconds, bytes) in batch.profile(PLAIN_STEP)? {
        let index = kernels.iter().position(|kernel| kernel.name == name).unwrap_or(kernels.len());
        kernels.resize(kernels.len().max(index + 1), KernelTime { name, ..KernelTime::default() });
        let kernel = &mut kernels[index];
        (kernel.dispatches, kernel.seconds, kernel.bytes) =
            (kernel.dispatches + 1, kernel.seconds + seconds, kernel.bytes + bytes);
    }
    kernels.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
    Ok(kernels)
}

impl Flow {
    pub fn case(&self) -> Result<Case> {
        let settings: Vec<(&str, &str)> = self.settings.iter().map(|(key, value)| (*key, value.as_str())).collect();
        Case::built_in(self.case)?.with(&settings)
    }

    /// The points times the stages of one step.
    pub fn units(&self, case: &Case) -> f64 {
        (case.spec.points() * u64::from(STAGES)) as f64 * self.members as f64
    }

    pub fn measure(&self, device: &Device, profile: bool) -> Result<Entry> {
        let case = self.case()?;
        let (mut batch, mut entry) = (Batch::allocate(device, &case, self.members)?, Entry::default());
        entry.warm_up_seconds = timed(|| batch.fill(&vec![(&case, None); self.members]))?.1;
        entry.compile_seconds = timed(|| batch.machine.compile(&[&batch.plan.step], |_, _| {}))?.1;
        let (fault, seconds) = timed(|| check(&mut batch))?;
        (entry.fault, entry.warm_up_seconds) = (fault, entry.warm_up_seconds + seconds);
        let units = self.units(&case);
        repeat(&mut entry, units, |steps| {
            let dt = case.spec.time.dt.map(|dt| dt.min(LONGEST_SPAN / f64::from(steps)));
            batch.members.iter_mut().for_each(|member| member.case.spec.time.dt = dt);
            take_steps(&mut batch, steps)
        })?;
        let (fixed, optional) = batch.machine.program.traffic(&batch.plan.step, PLAIN_STEP);
        let extra_iterations = f64::from(batch.members[0].clock().iterations.max(1) - 1);
        let queued = case.spec.pressure_tolerance().map(compact::queued_iterations);
        let used = queued.map_or(0.0, |queued| extra_iterations / f64::from(queued - 1));
        entry.bytes = Some((fixed as f64 + used * optional as f64) / units);
        if profile {
            entry.kernels = kernel_times(&mut batch)?;
        }
        Ok(entry)
    }
}
