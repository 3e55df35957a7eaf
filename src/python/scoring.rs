//! Scores closures, or gives the library's scores.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::json;
use whorls::run::{Shard, open_devices};
use whorls::score::{Scoring, ScoringPlan};

use super::call::{CallOptions, parsed, raised};

/// `plan` is a `ScoringPlan` as JSON.
#[pyfunction]
#[pyo3(name = "score")]
pub fn score_closures(plan: String, folder: PathBuf, shard: Option<String>, options: CallOptions) -> PyResult<()> {
    options.call(move |context, device| {
        let shard = Shard::of_process(shard.as_deref())?;
        let plan: ScoringPlan = parsed(&plan)?;
        let scoring = Scoring::new(&plan, Some(folder), shard)?;
        scoring.run(|console| open_devices(device, shard, console), context)?;
        Ok(())
    })
}

/// The cells of `scores.csv` for the library alone.
#[pyfunction]
pub fn library_scores(flows: Vec<String>) -> PyResult<String> {
    let board = whorls::score::library_scores(&flows).map_err(raised)?;
    Ok(json!(board.table()).to_string())
}
