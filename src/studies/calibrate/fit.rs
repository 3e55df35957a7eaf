//! A key that is fitted, with its range. The search sees only shares of that range.

use serde::{Deserialize, Serialize};

use crate::case::syntax::number;
use crate::case::syntax::text::excerpt;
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
    /// Reads each `--fit KEY=LOW:HIGH`.
    pub fn parse_all(arguments: &[String]) -> Result<Vec<Self>> {
        let mut fits: Vec<Self> = Vec::new();
        for argument in arguments {
            let fault = |cause: &str| Error::input(format!("--fit {}: {cause}", excerpt(argument)));
            let parts = argument.rsplit_once('=').and_then(|(key, range)| Some((key.trim(), range.split_once(':')?)));
            let fit = parts.and_then(|(key, (low, high))| {
                Some(Self { key: key.to_owned(), low: number::real(low)?, high: number::real(high)? })
            });
            let fit = fit.ok_or_else(|| fault("write KEY=LOW:HIGH, such as model.constant=0.05:0.3"))?;
            if fit.low >= fit.high || !(fit.high - fit.low).is_finite() {
                return Err(fault("the range must rise from LOW to HIGH, and be finite"));
            } else if fits.iter().any(|known| known.key == fit.key) {
                return Err(fault("that key is fitted twice. Give it one range"));
            }
            fits.push(fit);
        }
        let counted = (1..=MOST_KEYS).contains(&fits.len()).then_some(fits);
        counted.ok_or_else(|| {
            Error::input(format!("a calibration fits 1 to {MOST_KEYS} keys. Give each as --fit KEY=LOW:HIGH"))
        })
    }

    pub fn is_logarithmic(&self) -> bool {
        self.low > 0.0 && self.high > WIDE * self.low
    }

    pub fn value(&self, share: f64) -> f64 {
        match self.is_logarithmic() {
            true => libm::pow(self.low, 1.0 - share) * libm::pow(self.high, share),
            false => self.low * (1.0 - share) + self.high * share,
        }
    }

    /// The change of the value for each unit of the share.
    pub fn slope(&self, share: f64) -> f64 {
        if self.is_logarithmic() { self.value(share) * (self.high / self.low).ln() } else { self.high - self.low }
    }
}
