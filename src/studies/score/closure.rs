//! A closure as the user names it.

use std::path::Path;

use serde_json::{Map, Value, json};

use crate::case::Document;
use crate::case::syntax::text::{self, plain};
use crate::engine::closure::CLOSURES;
use crate::error::{Error, Result};
use crate::files::results::files;

/// So many digits of a label's fingerprint go into the name of its folder.
const FOLDER_DIGITS: usize = 8;

#[derive(PartialEq)]
pub struct NamedClosure {
    /// Its name in the tables, with the settings that change it.
    pub label: String,
    /// The `model` section of a case.
    pub model: Value,
}

pub fn is_of_model(key: &str) -> bool {
    key.starts_with("model.")
}

fn is_in_library(name: &str) -> bool {
    CLOSURES.iter().any(|closure| closure.name == name)
}

fn has_extension(path: &str, expected: &str) -> bool {
    Path::new(path).extension().is_some_and(|extension| extension.eq_ignore_ascii_case(expected))
}

fn append_setting(label: &mut String, key: &str, value: &Value) {
    *label += &format!(", {key}={}", plain(value));
}

/// The name of a section that has none: its file or its kind, and its options.
fn described(section: &Map<String, Value>) -> String {
    let file = section.get("path").and_then(|path| Path::new(path.as_str()?).file_name()?.to_str());
    let kind = section.get("kind").and_then(Value::as_str);
    let mut name = file.or(kind).unwrap_or(CLOSURES[0].name).to_owned();
    for (key, value) in section {
        if key != "kind" && key != "path" {
            append_setting(&mut name, key, value);
        }
    }
    name
}

impl NamedClosure {
    /// From a name, a `.wgsl` file, a case file or the section itself.
    pub fn new(given: &Value, settings: &[(String, Value)]) -> Result<Self> {
        let mut closure = Self::read(given)?;
        if closure.model.is_string() {
            closure.model = json!({ "kind": closure.model });
        }
        let name = &closure.label;
        if is_in_library(name) && closure.model != json!({ "kind": name }) {
            return Err(Error::input(format!(
                "`{name}` is the name of a closure in the library. Give yours another `name`"
            )));
        }
        for (key, value) in settings {
            if is_of_model(key) {
                append_setting(&mut closure.label, key, value);
            }
        }
        Ok(closure)
    }

    fn read(given: &Value) -> Result<Self> {
        match given {
            Value::String(name) => {
                let model = if has_extension(name, "wgsl") {
                    json!({ "kind": "custom", "path": name })
                } else if has_extension(name, "json") {
                    Document::load(name.as_ref())?.value["model"].take()
                } else {
                    given.clone()
                };
                Ok(Self { label: name.clone(), model })
            }
            Value::Object(section) => {
                let mut section = section.clone();
                let label = match section.shift_remove("name") {
                    Some(name) => plain(&name),
                    None => described(&section),
                };
                Ok(Self { label, model: section.into() })
            }
            _ => Err(Error::input(format!("{given} is no closure. Give a name from `whorls models`, or a .wgsl file"))),
        }
    }

    /// A label that is no plain name gets its fingerprint, so that two cannot share a folder.
    pub fn folder_name(&self) -> String {
        if is_in_library(&self.label) {
            return self.label.clone();
        }
        let fingerprint = text::fingerprint(self.label.bytes());
        format!("{}-{}", files::folder_name(&self.label), &fingerprint[..FOLDER_DIGITS])
    }
}
