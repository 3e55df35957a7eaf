//! A value with its standard error.

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    /// The standard error, or NaN where there is none.
    pub error: f64,
}

impl From<f64> for Estimate {
    fn from(value: f64) -> Self {
        Self { value, error: f64::NAN }
    }
}

impl Estimate {
    pub fn mean(samples: impl IntoIterator<Item = f64>) -> Self {
        let samples = Samples::from_iter(samples);
        Self { value: samples.mean(), error: samples.error() }
    }

    pub fn rms(values: impl IntoIterator<Item = f64>) -> f64 {
        Self::mean(values.into_iter().map(|value| value * value)).value.sqrt()
    }

    pub fn text(self, decimals: usize) -> String {
        format!("{:.decimals$} ± {:.decimals$}", self.value, self.error)
    }
}

/// A running mean and variance: Welford (1962).
#[derive(Clone, Copy, Default)]
pub struct Samples {
    count: f64,
    mean: f64,
    squares: f64,
}

impl Samples {
    pub fn add(&mut self, value: f64) {
        let change = value - self.mean;
        self.count += 1.0;
        self.mean += change / self.count;
        self.squares += change * (value - self.mean);
    }

    /// Leaves out an empty cell.
    pub fn add_finite(&mut self, value: f64) {
        if value.is_finite() {
            self.add(value);
        }
    }

    pub fn count(self) -> usize {
        self.count as usize
    }

    pub fn mean(self) -> f64 {
        if self.count > 0.0 { self.mean } else { f64::NAN }
    }

    /// That of the mean, which is NaN for one value.
    pub fn error(self) -> f64 {
        (self.squares / (self.count * (self.count - 1.0))).sqrt()
    }
}

impl FromIterator<f64> for Samples {
    fn from_iter<Values: IntoIterator<Item = f64>>(values: Values) -> Self {
        let mut samples = Self::default();
        values.into_iter().for_each(|value| samples.add(value));
        samples
    }
}
