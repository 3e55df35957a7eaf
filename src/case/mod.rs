//! Case files: parsing, defaults and validation, and the tables that they name. Nothing here knows of the GPU.

pub mod builtin;
mod changes;
mod document;
pub mod field_source;
mod forces;
mod former;
mod formula;
mod probes;
mod resolve;
mod rules;
pub mod scalars;
pub mod schema;
pub mod sections;
mod spec;
pub mod syntax;
mod walls;

#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use serde_json::Value;

use crate::case::syntax::{keys, text};
use crate::engine::closure::{Data, Flux, Model};
use crate::error::{Error, Result};
use crate::files::tables::spectrum::Spectrum;
pub use changes::{changes, refuse_changes};
pub use document::{Document, parse_value};
pub use field_source::{FieldSource, Heights, Spacing, is_monotonic};
pub use former::EDITION;
pub use resolve::check_columns;
pub use rules::remarks;
pub use scalars::{MOST_SCALARS, Scalar, ScalarStart};
pub use spec::{Advection, Driving, Forcing, Initial, LogLaw, Reference, Solver, Spec, Truncation};

/// The names under which a result folder keeps the user's table and closure.
pub const TABLE_COPY: &str = "initial-table.txt";
pub const CLOSURE_COPY: &str = "closure.wgsl";
pub const DATA_COPY: &str = "closure-data.npz";
/// The folder beside the results in which the Python package keeps the arrays that it is given.
const INPUTS: &str = "inputs";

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
    pub(crate) model: Model,
    pub(crate) spectrum: Option<Arc<Spectrum>>,
}

impl Case {
    /// Reads a case file, or the built-in case of that name.
    pub fn load(path_or_name: impl AsRef<Path>) -> Result<Self> {
        Self::resolve(Document::load(path_or_name.as_ref())?)
    }

    /// The built-in case, even where a file has its name.
    pub(crate) fn built_in(name: &str) -> Result<Self> {
        Self::resolve(Document::built_in(name)?)
    }

    /// Reads a case from JSON text. Relative paths in it start from the working directory.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::resolve(Document::parse(text, "case", "case", Path::new(""))?)
    }

    /// This case with the settings applied, each a dotted key and a value as `--set` takes them.
    pub fn with(&self, settings: &[(&str, &str)]) -> Result<Self> {
        Self::resolve(self.document.with(&parse_pairs(settings)?)?)
    }

    /// The resolved case as JSON.
    pub fn to_json(&self) -> String {
        format!("{:#}", self.resolved)
    }

    pub(crate) fn resolve(document: Document) -> Result<Self> {
        Self::resolve_like(document, None)
    }

    /// As `resolve`, but shares the table of `sibling` where it is the same, so that a sweep reads it once.
    pub(crate) fn resolve_like(document: Document, sibling: Option<&Case>) -> Result<Self> {
        let (mut resolved, closure) = resolve::resolve(&document)?;
        let options = resolved["model"].as_object().cloned().unwrap_or_default();
        let source = options.get("path").and_then(Value::as_str).map(|path| {
            let source = text::read_text(Path::new(path), text::MOST_CASE_BYTES);
            let checked = source.and_then(|source| {
                crate::gpu::check_depth(&source).map(|()| source).map_err(|error| error.within(path))
            });
            checked.map_err(|cause| document.error("model.path", cause))
        });
        let data = options.get("data").and_then(Value::as_str).map(|path| {
            let known =
                sibling.filter(|other| other.model.has("data", path)).and_then(|other| other.model.data.clone());
            known.map_or_else(
                || Data::read(Path::new(path)).map(Arc::new).map_err(|cause| document.error("model.data", cause)),
                Ok,
            )
        });
        let mut model =
            Model { closure, options, source: source.transpose()?, data: data.transpose()?, fluxes: Vec::new() };
        for (name, scalar) in resolved.get_mut("scalars").and_then(Value::as_object_mut).into_iter().flatten() {
            let written = &document.value["scalars"][name];
            if scalars::is_unset(&written["initial"])
                && let Some(start) = scalars::start_between_walls(scalar)
            {
                scalar["initial"] = start;
            }
            if model.has_own_flux() && scalars::is_unset(&written["flux"]) {
                scalar["flux"] = serde_json::json!({ "kind": Flux::Custom.name() });
            }
        }
        let spec = Spec::checked(resolved.clone(), &document)?;
        model.fluxes = spec.scalars.iter().map(|scalar| scalar.flux).collect();
        rules::check_fluxes(&spec, &model, &document)?;
        let same_table = |other: &&Case| {
            let keys = ["table", "column", "formula", "velocity", "k_peak"];
            keys.iter().all(|key| other.document.value["initial"][key] == document.value["initial"][key])
                && (other.spec.viscosity == spec.viscosity || document.value["initial"]["formula"].is_null())
        };
        let names_column = !document.value["initial"]["column"].is_null();
        let spectrum = match (&spec.initial, sibling.filter(same_table)) {
            (Initial::Spectrum { .. }, Some(sibling)) => sibling.spectrum.clone(),
            (
                &Initial::Spectrum { formula: Some(formula), velocity: Some(velocity), k_peak: Some(k_peak), .. },
                None,
            ) => {
                let cure = "this spectrum has no energy at any wavenumber. Check the units of `initial.velocity` and `viscosity`";
                Some(Arc::new(
                    formula
                        .spectrum(velocity, k_peak, spec.viscosity)
                        .ok_or_else(|| document.error("initial.formula", cure))?,
                ))
            }
            (Initial::Spectrum { table: Some(table), column, .. }, None) => {
                Some(Arc::new(Spectrum::read(table, names_column.then_some(column))?))
            }
            _ => None,
        };
        if let Some(spectrum) = spectrum.as_ref().filter(|_| !names_column) {
            resolved["initial"]["column"] = spectrum.column.into();
        }
        Ok(Self { document, resolved, spec, model, spectrum })
    }

    pub(crate) fn error(&self, key: &str, message: impl std::fmt::Display) -> Error {
        self.document.error(key, message)
    }

    /// The case as this result folder keeps it, and the user's files that go beside it.
    pub(crate) fn portable(&self, folder: &Path) -> (Value, Vec<(&'static str, &[u8])>) {
        let (mut value, mut files) = (self.resolved.clone(), Vec::new());
        if let Some(bytes) = self.spectrum.as_ref().and_then(|spectrum| spectrum.user_file.as_deref()) {
            value["initial"]["table"] = TABLE_COPY.into();
            files.push((TABLE_COPY, bytes));
        }
        if let Some(source) = &self.model.source {
            value["model"]["path"] = CLOSURE_COPY.into();
            files.push((CLOSURE_COPY, source.as_bytes()));
        }
        if let Some(data) = &self.model.data {
            value["model"]["data"] = DATA_COPY.into();
            files.push((DATA_COPY, &data.file));
        }
        let Some(sections) = value.as_object_mut() else { return (value, files) };
        for (name, section) in sections {
            let starts: Vec<&mut Value> = match (name.as_str(), section) {
                ("initial", start) => vec![start],
                ("scalars", Value::Object(scalars)) => {
                    scalars.values_mut().filter_map(|own| own.get_mut("initial")).collect()
                }
                _ => continue,
            };
            for path in starts.into_iter().filter_map(|start| start.get_mut("path")).flat_map(field_source::paths_in) {
                *path = path
                    .as_str()
                    .and_then(|own| among_inputs(Path::new(own), folder))
                    .map_or_else(|| path.clone(), Value::from);
            }
        }
        (value, files)
    }

    /// All that a resume must keep, with the contents of a table or closure in place of its path.
    pub(crate) fn identity(&self) -> Value {
        let mut value = lasting_keys(self.resolved.clone());
        if let Some(spectrum) = self.spectrum.as_ref().filter(|_| value["initial"]["formula"].is_null()) {
            value["initial"]["table"] = spectrum.fingerprint().into();
        }
        if let Some(source) = &self.model.source {
            value["model"]["path"] = source.as_str().into();
        }
        if let Some(data) = &self.model.data {
            value["model"]["data"] = data.fingerprint.as_str().into();
        }
        value
    }
}

