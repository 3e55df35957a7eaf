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
    /// The mean of independent samples.
    pub fn mean(samples: impl IntoIterator<Item = f64>) -> Self {
        let samples = Samples::from_iter(samples);
        Self { value: samples.mean(), error: samples.error() }
    }

    pub fn rms(values: impl IntoIterator<Item = f64>) -> f64 {
        let squares = values.into_iter().map(|value| value * value);
        Self::mean(squares).value.sqrt()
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
    /// The sum of the squared deviations from the mean.
    squares: f64,
}

impl Samples {
    pub fn add(&mut self, value: f64) {
        let change = value - self.mean;
        self.count += 1.0;
        self.mean += change / self.count;
        self.squares += change * (value - self.mean);
    }

    /// Leaves out a value that is not finite, such as the NaN of a table's empty cell.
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

    /// The standard error of the mean, which is NaN for one value.
    pub fn error(self) -> f64 {
        (self.squares / (self.count * (self.count - 1.0))).sqrt()
    }
}

impl FromIterator<f64> for Samples {
    fn from_iter<Values: IntoIterator<Item = f64>>(values: Values) -> Self {
        let mut samples = Self::default();
        for value in values {
            samples.add(value);
        }
        samples
    }
}
