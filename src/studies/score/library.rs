//! The scores that ship with whorls, and the fingerprint that shows whether they are still those of today's code.

use std::collections::BTreeSet;

use super::board::Outcome;
use super::flows::Flow;
use crate::case::Case;
use crate::case::syntax::text;
use crate::engine::closure::CLOSURES;
use crate::engine::numerics::estimate::Estimate;
use crate::gpu::{Program, lines_from};

const SCORES: &str = include_str!("library.csv");

/// The closures that can run alone, `none` first.
pub fn closures() -> Vec<&'static str> {
    let stable = CLOSURES.iter().filter(|closure| !closure.unstable_alone && closure.name != "custom");
    let mut names: Vec<&str> = stable.map(|closure| closure.name).collect();
    names.sort_by_key(|&name| name != "none");
    names
}

pub fn outcomes() -> Vec<Outcome> {
    let outcome = |line: &str| {
        let [model, flow, error, spread, cost, fingerprint] = line.split(',').collect::<Vec<_>>().try_into().ok()?;
        let number = |cell: &str| cell.parse().unwrap_or(f64::NAN);
        Some(Outcome {
            model: model.to_owned(),
            flow: flow.to_owned(),
            error: Estimate { value: error.parse().unwrap_or(f64::INFINITY), error: number(spread) },
            cost: number(cost),
            seconds: f64::NAN,
            fingerprint: fingerprint.to_owned(),
        })
    };
    SCORES.lines().skip(1).filter_map(outcome).collect()
}

/// It covers the closure's WGSL without comments and spaces, its options and the flow's case, but not the solver's code.
pub fn fingerprint(flow: &Flow, case: &Case, program: &Program) -> String {
    let code = |kernel: &str| -> String {
        let lines = lines_from(kernel, "engine/closure/").flat_map(|line| line.split("//").next());
        lines.flat_map(str::split_whitespace).collect()
    };
    let kernels: BTreeSet<String> = program.sources().map(code).collect();
    let identity = case.identity();
    let [model, solver, grid, domain, viscosity] =
        ["model", "solver", "grid", "domain", "viscosity"].map(|key| &identity[key]);
    let span = [case.spec.statistics.start, case.spec.time.end];
    let flow = format!("{solver} {grid} {domain} {viscosity} {span:?} {:?} {}", flow.settings, flow.seeds);
    text::fingerprint(format!("{kernels:?} {model} {flow}").into_bytes())
}
