//! The JSON Schema of a case.

use serde_json::{Map, Value, json};

use super::sections;
use crate::case::syntax::keys::{Key, Kind, MOST_POINTS, join};
use crate::engine::spec::MOST_SCALARS;

/// A number, or a string such as "4pi".
fn real() -> Value {
    json!({ "type": ["number", "string"] })
}

/// A real with a lower bound of 0, under the schema's keyword for that bound.
fn real_from_zero(keyword: &str) -> Value {
    let mut schema = real();
    schema[keyword] = json!(0);
    schema
}

/// Three entries, or one for all three axes.
fn triple(entry: &Value) -> Value {
    json!({ "anyOf": [{ "type": "array", "items": entry, "minItems": 3, "maxItems": 3 }, entry] })
}

/// An object with these keys. `extra` is the name and the schema of one more, which comes first.
fn object(section: &str, keys: &[Key], extra: Option<(&str, Value)>) -> Value {
    let mut properties = Map::new();
    if let Some((name, schema)) = extra {
        properties.insert(name.to_owned(), schema);
    }
    for key in keys {
        let mut schema = value(&join(section, key.name), key);
        schema["description"] = key.help.into();
        if let Some(default) = key.common_default() {
            schema["default"] = default;
        }
        properties.insert(key.name.into(), schema);
    }
    let required: Vec<&str> = keys.iter().filter(|key| key.required).map(|key| key.name).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

/// A section that has kinds: the bare name of one, or an object with its keys.
fn variants(section: &str) -> Value {
    let variants = sections::variants(section);
    let names: Vec<&str> = variants.iter().map(|(name, ..)| *name).collect();
    let mut forms = vec![json!({ "enum": names })];
    for (index, (name, description, keys)) in variants.into_iter().enumerate() {
        let kind = json!({ "const": name, "description": description });
        let mut form = object(section, &keys, Some(("kind", kind)));
        // Only the default kind may go unnamed. That of a flux depends on the closure.
        let needs_kind = index > 0 && section != "scalars.flux";
        if needs_kind && let Some(required) = form["required"].as_array_mut() {
            required.push(json!("kind"));
        }
        if section == "model" {
            form["properties"]["name"] = json!({ "type": "string", "description": "A label for its rows in tables" });
        }
        forms.push(form);
    }
    match section {
        "model" => forms.push(json!({ "type": "string", "pattern": "\\.wgsl$" })),
        "scalars.initial" => forms.push(json!({ "type": "number" })),
        _ => {}
    }
    json!({ "anyOf": forms })
}

fn value(section: &str, key: &Key) -> Value {
    let positive = real_from_zero("exclusiveMinimum");
    let non_negative = real_from_zero("minimum");
    match key.kind {
        Kind::Real => real(),
        Kind::NonNegative => non_negative,
        Kind::Positive | Kind::PositiveOrInfinite => positive,
        Kind::Whole(least) => json!({ "type": "integer", "minimum": least }),
        Kind::Among(values) => json!({ "enum": values }),
        Kind::Choice(choices) => json!({ "enum": choices }),
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Text | Kind::Path => json!({ "type": "string" }),
        Kind::Duration => json!({ "type": "string", "pattern": "^[0-9.eE+-]+ *[smh]$" }),
        Kind::Column => json!({ "type": ["integer", "string"], "minimum": 1 }),
        Kind::Grid => triple(&json!({ "type": "integer", "minimum": 8, "maximum": MOST_POINTS })),
        Kind::Lengths => triple(&positive),
        Kind::Reals => json!({ "type": "array", "items": non_negative }),
        Kind::Parameters => json!({ "type": "object", "additionalProperties": real() }),
        Kind::References => {
            let columns =
                json!({ "type": ["array", "object"], "description": "[x, y], or a column for each named quantity" });
            let described = object(section, sections::REFERENCE, Some(("columns", columns)));
            json!({ "type": "array", "items": { "anyOf": [{ "type": "string" }, described] } })
        }
        Kind::Special(form) => (form.schema)(),
        Kind::Section(keys) => object(section, keys, None),
        Kind::Named(keys) => {
            let entry = object(section, keys, None);
            json!({ "type": "object", "additionalProperties": entry, "maxProperties": MOST_SCALARS })
        }
        Kind::Variants => variants(section),
    }
}

pub fn schema() -> Value {
    let location = json!({ "type": "string", "description": "Where an editor finds this schema" });
    let mut schema = object("", &sections::CASE, Some(("$schema", location)));
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "whorls case".into();
    schema["allowTrailingCommas"] = true.into();
    schema
}
