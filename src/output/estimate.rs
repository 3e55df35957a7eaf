//! A value with its standard error.

use super::Run;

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
        let samples = Vec::from_iter(samples);
        let count = samples.len() as f64;
        let value = samples.iter().sum::<f64>() / count;
        let scatter: f64 = samples.iter().map(|sample| (sample - value).powi(2)).sum();
        Self { value, error: (scatter / (count * (count - 1.0))).sqrt() }
    }

    pub fn rms(values: impl IntoIterator<Item = f64>) -> f64 {
        Self::mean(values.into_iter().map(|value| value * value)).value.sqrt()
    }

    /// A figure of the run's summary.
    pub fn of(run: &Run, name: &str) -> Self {
        Self { value: run.summary.figure(name), error: run.summary.figure(&format!("{name}_error")) }
    }

    pub fn text(self, decimals: usize) -> String {
        format!("{:.decimals$} ± {:.decimals$}", self.value, self.error)
    }
}
