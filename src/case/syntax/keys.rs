//! Declares a key of a case file, and reads its value.

use serde_json::{Map, Value, json};

use super::number;
use super::text::{excerpt, plain};
use crate::engine::closure::MOST_CONSTANTS;
use crate::engine::parameter::{Parameter, Values};

pub const MOST_POINTS: u64 = 65_536;
/// The solvers, in the order of a key's defaults.
const SOLVER_NAMES: [&str; 3] = ["spectral", "compact", "channel"];
/// A name is suggested if its Jaro-Winkler similarity is above so many thousandths.
const LEAST_CLOSENESS: u32 = 800;
/// Up to about this size, an f64 holds every whole number.
const LARGEST_WHOLE: f64 = 9e15;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Real,
    NonNegative,
    Positive,
    PositiveOrInfinite,
    /// A whole number from this one up.
    Whole(u64),
    Among(&'static [u64]),
    Choice(&'static [&'static str]),
    Flag,
    Text,
    Path,
    Duration,
    /// A column's number or name.
    Column,
    Grid,
    Lengths,
    Reals,
    Parameters,
    References,
    Special(&'static Form),
    /// An object with these keys.
    Section(&'static [Key]),
    /// An object whose keys are the user's names, each for an object with these keys.
    Named(&'static [Key]),
    /// An object whose `kind` decides its other keys.
    Variants,
}

/// A kind of value that one key has to itself.
#[derive(Debug)]
pub struct Form {
    pub expectation: &'static str,
    pub schema: fn() -> Value,
    /// The plain form of a valid value.
    pub read: fn(&Value) -> Option<Value>,
}

#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub help: &'static str,
    /// JSON or a plain word, for the spectral, compact and channel solvers. Empty where there is no fixed default.
    defaults: [&'static str; 3],
    pub required: bool,
}

/// The dotted name of a key below its parent. Either may be empty.
pub fn join(parent: &str, key: &str) -> String {
    if parent.is_empty() || key.is_empty() { format!("{parent}{key}") } else { format!("{parent}.{key}") }
}

/// The form in which names are compared: `Stretched_Vortex` is `stretched-vortex`.
pub fn normalise(name: &str) -> String {
    name.trim().to_lowercase().replace(['_', ' '], "-")
}

/// Points to the nearest of `known`, or lists them all.
pub fn suggestion(given: &str, known: &[&str]) -> String {
    let given = normalise(&excerpt(given));
    let closeness = |name: &str| (1e3 * strsim::jaro_winkler(&given, &normalise(name))) as u32;
    // Of names that are equally close, the first is taken.
    match known.iter().rev().max_by_key(|name| closeness(name)) {
        Some(nearest) if closeness(nearest) > LEAST_CLOSENESS => format!("Did you mean `{nearest}`?"),
        Some(_) => format!("Choose from: {}.", known.join(", ")),
        None => "Remove it.".to_owned(),
    }
}

/// The entry of `choices` that a value names.
pub fn choose(value: &Value, choices: &[&'static str]) -> Result<&'static str, String> {
    let given = plain(value);
    let found = choices.iter().find(|choice| **choice == normalise(&given));
    found.copied().ok_or_else(|| format!("cannot be `{}`. {}", excerpt(&given), suggestion(&given, choices)))
}

pub fn real(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| number::real(value.as_str()?))
}

/// A whole number that is not negative, however it is written.
pub fn whole(value: &Value) -> Option<u64> {
    if let Some(count) = value.as_u64() {
        return Some(count);
    }
    let number = real(value)?;
    (number.fract() == 0.0 && (0.0..LARGEST_WHOLE).contains(&number)).then_some(number as u64)
}

/// The entries of a list. Any other value counts as a list of one.
pub fn entries(value: &Value) -> &[Value] {
    match value {
        Value::Array(entries) => entries,
        single => std::slice::from_ref(single),
    }
}

/// Three values, or one for all three axes.
fn triple(value: &Value, read: impl Fn(&Value) -> Option<Value>) -> Option<Value> {
    match value.as_array() {
        Some(entries) if entries.len() == 3 => entries.iter().map(read).collect(),
        Some(_) => None,
        None => Some(vec![read(value)?; 3].into()),
    }
}

/// Whether it can be part of a name in WGSL.
pub fn is_word(name: &str) -> bool {
    name.starts_with(|letter: char| letter.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

/// The named numbers of a custom closure.
fn parameters(value: &Value) -> Option<Value> {
    let given = value.as_object().filter(|given| given.len() <= MOST_CONSTANTS)?;
    let mut numbers = Map::new();
    for (name, number) in given {
        if !is_word(name) || naga::keywords::wgsl::RESERVED.contains(&name.as_str()) {
            return None;
        }
        numbers.insert(name.clone(), real(number)?.into());
    }
    Some(numbers.into())
}

fn reals(value: &Value, count: usize) -> Option<Value> {
    let entries = value.as_array().filter(|entries| entries.len() == count)?;
    entries.iter().map(|entry| real(entry).map(Value::from)).collect()
}

fn list_schema(count: usize) -> Value {
    json!({ "type": "array", "items": { "type": ["number", "string"] }, "minItems": count, "maxItems": count })
}

pub const VECTOR: Form =
    Form { expectation: "three numbers, such as [0, 0, 1]", schema: || list_schema(3), read: |value| reals(value, 3) };
pub const PAIR: Form =
    Form { expectation: "two numbers, such as [0, 1]", schema: || list_schema(2), read: |value| reals(value, 2) };

impl From<Values> for Kind {
    fn from(values: Values) -> Self {
        match values {
            Values::NonNegative => Self::NonNegative,
            Values::Positive => Self::Positive,
            Values::PositiveOrInfinite => Self::PositiveOrInfinite,
            Values::Vector => Self::Special(&VECTOR),
            Values::Flag => Self::Flag,
            Values::Among(counts) => Self::Among(counts),
            Values::Choice(choices) => Self::Choice(choices),
        }
    }
}

/// A parameter without a default is required.
impl From<&Parameter> for Key {
    fn from(parameter: &Parameter) -> Self {
        let key = Self::new(parameter.name, parameter.values.into(), parameter.help).by_solver(parameter.defaults);
        Self { required: key.fallback(0).is_none() && parameter.defaults[0].is_empty(), ..key }
    }
}

impl Key {
    pub const fn new(name: &'static str, kind: Kind, help: &'static str) -> Self {
        Self { name, kind, help, defaults: [""; 3], required: false }
    }

    /// The first choice is the default, unless that is set to null.
    pub const fn choice(name: &'static str, choices: &'static [&'static str], help: &'static str) -> Self {
        Self::new(name, Kind::Choice(choices), help)
    }

    pub const fn default(self, json: &'static str) -> Self {
        self.by_solver([json; 3])
    }

    pub const fn by_solver(self, defaults: [&'static str; 3]) -> Self {
        Self { defaults, ..self }
    }

    pub const fn required(self) -> Self {
        Self { required: true, ..self }
    }

    /// The default, or one for each solver where they differ, and then the other choices.
    pub fn values(&self) -> String {
        if self.required {
            return "required".to_owned();
        }
        let defaults = [0, 1, 2].map(|solver| self.fallback(solver).as_ref().map(plain).unwrap_or_default());
        let mut values = Vec::new();
        if defaults.iter().any(|default| *default != defaults[0]) {
            for (default, solver) in defaults.iter().zip(SOLVER_NAMES) {
                if !default.is_empty() {
                    values.push(format!("{default} ({solver})"));
                }
            }
        } else if !defaults[0].is_empty() {
            values.push(defaults[0].clone());
        }
        let choices: Vec<String> = match self.kind {
            Kind::Choice(choices) => choices.iter().map(|choice| (*choice).to_owned()).collect(),
            Kind::Among(choices) => choices.iter().map(u64::to_string).collect(),
            Kind::PositiveOrInfinite => vec!["any positive number".to_owned(), "inf".to_owned()],
            _ => Vec::new(),
        };
        values.extend(choices.into_iter().filter(|choice| !defaults.contains(choice)));
        values.join(", ")
    }

    /// The default, if every solver has the same.
    pub fn common_default(&self) -> Option<Value> {
        let default = self.fallback(0)?;
        let is_common = (1..SOLVER_NAMES.len()).all(|solver| self.fallback(solver).as_ref() == Some(&default));
        is_common.then_some(default)
    }

    /// The default as it would be written, for the solver with this index.
    pub fn fallback(&self, solver: usize) -> Option<Value> {
        match (self.defaults[solver], self.kind) {
            ("", Kind::Choice(choices)) => Some(choices[0].into()),
            ("" | "null", _) => None,
            (text, _) => Some(serde_json::from_str(text).unwrap_or_else(|_| text.into())),
        }
    }
}

impl Kind {
    /// What a value must be.
    pub fn expectation(self) -> String {
        match self {
            Self::Real => "a number, such as 0.5, \"4pi\" or \"1/180\"".into(),
            Self::NonNegative => "zero or a positive number".into(),
            Self::Positive => "a positive number".into(),
            Self::PositiveOrInfinite => "a positive number or \"inf\"".into(),
            Self::Whole(least) => format!("a whole number from {least} up"),
            Self::Among(values) => format!("one of {values:?}"),
            Self::Choice(choices) => format!("one of {}", choices.join(", ")),
            Self::Flag => "true or false".into(),
            Self::Text => "text".into(),
            Self::Path => "a path".into(),
            Self::Duration => "a duration with s, m or h, such as \"5m\"".into(),
            Self::Column => "a column's name, or its number counted from 1".into(),
            Self::Grid => format!("three whole numbers up to the limit of {MOST_POINTS}, such as [32, 32, 32]"),
            Self::Lengths => "three positive lengths, such as [\"2pi\", \"2pi\", \"2pi\"]".into(),
            Self::Reals => "a list of numbers that are not negative".into(),
            Self::Parameters => format!("an object of up to {MOST_CONSTANTS} numbers, whose names WGSL allows"),
            Self::References => "a list of \"builtin:NAME\", paths, or objects with path, label and columns".into(),
            Self::Special(form) => form.expectation.into(),
            Self::Section(_) | Self::Named(_) | Self::Variants => "an object".into(),
        }
    }

    /// The plain form of a value that holds no keys of its own, or what is wrong with it.
    pub fn read(self, value: &Value) -> Result<Value, String> {
        let number = |accept: fn(f64) -> bool, value: &Value| real(value).filter(|&x| accept(x)).map(Value::from);
        let infinite = value.as_str().is_some_and(|text| ["inf", "infinity", "∞"].contains(&normalise(text).as_str()));
        let text = value.as_str().filter(|text| !text.is_empty()).map(Value::from);
        let read = match self {
            Self::Choice(choices) => return choose(value, choices).map(Value::from),
            Self::Real => number(|_| true, value),
            Self::NonNegative => number(|x| x >= 0.0, value),
            Self::PositiveOrInfinite if infinite => Some(json!("inf")),
            Self::Positive | Self::PositiveOrInfinite => number(|x| x > 0.0, value),
            Self::Whole(least) => whole(value).filter(|&count| count >= least).map(Value::from),
            Self::Among(values) => whole(value).filter(|count| values.contains(count)).map(Value::from),
            Self::Flag => value.as_bool().map(Value::from),
            Self::Text | Self::Path => text.or_else(|| value.as_number().map(|number| number.to_string().into())),
            Self::Duration => text.filter(|_| value.as_str().is_some_and(|text| number::seconds(text).is_ok())),
            Self::Column => text.or_else(|| whole(value).filter(|&column| column >= 1).map(Value::from)),
            Self::Grid => triple(value, |entry| whole(entry).filter(|&count| count <= MOST_POINTS).map(Value::from)),
            Self::Lengths => triple(value, |entry| number(|x| x > 0.0, entry)),
            Self::Reals => entries(value).iter().map(|entry| number(|x| x >= 0.0, entry)).collect(),
            Self::Parameters => parameters(value),
            Self::Special(form) => (form.read)(value),
            Self::References | Self::Section(_) | Self::Named(_) | Self::Variants => None,
        };
        read.ok_or_else(|| format!("must be {}, not {}", self.expectation(), excerpt(&value.to_string())))
    }
}
