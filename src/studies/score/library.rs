//! The scores that ship with whorls, and the fingerprint that shows whether they are still those of today's code.

use std::collections::BTreeSet;

use super::board::FlowResult;
use super::flows::StandardFlow;
use crate::case::Case;
use crate::case::syntax::text;
use crate::engine::closure::CLOSURES;
use crate::engine::numerics::estimate::Estimate;
use crate::gpu::{Program, lines_from, tokens};

/// The `flows.csv` of a scoring of the whole library.
const SHIPPED_RESULTS: &str = include_str!("library.csv");

/// The closures that can run alone, `none` first.
pub fn closures() -> Vec<&'static str> {
    let stable = CLOSURES.iter().filter(|closure| !closure.unstable_alone && closure.name != "custom");
    let mut names: Vec<&str> = stable.map(|closure| closure.name).collect();
    names.sort_by_key(|&name| name != "none");
    names
}

/// The result of each of those closures on each flow.
pub fn results() -> Vec<FlowResult> {
    SHIPPED_RESULTS.lines().skip(1).filter_map(parse_result).collect()
}

fn parse_result(line: &str) -> Option<FlowResult> {
    let cells: Vec<&str> = line.split(',').collect();
    let [model, flow, error, standard_error, cost, fingerprint] = cells[..] else { return None };
    // The cells of a closure that has diverged are empty.
    let error =
        Estimate { value: error.parse().unwrap_or(f64::INFINITY), error: standard_error.parse().unwrap_or(f64::NAN) };
    Some(FlowResult {
        model: model.to_owned(),
        flow: flow.to_owned(),
        error,
        cost: cost.parse().unwrap_or(f64::NAN),
        seconds: f64::NAN,
        fingerprint: fingerprint.to_owned(),
    })
}

/// The part of a kernel that comes from the closures' files, without comments and spaces.
fn closure_code(kernel: &str) -> String {
    let mut code = String::new();
    for line in lines_from(kernel, "engine/closure/") {
        let before_comment = line.split("//").next().unwrap_or_default();
        code.extend(before_comment.split_whitespace());
    }
    code
}

/// It covers the closure's WGSL, its options and the flow's case, but not the solver's code. The shipped results hold
/// these fingerprints, so any change to the text that is hashed makes them all stale.
pub fn fingerprint(flow: &StandardFlow, case: &Case, program: &Program) -> String {
    let mut kernels: BTreeSet<String> = program.sources().map(closure_code).collect();
    // The identity has the code of a custom closure, but not that of a script in the library.
    let model = &case.spec.model;
    if let Some(script) = model.script.as_ref().filter(|_| model.source().is_none()) {
        kernels.insert(tokens(&script.source).into_iter().map(|token| token.text).collect());
    }
    let identity = case.identity();
    let sections = ["model", "solver", "grid", "domain", "viscosity"].map(|key| identity[key].to_string()).join(" ");
    let span = [case.spec.statistics.start, case.spec.time.end];
    let hashed = format!("{kernels:?} {sections} {span:?} {:?} {}", flow.settings, flow.seeds);
    text::fingerprint(hashed.into_bytes())
}
