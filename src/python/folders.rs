//! What Python needs to know of a result folder, of any format, to read its tables and fields. None of it needs a device.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use serde_json::{Value, json};

use super::call::{Request, raised};
use crate::case::Document;
use crate::engine::results::Summary;
use crate::engine::spec::Spec;
use crate::error::{Error, Result};
use crate::files::results::files;
use crate::files::results::folder::Folder;
use crate::files::results::sweep::{Definition, SweepTable};
use crate::studies::calibrate;

/// The coordinates of the points, where the components lie, and the names of the scalars.
pub fn layout(spec: &Spec) -> Value {
    let names: Vec<&str> = spec.scalars.iter().map(|scalar| scalar.name.as_str()).collect();
    json!({ "coordinates": spec.coordinates(), "offsets": spec.spacing().map(|side| side * spec.solver.stagger()), "scalars": names })
}

/// `runs/NAME`. The rest of the case need not be valid yet.
#[pyfunction]
pub fn default_folder(request: Request) -> PyResult<PathBuf> {
    let document = request.parts().and_then(|(document, settings)| document.with(&settings)).map_err(raised)?;
    Ok(files::default_folder(document.value["name"].as_str().unwrap_or(&document.stem)))
}

fn description(folder: &Path) -> Result<Value> {
    if folder.join(calibrate::folder::DEFINITION).exists() {
        let case = folder.join(calibrate::folder::FINDINGS).exists().then(|| Document::load(&folder.join(files::CASE)));
        return Ok(json!({ "fitted": case.transpose()?.map(|own| own.value) }));
    } else if crate::studies::score::is_in(folder) {
        return Ok(json!({ "scored": true }));
    } else if folder.join(files::SWEEP).exists() {
        let mut results = SweepTable::new(Definition::read(folder)?);
        results.refresh(folder);
        let SweepTable { definition, summaries, .. } = results;
        let figures: Vec<_> = summaries
            .iter()
            .map(|own| own.as_ref().map(|own| json!([own.status, own.time, own.steps, own.figures])))
            .collect();
        return Ok(json!({ "vary": definition.vary, "members": figures, "pools": definition.pooled_members() }));
    } else if !folder.join(files::SUMMARY).exists() {
        return Err(Error::input(format!(
            "{} holds no results of whorls. Name the folder of a run or of a sweep",
            folder.display()
        )));
    }
    let case = folder.join(files::CASE);
    Ok(
        json!({ "summary": Summary::read(folder)?, "case": Document::load(&case)?.value, "layout": layout(&crate::Case::stored(&case).map(|case| case.spec)?) }),
    )
}

/// A run's summary, case and layout, or a sweep's keys with the outcome of each member, or a calibration's fitted case, or the mark of a scoring.
#[pyfunction]
pub fn describe(py: Python, folder: PathBuf) -> PyResult<String> {
    py.detach(|| description(&folder).map(|own| own.to_string())).map_err(raised)
}

/// The file that stands in for one which another program held, or else that file.
#[pyfunction]
pub fn newest(path: PathBuf) -> PathBuf {
    files::newest(&path)
}

/// Whether no run is writing to the folder.
#[pyfunction]
pub fn is_free(folder: PathBuf) -> bool {
    Folder::check_free(&folder).is_ok()
}
