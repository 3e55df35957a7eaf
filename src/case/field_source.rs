//! The keys of a start from a field: its file, and what the user says of the layout.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};

use crate::case::syntax::keys::{Form, Key, Kind, MOST_POINTS, choose, entries, real, whole};

/// One file or folder, or a file for each component.
#[derive(Clone, Debug, Deserialize)]
#[serde(untagged)]
pub enum Paths {
    One(PathBuf),
    Three([PathBuf; 3]),
}

impl Paths {
    pub fn all(&self) -> &[PathBuf] {
        match self {
            Self::One(path) => std::slice::from_ref(path),
            Self::Three(paths) => paths,
        }
    }

    pub fn first(&self) -> &Path {
        &self.all()[0]
    }

    pub fn only(&self) -> Option<&Path> {
        match self {
            Self::One(path) => Some(path),
            Self::Three(_) => None,
        }
    }

    pub fn display(&self) -> String {
        self.all().iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ")
    }
}

/// Each path in the value of a key, which may be a list.
pub fn paths_in(value: &mut Value) -> &mut [Value] {
    match value {
        Value::Array(paths) => paths,
        path => std::slice::from_mut(path),
    }
}

#[derive(Clone, Debug, Deserialize)]
pub struct FieldSource {
    pub path: Paths,
    /// The place along each axis that counts fields. A negative one counts from the end.
    pub index: Option<Vec<i64>>,
    pub scale: Option<f64>,
    pub arrays: Option<Vec<String>>,
    pub axes: Option<String>,
    /// For each of the file's three axes of space, in its own order.
    pub trim: Option<[[usize; 2]; 3]>,
    pub stagger: Option<f64>,
    pub wall_normal: Option<char>,
    pub heights: Option<Heights>,
    pub shape: Option<Vec<usize>>,
    /// NumPy's name of the type, such as `<f4`.
    pub dtype: Option<String>,
}

