//! A simulation that Python drives.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use serde_json::json;

use super::call::{Options, Request};
use crate::engine::field::volume::{self, Z_FASTEST};
use crate::engine::results::Table;
use crate::error::{Error, Result};
use crate::studies::report::description::layout;
use crate::studies::run::{Context, devices};

#[pyclass(frozen)]
pub struct Simulation {
    /// None once it is closed. Threads that share it take turns.
    inner: Arc<Mutex<Option<crate::Simulation>>>,
    /// The resolved case and its layout.
    #[pyo3(get)]
    about: String,
}

impl Simulation {
    fn call<T: Send + 'static>(
        &self,
        options: &Options,
        work: impl FnOnce(&mut crate::Simulation, &Context) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let inner = Arc::clone(&self.inner);
        options.call(move |context, _| match inner.lock().unwrap_or_else(PoisonError::into_inner).as_mut() {
            Some(simulation) => work(simulation, context),
            None => Err(Error::input("this simulation is closed. Make a new one")),
        })
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(request: Request, options: Options) -> PyResult<Self> {
        options.call(move |context, device| {
            let case = request.case()?;
            let device = devices::open(device, &context.console)?;
            let waiting = context.watch.wait_for(&case.spec);
            let simulation = crate::Simulation::new(&case, &device)?;
            drop(waiting);
            simulation.notes().iter().for_each(|note| context.console.note(note));
            simulation.warnings().iter().for_each(|warning| context.console.warn(warning));
            let about = json!({ "case": case.resolved, "layout": layout(&case) }).to_string();
            Ok(Self { inner: Arc::new(Mutex::new(Some(simulation))), about })
        })
    }

    fn advance_to(&self, time: f64, options: Options) -> PyResult<()> {
        self.call(&options, move |simulation, context| {
            let member = simulation.member();
            let (from, mut progress) = (member.time(), context.console.progress(&member.spec.name));
            let waiting = context.watch.wait_for(&member.spec);
            let go_on = |now: f64| {
                waiting.answered();
                progress.report((now - from) / (time - from), &format!("time {now:.4}"));
                !context.must_stop(Instant::now())
            };
            simulation.advance_while(time, go_on).map(drop)
        })
    }

    /// The columns and the rows of the history, the probes, the present spectra, or the present row of the history.
    fn table(&self, name: String, options: Options) -> PyResult<String> {
        self.call(&options, move |simulation, _| {
            let (member, mut spectra) = (simulation.member(), Table::default());
            let sheet = match name.as_str() {
                "history" => &member.history,
                "probes" => &member.probes,
                "spectra" => {
                    spectra = simulation.results()?.spectra;
                    &spectra
                }
                _ => &member.latest,
            };
            Ok(json!([sheet.columns, sheet.rows]).to_string())
        })
    }

    /// The components of the velocity, or else the scalars, one after another and as their files hold them.
    fn parts<'py>(&self, py: Python<'py>, of_scalars: bool, options: Options) -> PyResult<Bound<'py, PyByteArray>> {
        let bytes = self.call(&options, move |simulation, _| {
            let (mut bytes, precision) = (Vec::new(), simulation.member().spec.precision);
            let parts = if of_scalars { simulation.scalars()? } else { simulation.velocity()?.parts().to_vec() };
            for part in parts {
                let written =
                    volume::encode(&[part], Z_FASTEST, precision, |own| std::io::Write::write_all(&mut bytes, own));
                written.map_err(|cause| Error::failed(cause.to_string()))?;
            }
            Ok(bytes)
        })?;
        Ok(PyByteArray::new(py, &bytes))
    }

    fn close(&self, py: Python) {
        py.detach(|| drop(self.inner.lock().unwrap_or_else(PoisonError::into_inner).take()));
    }
}
