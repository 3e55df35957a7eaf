//! The points and the planes at which a run looks at the flow.

use serde_json::{Value, json};

use crate::case::syntax::keys::{Form, VECTOR, real};
use crate::engine::spec::Spec;
use crate::gpu::fft::AXIS_NAMES;

const MOST_PROBES: usize = 64;
const MOST_PLANES: usize = 16;

pub const PROBES: Form = Form {
    expectation: "a list of up to 64 points, such as [[0, 0.5, 1]]",
    schema: || json!({ "type": "array", "items": (VECTOR.schema)(), "maxItems": MOST_PROBES }),
    read: |value| value.as_array().filter(|points| points.len() <= MOST_PROBES)?.iter().map(VECTOR.read).collect(),
};

pub const PLANES: Form = Form {
    expectation: r#"a list of up to 16 planes, each with one of x, y and z, such as [{"z": 0.1}]"#,
    schema: || {
        let places = json!({ "^[xyz]$": { "type": ["number", "string"] } });
        let plane = json!({ "type": "object", "patternProperties": places, "additionalProperties": false, "minProperties": 1, "maxProperties": 1 });
        json!({ "type": "array", "items": plane, "maxItems": MOST_PLANES })
    },
    read: |value| {
        let plane = |plane: &Value| {
            let (axis, place) = plane.as_object().filter(|keys| keys.len() == 1)?.iter().next()?;
            AXIS_NAMES.contains(&axis.as_str()).then_some(json!({ axis: real(place)? }))
        };
        value.as_array().filter(|planes| planes.len() <= MOST_PLANES)?.iter().map(plane).collect()
    },
};

/// The key and the message of a rule that the probes or the planes break.
pub(super) fn broken_rule(spec: &Spec) -> Option<(&'static str, String)> {
    if spec.output.is_lean() && !spec.output.planes.is_empty() {
        return Some((
            "output.keep",
            "`output.keep` tables keeps no planes. Set it to all, or remove `output.planes`".into(),
        ));
    }
    let probes = spec.output.probes.iter().enumerate();
    let probes =
        probes.flat_map(|(index, point)| (0..3).map(move |axis| ("output.probes", index, (axis, point[axis]))));
    let mut places = probes.chain(
        spec.output.planes.clone().into_iter().enumerate().map(|(index, plane)| ("output.planes", index, plane)),
    );
    let (key, index, (axis, place)) =
        places.find(|&(_, _, (axis, place))| !(0.0..=spec.domain[axis] * (1.0 + 1e-9)).contains(&place))?;
    let (name, side) = (AXIS_NAMES[axis], spec.domain[axis]);
    let origin = if spec.period(axis).is_none() { ", measured from the lower wall" } else { "" };
    Some((
        key,
        format!(
            "entry {index} of `{key}` has {name} = {place}, outside the domain. Give {name} from 0 to {side}{origin}"
        ),
    ))
}
