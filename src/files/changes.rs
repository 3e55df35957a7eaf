//! How a case differs from the stored one that it is to continue.

use std::path::Path;

use serde_json::Value;

use crate::case::INPUTS;
use crate::error::{Error, Result};

/// Whether two cases, or two scalars, start from the same field, however its path is spelt. One that is gone may have moved,
/// unless it was kept with the results.
fn share_start(stored: &Value, given: &Value) -> bool {
    let paths = |case: &Value| crate::case::field_source::paths_in(&mut case["initial"]["path"].clone()).to_vec();
    let real = |path: &Value| Path::new(path.as_str()?).canonicalize().ok();
    let is_kept =
        |path: &Value| path.as_str().is_some_and(|path| Path::new(path.trim_start_matches("../")).starts_with(INPUTS));
    let is_same = |(old, new): (&Value, &Value)| !is_kept(old) && real(old).is_none_or(|path| Some(path) == real(new));
    let [stored, given] = [stored, given].map(paths);
    stored.len() == given.len() && stored.iter().zip(&given).all(is_same)
}

/// Keys that an older case may lack, each with the value that it then ran with.
const LATER_KEYS: [(&str, &str); 3] =
    [("model.damping", "none"), ("solver.dealias", "padding"), ("output.keep", "all")];

fn only_spells_out(key: &str, stored: &Value, given: &Value) -> bool {
    let pointer = format!("/{}", key.replace('.', "/"));
    let value = given.pointer(&pointer).and_then(Value::as_str);
    stored.pointer(&pointer).is_none() && value.is_some_and(|value| LATER_KEYS.contains(&(key, value)))
}

/// The keys in which a case differs from one that was stored.
pub fn changes(stored: &Value, given: &Value) -> Vec<String> {
    let mut keys = crate::case::differences(stored, given);
    keys.retain(|key| key != "initial.path" || !share_start(stored, given));
    for (name, scalar) in stored["scalars"].as_object().into_iter().flatten() {
        keys.retain(|key| {
            *key != format!("scalars.{name}.initial.path") || !share_start(scalar, &given["scalars"][name])
        });
    }
    keys.retain(|key| !only_spells_out(key, stored, given));
    keys
}

pub fn refuse_changes(folder: &Path, stored: &Value, given: &Value) -> Result<()> {
    let keys = changes(stored, given);
    if keys.is_empty() {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} holds a case that differs in: {}. A resume may change only time, output, statistics, name and reference. \
         Choose another folder with -o, or start again with --force",
        folder.display(),
        keys.join(", ")
    )))
}
