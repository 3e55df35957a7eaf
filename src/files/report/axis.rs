//! An axis of a figure: its range and its ticks.

use crate::engine::numerics::digits::rounded;

/// The most decades that a logarithmic axis spans. Round-off lies below them.
const MOST_DECADES: f64 = 9.0;
/// The fewest decades, which are enough to hold a tick.
const FEWEST_DECADES: f64 = 0.4;
/// The least span of a linear axis, as a share of its values, so that round-off does not fill the figure.
const LEAST_RELATIVE_SPAN: f64 = 1e-5;
/// The room at each end, as a share of the span of the data.
const MARGIN: f64 = 0.04;
/// A larger value is left out, since the span of the axis could overflow.
const LARGEST_VALUE: f64 = 1e300;
/// A point far outside the frame is drawn no more than so many frames away.
const FARTHEST_SHARE: f64 = 20.0;

const ROUND_FACTORS: [f64; 3] = [1.0, 2.0, 5.0];
/// The most steps between the ticks of a linear axis.
const MOST_STEPS: f64 = 7.0;
/// A logarithmic axis with fewer decades has ticks between the powers of ten too.
const DECADES_FOR_FINE_TICKS: f64 = 2.6;
const MOST_CATEGORY_TICKS: usize = 24;

#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub label: String,
    pub logarithmic: bool,
    /// The lower end, unless it follows the data.
    pub fixed_low: Option<f64>,
    /// The upper end, unless it follows the data.
    pub fixed_high: Option<f64>,
    /// Names for the places 0, 1, 2, ….
    pub categories: Vec<String>,
}

pub struct Tick {
    pub value: f64,
    pub label: String,
}

/// An axis that has been fitted to its data, and laid between two pixel positions.
pub struct FittedAxis {
    logarithmic: bool,
    /// The coordinates of its ends.
    low: f64,
    high: f64,
    pixel_of_low: f64,
    pixel_of_high: f64,
    pub ticks: Vec<Tick>,
}

/// What rises evenly along an axis: the value, or its logarithm.
fn coordinate(value: f64, logarithmic: bool) -> f64 {
    if logarithmic { value.log10() } else { value }
}

/// The multiples of the smallest round step that does not give too many.
fn linear_ticks(low: f64, high: f64) -> Vec<Tick> {
    let span = high - low;
    let decade = 10f64.powf((span / MOST_STEPS).log10().floor());
    let factor = ROUND_FACTORS.into_iter().find(|factor| factor * decade * MOST_STEPS >= span).unwrap_or(10.0);
    let step = factor * decade;
    let first_multiple = (low / step).ceil();

    let mut ticks = Vec::new();
    for index in 0..10 {
        let value = (first_multiple + f64::from(index)) * step;
        if value <= high {
            ticks.push(Tick { value, label: rounded(value, 9) });
        }
    }
    ticks
}

/// `low` and `high` are the logarithms of the ends.
fn logarithmic_ticks(low: f64, high: f64) -> Vec<Tick> {
    let factors: &[f64] = if high - low < DECADES_FOR_FINE_TICKS { &ROUND_FACTORS } else { &[1.0] };
    let mut ticks = Vec::new();
    for power in low.floor() as i32..=high.ceil() as i32 {
        for factor in factors {
            let value = factor * 10f64.powi(power);
            if (low..=high).contains(&value.log10()) {
                ticks.push(Tick { value, label: rounded(value, 2) });
            }
        }
    }
    ticks
}

fn category_ticks(categories: &[String]) -> Vec<Tick> {
    let stride = categories.len().div_ceil(MOST_CATEGORY_TICKS);
    let places = (0..categories.len()).step_by(stride);
    places.map(|place| Tick { value: place as f64, label: categories[place].clone() }).collect()
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self { label: label.to_owned(), ..Self::default() }
    }

    pub fn log(label: &str) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    pub fn from(self, low: f64) -> Self {
        Self { fixed_low: Some(low), ..self }
    }

    pub fn up_to(self, high: f64) -> Self {
        Self { fixed_high: Some(high), ..self }
    }

    /// Whether a value has a place on it.
    pub fn admits(&self, value: f64) -> bool {
        value.abs() < LARGEST_VALUE && (value > 0.0 || !self.logarithmic)
    }

    /// Fits `values` between two pixel positions.
    pub fn fit(&self, values: impl Iterator<Item = f64>, pixel_of_low: f64, pixel_of_high: f64) -> FittedAxis {
        let (mut low, mut high) = self.extent(values);
        let margin = self.margin(low, high);
        if self.fixed_low.is_none() {
            low -= margin;
        }
        if self.fixed_high.is_none() {
            high += margin;
        }
        let ticks = if !self.categories.is_empty() {
            category_ticks(&self.categories)
        } else if self.logarithmic {
            logarithmic_ticks(low, high)
        } else {
            linear_ticks(low, high)
        };
        FittedAxis { logarithmic: self.logarithmic, low, high, pixel_of_low, pixel_of_high, ticks }
    }

    /// The lowest and the highest coordinate to show.
    fn extent(&self, values: impl Iterator<Item = f64>) -> (f64, f64) {
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        for value in values {
            let coordinate = coordinate(value, self.logarithmic);
            low = low.min(coordinate);
            high = high.max(coordinate);
        }
        let has_no_values = low > high;
        if has_no_values {
            low = 0.0;
            high = 1.0;
        }
        if let Some(fixed) = self.fixed_low {
            low = coordinate(fixed, self.logarithmic).min(high);
        } else if self.logarithmic {
            low = low.max(high - MOST_DECADES);
        }
        if let Some(fixed) = self.fixed_high {
            high = coordinate(fixed, self.logarithmic);
        }
        (low, high)
    }

    /// The room beyond each end of the data. It also widens an axis whose values are all but equal.
    fn margin(&self, low: f64, high: f64) -> f64 {
        if !self.categories.is_empty() {
            return 0.5;
        }
        let relative_span = LEAST_RELATIVE_SPAN * high.abs();
        let least_span = if self.logarithmic {
            FEWEST_DECADES
        } else if relative_span.is_normal() {
            relative_span
        } else {
            // Zero sets no scale.
            1.0
        };
        let span = high - low;
        let shortfall = (least_span - span).max(0.0);
        MARGIN * span + 0.5 * shortfall
    }
}

impl FittedAxis {
    /// 0 at the lower end, and 1 at the upper one.
    fn share(&self, value: f64) -> f64 {
        (coordinate(value, self.logarithmic) - self.low) / (self.high - self.low)
    }

    pub fn contains(&self, value: f64) -> bool {
        (0.0..=1.0).contains(&self.share(value))
    }

    pub fn pixel(&self, value: f64) -> f64 {
        let share = self.share(value).clamp(-FARTHEST_SHARE, FARTHEST_SHARE);
        self.pixel_of_low + share * (self.pixel_of_high - self.pixel_of_low)
    }
}
