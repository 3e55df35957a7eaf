//! The scalars of a case: their keys, their values, and the names that they may have.

use serde_json::{Value, json};

use super::field_source::SCALAR_KEYS;
use super::formula_keys::{self, NUMBER_OR_FORMULA, SCALAR_WALLS};
use crate::case::syntax::keys::{Key, Kind, VECTOR};
use crate::engine::measurement::{self, ColumnName};

const MOST_NAME_BYTES: usize = 100;
/// Columns and arrays that are no measurement.
pub const OTHER_NAMES: [&str; 10] =
    ["x", "y", "x_face", "y_face", "z_face", "member", "members", "pool", "status", "steps"];

pub const STARTS: [(&str, &str, &[Key]); 5] = [
    ("zero", "θ = 0, but on a channel's walls", &[]),
    ("field", "A field, resampled if its grid differs", SCALAR_KEYS),
    ("formula", "A formula in x, y, z and noise", formula_keys::SCALAR_KEYS),
    ("turbulent-channel", "The mean profile that Kader's (1981) law gives for its source and walls", &[]),
    (
        "uniform",
        "One value, but on a channel's walls. A number alone means this",
        &[Key::new("value", Kind::Real, "The value").required()],
    ),
];

pub const KEYS: &[Key] = &[
    Key::new("diffusivity", Kind::NonNegative, "The molecular diffusivity D; excludes `prandtl`"),
    Key::new("prandtl", Kind::Positive, "The Prandtl or Schmidt number ν/D; excludes `diffusivity`"),
    Key::new("gradient", Kind::Special(&VECTOR), "Box: the mean gradient α, to which the periodic part is added"),
    Key::new(
        "source",
        Kind::Special(&NUMBER_OR_FORMULA),
        "A source s, which is a number or a formula in x, y, z and t",
    ),
    Key::new(
        "walls",
        Kind::Special(&SCALAR_WALLS),
        "Channel: the value or the flux along +z at the lower and the upper end, each a number or a formula in t. By \
         default a wall has the value 0, and a free-slip end no flux",
    ),
    formula_keys::PARAMETERS,
    Key::new("buoyancy", Kind::Real, "The acceleration along +z for each unit of it, or in a box of its periodic part"),
    Key::new("initial", Kind::Variants, "The scalar at time 0; by default midway between the values of any walls")
        .default("{}"),
    Key::new("flux", Kind::Variants, "The subgrid flux; by default the one that goes with the closure").default("{}"),
];

pub fn uniform(value: Value) -> Value {
    json!({ "kind": "uniform", "value": value })
}

/// Whether a scalar's section, as it was written, leaves everything to the default.
pub fn is_unset(section: &Value) -> bool {
    section.as_object().is_none_or(|keys| keys.values().all(Value::is_null))
}

/// Why a name cannot be part of a file's name, or of a table's header.
pub fn unfit(name: &str) -> Option<String> {
    let is_forbidden = |letter: &char| letter.is_control() || r#"/\:*?"<>|"#.contains(*letter);
    let reason = if let Some(letter) = name.chars().find(is_forbidden) {
        format!("it becomes part of a file's name, which cannot hold {letter:?}")
    } else if name.is_empty() {
        "it is empty".to_owned()
    } else if name.len() > MOST_NAME_BYTES {
        format!("it becomes part of a file's name, and so may have at most {MOST_NAME_BYTES} bytes")
    } else if name.trim() != name {
        "it begins or ends with a space, which a table's header would hide".to_owned()
    } else if name.starts_with(['=', '+', '-', '@']) {
        "it heads columns, and a spreadsheet would take it for a formula".to_owned()
    } else {
        return None;
    };
    Some(reason)
}

/// Every column that a scalar of this name may have. Its bare name comes first, since a message names the first clash.
pub fn columns_of(name: &str) -> Vec<ColumnName> {
    let mut columns = Vec::new();
    for measurement in measurement::scalars::all() {
        let column = measurement.of(name);
        columns.push(column.error());
        columns.push(column);
    }
    columns.reverse();
    columns
}

/// Whether the results have this column of a scalar already. Its bare name must be new in every table, and each of its
/// other columns in the table that it joins.
fn is_taken(column: &str, name: &str) -> bool {
    if column == name && measurement::fixed_names().chain(OTHER_NAMES).any(|known| known == name) {
        return true;
    }
    for (file, added) in measurement::scalars::ALL {
        let is_added = added.iter().any(|measurement| measurement.of(name).as_str() == column);
        if !is_added || measurement::OPTIONAL_TABLES.contains(&file) {
            continue;
        }
        for (table_file, table) in measurement::TABLES {
            if table_file == file && table.iter().any(|known| known.name == column) {
                return true;
            }
        }
    }
    false
}

/// Why a name cannot stand beside the `earlier` ones.
pub fn collision(name: &str, earlier: &[&str]) -> Option<String> {
    if let Some(other) = earlier.iter().find(|other| other.to_lowercase() == name.to_lowercase()) {
        return Some(format!("its file would be that of `{other}` on a file system that ignores case"));
    }
    let columns = columns_of(name);
    if let Some(column) = columns.iter().find(|column| is_taken(column, name)) {
        return Some(format!("it would have a column `{column}`, which the results have already"));
    }
    for other in earlier {
        if let Some(column) = columns_of(other).iter().find(|column| columns.contains(column)) {
            return Some(format!("it would have a column `{column}`, and so would `{other}`"));
        }
    }
    name.ends_with("_error").then(|| "a column that ends in `_error` is a standard error".to_owned())
}
