//! A case as it was written, with the line of each key, and the changes that settings make to it.

mod json;
mod settings;
mod shortcuts;
mod shorthand;

use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use serde_json::Value;

use super::builtin;
use crate::case::syntax::text::{self, excerpt};
use crate::error::{Error, Result};

/// The deepest that brackets may nest, and so the most parts that a key may have.
const MOST_NESTING: usize = 32;

/// A case as it was written. It need not be valid until its settings have been applied and it is resolved.
#[derive(Clone, Debug)]
pub struct Document {
    pub(crate) value: Value,
    /// The default of `name`.
    pub(crate) stem: String,
    /// The path or the name by which messages call it.
    origin: String,
    /// The line of each dotted key.
    lines: Arc<HashMap<String, usize>>,
    /// The keys that were set from outside the file.
    overridden: Vec<String>,
    is_built_in: bool,
}

/// A value from the command line: JSON, or else a string.
pub fn parse_value(text: &str) -> Result<Value> {
    if !text.trim_start().starts_with(['[', '{']) {
        return Ok(serde_json::from_str(text).unwrap_or_else(|_| text.into()));
    }
    match json::read(text) {
        Ok(parsed) => Ok(parsed.value),
        Err(cause) => Err(Error::input(format!("`{}`, {cause}", excerpt(text)))),
    }
}

/// A dotted key, and then each section that it lies in, from the nearest outwards.
fn key_and_sections(key: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(key), |key| key.rsplit_once('.').map(|(section, _)| section))
}

impl Document {
    /// Reads a file, or else the built-in case of that name.
    pub fn load(path_or_name: &Path) -> Result<Self> {
        let shown = path_or_name.display().to_string();
        if path_or_name.exists() && !path_or_name.is_dir() {
            let text = text::read_text(path_or_name, text::MOST_CASE_BYTES)?;
            let stem = path_or_name.file_stem().unwrap_or_default().to_string_lossy();
            let folder = path_or_name.parent().unwrap_or(Path::new(""));
            return Self::parse(&text, &shown, &stem, folder);
        }
        // A result folder may have the name of the case that it came from, and must not hide that case.
        let name = shown.trim_start_matches(builtin::PREFIX);
        match builtin::case(name) {
            Ok(text) => Self::parse_built_in(text, &shown, name),
            Err(_) if path_or_name.is_dir() => {
                let example = path_or_name.join("case.json");
                Err(Error::input(format!("{shown} is a folder. Name a case file, such as {}", example.display())))
            }
            Err(error) => Err(error),
        }
    }

    /// Reads JSON text. Relative paths in it start from the working directory.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::parse(text, "the case", "case", Path::new(""))
    }

    /// The flow of a built-in case, under the papers' methods whatever the case itself takes. The validation, the score
    /// and the benchmark start from that, and set the methods that they mean.
    pub(crate) fn built_in(name: &str) -> Result<Self> {
        Ok(Self::parse_built_in(builtin::case(name)?, name, name)?.without_shortcuts())
    }

    fn parse_built_in(text: &str, origin: &str, name: &str) -> Result<Self> {
        Ok(Self { is_built_in: true, ..Self::parse(text, origin, name, Path::new(""))? })
    }

    /// Reads `text`, whose relative paths start from `folder`.
    pub(crate) fn parse(text: &str, origin: &str, stem: &str, folder: &Path) -> Result<Self> {
        let mut parsed = json::read(text).map_err(|cause| Error::input(format!("{origin}, {cause}")))?;
        if !parsed.value.is_object() {
            let message = format!("{origin}: a case is a JSON object. `whorls cases cbc` prints one to start from");
            return Err(Error::input(message));
        }
        shorthand::write_out(&mut parsed.value, folder);
        Ok(Self {
            value: parsed.value,
            stem: stem.to_owned(),
            origin: origin.to_owned(),
            lines: Arc::new(parsed.lines),
            overridden: Vec::new(),
            is_built_in: false,
        })
    }

    /// Whether it was read from this file.
    pub(crate) fn is_from(&self, file: &Path) -> bool {
        let Ok(origin) = Path::new(&self.origin).canonicalize() else { return false };
        file.canonicalize().is_ok_and(|file| file == origin)
    }

    /// An error that names the file and the line of `key`, or of the nearest section that has one.
    pub(crate) fn error(&self, key: &str, message: impl Display) -> Error {
        let origin = &self.origin;
        let is_overridden = |key: &str| self.overridden.iter().any(|overridden| overridden == key);
        if key_and_sections(key).any(is_overridden) {
            return Error::input(format!("{origin} with its settings: {message}"));
        }
        match key_and_sections(key).find_map(|key| self.lines.get(key)) {
            Some(line) => Error::input(format!("{origin}, line {line}: {message}")),
            None => Error::input(format!("{origin}: {message}")),
        }
    }
}
