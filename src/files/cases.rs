//! Completes a case with the files that it names, and gives the form in which a result folder keeps it.

use std::path::Path;
use std::sync::Arc;

use serde_json::Value;

use super::tables::spectrum;
use crate::case::syntax::text;
use crate::case::{
    self, CLOSURE_COPY, Case, ClosureFiles, DATA_COPY, DataFile, Document, INPUTS, SpectrumSource, StartSpectrum,
    TABLE_COPY, field_source, parse_pairs,
};
use crate::error::Result;

fn read_closure(path: &str) -> Result<String> {
    let source = text::read_text(Path::new(path), text::MOST_CASE_BYTES)?;
    crate::gpu::check_depth(&source).map_err(|error| error.within(path))?;
    Ok(source)
}

/// The files that the section `model` names. The arrays of `sibling` serve where they are the same.
fn closure_files(model: &Value, document: &Document, sibling: Option<&Case>) -> Result<ClosureFiles> {
    let mut files = ClosureFiles::default();
    if let Some(path) = model["path"].as_str() {
        files.source = Some(read_closure(path).map_err(|cause| document.error("model.path", cause))?);
    }
    if let Some(path) = model["data"].as_str() {
        let known = sibling.filter(|other| other.resolved["model"]["data"] == path);
        files.data = match known {
            Some(other) => other.data_file.clone(),
            None => Some(DataFile::read(Path::new(path)).map_err(|cause| document.error("model.data", cause))?),
        };
    }
    Ok(files)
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

    /// Reads the `case.json` of a result folder, without the files that it names. Such a case cannot run.
    pub(crate) fn stored(path: &Path) -> Result<Self> {
        let document = Document::load(path)?;
        let resolved = case::resolve(&document)?;
        Self::typed(document, resolved, ClosureFiles::default())
    }

    /// Checks a case as it was written, fills in its defaults, and reads the files that it names.
    pub fn resolve(document: Document) -> Result<Self> {
        Self::resolve_like(document, None)
    }

    /// As `resolve`, but shares the table of `sibling` where it is the same, so that a sweep reads it once.
    pub(crate) fn resolve_like(document: Document, sibling: Option<&Case>) -> Result<Self> {
        let resolved = case::resolve(&document)?;
        let files = closure_files(&resolved.value["model"], &document, sibling)?;
        let mut case = Self::typed(document, resolved, files)?;
        case::check_fluxes(&case)?;
        let Some(source) = &case.sources.spectrum else { return Ok(case) };
        let names_column = !case.document.value["initial"]["column"].is_null();
        let known = sibling.filter(|other| case.has_spectrum_of(other)).and_then(|other| other.spectrum.clone());
        let spectrum = match known {
            Some(spectrum) => spectrum,
            None => Arc::new(case.read_spectrum(source, names_column)?),
        };
        if !names_column {
            case.resolved["initial"]["column"] = spectrum.column.into();
        }
        case.spectrum = Some(spectrum);
        Ok(case)
    }

    fn has_spectrum_of(&self, other: &Case) -> bool {
        let start = &self.document.value["initial"];
        let keys = ["table", "column", "formula", "velocity", "k_peak"];
        let is_written_alike = keys.iter().all(|key| other.document.value["initial"][key] == start[key]);
        // A formula ends where the viscosity sets in.
        is_written_alike && (start["formula"].is_null() || other.spec.viscosity == self.spec.viscosity)
    }

    fn read_spectrum(&self, source: &SpectrumSource, names_column: bool) -> Result<StartSpectrum> {
        let (Some(formula), Some(velocity), Some(k_peak)) = (source.formula, source.velocity, source.k_peak) else {
            let table = source.table.as_deref().expect("the rules ask for a table or a formula");
            return spectrum::read(table, names_column.then_some(&source.column));
        };
        let cure =
            "this spectrum has no energy at any wavenumber. Check the units of `initial.velocity` and `viscosity`";
        let spectrum = formula.spectrum(velocity, k_peak, self.spec.viscosity);
        spectrum.map(StartSpectrum::of_formula).ok_or_else(|| self.error("initial.formula", cure))
    }

    fn keeping(&self, settings: &[(String, Value)]) -> Result<Self> {
        if settings.is_empty() {
            return Ok(self.clone());
        }
        Self::resolve_like(self.document.with(settings)?, Some(self))
    }

    pub(crate) fn with_defaults_of(&self, edition: u32) -> Result<Self> {
        self.keeping(&self.defaults_of(edition))
    }

    /// This case as it continues the `stored` one.
    pub(crate) fn continuing(&self, stored: &Value) -> Result<Self> {
        self.keeping(&self.settings_to_continue(stored))
    }

    /// The case as this result folder keeps it, and the user's files that go beside it.
    pub(crate) fn portable(&self, folder: &Path) -> (Value, Vec<(&'static str, &[u8])>) {
        let (mut value, mut files) = (self.resolved.clone(), Vec::new());
        if let Some(bytes) = self.spectrum.as_ref().and_then(|spectrum| spectrum.user_file.as_deref()) {
            value["initial"]["table"] = TABLE_COPY.into();
            files.push((TABLE_COPY, bytes));
        }
        if let Some(source) = self.spec.model.source() {
            value["model"]["path"] = CLOSURE_COPY.into();
            files.push((CLOSURE_COPY, source.as_bytes()));
        }
        if let Some(data) = &self.data_file {
            value["model"]["data"] = DATA_COPY.into();
            files.push((DATA_COPY, &data.bytes[..]));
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
}

/// The path from a result folder to a file in its own folder of inputs, or in that of its sweep, so that they can move together.
fn among_inputs(file: &Path, folder: &Path) -> Option<String> {
    let (name, owner) = (file.file_name()?.to_str()?, file.parent().filter(|own| own.ends_with(INPUTS))?.parent()?);
    let (owner, folder) = (owner.canonicalize().ok()?, folder.canonicalize().ok()?);
    let depth = folder.ancestors().take(3).position(|own| own == owner)?;
    Some(format!("{}{INPUTS}/{name}", "../".repeat(depth)))
}
