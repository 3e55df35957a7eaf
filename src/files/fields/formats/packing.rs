//! The attributes by which NetCDF and the CF conventions pack numbers and mark holes.

/// What NetCDF leaves in a real that was never written, unless `_FillValue` names another.
const DEFAULT_FILL_OF_REALS: f64 = 9.969_209_968_386_869e36;

/// The type in which an array's numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StoredType {
    Float { bytes: u8 },
    Integer { bytes: u8, is_signed: bool },
}

impl StoredType {
    /// What NetCDF leaves where nothing was written. It has none for bytes that readers should heed.
    fn default_fill(self) -> Option<f64> {
        match self {
            Self::Float { .. } => Some(DEFAULT_FILL_OF_REALS),
            Self::Integer { bytes: 1, .. } => None,
            Self::Integer { bytes, is_signed: true } => Some(1.0 - 0.5 * integer_count(bytes)),
            Self::Integer { bytes, is_signed: false } => Some(integer_count(bytes) - 1.0),
        }
    }
}

/// How many integers so many bytes can tell apart.
fn integer_count(bytes: u8) -> f64 {
    256f64.powi(bytes.into())
}

/// An array's attributes, in whatever format.
pub trait Attributes {
    /// Empty if the attribute is absent, or holds no numbers.
    fn numbers(&self, name: &str) -> Vec<f64>;

    fn text(&self, name: &str) -> Option<String>;

    fn first_number(&self, name: &str) -> Option<f64> {
        self.numbers(name).first().copied()
    }

    /// Whether the attribute is this word, in any case.
    fn says(&self, name: &str, word: &str) -> bool {
        self.text(name).is_some_and(|text| text.trim().eq_ignore_ascii_case(word))
    }
}

/// Turns stored numbers into values, as number × scale + offset, and holes into NaN.
#[derive(Clone, Debug)]
pub struct Packing {
    /// What a negative number gains, where signed integers stand for unsigned ones.
    wrap: f64,
    /// The numbers that mark a hole. So does any outside the valid range.
    holes: Vec<f64>,
    least_valid: f64,
    most_valid: f64,
    scale: f64,
    offset: f64,
    /// Whether the attributes give a scale or an offset.
    pub is_packed: bool,
    /// Whether the attributes call 0 a hole, in reals where it is also a value.
    pub spares_zero: bool,
}

impl Packing {
    pub fn new(stored: StoredType, attributes: &impl Attributes) -> Self {
        let wrap = match stored {
            StoredType::Integer { bytes, is_signed: true } if attributes.says("_Unsigned", "true") => {
                integer_count(bytes)
            }
            _ => 0.0,
        };
        // An attribute may be a double although the array is not.
        let as_stored = |number: f64| match stored {
            StoredType::Float { bytes: 4 } => f64::from(number as f32),
            _ if number < 0.0 => number + wrap,
            _ => number,
        };

        let scale = attributes.first_number("scale_factor");
        let offset = attributes.first_number("add_offset");
        let is_packed = scale.is_some() || offset.is_some();

        // Read as unsigned, the default fill of a signed type lies in the middle of the values.
        let default_fill = if wrap == 0.0 { stored.default_fill() } else { None };
        let mut holes = attributes.numbers("missing_value");
        if let Some(fill) = attributes.first_number("_FillValue").or(default_fill) {
            holes.push(fill);
        }
        let mut holes: Vec<f64> = holes.into_iter().map(as_stored).collect();
        let spares_zero = !is_packed && holes.contains(&0.0);
        if spares_zero {
            holes.retain(|&hole| hole != 0.0);
        }

        let (least_valid, most_valid) = match attributes.numbers("valid_range")[..] {
            [least, most] => (Some(least), Some(most)),
            _ => (attributes.first_number("valid_min"), attributes.first_number("valid_max")),
        };
        Self {
            wrap,
            holes,
            least_valid: least_valid.map_or(f64::NEG_INFINITY, as_stored),
            most_valid: most_valid.map_or(f64::INFINITY, as_stored),
            scale: scale.unwrap_or(1.0),
            offset: offset.unwrap_or(0.0),
            is_packed,
            spares_zero,
        }
    }

    pub fn unpack<'a>(&self, numbers: impl IntoIterator<Item = &'a f64>) -> Vec<f64> {
        numbers.into_iter().map(|&number| self.value(number)).collect()
    }

    fn value(&self, stored: f64) -> f64 {
        let number = if stored < 0.0 { stored + self.wrap } else { stored };
        let is_hole = self.holes.contains(&number) || number < self.least_valid || number > self.most_valid;
        if is_hole { f64::NAN } else { number * self.scale + self.offset }
    }
}
