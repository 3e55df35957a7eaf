//! A simulation that Python drives. Its tables and fields cross as little-endian bytes.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use whorls::run::{Context, open_device};
use whorls::{Result, Simulation, Table};

use super::call::{CallOptions, Request, input_error};

#[pyclass(frozen, name = "Simulation")]
pub struct SharedSimulation {
    /// None once it is closed. Threads that share it take turns.
    simulation: Arc<Mutex<Option<Simulation>>>,
    /// The resolved case as JSON.
    #[pyo3(get)]
    case: String,
    #[pyo3(get)]
    coordinates: [Vec<f64>; 3],
    #[pyo3(get)]
    offsets: [f64; 3],
    #[pyo3(get)]
    scalar_names: Vec<String>,
}

fn named_table(simulation: &Simulation, name: &str) -> Result<Table> {
    Ok(match name {
        "history" => simulation.history().clone(),
        "probes" => simulation.probes().clone(),
        "means" => simulation.results()?.means,
        "spectra" => simulation.results()?.spectra,
        _ => simulation.present().clone(),
    })
}

/// The rows one after another, in double precision. As in a table's file, what is not finite is an empty cell.
fn table_bytes(table: &Table) -> Vec<u8> {
    let mut bytes = Vec::new();
    for &value in table.rows().iter().flatten() {
        let cell = if value.is_finite() { value } else { f64::NAN };
        bytes.extend(cell.to_le_bytes());
    }
    bytes
}

impl SharedSimulation {
    fn call<T: Send + 'static>(
        &self,
        options: &CallOptions,
        work: impl FnOnce(&mut Simulation, &Context) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let shared = Arc::clone(&self.simulation);
        options.call(move |context, _| match shared.lock().unwrap_or_else(PoisonError::into_inner).as_mut() {
            Some(simulation) => work(simulation, context),
            None => Err(input_error("this simulation is closed. Make a new one")),
        })
    }
}

#[pymethods]
impl SharedSimulation {
    #[new]
    fn new(request: Request, options: CallOptions) -> PyResult<Self> {
        options.call(move |context, device| {
            let case = request.case()?;
            let device = open_device(device, &context.console)?;
            let simulation = Simulation::in_context(&case, &device, context)?;
            Ok(Self {
                case: case.to_json(),
                coordinates: case.coordinates(),
                offsets: simulation.offsets(),
                scalar_names: simulation.scalar_names(),
                simulation: Arc::new(Mutex::new(Some(simulation))),
            })
        })
    }

    fn advance_to(&self, time: f64, options: CallOptions) -> PyResult<()> {
        self.call(&options, move |simulation, context| simulation.advance_in_context(time, context))?;
        Ok(())
    }

    /// The columns, the number of rows and the values of the history, the probes, the means, the present spectra, or
    /// the present row of the history.
    fn table<'py>(
        &self,
        py: Python<'py>,
        name: String,
        options: CallOptions,
    ) -> PyResult<(Vec<String>, usize, Bound<'py, PyByteArray>)> {
        let table = self.call(&options, move |simulation, _| named_table(simulation, &name))?;
        Ok((table.names().to_vec(), table.rows().len(), PyByteArray::new(py, &table_bytes(&table))))
    }

    /// The components of the velocity, or else the scalars, one after another and as their files hold them.
    fn parts<'py>(
        &self,
        py: Python<'py>,
        of_scalars: bool,
        is_double: bool,
        options: CallOptions,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let bytes = self.call(&options, move |simulation, _| {
            let field = if of_scalars { simulation.scalar_field()? } else { Some(simulation.velocity()?) };
            Ok(field.map_or_else(Vec::new, |field| field.to_bytes(is_double)))
        })?;
        Ok(PyByteArray::new(py, &bytes))
    }

    fn close(&self, py: Python) {
        py.detach(|| *self.simulation.lock().unwrap_or_else(PoisonError::into_inner) = None);
    }
}
