//! A key that is fitted, with its range. The search sees only shares of that range.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::case::syntax::number;
use crate::case::syntax::text::excerpt;
use crate::error::marks::FIT;
use crate::error::{Error, Result};

const MOST_KEYS: usize = 8;
/// A positive range whose ends differ by more than this factor is searched by its logarithm.
const WIDE: f64 = 20.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fit {
    pub key: String,
    pub low: f64,
    pub high: f64,
}

impl Fit {
    /// Reads each `KEY=LOW:HIGH`.
    pub fn parse_all(arguments: &[String]) -> Result<Vec<Self>> {
        let mut fits: Vec<Self> = Vec::new();
        for argument in arguments {
            let fault = |cause: &str| Error::input(format!("{FIT} {}: {cause}", excerpt(argument)));
            let Some(fit) = Self::parse(argument) else {
                return Err(fault("write KEY=LOW:HIGH, such as model.constant=0.05:0.3"));
            };
            if fit.low >= fit.high || !(fit.high - fit.low).is_finite() {
                return Err(fault("the range must rise from LOW to HIGH, and be finite"));
            }
            if fits.iter().any(|known| known.key == fit.key) {
                return Err(fault("that key is fitted twice. Give it one range"));
            }
            fits.push(fit);
        }
        if !(1..=MOST_KEYS).contains(&fits.len()) {
            let message = format!("a calibration fits 1 to {MOST_KEYS} keys. Give each as {FIT} KEY=LOW:HIGH");
            return Err(Error::input(message));
        }
        Ok(fits)
    }

    fn parse(argument: &str) -> Option<Self> {
        let (key, range) = argument.rsplit_once('=')?;
        let (low, high) = range.split_once(':')?;
        Some(Self { key: key.trim().to_owned(), low: number::real(low)?, high: number::real(high)? })
    }

    pub fn is_logarithmic(&self) -> bool {
        self.low > 0.0 && self.high > WIDE * self.low
    }

    /// The value at a share of the range, which is 0 at its low end and 1 at its high one.
    pub fn value(&self, share: f64) -> f64 {
        if self.is_logarithmic() {
            libm::pow(self.low, 1.0 - share) * libm::pow(self.high, share)
        } else {
            self.low * (1.0 - share) + self.high * share
        }
    }

    /// The change of the value for each unit of the share.
    pub fn slope(&self, share: f64) -> f64 {
        if self.is_logarithmic() { self.value(share) * (self.high / self.low).ln() } else { self.high - self.low }
    }
}

/// The value of each key at a point, as settings of a case.
pub fn settings_at(fits: &[Fit], point: &[f64]) -> Vec<(String, Value)> {
    fits.iter().zip(point).map(|(fit, &share)| (fit.key.clone(), fit.value(share).into())).collect()
}
