//! Reads `--vary KEY=VALUES`.

use serde_json::Value;

use crate::case::parse_value;
use crate::case::syntax::text::excerpt;
use crate::error::{Error, Result};
use crate::files::results::sweep::{Definition, MOST_MEMBERS, Variation};

enum Values {
    Listed(Vec<Value>),
    Range(std::ops::Range<i64>),
}

impl Values {
    fn parse(text: &str) -> Result<Self> {
        let range =
            text.split_once("..").and_then(|(from, to)| Some(from.trim().parse().ok()?..to.trim().parse().ok()?));
        Ok(match range {
            Some(range) => Self::Range(range),
            None if text.trim_start().starts_with('[') => {
                Self::Listed(parse_value(text)?.as_array().cloned().unwrap_or_default())
            }
            None if text.split(',').any(|value| value.trim().is_empty()) => Self::Listed(Vec::new()),
            None => Self::Listed(text.split(',').map(|value| parse_value(value.trim())).collect::<Result<_>>()?),
        })
    }

    fn count(&self) -> u128 {
        match self {
            Self::Listed(values) => values.len() as u128,
            Self::Range(range) => (i128::from(range.end) - i128::from(range.start)).max(0) as u128,
        }
    }
}

/// A sweep over every combination, in which the last key changes fastest.
pub fn parse_variations(arguments: &[String]) -> Result<Definition> {
    let mut parsed: Vec<(&str, Values)> = Vec::new();
    for argument in arguments {
        let fault = |cause: &str| Error::input(format!("--vary {}: {cause}", excerpt(argument)));
        let (key, text) =
            argument.split_once('=').ok_or_else(|| fault("write KEY=VALUES, such as initial.seed=0..8"))?;
        let values = Values::parse(text)?;
        if values.count() == 0 {
            return Err(fault("a value is missing. Write a,b,c, a half-open range such as 0..8, or a JSON array"));
        } else if parsed.iter().any(|(known, _)| *known == key) {
            return Err(fault("that key is varied twice. Put all its values in one list"));
        }
        parsed.push((key, values));
    }
    let count = parsed.iter().map(|(_, values)| values.count()).fold(1, u128::saturating_mul);
    if count > MOST_MEMBERS as u128 {
        return Err(Error::input(format!(
            "the sweep has {count} members, and the limit is {MOST_MEMBERS}. Vary fewer values, or split it"
        )));
    }
    let variation = |(key, values): (&str, Values)| match values {
        Values::Listed(values) => Variation { key: key.to_owned(), values },
        Values::Range(range) => Variation { key: key.to_owned(), values: range.map(Value::from).collect() },
    };
    Ok(Definition::new(parsed.into_iter().map(variation).collect()))
}
