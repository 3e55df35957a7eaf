//! Times the candidates of each choice of a plan, and keeps the fastest for this adapter and driver.

use std::path::Path;
use std::time::{Duration, Instant};

use super::flows::{self, BenchFlow, Sizes, VORTEX};
use super::plan::BenchPlan;
use super::{solvers, timing};
use crate::error::{Error, ErrorKind, Result};
use crate::files::results::files;
use crate::gpu::{Device, DeviceOptions, Style, Tuning};
use crate::studies::run::{Context, devices};

/// A candidate must save this share of the time, so that noise changes nothing.
const LEAST_GAIN: f64 = 0.03;

#[derive(Clone, Debug)]
pub struct TimedTuning {
    pub tuning: Tuning,
    /// For a point and stage. None if the candidate failed.
    pub nanoseconds: Option<f64>,
}

/// The candidates that a tuning has timed, and the one that it has kept.
#[derive(Clone, Debug)]
pub struct TuningTrials {
    pub(super) tried: Vec<TimedTuning>,
    pub(super) best: Tuning,
    /// The time of the best, which is infinite until a candidate has given a right result.
    best_nanoseconds: f64,
}

impl TuningTrials {
    fn has_tried(&self, tuning: Tuning) -> bool {
        self.tried.iter().any(|trial| trial.tuning == tuning)
    }

    fn add(&mut self, tuning: Tuning, nanoseconds: Option<f64>) {
        self.tried.push(TimedTuning { tuning, nanoseconds });
        if let Some(nanoseconds) = nanoseconds
            && nanoseconds < (1.0 - LEAST_GAIN) * self.best_nanoseconds
        {
            self.best = tuning;
            self.best_nanoseconds = nanoseconds;
        }
    }
}

/// Finds the fastest form of the kernels for an adapter and its driver, and keeps it for later runs. When the time is
/// up, that is the best so far. It times the flows that the plan names, or else one of each solver.
pub fn tune(plan: &BenchPlan, device: &DeviceOptions, context: &Context) -> Result<TuningTrials> {
    let device = devices::open(device, &context.console)?;
    let Some(path) = Tuning::path() else {
        return Err(Error::input("there is no home folder. Set WHORLS_TUNING to a file's path"));
    };
    let flows = chosen_flows(plan.sizes_on(&device), &plan.only)?;
    let trials = search(&device, &flows, context)?;
    if trials.tried.is_empty() {
        return Err(Error::new(ErrorKind::Stopped, "stopped before the first candidate was timed, so nothing is kept"));
    }
    if trials.best_nanoseconds.is_infinite() {
        return Err(Error::device("no candidate gave a right result. `whorls bench` tells what fails"));
    }
    store(&path, &device, trials.best)?;
    context.console.note(format!("the choice is kept in {}", path.display()));
    Ok(trials)
}

fn chosen_flows(sizes: Sizes, filter: &str) -> Result<Vec<BenchFlow>> {
    let mut flows = flows::timed(sizes);
    if filter.is_empty() {
        let side = if sizes == Sizes::Small { 32 } else { 128 };
        let usual = [
            format!("spectral {side} {VORTEX}"),
            format!("compact {side} {VORTEX}"),
            format!("channel 64x64x65 {VORTEX}"),
        ];
        flows.retain(|flow| usual.contains(&flow.name));
    } else {
        flows.retain(|flow| flow.name.contains(filter));
    }
    if flows.is_empty() {
        return Err(Error::input(format!("no flow has `{filter}` in its name. Try spectral, compact or channel")));
    }
    Ok(flows)
}

/// Settles one choice after another, each with the best of the earlier ones.
fn search(device: &Device, flows: &[BenchFlow], context: &Context) -> Result<TuningTrials> {
    // On these grids the plans for a software adapter have no teams, and so only the first choice.
    let choices = if device.style == Style::Cpu { &Tuning::CHOICES[..1] } else { &Tuning::CHOICES[..] };
    let mut trials =
        TuningTrials { tried: Vec::new(), best: Tuning::usual(device.style), best_nanoseconds: f64::INFINITY };
    let mut last_duration = Duration::ZERO;
    let mut progress = context.console.progress("tune");
    for (index, variants_of) in choices.iter().enumerate() {
        let mut candidates = vec![trials.best];
        candidates.extend(variants_of(trials.best));
        for candidate in candidates {
            // A candidate takes about as long as the last one did.
            if context.must_stop(Instant::now() + last_duration) || trials.has_tried(candidate) {
                continue;
            }
            let start = Instant::now();
            progress.report(index as f64 / choices.len() as f64, &format!("candidate {}", trials.tried.len() + 1));
            let tuned = device.tuned(candidate);
            let flows = flows.to_vec();
            let Some(nanoseconds) = timing::attempt(move || mean_time(&tuned, &flows), context) else {
                return Ok(trials);
            };
            last_duration = start.elapsed();
            trials.add(candidate, nanoseconds?);
        }
    }
    Ok(trials)
}

/// The geometric mean of the flows' times a point and stage. None if the device cannot run one, or gets one wrong.
fn mean_time(device: &Device, flows: &[BenchFlow]) -> Result<Option<f64>> {
    let mut product = 1.0;
    for flow in flows {
        let entry = match solvers::measure(flow, device, false) {
            Ok(entry) => entry,
            Err(error) if matches!(error.kind(), ErrorKind::Device | ErrorKind::Diverged) => return Ok(None),
            Err(error) => return Err(error),
        };
        if entry.fault.is_some() {
            return Ok(None);
        }
        product *= entry.nanoseconds;
    }
    Ok(Some(product.powf(1.0 / flows.len() as f64)))
}

/// Adds a device's tuning to those of the other devices. A damaged file is replaced.
fn store(path: &Path, device: &Device, tuning: Tuning) -> Result<()> {
    let mut stored = Tuning::stored().unwrap_or_default();
    stored.insert(device.tuning_key(), tuning);
    files::create_parent(path)?;
    files::write_json(path, &serde_json::json!(stored))
}
