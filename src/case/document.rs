//! A case as it was written, with the line of each key, and the changes that `--set` makes to it.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use jsonc_parser::ast;
use serde_json::{Map, Value, json};

use super::{builtin, sections};
use crate::case::syntax::keys::{choose, join};
use crate::case::syntax::text;
use crate::case::syntax::text::excerpt;
use crate::error::{Error, Result};

const MOST_NESTING: usize = 32;

#[derive(Clone, Debug)]
pub struct Document {
    pub value: Value,
    /// The default of `name`.
    pub stem: String,
    origin: String,
    lines: Arc<HashMap<String, usize>>,
    /// The keys that were set from outside the file.
    overridden: Vec<String>,
}

/// The line at which brackets nest too deeply. Those in strings and comments do not count.
fn too_deep(text: &str) -> Option<usize> {
    let (mut depth, mut rest) = (0usize, text);
    while let Some(found) = rest.find(['[', '{', ']', '}', '"', '\'', '/']) {
        let (mark, after) = rest[found..].split_at(1);
        let skip_to = |end: &str| after.get(1..).and_then(|tail| tail.split_once(end)).map_or("", |(_, tail)| tail);
        rest = match mark {
            "/" if after.starts_with('/') => skip_to("\n"),
            "/" if after.starts_with('*') => skip_to("*/"),
            "\"" | "'" => {
                let mut escaped = false;
                let closes = |letter: char| {
                    let closes = !escaped && mark.starts_with(letter);
                    escaped = !escaped && letter == '\\';
                    closes
                };
                after.split_once(closes).map_or("", |(_, tail)| tail)
            }
            _ => after,
        };
        depth = (depth + usize::from("[{".contains(mark))).saturating_sub(usize::from("]}".contains(mark)));
        if depth > MOST_NESTING {
            return Some(text[..text.len() - rest.len()].lines().count());
        }
    }
    None
}

struct Reader {
    line_ends: Vec<usize>,
    lines: HashMap<String, usize>,
}

impl Reader {
    fn read(text: &str) -> std::result::Result<(Value, HashMap<String, usize>), String> {
        if let Some(line) = too_deep(text) {
            return Err(format!(
                "line {line}: brackets nest deeper than the limit of {MOST_NESTING}. Look for brackets that are not closed"
            ));
        }
        let options = jsonc_parser::ParseOptions { allow_missing_commas: false, ..Default::default() };
        let parsed = jsonc_parser::parse_to_ast(text, &Default::default(), &options).map_err(|error| {
            let line = error.line_display();
            let cure = match text.lines().nth(line - 1).unwrap_or("") {
                written if written.contains(['“', '”', '„']) => "Use straight quotes",
                written if written.contains('\\') => "In a path, write / or \\\\ for each backslash",
                _ => "Check the commas, quotes and brackets there",
            };
            format!("line {line}, column {}: {}. {cure}", error.column_display(), error.kind())
        })?;
        let mut reader =
            Self { line_ends: text.match_indices('\n').map(|(at, _)| at).collect(), lines: HashMap::new() };
        let value =
            reader.convert(parsed.value.ok_or("it is empty. `whorls cases cbc` prints a case to start from")?, "")?;
        Ok((value, reader.lines))
    }

    fn convert(&mut self, node: ast::Value, path: &str) -> std::result::Result<Value, String> {
        Ok(match node {
            ast::Value::StringLit(text) => text.value.as_ref().into(),
            ast::Value::BooleanLit(flag) => flag.value.into(),
            ast::Value::NullKeyword(_) => Value::Null,
            // What JSON has no number for stays text, for the key's own rule to judge.
            ast::Value::NumberLit(number) => (number.value.parse::<i64>().map(Value::from).ok())
                .or_else(|| number.value.parse::<u64>().map(Value::from).ok())
                .or_else(|| number.value.parse::<f64>().ok().filter(|value| value.is_finite()).map(Value::from))
                .unwrap_or_else(|| number.value.into()),
            ast::Value::Array(array) => array
                .elements
                .into_iter()
                .map(|element| self.convert(element, path))
                .collect::<std::result::Result<_, _>>()?,
            ast::Value::Object(object) => {
                let mut entries = Map::new();
                for property in object.properties {
                    let line = self.line_ends.partition_point(|&end| end < property.range.start) + 1;
                    let name = property.name.into_string();
                    let key = join(path, &excerpt(&name));
                    let earlier = self.lines.insert(key.clone(), line).unwrap_or(line);
                    if entries.insert(name, self.convert(property.value, &key)?).is_some() {
                        return Err(format!("line {line}: `{key}` is given twice, first on line {earlier}. Keep one"));
                    }
                }
                entries.into()
            }
        })
    }
}

