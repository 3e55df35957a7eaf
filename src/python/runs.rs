//! Runs and sweeps. Python reads their results from the folder.

use std::path::PathBuf;

use pyo3::prelude::*;
use whorls::run::Shard;
use whorls::sweep::{SweepPlan, Variations};

use super::call::{CallOptions, Request};

#[pyfunction]
pub fn run(request: Request, folder: PathBuf, options: CallOptions) -> PyResult<()> {
    options
        .call(move |context, device| whorls::run::run(request.case()?, Some(folder), device, context)?.require_done())
}

/// Each of `vary` is written as `KEY=VALUES`.
#[pyfunction]
pub fn sweep(
    request: Request,
    vary: Vec<String>,
    folder: PathBuf,
    shard: Option<String>,
    options: CallOptions,
) -> PyResult<()> {
    options.call(move |context, device| {
        let shard = Shard::of_process(shard.as_deref())?;
        let (document, settings) = request.parts()?;
        let mut plan = SweepPlan::new(document, Variations::parse(&vary)?);
        plan.settings = settings;
        plan.folder = Some(folder);
        plan.shard = shard;
        let outcome = whorls::sweep::run(plan, device, context)?;
        outcome.tally(&context.console).require_done()
    })
}

/// Runs one task of a sweep, in one of an executor's workers.
#[pyfunction]
pub fn work(task: String, options: CallOptions) -> PyResult<()> {
    options.call(move |context, device| whorls::sweep::work(&task, device, context))
}
