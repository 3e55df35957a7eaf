//! The keys of a start from formulas.

use serde_json::json;

use super::syntax::keys::{Form, Key, Kind};

/// The text is parsed later, when the names of the parameters are known.
const FORMULA: Form = Form {
    expectation: "a formula, such as \"sin(x)*cos(y)\", or a number",
    schema: || json!({ "type": ["string", "number"] }),
    read: |value| Kind::Text.read(value).ok(),
};

const PARAMETERS: Key = Key::new("parameters", Kind::Parameters, "Numbers that its formulas read by their names");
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
