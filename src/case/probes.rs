//! The points and the planes at which a run looks at the flow.

use serde_json::{Value, json};

use super::broken_rule::{RuleCheck, broken};
use crate::case::syntax::keys::{Form, VECTOR, real};
use crate::engine::spec::Spec;
use crate::gpu::fft::AXIS_NAMES;

const MOST_PROBES: usize = 64;
const MOST_PLANES: usize = 16;
const MOST_ROWS: f64 = 1e7;

pub const PROBES: Form = Form {
    expectation: "a list of up to 64 points, such as [[0, 0.5, 1]]",
    schema: || json!({ "type": "array", "items": (VECTOR.schema)(), "maxItems": MOST_PROBES }),
    read: |value| {
        let points = value.as_array().filter(|points| points.len() <= MOST_PROBES)?;
        points.iter().map(VECTOR.read).collect()
    },
};

pub const PLANES: Form = Form {
    expectation: r#"a list of up to 16 planes, each with one of x, y and z, such as [{"z": 0.1}]"#,
    schema: || {
        let places = json!({ "^[xyz]$": { "type": ["number", "string"] } });
        let plane = json!({
            "type": "object",
            "patternProperties": places,
            "additionalProperties": false,
            "minProperties": 1,
            "maxProperties": 1,
        });
        json!({ "type": "array", "items": plane, "maxItems": MOST_PLANES })
    },
    read: |value| {
        let planes = value.as_array().filter(|planes| planes.len() <= MOST_PLANES)?;
        planes.iter().map(read_plane).collect()
    },
};

fn read_plane(plane: &Value) -> Option<Value> {
    let keys = plane.as_object().filter(|keys| keys.len() == 1)?;
    let (axis, place) = keys.iter().next()?;
    let place = real(place)?;
    AXIS_NAMES.contains(&axis.as_str()).then(|| json!({ axis: place }))
}

/// Checks that the entry `index` of `key` lies in the domain along one axis.
fn check_place(spec: &Spec, key: &'static str, index: usize, axis: usize, place: f64) -> RuleCheck {
    const ROUND_OFF: f64 = 1e-9;
    let side = spec.domain[axis];
    if (0.0..=side * (1.0 + ROUND_OFF)).contains(&place) {
        return Ok(());
    }
    let name = AXIS_NAMES[axis];
    let origin = if spec.period(axis).is_none() { ", measured from the lower wall" } else { "" };
    let fault = format!("entry {index} of `{key}` has {name} = {place}, outside the domain");
    broken(key, format!("{fault}. Give {name} from 0 to {side}{origin}"))
}

fn check_interval(spec: &Spec) -> RuleCheck {
    const KEY: &str = "output.probes_every";
    let Some(every) = spec.output.probes_every else { return Ok(()) };
    if spec.output.probes.is_empty() {
        return broken(KEY, format!("`{KEY}` has no probes to record. Add `output.probes`"));
    }
    if spec.time.end / every * spec.output.probes.len() as f64 > MOST_ROWS {
        return broken(KEY, format!("`{KEY}` would give more than {MOST_ROWS:e} rows. Raise it"));
    }
    Ok(())
}

pub(super) fn check(spec: &Spec) -> RuleCheck {
    if spec.output.is_lean() && !spec.output.planes.is_empty() {
        return broken("output.keep", "`output.keep` tables keeps no planes. Set it to all, or remove `output.planes`");
    }
    check_interval(spec)?;
    for (index, point) in spec.output.probes.iter().enumerate() {
        for (axis, &place) in point.iter().enumerate() {
            check_place(spec, "output.probes", index, axis, place)?;
        }
    }
    for (index, &(axis, place)) in spec.output.planes.iter().enumerate() {
        check_place(spec, "output.planes", index, axis, place)?;
    }
    Ok(())
}
