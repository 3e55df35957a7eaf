//! When a run ends, when it averages, and what it looks at on the way.

use serde::Deserialize;

use super::Spec;
use super::sampling::Histograms;
use crate::engine::numerics::digits::tidy;

/// Times that differ by less than this share count as one.
const ROUND_OFF: f64 = 1e-12;

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Time {
    pub end: f64,
    pub cfl: Option<f64>,
    pub dt: Option<f64>,
    /// Whether the step is also kept stable where one stream prevails.
    #[serde(default)]
    pub capped: bool,
    /// The share of its unit of velocity at which a driven flow counts as moving at least, if not the whole.
    pub least_speed: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Averaging {
    pub start: f64,
    /// The z⁺ of a channel's one-dimensional spectra.
    #[serde(default)]
    pub heights: Vec<f64>,
    pub histograms: Option<Histograms>,
    #[serde(default)]
    pub correlations: bool,
    #[serde(default)]
    pub spectra_2d: bool,
    /// The heights at which a channel takes those three, unless they are the usual ones.
    pub planes: Option<Vec<f64>>,
}

/// What is wanted of a run that has ended.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Keep {
    All,
    Tables,
}

#[derive(Clone, Debug)]
pub struct Output {
    pub times: Vec<f64>,
    pub every: Option<f64>,
    pub history_steps: u64,
    /// Whether the pressure, the vorticity and the like are wanted at each output time.
    pub fields: bool,
    /// The names of those that are wanted, unless they are the usual ones.
    pub variables: Option<Vec<String>>,
    /// Whether the means of each plane are wanted at each output time.
    pub means: bool,
    pub probes: Vec<[f64; 3]>,
    /// The time between their rows, unless those go with the history's.
    pub probes_every: Option<f64>,
    /// The axis that is normal to each plane, and its place along that axis.
    pub planes: Vec<(usize, f64)>,
    pub keep: Keep,
}

impl Output {
    /// Whether a run that has ended keeps only its tables.
    pub fn is_lean(&self) -> bool {
        self.keep == Keep::Tables
    }
}

impl Spec {
    /// The first output time after `time`, or the end.
    pub fn next_output(&self, time: f64) -> f64 {
        let later = time * (1.0 + ROUND_OFF);
        let listed = self.output.times.iter().copied().filter(|&listed| listed > later);
        let regular = self.output.every.map(|every| tidy(((later / every).floor() + 1.0) * every));
        let before_end = listed.chain(regular).filter(|next| next * (1.0 + ROUND_OFF) < self.time.end);
        before_end.fold(self.time.end, f64::min)
    }
}