/// A value from the command line: JSON, or else a string.
pub fn parse_value(text: &str) -> Result<Value> {
    if text.trim_start().starts_with(['[', '{']) {
        return Ok(Reader::read(text).map_err(|cause| Error::input(format!("`{}`, {cause}", excerpt(text))))?.0);
    }
    Ok(serde_json::from_str(text).unwrap_or_else(|_| text.into()))
}

impl Document {
    pub fn load(path_or_name: &Path) -> Result<Self> {
        let shown = path_or_name.display().to_string();
        let built_in = builtin::case(shown.trim_start_matches(builtin::PREFIX));
        // A result folder may have the name of the case that it came from.
        if path_or_name.is_dir() && built_in.is_err() {
            return Err(Error::input(format!(
                "{shown} is a folder. Name a case file, such as {}",
                path_or_name.join("case.json").display()
            )));
        }
        if path_or_name.is_dir() || !path_or_name.exists() {
            return Self::parse(built_in?, &shown, shown.trim_start_matches(builtin::PREFIX), Path::new(""));
        }
        let stem = path_or_name.file_stem().unwrap_or_default().to_string_lossy();
        let folder = path_or_name.parent().unwrap_or(Path::new(""));
        Self::parse(&text::read_text(path_or_name, text::MOST_CASE_BYTES)?, &shown, &stem, folder)
    }

    pub fn built_in(name: &str) -> Result<Self> {
        Self::parse(builtin::case(name)?, name, name, Path::new(""))
    }

    /// Reads `text`, whose relative paths start from `folder`.
    pub fn parse(text: &str, origin: &str, stem: &str, folder: &Path) -> Result<Self> {
        let (value, lines) = Reader::read(text).map_err(|cause| Error::input(format!("{origin}, {cause}")))?;
        if !value.is_object() {
            return Err(Error::input(format!(
                "{origin}: a case is a JSON object. `whorls cases cbc` prints one to start from"
            )));
        }
        let (origin, stem) = (origin.to_owned(), stem.to_owned());
        let mut document = Self { value, stem, origin, lines: Arc::new(lines), overridden: Vec::new() };
        document.tidy(folder);
        Ok(document)
    }

    /// Whether it was read from this file.
    pub fn is_from(&self, file: &Path) -> bool {
        Path::new(&self.origin).canonicalize().is_ok_and(|own| file.canonicalize().is_ok_and(|file| file == own))
    }

    /// An error that names the file and the line of `key`, or of the nearest section that has one.
    pub fn error(&self, key: &str, message: impl Display) -> Error {
        let mut ancestors = std::iter::successors(Some(key), |key| key.rsplit_once('.').map(|(parent, _)| parent));
        let from_outside = ancestors.clone().any(|key| self.overridden.iter().any(|set| set == key));
        let place = match ancestors.find_map(|key| self.lines.get(key)) {
            _ if from_outside => " with its settings".to_owned(),
            Some(line) => format!(", line {line}"),
            None => String::new(),
        };
        Error::input(format!("{}{place}: {message}", self.origin))
    }

    /// Expands a bare kind into its section, and makes paths absolute.
    fn tidy(&mut self, folder: &Path) {
        let anchor = |value: Option<&mut Value>| {
            if let Some(Value::String(path)) = value
                && !path.is_empty()
                && !path.starts_with(builtin::PREFIX)
                && let Ok(absolute) = std::path::absolute(folder.join(&*path))
            {
                *path = absolute.to_string_lossy().into_owned();
            }
        };
        let expand = |section: &str, value: &mut Value| {
            if value.is_string() && !sections::variants(section).is_empty() {
                *value = json!({ "kind": value.take() });
            }
        };
        for (_, scalar) in self.value.get_mut("scalars").and_then(Value::as_object_mut).into_iter().flatten() {
            if let Some(start) =
                scalar.get_mut("initial").filter(|start| crate::case::syntax::keys::real(start).is_some())
            {
                *start = super::scalars::uniform(start.take());
            }
            scalar.as_object_mut().into_iter().flatten().for_each(|(key, value)| expand(&join("scalars", key), value));
            anchor(scalar.pointer_mut("/initial/path"));
        }
        self.value.pointer_mut("/solver/wall").into_iter().for_each(|wall| expand("solver.wall", wall));
        match self.value.get_mut("model") {
            Some(Value::String(path)) if path.to_lowercase().ends_with(".wgsl") => {
                self.value["model"] = json!({ "kind": "custom", "path": std::mem::take(path) });
            }
            // A name only labels rows, and changes no run.
            Some(Value::Object(keys)) => drop(keys.shift_remove("name")),
            _ => {}
        }
        for (name, value) in self.value.as_object_mut().into_iter().flatten() {
            expand(name, value);
            if name == "reference" && (value.is_string() || value.is_object()) {
                *value = json!([value.take()]);
            }
        }
        for path in self.value.pointer_mut("/initial/path").into_iter().flat_map(super::field_source::paths_in) {
            anchor(Some(path));
        }
        for pointer in ["/initial/table", "/model/path", "/model/data"] {
            anchor(self.value.pointer_mut(pointer));
        }
        for entry in self.value.get_mut("reference").and_then(Value::as_array_mut).into_iter().flatten() {
            anchor(if entry.is_object() { entry.get_mut("path") } else { Some(entry) });
        }
    }

