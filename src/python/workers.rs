//! The workers of one of Python's executors.

use pyo3::prelude::*;
use whorls::sweep::Workers;
use whorls::{Error, ErrorKind, Result};

/// An object of the class `Workers` in `python/whorls/_workers.py`, which keeps the exception of a task that fails.
pub struct PythonWorkers(pub Py<PyAny>);

fn failure(exception: PyErr) -> Error {
    Error::new(ErrorKind::Failed, exception.to_string())
}

impl Workers for PythonWorkers {
    fn count(&self) -> usize {
        Python::attach(|py| self.0.getattr(py, "count")?.extract::<usize>(py)).unwrap_or(1)
    }

    fn start(&self, tasks: Vec<String>) -> Result<()> {
        Python::attach(|py| self.0.call_method1(py, "start", (tasks,)).map(drop)).map_err(failure)
    }

    fn wait(&self) -> Result<usize> {
        Python::attach(|py| self.0.call_method0(py, "wait")?.extract::<usize>(py)).map_err(failure)
    }
}
