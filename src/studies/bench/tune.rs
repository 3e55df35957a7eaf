//! Times the candidates of each choice of a plan, and keeps the fastest for this adapter and driver.

use std::time::{Duration, Instant};

use super::flows::{self, Flow, Sizes};
use super::{solvers, timing};
use crate::error::{Error, ErrorKind, Result};
use crate::files::results::files;
use crate::gpu::{Device, Style, Tuning};
use crate::studies::run::Context;

/// A tuning with its time, unless it failed.
type Trial = (Tuning, Option<f64>);

/// A candidate must save this share of the time, so that noise changes nothing.
const LEAST_GAIN: f64 = 0.03;

/// The geometric mean of the flows' times a point and stage. None if the device cannot run one, or gets one wrong.
fn time(device: &Device, flows: &[Flow]) -> Result<Option<f64>> {
    let mut product = 1.0;
    for flow in flows {
        match solvers::measure(flow, device, false) {
            Ok(entry) if entry.fault.is_none() => product *= entry.nanoseconds,
            Err(error) if ![ErrorKind::Device, ErrorKind::Diverged].contains(&error.kind()) => return Err(error),
            _ => return Ok(None),
        }
    }
    Ok(Some(product.powf(1.0 / flows.len() as f64)))
}

/// Settles one choice after another, on the flows whose name contains `filter`, or else on one of each solver. Returns
/// each candidate with its time, and the one that is kept. When the time is up, that is the best so far.
pub fn tune(device: &Device, sizes: Sizes, filter: &str, context: &Context) -> Result<(Vec<Trial>, Tuning)> {
    let path =
        Tuning::path().ok_or_else(|| Error::input("there is no home folder. Set WHORLS_TUNING to a file's path"))?;
    let size = if sizes == Sizes::Small { "32" } else { "128" };
    let usual = [format!("spectral {size}"), format!("compact {size}"), "channel 64x64x65".to_owned()];
    let mut flows = flows::timed(sizes);
    flows.retain(|flow| match filter {
        "" => usual.iter().any(|name| flow.name == format!("{name} stretched-vortex")),
        _ => flow.name.contains(filter),
    });
    if flows.is_empty() {
        return Err(Error::input(format!("no flow has `{filter}` in its name. Try spectral, compact or channel")));
    }
    // On these grids the plans for a software adapter have no teams, and so only the first choice.
    let style = device.style;
    let choices = &Tuning::CHOICES[..if style == Style::Cpu { 1 } else { Tuning::CHOICES.len() }];
    let (mut best, mut least, mut tried) = (Tuning::usual(style), f64::INFINITY, Vec::new());
    let mut last_duration = Duration::ZERO;
    let mut progress = context.console.progress("tune");
    for (index, choice) in choices.iter().enumerate() {
        for candidate in [vec![best], choice(best)].concat() {
            // A candidate takes about as long as the last one did.
            let has_time = !context.must_stop(Instant::now() + last_duration);
            if has_time && tried.iter().all(|(known, _)| *known != candidate) {
                let start = Instant::now();
                progress.report(index as f64 / choices.len() as f64, &format!("candidate {}", tried.len() + 1));
                let tuned = device.tuned(candidate);
                let flows = flows.clone();
                let Some(nanoseconds) = timing::attempt(move || time(&tuned, &flows), context).transpose()? else {
                    break;
                };
                last_duration = start.elapsed();
                tried.push((candidate, nanoseconds));
                if let Some(faster) = nanoseconds.filter(|&own| own < (1.0 - LEAST_GAIN) * least) {
                    (best, least) = (candidate, faster);
                }
            }
        }
    }
    if tried.is_empty() {
        return Err(Error::new(ErrorKind::Stopped, "stopped before the first candidate was timed, so nothing is kept"));
    } else if least.is_infinite() {
        return Err(Error::device("no candidate gave a right result. `whorls bench` tells what fails"));
    }
    let mut stored = Tuning::stored().unwrap_or_default();
    stored.insert(device.tuning_key(), best);
    files::create_parent(&path)?;
    files::write_json(&path, &serde_json::json!(stored))?;
    context.console.note(format!("the choice is kept in {}", path.display()));
    Ok((tried, best))
}