    /// Applies settings. Whole sections and kinds go first, so that the options given with them survive.
    pub fn with(&self, settings: &[(String, Value)]) -> Result<Self> {
        let mut ordered: Vec<_> = settings.iter().collect();
        let deepest =
            |key: &str| if key.starts_with("scalars.") || key.starts_with("solver.wall") { usize::MAX } else { 1 };
        ordered.sort_by_key(|(key, _)| key.trim_end_matches(".kind").matches('.').count().min(deepest(key)));
        let mut changed = self.clone();
        for (key, value) in ordered {
            changed.set(key, value.clone())?;
            changed.tidy(Path::new(""));
        }
        Ok(changed)
    }

    /// The parts of a dotted key. The name of a scalar that the case has is one part, even with dots in it.
    fn parts<'a>(&self, key: &'a str) -> Vec<&'a str> {
        let rest = key.strip_prefix("scalars.").unwrap_or_default();
        let names = self.value["scalars"].as_object().into_iter().flat_map(Map::keys);
        let is_named =
            |name: &&String| rest.strip_prefix(*name).is_some_and(|after| after.is_empty() || after.starts_with('.'));
        match names.filter(is_named).map(String::len).max().filter(|&length| length > 0) {
            Some(length) => ["scalars", &rest[..length]].into_iter().chain(rest[length..].split('.').skip(1)).collect(),
            None => key.split('.').collect(),
        }
    }

    fn set(&mut self, key: &str, value: Value) -> Result<()> {
        self.overridden.push(key.to_owned());
        let parts = self.parts(key);
        if parts.len() > MOST_NESTING || parts.contains(&"") {
            return Err(self.error(key, format!("`{}` is not a key. Write one such as time.end", excerpt(key))));
        }
        let (name, owners) = (parts[parts.len() - 1], &parts[..parts.len() - 1]);
        let section = match owners {
            ["scalars", _, below @ ..] => [&["scalars"], below].concat().join("."),
            ["scalars"] => String::new(),
            _ => owners.join("."),
        };
        if let Some(Value::Object(entries)) = owners.iter().try_fold(&mut self.value, |value, part| value.get_mut(part))
        {
            let rivals = sections::EXCLUSIVE.iter().find(|(owner, names)| *owner == section && names.contains(&name));
            match rivals {
                _ if name == "kind" => prepare_for_kind(entries, &section, &value),
                Some((_, names)) if !value.is_null() => entries.retain(|known, _| !names.contains(&known.as_str())),
                _ => {}
            }
        }
        let misfit = self
            .error(key, format!("`{}` cannot be set: what comes before its last dot holds no such part", excerpt(key)));
        let mut place = &mut self.value;
        for (depth, part) in parts.iter().enumerate() {
            let last = depth + 1 == parts.len();
            place = match place {
                Value::Object(entries) => {
                    if last && value.is_null() && entries.shift_remove(*part).is_some() {
                        return Ok(());
                    }
                    let entry = entries.entry(*part).or_insert(Value::Null);
                    if entry.is_null() && value.is_null() {
                        // The null stays, so that a misspelt name is still reported.
                        return Ok(());
                    } else if entry.is_null() && !last {
                        *entry = json!({});
                    }
                    entry
                }
                Value::Array(entries) => {
                    part.parse().ok().and_then(|index: usize| entries.get_mut(index)).ok_or(misfit.clone())?
                }
                _ => return Err(misfit),
            };
        }
        *place = value;
        Ok(())
    }
}

/// Drops the keys that belong to the old kind. One closure's options mean nothing to another, so those all go.
fn prepare_for_kind(entries: &mut Map<String, Value>, section: &str, kind: &Value) {
    let variants = sections::variants(section);
    let names: Vec<&str> = variants.iter().map(|variant| variant.0).collect();
    let Ok(new) = choose(kind, &names) else { return };
    if entries.get("kind").map_or(Ok(names[0]), |old| choose(old, &names)) != Ok(new) {
        let keys =
            variants.iter().filter(|variant| variant.0 == new && section != "model").flat_map(|variant| &variant.2);
        entries.retain(|name, _| keys.clone().any(|key| key.name == name));
    }
}
