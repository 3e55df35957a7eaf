//! An axis of a figure: its range and its ticks.

use crate::engine::numerics::digits::rounded;

/// The most decades that a logarithmic axis spans. Round-off lies below them.
const MOST_DECADES: f64 = 9.0;

#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub label: String,
    pub logarithmic: bool,
    /// Ends that do not follow the data.
    pub limits: [Option<f64>; 2],
    /// Names for the places 0, 1, 2, ….
    pub categories: Vec<String>,
}

pub struct Scale {
    logarithmic: bool,
    range: [f64; 2],
    pixels: [f64; 2],
    pub ticks: Vec<(f64, String)>,
}

fn linear_ticks([low, high]: [f64; 2]) -> Vec<(f64, String)> {
    let decade = 10f64.powf(((high - low) / 7.0).log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade * 7.0 >= high - low).unwrap_or(10.0) * decade;
    let values = (0..10).map(|index| ((low / step).ceil() + f64::from(index)) * step);
    values.filter(|&value| value <= high).map(|value| (value, rounded(value, 9))).collect()
}

fn logarithmic_ticks([low, high]: [f64; 2]) -> Vec<(f64, String)> {
    let factors: &[f64] = if high - low < 2.6 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let values = (low.floor() as i32..=high.ceil() as i32)
        .flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)));
    values.filter(|value| (low..=high).contains(&value.log10())).map(|value| (value, rounded(value, 2))).collect()
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self { label: label.to_owned(), ..Self::default() }
    }

    pub fn log(label: &str) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    pub fn from(self, low: f64) -> Self {
        Self { limits: [Some(low), self.limits[1]], ..self }
    }

    pub fn up_to(self, high: f64) -> Self {
        Self { limits: [self.limits[0], Some(high)], ..self }
    }

    pub fn admits(&self, value: f64) -> bool {
        value.abs() < 1e300 && (value > 0.0 || !self.logarithmic)
    }

    /// Fits `values` between two pixel positions.
    pub fn scale(&self, values: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Scale {
        let map = |value: f64| if self.logarithmic { value.log10() } else { value };
        let (mut low, mut high) = values
            .map(map)
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
        if low > high {
            (low, high) = (0.0, 1.0);
        }
        low = self.limits[0].map_or(if self.logarithmic { low.max(high - MOST_DECADES) } else { low }, map).min(high);
        high = self.limits[1].map_or(high, map);
        let least =
            if self.logarithmic { 0.4 } else { Some(1e-5 * high.abs()).filter(|span| span.is_normal()).unwrap_or(1.0) };
        let margin =
            if self.categories.is_empty() { 0.04 * (high - low) + 0.5 * (least - (high - low)).max(0.0) } else { 0.5 };
        let range = [self.limits[0].map_or(low - margin, |_| low), self.limits[1].map_or(high + margin, |_| high)];
        let ticks = match self.categories.len() {
            0 if self.logarithmic => logarithmic_ticks(range),
            0 => linear_ticks(range),
            count => self
                .categories
                .iter()
                .enumerate()
                .step_by(count.div_ceil(24))
                .map(|(place, name)| (place as f64, name.clone()))
                .collect(),
        };
        Scale { logarithmic: self.logarithmic, range, pixels, ticks }
    }
}

impl Scale {
    fn share(&self, value: f64) -> f64 {
        (if self.logarithmic { value.log10() } else { value } - self.range[0]) / (self.range[1] - self.range[0])
    }

    pub fn contains(&self, value: f64) -> bool {
        (0.0..=1.0).contains(&self.share(value))
    }

    pub fn place(&self, value: f64) -> f64 {
        self.pixels[0] + self.share(value).clamp(-20.0, 20.0) * (self.pixels[1] - self.pixels[0])
    }
}
