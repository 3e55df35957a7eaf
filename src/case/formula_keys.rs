//! The keys that hold formulas.

use serde_json::{Value, json};

use super::syntax::keys::{Form, Key, Kind, real};

/// The text is parsed later, when the names of the parameters are known.
const FORMULA: Form = Form {
    expectation: "a formula, such as \"sin(x)*cos(y)\", or a number",
    schema: || json!({ "type": ["string", "number"] }),
    read: |value| Kind::Text.read(value).ok(),
};

/// A number stays one, so that a case without formulas resolves as it always has.
fn number_or_formula(value: &Value) -> Option<Value> {
    real(value).map(Value::from).or_else(|| Kind::Text.read(value).ok())
}

pub const NUMBER_OR_FORMULA: Form = Form { read: number_or_formula, ..FORMULA };

fn scalar_wall(value: &Value) -> Option<Value> {
    match value.as_object() {
        Some(keys) if keys.len() == 1 => Some(json!({ "flux": number_or_formula(keys.get("flux")?)? })),
        _ => number_or_formula(value),
    }
}

pub const SCALAR_WALLS: Form = Form {
    expectation: "a value or a flux for each wall, such as [1, 0] or [\"265 - t/14400\", {\"flux\": 0}]",
    schema: || {
        let given = json!({ "type": ["string", "number"] });
        let flux = json!({
            "type": "object",
            "properties": { "flux": given },
            "required": ["flux"],
            "additionalProperties": false,
        });
        json!({ "type": "array", "items": { "anyOf": [given, flux] }, "minItems": 2, "maxItems": 2 })
    },
    read: |value| value.as_array().filter(|walls| walls.len() == 2)?.iter().map(scalar_wall).collect(),
};

pub const PARAMETERS: Key = Key::new("parameters", Kind::Parameters, "Numbers that its formulas read by their names");
const SEED: Key = Key::new("seed", Kind::Whole(0), "Seed of `noise`").default("0");

pub const VELOCITY_KEYS: &[Key] = &[
    Key::new("u", Kind::Special(&FORMULA), "The velocity along x").default("0"),
    Key::new("v", Kind::Special(&FORMULA), "The velocity along y").default("0"),
    Key::new("w", Kind::Special(&FORMULA), "The velocity along z").default("0"),
    PARAMETERS,
    SEED,
];
pub const SCALAR_KEYS: &[Key] =
    &[Key::new("value", Kind::Special(&FORMULA), "The scalar's value").required(), PARAMETERS, SEED];
pub const FORCE_KEYS: &[Key] = &[
    Key::new("x", Kind::Special(&FORMULA), "The force a unit mass along x").default("0"),
    Key::new("y", Kind::Special(&FORMULA), "That along y").default("0"),
    Key::new("z", Kind::Special(&FORMULA), "That along z").default("0"),
    PARAMETERS,
];
