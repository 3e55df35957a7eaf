//! What Python needs to know of a result folder to read its tables and fields. None of it needs a device.

use std::path::PathBuf;

use pyo3::prelude::*;
use whorls::report;

use super::call::{Request, raised};

/// `runs/NAME`. The rest of the case need not be valid yet.
#[pyfunction]
pub fn default_folder(request: Request) -> PyResult<PathBuf> {
    let (document, settings) = request.parts().map_err(raised)?;
    let document = document.with(&settings).map_err(raised)?;
    Ok(report::default_folder(&document))
}

/// A run's summary, case and layout, or a sweep's keys with the outcome of each member, or a calibration's fitted case,
/// or the mark of a scoring.
#[pyfunction]
pub fn describe(py: Python, folder: PathBuf) -> PyResult<String> {
    py.detach(|| report::describe(&folder)).map_err(raised)
}

/// The file that stands in for one which another program held, or else that file.
#[pyfunction]
pub fn newest(path: PathBuf) -> PathBuf {
    report::newest(&path)
}

/// Whether no run is writing to the folder.
#[pyfunction]
pub fn is_free(folder: PathBuf) -> bool {
    report::is_free(&folder)
}

/// Whether the folder has a table of this name that a run has written.
#[pyfunction]
pub fn is_our_table(folder: PathBuf, name: &str) -> bool {
    report::is_our_table(&folder, name)
}
