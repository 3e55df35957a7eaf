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

    /// Whether it starts from the same spectrum as `other`.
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

    /// As `with`, for values that are JSON already. It reads no table again.
    pub(crate) fn with_values(&self, settings: &[(String, Value)]) -> Result<Self> {
        if settings.is_empty() {
            return Ok(self.clone());
        }
        Self::resolve_like(self.document.with(settings)?, Some(self))
    }

    /// This case with the defaults of an earlier edition.
    pub(crate) fn with_defaults_of(&self, edition: u32) -> Result<Self> {
        self.with_values(&self.defaults_of(edition))
    }

    /// This case as it continues the `stored` one.
    pub(crate) fn continuing(&self, stored: &Value) -> Result<Self> {
        self.with_values(&self.settings_to_continue(stored))
    }

    /// The case as this result folder keeps it, and the user's files that go beside it.
    pub(crate) fn portable(&self, folder: &Path) -> (Value, Vec<(&'static str, &[u8])>) {
        let mut value = self.resolved.clone();
        let mut files = Vec::new();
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
        shorten_input_paths(&mut value, folder);
        if let Some(Value::Object(scalars)) = value.get_mut("scalars") {
            for scalar in scalars.values_mut() {
                shorten_input_paths(scalar, folder);
            }
        }
        (value, files)
    }
}

/// In the start of a case or of a scalar, makes each path to a kept input relative to the result folder.
fn shorten_input_paths(owner: &mut Value, folder: &Path) {
    let Some(paths) = owner.pointer_mut("/initial/path") else { return };
    for path in field_source::paths_in(paths) {
        if let Some(relative) = path.as_str().and_then(|file| among_inputs(Path::new(file), folder)) {
            *path = relative.into();
        }
    }
}

/// The path from a result folder to a file in its own folder of inputs, or in that of its sweep, so that they can move
/// together.
fn among_inputs(file: &Path, folder: &Path) -> Option<String> {
    let name = file.file_name()?.to_str()?;
    let inputs = file.parent().filter(|parent| parent.ends_with(INPUTS))?;
    let owner = inputs.parent()?.canonicalize().ok()?;
    // A member's folder lies two levels below that of its sweep.
    let depth = folder.canonicalize().ok()?.ancestors().take(3).position(|ancestor| ancestor == owner)?;
    Some(format!("{}{INPUTS}/{name}", "../".repeat(depth)))
}
