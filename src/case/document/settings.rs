//! Changes a case by settings, each of which is a dotted key and a value. A null removes the key.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::{Document, MOST_NESTING, shorthand};
use crate::case::sections;
use crate::case::syntax::keys::choose;
use crate::case::syntax::text::excerpt;
use crate::error::Result;

impl Document {
    /// Applies settings. Whole sections and kinds go first, so that the options given with them survive.
    pub fn with(&self, settings: &[(String, Value)]) -> Result<Self> {
        let mut ordered: Vec<&(String, Value)> = settings.iter().collect();
        ordered.sort_by_key(|(key, _)| turn_of(key));
        let mut changed = self.clone();
        for (key, value) in ordered {
            changed.set(key, value.clone())?;
            shorthand::write_out(&mut changed.value, Path::new(""));
        }
        changed.yield_shortcuts();
        Ok(changed)
    }

    fn set(&mut self, key: &str, value: Value) -> Result<()> {
        if !self.overridden.iter().any(|known| known == key) {
            self.overridden.push(key.to_owned());
        }
        let parts = self.parts(key);
        if parts.len() > MOST_NESTING || parts.contains(&"") {
            return Err(self.error(key, format!("`{}` is not a key. Write one such as time.end", excerpt(key))));
        }
        drop_displaced_keys(&mut self.value, &parts, &value);
        if put(&mut self.value, &parts, value).is_none() {
            let message =
                format!("`{}` cannot be set: what comes before its last dot holds no such part", excerpt(key));
            return Err(self.error(key, message));
        }
        Ok(())
    }

    /// The parts of a dotted key. The name of a scalar that the case has is one part, even with dots in it.
    fn parts<'a>(&self, key: &'a str) -> Vec<&'a str> {
        if let Some(rest) = key.strip_prefix("scalars.")
            && let Some(length) = self.length_of_scalar_name(rest)
        {
            let (name, after_name) = rest.split_at(length);
            let mut parts = vec!["scalars", name];
            parts.extend(after_name.split('.').skip(1));
            return parts;
        }
        key.split('.').collect()
    }

    /// The length of the longest name of a scalar with which the dotted `key` begins.
    fn length_of_scalar_name(&self, key: &str) -> Option<usize> {
        let begins_key = |name: &&String| match key.strip_prefix(name.as_str()) {
            Some(rest) => rest.is_empty() || rest.starts_with('.'),
            None => false,
        };
        self.value["scalars"].as_object()?.keys().filter(begins_key).map(String::len).max()
    }
}

/// When a setting is applied: the lower, the earlier. A kind counts as its whole section.
fn turn_of(key: &str) -> usize {
    let depth = key.trim_end_matches(".kind").matches('.').count();
    // Only scalars and walls are sections within sections. All other options keep the order in which they were given.
    let has_inner_sections = key.starts_with("scalars.") || key.starts_with("solver.wall");
    if has_inner_sections { depth } else { depth.min(1) }
}

/// The name by which `sections` knows the section at `path`. That leaves out the name of a scalar.
fn section_name(path: &[&str]) -> String {
    match path {
        ["scalars"] => String::new(),
        ["scalars", _name, inner @ ..] => [&["scalars"], inner].concat().join("."),
        _ => path.join("."),
    }
}

/// Drops the keys that cannot stand beside the one that is about to be set.
fn drop_displaced_keys(case: &mut Value, parts: &[&str], value: &Value) {
    let Some((&name, path)) = parts.split_last() else { return };
    let mut place = case;
    for part in path {
        let Some(inner) = place.get_mut(part) else { return };
        place = inner;
    }
    let Value::Object(entries) = place else { return };

    let section = section_name(path);
    if name == "kind" {
        drop_keys_of_old_kind(entries, &section, value);
    } else if !value.is_null() {
        for (owner, rivals) in sections::EXCLUSIVE {
            if owner == section && rivals.contains(&name) {
                entries.retain(|known, _| !rivals.contains(&known.as_str()));
            }
        }
    }
}

/// Keeps only the keys that the new kind has too. One closure's options mean nothing to another, so those all go.
fn drop_keys_of_old_kind(entries: &mut Map<String, Value>, section: &str, kind: &Value) {
    let variants = sections::variants(section);
    let names: Vec<&str> = variants.iter().map(|&(name, ..)| name).collect();
    let Ok(new_kind) = choose(kind, &names) else { return };
    let old_kind = match entries.get("kind") {
        Some(written) => choose(written, &names).ok(),
        None => Some(names[0]),
    };
    if old_kind == Some(new_kind) {
        return;
    }
    if section == "model" {
        entries.clear();
    } else if let Some((.., keys)) = variants.iter().find(|&&(name, ..)| name == new_kind) {
        entries.retain(|name, _| keys.iter().any(|key| key.name == name));
    }
}

/// Puts `value` at the key with these parts, and makes any sections that are missing on the way. None if the way leads
/// through a plain value, or past the end of a list.
fn put(place: &mut Value, parts: &[&str], value: Value) -> Option<()> {
    let Some((&part, later_parts)) = parts.split_first() else {
        *place = value;
        return Some(());
    };
    match place {
        Value::Object(entries) => {
            if later_parts.is_empty() && value.is_null() && entries.contains_key(part) {
                entries.shift_remove(part);
                return Some(());
            }
            let entry = entries.entry(part).or_insert(Value::Null);
            if entry.is_null() {
                if value.is_null() {
                    // There is nothing to remove. The null stays, so that a misspelt name is still reported.
                    return Some(());
                }
                *entry = json!({});
            }
            put(entry, later_parts, value)
        }
        Value::Array(entries) => {
            let index: usize = part.parse().ok()?;
            put(entries.get_mut(index)?, later_parts, value)
        }
        _ => None,
    }
}
