//! An ensemble that Python drives. Its tables and fields cross as little-endian bytes.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;
use serde_json::Value;
use whorls::run::{Context, open_device};
use whorls::sweep::Variations;
use whorls::{Ensemble, Field, MemberState, Result, Stop, Table};

use super::call::{CallOptions, Request, input_error, parsed};

/// The columns of a table, its number of rows, and its values.
type TableParts<'py> = (Vec<String>, usize, Bound<'py, PyByteArray>);

#[pyclass(frozen, name = "Ensemble")]
pub struct SharedEnsemble {
    /// None once it is closed. Threads that share it take turns.
    ensemble: Arc<Mutex<Option<Ensemble>>>,
}

#[pyclass(frozen, name = "State")]
pub struct SharedState(MemberState);

#[pymethods]
impl SharedState {
    #[getter]
    fn time(&self) -> f64 {
        self.0.time()
    }
}

const TABLES: &str = "history, probes, means, mean_spectrum, profiles, budget, spectra_1d, spectra_2d, histograms \
                      and correlations";

fn named_table(ensemble: &Ensemble, member: usize, name: &str) -> Result<Table> {
    match name {
        "present" => return ensemble.present(member).cloned(),
        "history" => return ensemble.history(member).cloned(),
        _ => {}
    }
    let results = ensemble.results(member)?;
    Ok(match name {
        "probes" => results.probes,
        "means" => results.means,
        "mean_spectrum" => results.mean_spectrum,
        "profiles" => results.profiles,
        "budget" => results.budget,
        "spectra_1d" => results.line_spectra,
        "histograms" => results.histograms,
        "correlations" => results.correlations,
        "spectra_2d" => results.plane_spectra,
        _ => return Err(input_error(format!("there is no table `{name}`. Choose from {TABLES}"))),
    })
}

/// The rows one after another, in double precision. As in a table's file, what is not finite is an empty cell.
fn table_parts<'py>(py: Python<'py>, table: &Table) -> TableParts<'py> {
    let mut bytes = Vec::new();
    for &value in table.rows().iter().flatten() {
        let cell = if value.is_finite() { value } else { f64::NAN };
        bytes.extend(cell.to_le_bytes());
    }
    (table.names().to_vec(), table.rows().len(), PyByteArray::new(py, &bytes))
}

fn reals(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&real| f64::from_le_bytes(real)).collect()
}

impl SharedEnsemble {
    fn call<T: Send + 'static>(
        &self,
        options: &CallOptions,
        work: impl FnOnce(&mut Ensemble, &Context) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let shared = Arc::clone(&self.ensemble);
        options.call(move |context, _| match shared.lock().unwrap_or_else(PoisonError::into_inner).as_mut() {
            Some(ensemble) => work(ensemble, context),
            None => Err(input_error("this simulation is closed. Make a new one")),
        })
    }
}

#[pymethods]
impl SharedEnsemble {
    /// Each of `vary` is written as `KEY=VALUES`.
    #[new]
    fn new(request: Request, vary: Vec<String>, options: CallOptions) -> PyResult<Self> {
        options.call(move |context, device| {
            let (document, settings) = request.parts()?;
            let cases = if vary.is_empty() {
                vec![request.case()?]
            } else {
                Variations::parse(&vary)?.cases(&document, &settings)?
            };
            let device = open_device(device, &context.console)?;
            let ensemble = Ensemble::in_context(&cases, &device, context)?;
            Ok(Self { ensemble: Arc::new(Mutex::new(Some(ensemble))) })
        })
    }

    /// For each member, its resolved case and the layout of its fields, both as JSON.
    fn cases(&self, options: CallOptions) -> PyResult<Vec<(String, String)>> {
        self.call(&options, |ensemble, _| {
            let described = |member| ensemble.case(member).map(|case| (case.to_json(), whorls::report::layout(case)));
            (0..ensemble.len()).map(described).collect()
        })
    }

    /// For each member that has diverged, when and why it did.
    fn divergences(&self, options: CallOptions) -> PyResult<Vec<Option<String>>> {
        self.call(&options, |ensemble, _| (0..ensemble.len()).map(|member| ensemble.divergence(member)).collect())
    }

    /// Steps to a time, or with `is_relative` on by that much.
    fn advance(&self, time: f64, is_relative: bool, options: CallOptions) -> PyResult<()> {
        let stop = if is_relative { Stop::After(time) } else { Stop::At(time) };
        self.call(&options, move |ensemble, context| ensemble.advance_in_context(stop, context))
    }

    /// For each member, one of the `TABLES`, its present spectra, or its present row of the history.
    fn tables<'py>(&self, py: Python<'py>, name: String, options: CallOptions) -> PyResult<Vec<TableParts<'py>>> {
        let tables = self.call(&options, move |ensemble, _| match name.as_str() {
            "spectra" => ensemble.all_spectra(),
            name => (0..ensemble.len()).map(|member| named_table(ensemble, member, name)).collect(),
        })?;
        Ok(tables.iter().map(|table| table_parts(py, table)).collect())
    }

    /// The velocity, the scalars or the closure's fields of all members, one after another and as files hold them.
    fn fields<'py>(
        &self,
        py: Python<'py>,
        name: String,
        is_double: bool,
        options: CallOptions,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let bytes = self.call(&options, move |ensemble, _| {
            let fields: Vec<Field> = match name.as_str() {
                "velocity" => ensemble.all_velocities()?,
                "scalars" => ensemble.all_scalars()?.into_iter().flatten().collect(),
                _ => ensemble.all_closure_fields()?.into_iter().flatten().collect(),
            };
            let mut bytes = Vec::new();
            for field in fields {
                bytes.append(&mut field.to_bytes(is_double));
            }
            Ok(bytes)
        })?;
        Ok(PyByteArray::new(py, &bytes))
    }

    /// `changes` is a JSON list with each member's number and its pairs of a key and a value.
    fn set(&self, changes: String, options: CallOptions) -> PyResult<()> {
        self.call(&options, move |ensemble, _| {
            let changes: Vec<(usize, Vec<(String, Value)>)> = parsed(&changes)?;
            ensemble.set_each(&changes)
        })
    }

    /// Each field has its name, and its values in double precision.
    fn set_fields(&self, fields: Vec<(String, PyBackedBytes)>, options: CallOptions) -> PyResult<()> {
        self.call(&options, move |ensemble, _| {
            let values: Vec<Vec<f64>> = fields.iter().map(|(_, bytes)| reals(bytes)).collect();
            let given: Vec<(&str, &[f64])> =
                fields.iter().zip(&values).map(|((name, _), values)| (name.as_str(), values.as_slice())).collect();
            ensemble.set_fields(&given)
        })
    }

    fn states(&self, members: Vec<usize>, options: CallOptions) -> PyResult<Vec<SharedState>> {
        let states = self.call(&options, move |ensemble, _| ensemble.states(&members))?;
        Ok(states.into_iter().map(SharedState).collect())
    }

    fn restore(&self, restored: Vec<(usize, Py<SharedState>)>, options: CallOptions) -> PyResult<()> {
        let states: Vec<_> = restored.iter().map(|(member, state)| (*member, state.get().0.clone())).collect();
        self.call(&options, move |ensemble, _| {
            ensemble.restore(&states.iter().map(|(member, state)| (*member, state)).collect::<Vec<_>>())
        })
    }

    fn close(&self, py: Python) {
        py.detach(|| *self.ensemble.lock().unwrap_or_else(PoisonError::into_inner) = None);
    }
}
