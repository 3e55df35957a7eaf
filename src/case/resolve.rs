//! Checks each key of a document against the tables in `sections`, and fills in the defaults.

use serde_json::{Map, Value, json};

use super::{Document, builtin, sections};
use crate::closure::{CLOSURES, Closure, spiral_vortex};
use crate::error::Result;
use crate::syntax::keys::{Key, Kind, choose, join, suggestion};
use crate::syntax::text::excerpt;

struct Resolver<'a> {
    document: &'a Document,
    /// The solver's index, on which some defaults depend. `solver` is read before any of them.
    solver: usize,
}

/// The whole case in plain values, and its closure.
pub fn resolve(document: &Document) -> Result<(Value, &'static Closure)> {
    let mut case = Resolver { document, solver: 0 }.object("", &document.value, sections::CASE, "$schema")?;
    if !case.contains_key("name") {
        case.shift_insert(0, "name".into(), document.stem.as_str().into());
    }
    let mut case = Value::Object(case);
    derive_defaults(&mut case, &document.value);
    let closure = CLOSURES.iter().find(|closure| case["model"]["kind"] == closure.name).unwrap_or(&CLOSURES[0]);
    Ok((case, closure))
}

/// The defaults that depend on other keys.
fn derive_defaults(case: &mut Value, given: &Value) {
    if case["statistics"]["start"].is_null() {
        case["statistics"]["start"] = json!(case["time"]["end"].as_f64().map(|end| end / 2.0));
    }
    if ["cfl", "dt", "capped"].iter().all(|key| given["time"][key].is_null()) {
        case["time"]["capped"] = json!(true);
    }
    if case["solver"]["tolerance"].is_number() && given["solver"]["pressure"].is_null() {
        case["solver"]["pressure"] = json!("iterative");
    }
    if case["solver"]["kind"] == "compact" && case["solver"]["tolerance"].is_null() {
        // Rounding the stored velocity leaves a divergence that grows with the grid.
        let points = case["grid"].as_array().into_iter().flatten().filter_map(Value::as_f64).fold(128.0, f64::max);
        case["solver"]["tolerance"] = json!(if case["precision"] == "f64" { 1e-11 } else { 8e-6 } * points / 128.0);
    }
    let is_spherical = case["solver"]["truncation"] == "spherical";
    if case["model"]["kind"] == spiral_vortex::NAME && is_spherical && given["model"]["width"].is_null() {
        // The sphere keeps π/6 of the cube's modes.
        case["model"]["width"] = json!(libm::cbrt(6.0 / std::f64::consts::PI));
    }
    if case["solver"]["filter"].is_number() && case["model"]["width"].is_number() && given["model"]["width"].is_null() {
        case["model"]["width"] = case["solver"]["filter"].clone();
    }
}

/// Says what is wrong with a reference's `columns`.
pub fn check_columns(columns: &Value) -> std::result::Result<(), &'static str> {
    let listed: Vec<&Value> = match columns {
        Value::Array(list) => list.iter().collect(),
        Value::Object(named) => named.values().collect(),
        _ => Vec::new(),
    };
    if listed.len() < 2 || listed.iter().any(|column| Kind::Column.read(column).is_err()) {
        return Err(
            "must list the x and y columns, such as [1, 2], or name them, such as {\"z_plus\": 2, \"u_plus\": 3}",
        );
    }
    Ok(())
}

