//! A calibration whose loss may be a function of Python's.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use whorls::calibrate::{Calibration, CalibrationPlan, Loss, UserLoss};
use whorls::run::{Shard, open_devices};
use whorls::{Error, ErrorKind, Result};

use super::call::{CallOptions, Request, parsed};

/// What a loss in Python may return.
#[derive(FromPyObject)]
enum ReturnedLoss {
    Residuals(Vec<f64>),
    Value(f64),
}

/// Asks Python for the loss of the run in a folder. An exception ends the calibration, and is kept in `exception`.
fn call_loss(function: &Py<PyAny>, run: &Path, exception: &OnceLock<PyErr>) -> Result<Loss> {
    match Python::attach(|py| function.call1(py, (run,))?.extract(py)) {
        Ok(ReturnedLoss::Residuals(values)) => Ok(Loss::Residuals(values)),
        Ok(ReturnedLoss::Value(value)) => Ok(Loss::Value(value)),
        Err(raised) => {
            let first = exception.get_or_init(|| raised);
            Err(Error::new(ErrorKind::Failed, first.to_string()))
        }
    }
}

/// `plan` is a `CalibrationPlan` as JSON, and `loss` takes the folder of a run.
#[pyfunction]
pub fn calibrate(
    request: Request,
    plan: String,
    folder: PathBuf,
    loss: Option<Py<PyAny>>,
    options: CallOptions,
) -> PyResult<()> {
    let exception = Arc::new(OnceLock::<PyErr>::new());
    let caught = Arc::clone(&exception);
    let outcome = options.call(move |context, device| {
        let (document, settings) = request.parts()?;
        let plan: CalibrationPlan = parsed(&plan)?;
        let loss_of_run = loss.as_ref().map(|function| |run: &Path| call_loss(function, run, &caught));
        let user_loss = loss_of_run.as_ref().map(|loss| loss as UserLoss);
        let calibration = Calibration::new(&document, &settings, &plan, Some(folder), user_loss)?;
        calibration.run(|console| open_devices(device, Shard::WHOLE, console), context)?;
        Ok(())
    });
    // The caller gets the loss's very exception, with its traceback, in place of the error that stood for it.
    match exception.get() {
        Some(raised) => Err(raised.clone_ref(options.py())),
        None => outcome,
    }
}
