//! A calibration whose loss may be a function of Python's.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;

use super::call::{Options, Request, parsed};
use crate::error::Error;
use crate::studies::calibrate::{Calibration, Loss, OwnLoss};
use crate::studies::run::devices;
use crate::studies::run::shard::Shard;

#[derive(FromPyObject)]
enum Given {
    Residuals(Vec<f64>),
    Value(f64),
}

/// `plan` is a `calibrate::Plan` as JSON, and `loss` takes the folder of a run.
#[pyfunction]
pub fn calibrate(
    request: Request,
    plan: String,
    folder: PathBuf,
    loss: Option<Py<PyAny>>,
    options: Options,
) -> PyResult<()> {
    let exception = Arc::new(OnceLock::<PyErr>::new());
    let caught = Arc::clone(&exception);
    let outcome = options.call(move |context, device| {
        let own = loss.as_ref().map(|loss| {
            |run: &Path| match Python::attach(|py| loss.call1(py, (run,))?.extract(py)) {
                Ok(Given::Residuals(values)) => Ok(Loss::Residuals(values)),
                Ok(Given::Value(value)) => Ok(Loss::Value(value)),
                Err(raised) => Err(Error::failed(caught.get_or_init(|| raised).to_string())),
            }
        });
        let mut calibration =
            Calibration::new(request.parts()?, &parsed(&plan)?, Some(folder), own.as_ref().map(|own| own as OwnLoss))?;
        calibration.run(|console| devices::open_for_sweep(device, Shard::WHOLE, console), context).map(drop)
    });
    exception.get().map_or(outcome, |raised| Err(raised.clone_ref(options.py())))
}
