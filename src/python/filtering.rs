//! Filters a field, and scores closures against its exact stress.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use serde_json::json;
use whorls::apriori::FilterPlan;

use super::call::{CallOptions, parsed};

/// `study` has the closures, the widths, the filter and the settings. Returns a header and the rows.
#[pyfunction]
pub fn apriori(
    field: PathBuf,
    scalar: Option<PathBuf>,
    save: Option<PathBuf>,
    study: String,
    options: CallOptions,
) -> PyResult<String> {
    options.call(move |context, device| {
        let (models, widths, filter, settings) = parsed(&study)?;
        let mut plan = whorls::apriori::AprioriPlan::new(field);
        plan.scalar = scalar;
        plan.models = models;
        plan.settings = settings;
        plan.filter = filter;
        plan.widths = widths;
        plan.save = save;
        Ok(whorls::apriori::run(&plan, device, &context.console)?.to_json())
    })
}

/// `study` has the filter, the grid, the width, the scalars and the settings. Returns what the values are, as JSON,
/// and their bytes.
#[pyfunction]
pub fn filter<'py>(
    py: Python<'py>,
    field: PathBuf,
    study: String,
    options: CallOptions,
) -> PyResult<(String, Bound<'py, PyByteArray>)> {
    let filtered = options.call(move |context, device| {
        let mut plan = FilterPlan::new(field);
        (plan.filter, plan.grid, plan.width, plan.scalars, plan.settings) = parsed(&study)?;
        whorls::apriori::filter(&plan, device, &context.console)
    })?;
    let about = json!({
        "coordinates": filtered.coordinates,
        "widths": filtered.widths,
        "names": filtered.names,
        "is_double": filtered.is_double,
    });
    Ok((about.to_string(), PyByteArray::new(py, &filtered.values.to_bytes(filtered.is_double))))
}
