//! The attributes by which NetCDF and the CF conventions pack numbers and mark holes.

/// What NetCDF leaves in a real that was never written, unless `_FillValue` names another.
const UNWRITTEN: f64 = 9.969_209_968_386_869e36;

/// The type in which an array's numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stored {
    Float { bytes: u8 },
    Integer { bytes: u8, is_signed: bool },
}

/// An array's attributes, in whatever format.
pub trait Attributes {
    /// Empty if the attribute is absent, or holds no numbers.
    fn numbers(&self, name: &str) -> Vec<f64>;

    fn text(&self, name: &str) -> Option<String>;

    /// Whether the attribute is this word, in any case.
    fn says(&self, name: &str, word: &str) -> bool {
        self.text(name).is_some_and(|text| text.trim().eq_ignore_ascii_case(word))
    }
}

/// Turns stored numbers into values, and holes into NaN.
#[derive(Clone, Debug)]
pub struct Packing {
    /// What a negative number gains, where signed integers stand for unsigned ones.
    wrap: f64,
    holes: Vec<f64>,
    valid: [f64; 2],
    scale: f64,
    offset: f64,
    pub is_packed: bool,
    /// Whether the attributes call 0 a hole, in reals where it is also a value.
    pub spares_zero: bool,
}

impl Stored {
    /// NetCDF's default fill. It has none for bytes that readers should heed.
    fn unwritten(self) -> Option<f64> {
        match self {
            Self::Float { .. } => Some(UNWRITTEN),
            Self::Integer { bytes: 1, .. } => None,
            Self::Integer { bytes, is_signed: true } => Some(1.0 - 0.5 * Self::span(bytes)),
            Self::Integer { bytes, is_signed: false } => Some(Self::span(bytes) - 1.0),
        }
    }

    fn span(bytes: u8) -> f64 {
        256f64.powi(bytes.into())
    }
}

impl Packing {
    pub fn new(stored: Stored, attributes: &impl Attributes) -> Self {
        let wrap = match stored {
            Stored::Integer { bytes, is_signed: true } if attributes.says("_Unsigned", "true") => Stored::span(bytes),
            _ => 0.0,
        };
        // An attribute may be a double although the array is not.
        let as_stored = |number: f64| match stored {
            Stored::Float { bytes: 4 } => f64::from(number as f32),
            _ if number < 0.0 => number + wrap,
            _ => number,
        };
        let first = |name: &str| attributes.numbers(name).first().copied();
        let fill = first("_FillValue").or(stored.unwritten().filter(|_| wrap == 0.0));
        let mut holes: Vec<f64> = attributes.numbers("missing_value").into_iter().chain(fill).map(as_stored).collect();
        let valid = match attributes.numbers("valid_range")[..] {
            [least, most] => [Some(least), Some(most)],
            _ => [first("valid_min"), first("valid_max")],
        };
        let scale = first("scale_factor");
        let offset = first("add_offset");
        let is_packed = scale.or(offset).is_some();
        let spares_zero = !is_packed && holes.contains(&0.0);
        holes.retain(|&hole| !spares_zero || hole != 0.0);
        Self {
            wrap,
            holes,
            valid: [valid[0].map_or(f64::NEG_INFINITY, as_stored), valid[1].map_or(f64::INFINITY, as_stored)],
            scale: scale.unwrap_or(1.0),
            offset: offset.unwrap_or(0.0),
            is_packed,
            spares_zero,
        }
    }

    pub fn value(&self, stored: f64) -> f64 {
        let number = if stored < 0.0 { stored + self.wrap } else { stored };
        let is_hole = self.holes.contains(&number) || number < self.valid[0] || number > self.valid[1];
        if is_hole { f64::NAN } else { number * self.scale + self.offset }
    }
}
