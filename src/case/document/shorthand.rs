//! Writes out the short forms that a case may use, so that the code which reads it meets only the full ones.

use std::path::Path;

use serde_json::{Value, json};

use crate::case::syntax::keys::{join, real};
use crate::case::{builtin, field_source, scalars, sections};

/// Expands each short form, and makes absolute the paths that start from `folder`.
pub fn write_out(case: &mut Value, folder: &Path) {
    expand_sections(case);
    make_paths_absolute(case, folder);
}

fn expand_sections(case: &mut Value) {
    if let Some(Value::Object(scalars)) = case.get_mut("scalars") {
        for scalar in scalars.values_mut() {
            expand_scalar(scalar);
        }
    }
    if let Some(wall) = case.pointer_mut("/solver/wall") {
        expand_bare_kind("solver.wall", wall);
    }
    if let Some(model) = case.get_mut("model") {
        expand_model(model);
    }
    if let Some(reference) = case.get_mut("reference")
        && (reference.is_string() || reference.is_object())
    {
        *reference = json!([reference.take()]);
    }
    if let Value::Object(sections) = case {
        for (name, section) in sections {
            expand_bare_kind(name, section);
        }
    }
}

/// A section that has kinds may be given as the name of one.
fn expand_bare_kind(section: &str, value: &mut Value) {
    if value.is_string() && !sections::variants(section).is_empty() {
        *value = json!({ "kind": value.take() });
    }
}

fn expand_scalar(scalar: &mut Value) {
    let Value::Object(keys) = scalar else { return };
    if let Some(start) = keys.get_mut("initial")
        && real(start).is_some()
    {
        *start = scalars::uniform(start.take());
    }
    for (key, value) in keys {
        expand_bare_kind(&join("scalars", key), value);
    }
}

fn expand_model(model: &mut Value) {
    if model.as_str().is_some_and(|path| path.to_lowercase().ends_with(".wgsl")) {
        *model = json!({ "kind": "custom", "path": model.take() });
    } else if let Value::Object(keys) = model {
        // A name only labels rows, and changes no run.
        keys.shift_remove("name");
    }
}

fn make_paths_absolute(case: &mut Value, folder: &Path) {
    for pointer in ["/initial/table", "/model/path", "/model/data"] {
        if let Some(path) = case.pointer_mut(pointer) {
            make_absolute(path, folder);
        }
    }
    if let Some(paths) = case.pointer_mut("/initial/path") {
        for path in field_source::paths_in(paths) {
            make_absolute(path, folder);
        }
    }
    if let Some(Value::Object(scalars)) = case.get_mut("scalars") {
        for path in scalars.values_mut().filter_map(|scalar| scalar.pointer_mut("/initial/path")) {
            make_absolute(path, folder);
        }
    }
    if let Some(Value::Array(references)) = case.get_mut("reference") {
        // A reference is either a path, or an object that has one.
        for reference in references {
            match reference.get_mut("path") {
                Some(path) => make_absolute(path, folder),
                None => make_absolute(reference, folder),
            }
        }
    }
}

/// Leaves alone what is no path of a file, for the key's own rule to judge.
fn make_absolute(value: &mut Value, folder: &Path) {
    let Value::String(path) = value else { return };
    if path.is_empty() || path.starts_with(builtin::PREFIX) {
        return;
    }
    if let Ok(absolute) = std::path::absolute(folder.join(&*path)) {
        *path = absolute.to_string_lossy().into_owned();
    }
}
