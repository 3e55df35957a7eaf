//! Reads the text of a case into the engine's types, with its defaults, rules, schema and migrations.
//!
//! The files that a case names are read by `files/cases.rs`, which completes it.

mod broken_rule;
pub mod builtin;
mod derived;
pub mod diagnostics;
mod document;
pub mod field_source;
mod forces;
mod former;
mod formula;
mod formula_keys;
mod formula_section;
mod given_formulas;
mod probes;
mod resolve;
mod rules;
mod sampling;
pub mod scalars;
pub mod schema;
pub mod sections;
mod sources;
mod start_formulas;
pub mod syntax;
#[cfg(test)]
mod tests;
mod typed;
mod typed_scalars;
mod walls;
mod warnings;

use std::sync::Arc;

use serde_json::Value;

use crate::engine::numerics::digits::rounded;
use crate::engine::spec::Spec;
use crate::error::{Error, Result};
pub use document::{Document, parse_value};
pub use field_source::{FieldSource, Heights, Spacing, is_monotonic};
pub use former::EDITION;
pub use resolve::{check_columns, resolve};
pub use rules::check_fluxes;
pub use sources::{ClosureFiles, DataFile, Reference, Sources, SpectrumSource, StartSpectrum};
use syntax::{keys, text};
pub use warnings::remarks;

/// The names under which a result folder keeps the user's table and closure.
pub const TABLE_COPY: &str = "initial-table.txt";
pub const CLOSURE_COPY: &str = "closure.wgsl";
pub const DATA_COPY: &str = "closure-data.npz";
/// The folder beside the results in which the Python package keeps the arrays that it is given.
pub const INPUTS: &str = "inputs";
/// The sections that a resume may change.
const CHANGEABLE: [&str; 5] = ["time", "output", "statistics", "name", "reference"];

/// Keys with their values as `--set` takes them.
pub fn parse_pairs(settings: &[(&str, &str)]) -> Result<Vec<(String, Value)>> {
    settings.iter().map(|(key, value)| Ok(((*key).to_owned(), parse_value(value)?))).collect()
}

/// A valid description of one simulation, with every default filled in.
#[derive(Clone, Debug)]
pub struct Case {
    pub(crate) document: Document,
    pub(crate) resolved: Value,
    pub(crate) spec: Spec,
    pub(crate) sources: Sources,
    pub(crate) references: Vec<Reference>,
    /// The wall time between checkpoints.
    pub(crate) checkpoint_seconds: f64,
    pub(crate) spectrum: Option<Arc<StartSpectrum>>,
    pub(crate) data_file: Option<DataFile>,
}

impl Case {
    /// The resolved case as JSON.
    pub fn to_json(&self) -> String {
        format!("{:#}", self.resolved)
    }

    /// The points of the grid along x, y and z. A channel's walls are at z = 0 and at its height.
    pub fn coordinates(&self) -> [Vec<f64>; 3] {
        self.spec.coordinates()
    }

    pub(crate) fn error(&self, key: &str, message: impl std::fmt::Display) -> Error {
        self.document.error(key, message)
    }

    /// An error of the engine's, with the place of the key that it is about.
    pub(crate) fn located(&self, error: Error) -> Error {
        match error.key() {
            Some(key) => self.error(key, error.message()),
            None => error,
        }
    }

    /// The key and the value of each file or folder that a field is read from.
    pub(crate) fn field_sources(&self) -> impl Iterator<Item = (String, &FieldSource)> {
        let mut found = Vec::new();
        if let Some(source) = &self.sources.velocity {
            found.push(("initial.path".to_owned(), source));
        }
        for (scalar, source) in self.spec.scalars.iter().zip(&self.sources.scalars) {
            if let Some(source) = source {
                found.push((scalar.key("initial.path"), source));
            }
        }
        found.into_iter()
    }

    pub(crate) fn reads_fields(&self) -> bool {
        self.field_sources().next().is_some()
    }

    /// The closure with its options, as a report names it.
    pub(crate) fn closure_with_options(&self) -> String {
        let shown = |value: &Value| value.as_f64().map_or_else(|| text::plain(value), |number| rounded(number, 4));
        let keys = self.resolved["model"].as_object().into_iter().flatten().filter(|(key, _)| *key != "kind");
        let options: Vec<String> = keys.map(|(key, value)| format!("{key} {}", shown(value))).collect();
        let kind = self.spec.model.closure.name;
        if options.is_empty() { kind.to_owned() } else { format!("{kind} ({})", options.join(", ")) }
    }

    /// All that a resume must keep, with the contents of a table or closure in place of its path.
    pub(crate) fn identity(&self) -> Value {
        let mut value = lasting_keys(self.resolved.clone());
        if let Some(spectrum) = &self.spectrum
            && value["initial"]["formula"].is_null()
        {
            value["initial"]["table"] = spectrum.fingerprint().into();
        }
        if let Some(source) = self.spec.model.source() {
            value["model"]["path"] = source.into();
        }
        if let Some(data) = &self.data_file {
            value["model"]["data"] = data.data.fingerprint.as_str().into();
        }
        value
    }
}

/// A case without the sections that a resume may change.
pub fn lasting_keys(mut case: Value) -> Value {
    if let Some(object) = case.as_object_mut() {
        object.retain(|key, _| !CHANGEABLE.contains(&key.as_str()));
    }
    case
}

/// The dotted keys under which two JSON values differ.
pub fn differences(left: &Value, right: &Value) -> Vec<String> {
    let (Some(left_keys), Some(right_keys)) = (left.as_object(), right.as_object()) else {
        return if left == right { Vec::new() } else { vec![String::new()] };
    };
    let only_right = right_keys.keys().filter(|key| !left_keys.contains_key(*key));
    let mut found = Vec::new();
    for key in left_keys.keys().chain(only_right) {
        for below in differences(&left[key], &right[key]) {
            found.push(keys::join(key, &below));
        }
    }
    found
}
