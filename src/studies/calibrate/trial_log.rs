//! The trials that a search has made, and their table `trials.csv`.

use std::path::Path;

use super::fit::Fit;
use super::folder::TRIALS;
use super::trial::{self, FitTrial};
use crate::engine::numerics::digits::rounded;
use crate::engine::remarks::Remarks;
use crate::engine::results::Status;
use crate::error::marks::{FORCE, OUTPUT};
use crate::error::{Error, Result};
use crate::files::delivery;
use crate::files::results::{files, number, text_cell};
use crate::studies::run::console::Console;

/// A loss that differs from the stored one by more than this share has changed.
const LOSS_TOLERANCE: f64 = 1e-6;
/// Enough significant digits to show such a change.
const LOSS_DIGITS: usize = 7;

/// Where a trial was run.
#[derive(Clone, Copy)]
pub struct TrialPlace {
    pub generation: usize,
    /// Its index among the trials of that generation.
    pub index: usize,
}

#[derive(Default)]
pub struct TrialLog {
    trials: Vec<FitTrial>,
    places: Vec<TrialPlace>,
    /// Those of the trials that an earlier process has made, which a resume goes through again.
    stored_losses: Vec<f64>,
}

/// The loss of each trial that the folder's table has, or NaN for one without.
fn stored_losses(folder: &Path) -> Vec<f64> {
    let Ok(mut table) = csv::Reader::from_path(files::newest(&folder.join(TRIALS))) else { return Vec::new() };
    let mut losses = Vec::new();
    for row in table.records() {
        let Ok(row) = row else { break };
        let last_cell = row.iter().next_back().unwrap_or_default();
        losses.push(last_cell.parse().unwrap_or(f64::NAN));
    }
    losses
}

impl TrialLog {
    /// An empty log, which expects the losses that the folder's table has.
    pub fn resuming(folder: &Path) -> Self {
        Self { stored_losses: stored_losses(folder), ..Self::default() }
    }

    pub fn trials(&self) -> &[FitTrial] {
        &self.trials
    }

    pub fn best(&self) -> &FitTrial {
        &self.trials[trial::best(&self.trials)]
    }

    pub fn best_place(&self) -> TrialPlace {
        self.places[trial::best(&self.trials)]
    }

    pub fn next_generation(&self) -> usize {
        self.places.last().map_or(0, |place| place.generation + 1)
    }

    /// Whether an earlier process has made the trials that come next.
    pub fn is_replaying(&self) -> bool {
        self.trials.len() < self.stored_losses.len()
    }

    pub fn add_generation(&mut self, trials: &[FitTrial]) {
        let generation = self.next_generation();
        for (index, trial) in trials.iter().enumerate() {
            self.trials.push(trial.clone());
            self.places.push(TrialPlace { generation, index });
        }
    }

    /// Refuses losses that cannot be compared with each other, or that differ from the stored ones.
    pub fn check_losses(&self, folder: &Path) -> Result<()> {
        let mut losses = self.trials.iter().flat_map(|trial| &trial.seeds);
        if let Some(first) = losses.next()
            && !losses.all(|loss| loss.is_shaped_like(first))
        {
            return Err(Error::input(
                "the loss has given different numbers of values. Give one number for every run, or as many residuals",
            ));
        }
        // A resume that judges the old runs differently would leave the path that the search has taken.
        for (index, (trial, &stored)) in self.trials.iter().zip(&self.stored_losses).enumerate() {
            if (trial.loss() - stored).abs() > LOSS_TOLERANCE * stored.abs() {
                return Err(Error::input(format!(
                    "trial {index} in {} had a loss of {}, and now has {}. So the reference table, the target or the \
                     loss has changed. Restore it, choose another folder with {OUTPUT}, or start again with {FORCE}",
                    folder.display(),
                    rounded(stored, LOSS_DIGITS),
                    rounded(trial.loss(), LOSS_DIGITS)
                )));
            }
        }
        Ok(())
    }

    fn table(&self, fits: &[Fit]) -> Vec<Vec<String>> {
        let mut header = vec!["trial".to_owned(), "generation".to_owned()];
        header.extend(fits.iter().map(|fit| text_cell(&fit.key)));
        header.extend(["status".to_owned(), "loss".to_owned()]);
        let mut table = vec![header];
        for (index, (trial, place)) in self.trials.iter().zip(&self.places).enumerate() {
            let status = if trial.has_diverged() { Status::Diverged } else { Status::Done };
            let mut cells = vec![index.to_string(), place.generation.to_string()];
            cells.extend(fits.iter().zip(&trial.point).map(|(fit, &share)| number(fit.value(share))));
            cells.extend([status.name().to_owned(), number(trial.loss())]);
            table.push(cells);
        }
        table
    }

    /// Writes the table, unless the stored one already has all of these trials.
    pub fn write_if_longer(&self, folder: &Path, fits: &[Fit], console: &Console) -> Result<()> {
        if self.trials.len() <= self.stored_losses.len() {
            return Ok(());
        }
        let mut remarks = Remarks::default();
        delivery::tolerate(files::write_csv(&folder.join(TRIALS), self.table(fits)), &mut remarks)?;
        console.remark(&remarks);
        Ok(())
    }
}
