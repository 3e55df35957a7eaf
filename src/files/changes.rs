//! How a case differs from the stored one that it is to continue.

use std::path::Path;

use serde_json::Value;

use crate::case::syntax::keys::entries;
use crate::case::{self, INPUTS};
use crate::error::marks::{FORCE, OUTPUT};
use crate::error::{Error, Result};

/// Keys that an older case may lack, each with the value that it then ran with.
const LATER_KEYS: [(&str, &str); 4] = [
    ("model.damping", "none"),
    ("model.test_filter", "trapezoid"),
    ("solver.dealias", "padding"),
    ("output.keep", "all"),
];

/// Whether two paths may name the same file. A stored one that is gone may have moved, unless it was kept with the
/// results.
fn may_be_same_file(stored: &Value, given: &Value) -> bool {
    let is_kept = stored.as_str().is_some_and(|path| Path::new(path.trim_start_matches("../")).starts_with(INPUTS));
    if is_kept {
        return false;
    }
    let canonical = |path: &Value| Path::new(path.as_str()?).canonicalize().ok();
    match canonical(stored) {
        Some(file) => Some(file) == canonical(given),
        None => true,
    }
}

/// Whether two cases, or two scalars, start from the same field, however its path is spelt.
fn share_start(stored: &Value, given: &Value) -> bool {
    let stored = entries(&stored["initial"]["path"]);
    let given = entries(&given["initial"]["path"]);
    stored.len() == given.len() && stored.iter().zip(given).all(|(stored, given)| may_be_same_file(stored, given))
}

/// Whether the given case only names a value that the stored one ran with unnamed.
fn only_spells_out(key: &str, stored: &Value, given: &Value) -> bool {
    let pointer = format!("/{}", key.replace('.', "/"));
    let value = given.pointer(&pointer).and_then(Value::as_str);
    stored.pointer(&pointer).is_none() && value.is_some_and(|value| LATER_KEYS.contains(&(key, value)))
}

/// The keys in which a case differs from one that was stored.
pub fn changes(stored: &Value, given: &Value) -> Vec<String> {
    let mut keys = case::differences(stored, given);
    keys.retain(|key| key != "initial.path" || !share_start(stored, given));
    if let Some(scalars) = stored["scalars"].as_object() {
        for (name, scalar) in scalars {
            let path_key = format!("scalars.{name}.initial.path");
            keys.retain(|key| *key != path_key || !share_start(scalar, &given["scalars"][name]));
        }
    }
    keys.retain(|key| !only_spells_out(key, stored, given));
    keys
}

/// Refuses to continue the results in `folder` with a case that differs from theirs.
pub fn refuse_changes(folder: &Path, stored: &Value, given: &Value) -> Result<()> {
    let keys = changes(stored, given);
    if keys.is_empty() {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} holds a case that differs in: {}. A resume may change only time, output, statistics, name and reference. \
         Choose another folder with {OUTPUT}, or start again with {FORCE}",
        folder.display(),
        keys.join(", ")
    )))
}
