//! The native part of the Python package in `python/whorls`. Requests and results cross as JSON, and an ensemble's
//! tables and fields as bytes.

mod calibration;
mod call;
mod ensemble;
mod filtering;
mod folders;
mod runs;
mod scoring;
mod workers;

use super::cli;

#[pyo3::pymodule(name = "_native")]
mod native {
    use std::ffi::OsString;

    use pyo3::prelude::*;
    use serde_json::{Value, json};

    #[pymodule_export]
    use super::calibration::calibrate;
    use super::call::CallOptions;
    #[pymodule_export]
    use super::call::is_fork;
    use super::cli;
    #[pymodule_export]
    use super::ensemble::{SharedEnsemble, SharedState};
    #[pymodule_export]
    use super::filtering::{apriori, filter};
    #[pymodule_export]
    use super::folders::{default_folder, describe, is_free, is_our_table, newest};
    #[pymodule_export]
    use super::runs::{run, sweep, work};
    #[pymodule_export]
    use super::scoring::{library_scores, score_closures};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn start(_module: &Bound<PyModule>) -> PyResult<()> {
        cli::start_logging();
        Ok(())
    }

    #[pyfunction]
    fn command_line(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| cli::exit_code(arguments))
    }

    /// The variables with which the loaders find a driver that they would miss.
    #[pyfunction]
    fn driver_variables() -> Vec<(&'static str, OsString)> {
        whorls::run::driver_variables()
    }

    /// Of arrays with these names, shapes and dimensions, those that the reader would take, if that is clear.
    #[pyfunction]
    fn chosen_arrays(arrays: Vec<(String, Vec<usize>, Vec<String>)>, scalar: Option<String>) -> Option<Vec<String>> {
        whorls::run::chosen_arrays(arrays, scalar.as_deref())
    }

    #[pyfunction]
    fn devices(options: CallOptions) -> PyResult<String> {
        options.call(|context, _| {
            let found = whorls::tools::find_adapters();
            found.warn_of_doubts(&context.console);
            if !found.has_gpu() {
                context.console.note(format!("no GPU was found.\n{}", whorls::tools::gpu_advice()));
            }
            let rows = found.adapters.iter().map(|adapter| {
                json!([
                    adapter.name,
                    adapter.backend,
                    adapter.driver,
                    adapter.is_software,
                    adapter.supports_f64,
                    adapter.usable_bytes
                ])
            });
            Ok(Value::from_iter(rows).to_string())
        })
    }
}