impl FieldSource {
    /// Whether any key speaks of the layout.
    pub fn describes_a_file(&self) -> bool {
        self.index.is_some()
            || self.arrays.is_some()
            || self.axes.is_some()
            || self.trim.is_some()
            || self.stagger.is_some()
            || self.wall_normal.is_some()
            || self.heights.is_some()
            || self.shape.is_some()
            || self.dtype.is_some()
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged)]
pub enum Heights {
    Named(Spacing),
    Listed(Vec<f64>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Spacing {
    Legendre,
    Chebyshev,
    Uniform,
}

// The keys that the velocity and a scalar share.
const TRIM_KEY: Key = Key::new("trim", Kind::Special(&TRIM), "Points to drop at the low and the high end of each axis");
const WALL_NORMAL_KEY: Key =
    Key::new("wall_normal", Kind::Special(&WALL_NORMAL), "Channel: the file's axis that is normal to the walls");
const HEIGHTS_KEY: Key = Key::new("heights", Kind::Special(&HEIGHTS), "Channel: where the file's planes lie");
const SHAPE_KEY: Key =
    Key::new("shape", Kind::Special(&SHAPE), "Raw binary: the length of each axis, the slowest first");
const DTYPE_KEY: Key = Key::new("dtype", Kind::Special(&DTYPE), "Raw binary: the type of its numbers");
const INDEX_KEY: Key =
    Key::new("index", Kind::Special(&INDEX), "The place along each leading axis, such as a time, where -1 is the last");

pub const KEYS: &[Key] = &[
    Key::new(
        "path",
        Kind::Special(&PATHS),
        "A run's folder, a .npy, .npz, HDF5, NetCDF, .vtr or raw binary file, or three files",
    )
    .required(),
    Key::new("scale", Kind::Positive, "A factor on its velocity"),
    Key::new("arrays", Kind::Special(&ARRAYS), "The name of the one array of the velocity, or of the three"),
    Key::new("axes", Kind::Special(&AXES), "The order of the axes, with c for the component, such as cxyz or zyxc"),
    TRIM_KEY,
    Key::new("stagger", Kind::Special(&STAGGER), "The cells by which each component lies further along its own axis"),
    WALL_NORMAL_KEY,
    HEIGHTS_KEY,
    SHAPE_KEY,
    DTYPE_KEY,
    INDEX_KEY,
];

/// The same for a scalar.
pub const SCALAR_KEYS: &[Key] = &[
    Key::new("path", Kind::Path, "A run's folder, or a .npy, .npz, HDF5, NetCDF, .vtr or raw binary file").required(),
    Key::new("scale", Kind::Positive, "A factor on its values"),
    Key::new("arrays", Kind::Special(&ARRAY), "The name of its array"),
    Key::new("axes", Kind::Special(&AXES), "The order of the axes, such as xyz or zyx"),
    TRIM_KEY,
    WALL_NORMAL_KEY,
    HEIGHTS_KEY,
    SHAPE_KEY,
    DTYPE_KEY,
    INDEX_KEY,
];

const PATHS: Form = Form {
    expectation: r#"a path, or a list of three such as ["u.npy", "v.npy", "w.npy"]"#,
    schema: || json!({ "type": ["string", "array"], "items": { "type": "string" }, "minItems": 3, "maxItems": 3 }),
    read: |value| match value.as_array() {
        Some(paths) if paths.len() == 3 => paths.iter().map(|path| Kind::Path.read(path).ok()).collect(),
        Some(_) => None,
        None => Kind::Path.read(value).ok(),
    },
};

const INDEX: Form = Form {
    expectation: "a whole number, or a list with one for each leading axis, such as -1 or [0, 20]",
    schema: || json!({ "type": ["integer", "array"], "items": { "type": "integer" }, "minItems": 1 }),
    read: |value| {
        let places = entries(value);
        if places.is_empty() {
            return None;
        }
        let place = |value: &Value| real(value).filter(|place| place.fract() == 0.0 && place.abs() < 1e15);
        places.iter().map(|value| Some(Value::from(place(value)? as i64))).collect()
    },
};

const ARRAY: Form = Form {
    expectation: r#"one name, such as "temperature""#,
    schema: || json!({ "type": ["string", "array"], "items": { "type": "string" }, "minItems": 1, "maxItems": 1 }),
    read: |value| {
        let [Value::String(name)] = entries(value) else { return None };
        Some(json!([name]))
    },
};

const ARRAYS: Form = Form {
    expectation: r#"one name or three, such as "velocity" or ["u", "v", "w"]"#,
    schema: || json!({ "type": ["string", "array"], "items": { "type": "string" }, "minItems": 1, "maxItems": 3 }),
    read: |value| {
        let names: Vec<&str> = match value {
            Value::String(text) if text.matches(',').count() == 2 => text.split(',').map(str::trim).collect(),
            Value::String(name) => vec![name],
            _ => value.as_array()?.iter().map(Value::as_str).collect::<Option<_>>()?,
        };
        let distinct = names.iter().enumerate().all(|(index, name)| !names[..index].contains(name));
        (distinct && [1, 3].contains(&names.len())).then(|| names.into())
    },
};

const AXES: Form = Form {
    expectation: r#"x, y and z in some order, with c for the component, such as "cxyz" or "zyxc""#,
    schema: || json!({ "type": "string", "pattern": "^[txyzc]{3,5}$" }),
    read: |value| {
        let axes = value.as_str()?.to_lowercase().replace([' ', ','], "");
        let once = axes.chars().all(|letter| "txyzc".contains(letter) && axes.matches(letter).count() == 1);
        (once && "xyz".chars().all(|letter| axes.contains(letter))).then(|| axes.into())
    },
};

const TRIM: Form = Form {
    expectation: "a count for all six ends, [low, high] for every axis, or one of those for each of the three axes",
    schema: || {
        let count = json!({ "type": "integer", "minimum": 0 });
        let ends = json!({ "anyOf": [count, { "type": "array", "items": count, "minItems": 2, "maxItems": 2 }] });
        json!({ "anyOf": [ends, { "type": "array", "items": ends, "minItems": 3, "maxItems": 3 }] })
    },
    read: |value| {
        let count = |value: &Value| whole(value).filter(|&count| count <= MOST_POINTS);
        let ends = |value: &Value| match value.as_array().map(Vec::as_slice) {
            Some([low, high]) => Some(json!([count(low)?, count(high)?])),
            _ => count(value).map(|both| json!([both, both])),
        };
        match value.as_array().filter(|axes| axes.len() == 3) {
            Some(axes) => axes.iter().map(ends).collect(),
            None => Some(vec![ends(value)?; 3].into()),
        }
    },
};

const STAGGER: Form = Form {
    expectation: "0, 0.5 or -0.5",
    schema: || json!({ "enum": [0, 0.5, -0.5] }),
    read: |value| real(value).filter(|cells| [0.0, 0.5].contains(&cells.abs())).map(Value::from),
};

const WALL_NORMAL: Form = Form {
    expectation: "z or y",
    schema: || json!({ "enum": ["z", "y"] }),
    read: |value| choose(value, &["z", "y"]).ok().map(Value::from),
};

const SPACINGS: [&str; 3] = ["legendre", "chebyshev", "uniform"];
const HEIGHTS: Form = Form {
    expectation: "legendre, chebyshev, uniform, or a list of heights from the lower wall that only rise or only fall",
    schema: || {
        let listed = json!({ "type": "array", "items": { "type": ["number", "string"] } });
        json!({ "anyOf": [{ "enum": SPACINGS }, listed] })
    },
    read: |value| {
        let Some(listed) = value.as_array() else { return choose(value, &SPACINGS).ok().map(Value::from) };
        let heights: Vec<f64> = listed.iter().map(real).collect::<Option<_>>()?;
        is_monotonic(&heights).then(|| heights.into())
    },
};

const SHAPE: Form = Form {
    expectation: "a list of three to five lengths, such as [3, 64, 64, 64]",
    schema: || json!({ "type": "array", "items": { "type": "integer", "minimum": 1 }, "minItems": 3, "maxItems": 5 }),
    read: |value| {
        let lengths = value.as_array().filter(|lengths| (3..=5).contains(&lengths.len()))?;
        lengths.iter().map(|length| whole(length).filter(|&length| length >= 1).map(Value::from)).collect()
    },
};

const DTYPE: Form = Form {
    expectation: r#"float32 or float64, or ">f4" or ">f8" if it is big-endian"#,
    schema: || json!({ "type": "string" }),
    read: |value| {
        let name = value.as_str()?.to_lowercase();
        let bytes = match name.trim_start_matches(['<', '>', '=']) {
            "float32" | "f32" | "f4" | "single" => 4,
            "float64" | "f64" | "f8" | "double" => 8,
            _ => return None,
        };
        Some(format!("{}f{bytes}", if name.starts_with('>') { '>' } else { '<' }).into())
    },
};

/// Whether two or more values only rise, or only fall.
pub fn is_monotonic(values: &[f64]) -> bool {
    values.len() >= 2 && (values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b))
}
