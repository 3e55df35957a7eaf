//! What the user asks a calibration for, and the checks of it.

use std::path::PathBuf;

use super::fit::Fit;
use crate::error::marks::{FIT, SET};
use crate::error::{Error, Result};
use crate::files::results::sweep::{Definition, MOST_MEMBERS, is_seed};
use crate::studies::sweep::parse_variations;

const DEFAULT_GENERATIONS: usize = 4;
/// By default the swarm has so many trials, and so many more for each key.
const BASE_TRIALS: usize = 8;
const TRIALS_PER_KEY: usize = 2;
const MOST_TRIALS: usize = 1000;
/// No generation that refines the swarm's best has more trials than this.
const MOST_REFINING_TRIALS: usize = 200;

/// What to fit, and how. Start from the default, and add the keys to fit.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[non_exhaustive]
pub struct CalibrationPlan {
    /// The numeric keys with their ranges, written `KEY=LOW:HIGH`.
    pub fit: Vec<String>,
    /// The seeds that every trial runs, written `KEY=VALUES`.
    pub vary: Vec<String>,
    /// The folder of a run to fit, in place of the case's reference data.
    pub target: Option<PathBuf>,
    /// The trials in each generation of the wide search. By default there are 8, and 2 more for each key.
    pub trials: Option<usize>,
    /// The generations of the wide search, which are 4 by default.
    pub generations: Option<usize>,
}

/// A plan's keys, seeds and swarm, once they are read and checked.
pub struct SearchSpace {
    pub fits: Vec<Fit>,
    pub seeds: Definition,
    pub swarm_trials: usize,
    pub swarm_generations: usize,
}

impl SearchSpace {
    pub fn new(plan: &CalibrationPlan) -> Result<Self> {
        let fits = Fit::parse_all(&plan.fit)?;
        let seeds = parse_variations(&plan.vary)?;
        if let Some(other) = seeds.vary.iter().find(|variation| !is_seed(&variation.key)) {
            return Err(Error::input(format!(
                "a calibration varies only seeds, and `{}` is none. Use {SET} or {FIT} for it",
                other.key
            )));
        }
        let swarm_trials = plan.trials.unwrap_or(BASE_TRIALS + TRIALS_PER_KEY * fits.len());
        let swarm_generations = plan.generations.unwrap_or(DEFAULT_GENERATIONS);
        let largest_sweep = seeds.members() * swarm_trials.clamp(MOST_REFINING_TRIALS, MOST_TRIALS);
        if !(2..=MOST_TRIALS).contains(&swarm_trials) || swarm_generations == 0 || largest_sweep > MOST_MEMBERS {
            return Err(Error::input(format!(
                "give 2 to {MOST_TRIALS} trials, at least 1 generation, and no more seeds than a sweep can hold"
            )));
        }
        Ok(Self { fits, seeds, swarm_trials, swarm_generations })
    }
}
