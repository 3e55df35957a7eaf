//! Scores closures, or gives the library's scores.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::json;

use super::call::{Options, parsed, raised};
use crate::studies::run::devices;
use crate::studies::run::shard::Shard;
use crate::studies::score::{self, Scoring};

/// `plan` is a `score::Plan` as JSON.
#[pyfunction]
#[pyo3(name = "score")]
pub fn score_closures(plan: String, folder: PathBuf, shard: Option<String>, options: Options) -> PyResult<()> {
    options.call(move |context, device| {
        let shard = Shard::of_process(shard.as_deref())?;
        let scoring = Scoring::new(&parsed(&plan)?, Some(folder), shard)?;
        scoring.run(|console| devices::open_for_sweep(device, shard, console), context).map(drop)
    })
}

/// The cells of `scores.csv` for the library alone.
#[pyfunction]
pub fn library_scores(flows: Vec<String>) -> PyResult<String> {
    score::shipped(&flows).map(|board| json!(board.table()).to_string()).map_err(raised)
}