/// The path from a result folder to a file in its own folder of inputs, or in that of its sweep, so that they can move together.
fn among_inputs(file: &Path, folder: &Path) -> Option<String> {
    let (name, owner) = (file.file_name()?.to_str()?, file.parent().filter(|own| own.ends_with(INPUTS))?.parent()?);
    let (owner, folder) = (owner.canonicalize().ok()?, folder.canonicalize().ok()?);
    let depth = folder.ancestors().take(3).position(|own| own == owner)?;
    Some(format!("{}{INPUTS}/{name}", "../".repeat(depth)))
}

impl Spec {
    /// Reads the `case.json` of a result folder, without the files that it names.
    pub fn stored(path: &Path) -> Result<Self> {
        let document = Document::load(path)?;
        Self::checked(resolve::resolve(&document)?.0, &document)
    }

    /// The resolved values of `document`, if they keep the rules.
    fn checked(resolved: Value, document: &Document) -> Result<Self> {
        let spec = serde_json::from_value(resolved).map_err(|cause| document.error("", cause))?;
        rules::check(&spec, document).map(|()| spec)
    }
}

/// A case without the sections that a resume may change.
pub fn lasting_keys(mut case: Value) -> Value {
    if let Some(object) = case.as_object_mut() {
        object.retain(|key, _| !["time", "output", "statistics", "name", "reference"].contains(&key.as_str()));
    }
    case
}

/// The dotted keys under which two JSON values differ.
pub fn differences(left: &Value, right: &Value) -> Vec<String> {
    let (Some(left_keys), Some(right_keys)) = (left.as_object(), right.as_object()) else {
        return if left == right { Vec::new() } else { vec![String::new()] };
    };
    let keys = left_keys.keys().chain(right_keys.keys().filter(|key| !left_keys.contains_key(*key)));
    let below = |key: &String| {
        differences(&left[key], &right[key]).into_iter().map(|rest| keys::join(key, &rest)).collect::<Vec<_>>()
    };
    keys.flat_map(below).collect()
}
