//! The JSON Schema of a case.

use serde_json::{Map, Value, json};

use super::sections;
use crate::case::syntax::keys::{Key, Kind, MOST_POINTS, join};
use crate::engine::spec::MOST_SCALARS;

/// A number, or a string such as "4pi".
fn real(bound: Value) -> Value {
    let mut schema = json!({ "type": ["number", "string"] });
    schema.as_object_mut().into_iter().for_each(|schema| schema.extend(bound.as_object().cloned().unwrap_or_default()));
    schema
}

fn triple(entry: &Value) -> Value {
    json!({ "anyOf": [{ "type": "array", "items": entry, "minItems": 3, "maxItems": 3 }, entry] })
}

fn object(section: &str, keys: &[Key], extra: Option<(&str, Value)>) -> Value {
    let mut properties: Map<String, Value> =
        extra.map(|(name, schema)| (name.to_owned(), schema)).into_iter().collect();
    for key in keys {
        let mut schema = value(&join(section, key.name), key);
        schema["description"] = key.help.into();
        if let Some(default) = key
            .fallback(0)
            .filter(|default| key.fallback(1).as_ref() == Some(default) && key.fallback(2).as_ref() == Some(default))
        {
            schema["default"] = default;
        }
        properties.insert(key.name.into(), schema);
    }
    let required: Vec<&str> = keys.iter().filter(|key| key.required).map(|key| key.name).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn variants(section: &str) -> Value {
    let variants = sections::variants(section);
    let mut forms = vec![json!({ "enum": variants.iter().map(|variant| variant.0).collect::<Vec<_>>() })];
    for (index, (name, description, keys)) in variants.into_iter().enumerate() {
        let mut form = object(section, &keys, Some(("kind", json!({ "const": name, "description": description }))));
        // Only the default kind may go unnamed. That of a flux depends on the closure.
        let needs_kind = index > 0 && section != "scalars.flux";
        form["required"]
            .as_array_mut()
            .into_iter()
            .for_each(|required| required.extend(needs_kind.then(|| json!("kind"))));
        if section == "model" {
            form["properties"]["name"] = json!({ "type": "string", "description": "A label for its rows in tables" });
        }
        forms.push(form);
    }
    forms.extend((section == "model").then(|| json!({ "type": "string", "pattern": "\\.wgsl$" })));
    forms.extend((section == "scalars.initial").then(|| json!({ "type": "number" })));
    json!({ "anyOf": forms })
}

fn value(section: &str, key: &Key) -> Value {
    let positive = real(json!({ "exclusiveMinimum": 0 }));
    let non_negative = real(json!({ "minimum": 0 }));
    match key.kind {
        Kind::Real => real(Value::Null),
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
        Kind::Parameters => json!({ "type": "object", "additionalProperties": real(Value::Null) }),
        Kind::References => {
            let columns =
                json!({ "type": ["array", "object"], "description": "[x, y], or a column for each named quantity" });
            json!({ "type": "array", "items": { "anyOf": [{ "type": "string" }, object(section, sections::REFERENCE, Some(("columns", columns)))] } })
        }
        Kind::Special(form) => (form.schema)(),
        Kind::Section(keys) => object(section, keys, None),
        Kind::Named(keys) => {
            json!({ "type": "object", "additionalProperties": object(section, keys, None), "maxProperties": MOST_SCALARS })
        }
        Kind::Variants => variants(section),
    }
}

pub fn schema() -> Value {
    let mut schema = object(
        "",
        &sections::CASE,
        Some(("$schema", json!({ "type": "string", "description": "Where an editor finds this schema" }))),
    );
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "whorls case".into();
    schema["allowTrailingCommas"] = true.into();
    schema
}
