//! The keys that choose variables, for the ParaView files and for the histograms, and those of the other statistics
//! that a case may ask for.

use serde_json::{Map, Value, json};

use super::broken_rule::{LARGEST_NUMBER, RuleCheck, broken};
use crate::case::syntax::keys::{Form, entries, real, suggestion, whole};
use crate::case::syntax::text::excerpt;
use crate::engine::spec::Spec;
use crate::engine::spec::variables::Viewed;

const FIELDS_KEY: &str = "output.fields";
const HISTOGRAMS_KEY: &str = "statistics.histograms";
const BINS: std::ops::RangeInclusive<u64> = 2..=1024;
const MOST_VARIABLES: usize = 48;
const MOST_PLANES: usize = 16;

fn names_schema() -> Value {
    json!({ "type": ["array", "string"], "items": { "type": "string" }, "minItems": 1 })
}

/// One name, or a list of them.
fn read_names(value: &Value) -> Option<Value> {
    let names = entries(value);
    (!names.is_empty() && names.iter().all(Value::is_string)).then(|| names.into())
}

pub const FIELDS: Form = Form {
    expectation: r#"true, false, or the variables to write, such as {"variables": ["velocity", "stress"]}"#,
    schema: || {
        let properties = json!({ "variables": names_schema() });
        json!({ "type": ["boolean", "object"], "properties": properties, "additionalProperties": false })
    },
    read: |value| match value {
        Value::Bool(_) => Some(value.clone()),
        Value::Object(keys) if keys.len() == 1 => Some(json!({ "variables": read_names(keys.get("variables")?)? })),
        _ => None,
    },
};

pub const HISTOGRAMS: Form = Form {
    expectation: "true, false, or an object with any of `variables`, `bins` (2 to 1024), `span` and `ranges`, such as \
                  {\"variables\": [\"u\", \"du_dx\"], \"bins\": 60, \"ranges\": {\"u\": [-3, 3]}}",
    schema: || {
        let number = json!({ "type": ["number", "string"] });
        let range = json!({ "type": "array", "items": number, "minItems": 2, "maxItems": 2 });
        let properties = json!({
            "variables": names_schema(),
            "bins": { "type": "integer", "minimum": BINS.start(), "maximum": BINS.end() },
            "span": number,
            "ranges": { "type": "object", "additionalProperties": range },
        });
        json!({ "type": ["boolean", "object"], "properties": properties, "additionalProperties": false })
    },
    read: |value| match value {
        Value::Bool(false) => Some(Value::Null),
        Value::Bool(true) => read_histograms(&Map::new()),
        _ => read_histograms(value.as_object()?),
    },
};

fn read_range(range: &Value) -> Option<Value> {
    let [low, high] = range.as_array()?.as_slice() else { return None };
    let [low, high] = [real(low)?, real(high)?];
    (low < high && low.abs().max(high.abs()) < LARGEST_NUMBER).then(|| json!([low, high]))
}

fn read_histograms(keys: &Map<String, Value>) -> Option<Value> {
    let mut read = json!({ "variables": ["velocity", "gradient", "scalars"], "bins": 80, "span": 10.0, "ranges": {} });
    for (key, value) in keys.iter().filter(|(_, value)| !value.is_null()) {
        read[key] = match key.as_str() {
            "variables" => read_names(value)?,
            "bins" => whole(value).filter(|bins| BINS.contains(bins))?.into(),
            "span" => real(value).filter(|span| (1e-3..1e3).contains(span))?.into(),
            "ranges" => {
                let ranges = value.as_object()?.iter().map(|(name, range)| Some((name.clone(), read_range(range)?)));
                ranges.collect::<Option<Map<_, _>>>()?.into()
            }
            _ => return None,
        };
    }
    Some(read)
}

/// Each key that names variables, with those names.
fn named_variables(spec: &Spec) -> Vec<(&'static str, &String)> {
    let mut named: Vec<_> = spec.output.variables.iter().flatten().map(|name| (FIELDS_KEY, name)).collect();
    if let Some(histograms) = &spec.statistics.histograms {
        named.extend(histograms.variables.iter().map(|name| (HISTOGRAMS_KEY, name)));
    }
    named
}

fn check_names(spec: &Spec) -> RuleCheck {
    let named = named_variables(spec);
    if named.is_empty() {
        return Ok(());
    }
    let known = spec.variable_names();
    let known: Vec<&str> = known.iter().map(String::as_str).collect();
    match named.into_iter().find(|(_, name)| !known.contains(&name.as_str())) {
        Some((key, name)) => {
            broken(key, format!("`{key}` has no variable `{}`. {}", excerpt(name), suggestion(name, &known)))
        }
        None => Ok(()),
    }
}

fn check_histograms(spec: &Spec) -> RuleCheck {
    let Some(histograms) = &spec.statistics.histograms else { return Ok(()) };
    let variables = spec.counted_variables();
    if variables.len() > MOST_VARIABLES {
        let count = variables.len();
        return broken(
            HISTOGRAMS_KEY,
            format!("there are {count} histograms. Choose at most {MOST_VARIABLES} variables"),
        );
    }
    for name in histograms.ranges.keys() {
        let is_counted = variables.iter().any(|variable| variable.name == *name || variable.group == name);
        if !is_counted && !histograms.variables.contains(name) {
            let name = excerpt(name);
            return broken(HISTOGRAMS_KEY, format!("`{name}` has a range and no histogram. Add it to `variables`"));
        }
    }
    for variable in variables.iter().filter(|variable| histograms.range_of(variable).is_some()) {
        if let Viewed::Scalar(index) = variable.field
            && spec.scalars[index].source != 0.0
            && !spec.is_channel()
        {
            let name = &variable.name;
            return broken(
                HISTOGRAMS_KEY,
                format!("the source of `{name}` carries it out of any range. Remove its range"),
            );
        }
    }
    Ok(())
}

fn check_planes(spec: &Spec) -> RuleCheck {
    const KEY: &str = "statistics.planes";
    if spec.statistics.spectra_2d && !spec.is_channel() {
        return broken(
            "statistics.spectra_2d",
            "`statistics.spectra_2d` is for a channel. Remove it: a box has shell spectra",
        );
    }
    let Some(planes) = &spec.statistics.planes else { return Ok(()) };
    if !spec.is_channel() {
        return broken(KEY, format!("`{KEY}` is for a channel. Remove it: a box is sampled as a whole"));
    }
    let height = spec.domain[2];
    if !(1..=MOST_PLANES).contains(&planes.len()) || !planes.iter().all(|z| (0.0..=height).contains(z)) {
        return broken(
            KEY,
            format!("`{KEY}` must have 1 to {MOST_PLANES} heights from 0 to {height}, in the case's units"),
        );
    }
    Ok(())
}

pub(super) fn check(spec: &Spec) -> RuleCheck {
    check_names(spec)?;
    check_histograms(spec)?;
    check_planes(spec)
}

/// One for each variable that is asked for, and that only other closures have.
pub(super) fn warnings(spec: &Spec) -> Vec<String> {
    let mut named = named_variables(spec);
    named.retain(|(_, name)| {
        !["scalars", "closure"].contains(&name.as_str()) && spec.chosen_variables(&[name]).is_empty()
    });
    let closure = spec.model.closure.name;
    named.into_iter().map(|(key, name)| format!("`{closure}` has no `{name}`, so `{key}` leaves that out")).collect()
}