impl Resolver<'_> {
    /// Reads an object with these keys. `extra` is one more key that it may have, which the caller reads.
    fn object(&mut self, path: &str, value: &Value, keys: &[Key], extra: &str) -> Result<Map<String, Value>> {
        let Some(given) = value.as_object() else {
            let message = format!("`{path}` must be an object in braces, not {}", excerpt(&value.to_string()));
            return Err(self.document.error(path, message));
        };
        let names: Vec<&str> =
            keys.iter().map(|key| key.name).chain(Some(extra).filter(|extra| !extra.is_empty())).collect();
        if let Some(unknown) = given.keys().find(|name| !names.contains(&name.as_str())) {
            let key = join(path, &excerpt(unknown));
            return Err(self
                .document
                .error(&key, format!("unknown key `{key}`. {}", self.hint(path, unknown, &names))));
        }
        let is_given = |name: &str| given.get(name).is_some_and(|value| !value.is_null());
        let rivals =
            sections::EXCLUSIVE.iter().find(|(section, _)| *section == path).map_or(["", ""], |(_, names)| *names);
        if rivals.iter().all(|name| !name.is_empty() && is_given(name)) {
            let [first, second] = rivals.map(|name| join(path, name));
            return Err(self.document.error(&second, format!("`{first}` and `{second}` exclude each other. Keep one")));
        }
        let mut resolved = Map::new();
        for key in keys {
            let dotted = join(path, key.name);
            let overruled = rivals.contains(&key.name) && rivals.iter().any(|name| is_given(name));
            let fallback = || key.fallback(self.solver).filter(|_| !overruled);
            match given.get(key.name).filter(|value| !value.is_null()).cloned().or_else(fallback) {
                Some(value) => drop(resolved.insert(key.name.into(), self.value(&dotted, key.kind, &value)?)),
                None if key.required => {
                    let message = format!("`{dotted}` is missing. Add it as {}. {}", key.kind.expectation(), key.help);
                    return Err(self.document.error(&dotted, message));
                }
                None => {}
            }
        }
        Ok(resolved)
    }

    /// Says where a key belongs, if it is known elsewhere, or else which key is nearest.
    fn hint(&self, path: &str, unknown: &str, names: &[&str]) -> String {
        let has = |keys: &[Key]| keys.iter().any(|key| key.name == unknown);
        let kinds: Vec<&str> =
            sections::variants(path).iter().filter(|variant| has(variant.2)).map(|variant| variant.0).collect();
        let owns = |section: &&Key| match section.kind {
            Kind::Section(keys) => has(keys),
            _ => sections::variants(section.name).iter().any(|variant| has(variant.2)),
        };
        match sections::CASE.iter().find(owns) {
            _ if !kinds.is_empty() => format!("It goes with `{path}.kind` {}.", kinds.join(", ")),
            _ if has(sections::CASE) => "It belongs at the top level.".to_owned(),
            Some(section) => format!("Did you mean `{}.{unknown}`?", section.name),
            None => suggestion(unknown, names),
        }
    }

    fn value(&mut self, path: &str, kind: Kind, value: &Value) -> Result<Value> {
        match (kind, value) {
            (Kind::Section(keys), _) => self.object(path, value, keys, "").map(Value::Object),
            (Kind::Variants, _) => self.variant(path, value),
            (Kind::References, Value::Array(entries)) => entries.iter().map(|entry| self.reference(entry)).collect(),
            _ => kind.read(value).map_err(|cause| self.document.error(path, format!("`{path}` {cause}"))),
        }
    }

    fn variant(&mut self, path: &str, value: &Value) -> Result<Value> {
        let variants = sections::variants(path);
        let names: Vec<&str> = variants.iter().map(|variant| variant.0).collect();
        let dotted = join(path, "kind");
        let kind = value.get("kind").filter(|kind| !kind.is_null()).map_or(Ok(names[0]), |kind| choose(kind, &names));
        let kind = kind.map_err(|cause| self.document.error(&dotted, format!("`{dotted}` {cause}")))?;
        let index = names.iter().position(|name| *name == kind).unwrap_or(0);
        if path == "solver" {
            self.solver = index;
        }
        let mut resolved = self.object(path, value, variants[index].2, "kind")?;
        resolved.shift_insert(0, "kind".into(), kind.into());
        Ok(resolved.into())
    }

    fn reference(&mut self, entry: &Value) -> Result<Value> {
        let given = if entry.is_string() { &json!({ "path": entry }) } else { entry };
        let mut resolved = self.object("reference", given, sections::REFERENCE, "columns")?;
        if let Some(name) = resolved["path"].as_str().and_then(|path| path.strip_prefix(builtin::PREFIX)) {
            builtin::table(name).map_err(|cause| self.document.error("reference", cause))?;
        }
        let columns = &given["columns"];
        if columns.is_null() {
            return Ok(if entry.is_string() { entry.clone() } else { resolved.into() });
        }
        check_columns(columns)
            .map_err(|cause| self.document.error("reference.columns", format!("`reference.columns` {cause}")))?;
        resolved.insert("columns".into(), columns.clone());
        Ok(resolved.into())
    }
}
