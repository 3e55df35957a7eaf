//! Reads the keys that a sweep varies, each written as `KEY=VALUES`.

use std::ops::Range;

use serde_json::Value;

use crate::case::parse_value;
use crate::case::syntax::text::excerpt;
use crate::error::marks::VARY;
use crate::error::{Error, Result};
use crate::files::results::sweep::{Definition, MOST_MEMBERS, Variation};

/// A range stays unexpanded until the sweep is known not to be too large.
enum VariedValues {
    Listed(Vec<Value>),
    Range(Range<i64>),
}

fn parse_range(text: &str) -> Option<Range<i64>> {
    let (start, end) = text.split_once("..")?;
    let start = start.trim().parse().ok()?;
    let end = end.trim().parse().ok()?;
    Some(start..end)
}

/// A comma within a pair of round brackets belongs to a formula, as in `max(x, 0)`.
fn split_at_commas(text: &str) -> Vec<&str> {
    let has_pairs = text.matches('(').count() == text.matches(')').count();
    let mut depth = 0;
    let ends_item = |letter: char| {
        depth += i64::from(letter == '(') - i64::from(letter == ')');
        letter == ',' && (depth <= 0 || !has_pairs)
    };
    text.split(ends_item).map(str::trim).collect()
}

impl VariedValues {
    /// A list in which a value is missing has no values at all.
    fn parse(text: &str) -> Result<Self> {
        if let Some(range) = parse_range(text) {
            return Ok(Self::Range(range));
        }
        if text.trim_start().starts_with('[') {
            return Ok(Self::Listed(parse_value(text)?.as_array().cloned().unwrap_or_default()));
        }
        let items = split_at_commas(text);
        if items.contains(&"") {
            return Ok(Self::Listed(Vec::new()));
        }
        Ok(Self::Listed(items.into_iter().map(parse_value).collect::<Result<_>>()?))
    }

    fn count(&self) -> u128 {
        match self {
            Self::Listed(values) => values.len() as u128,
            Self::Range(range) => (i128::from(range.end) - i128::from(range.start)).max(0) as u128,
        }
    }

    fn into_list(self) -> Vec<Value> {
        match self {
            Self::Listed(values) => values,
            Self::Range(range) => range.map(Value::from).collect(),
        }
    }
}

/// A sweep over every combination, in which the last key changes fastest.
pub fn parse_variations(arguments: &[String]) -> Result<Definition> {
    let mut parsed: Vec<(&str, VariedValues)> = Vec::new();
    for argument in arguments {
        let fault = |cause: &str| Error::input(format!("{VARY} {}: {cause}", excerpt(argument)));
        let Some((key, text)) = argument.split_once('=') else {
            return Err(fault("write KEY=VALUES, such as initial.seed=0..8"));
        };
        let values = VariedValues::parse(text)?;
        if values.count() == 0 {
            return Err(fault("a value is missing. Write a,b,c, a half-open range such as 0..8, or a JSON array"));
        }
        if parsed.iter().any(|(known, _)| *known == key) {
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
    let variations =
        parsed.into_iter().map(|(key, values)| Variation { key: key.to_owned(), values: values.into_list() });
    Ok(Definition::new(variations.collect()))
}
