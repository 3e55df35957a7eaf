//! How a run is judged: by its misfit against a target, or by a function of the user's.

use std::path::Path;

use serde_json::{Value, json};

use super::target::FitTarget;
use super::trial::{FitTrial, Loss};
use crate::case::Case;
use crate::error::{Error, Result};
use crate::files::results::files;
use crate::studies::sweep::Sweep;

/// A loss of the user's own, for the run in a folder.
pub type UserLoss<'a> = &'a dyn Fn(&Path) -> Result<Loss>;

pub enum Objective<'a> {
    Target(Box<FitTarget>),
    User(UserLoss<'a>),
}

impl<'a> Objective<'a> {
    /// The user's loss, or the run in `target_folder`, or else the case's reference data.
    pub fn new(target_folder: Option<&Path>, user_loss: Option<UserLoss<'a>>, case: &Case) -> Result<Self> {
        let Some(user_loss) = user_loss else {
            return Ok(Self::Target(Box::new(FitTarget::read(target_folder, case)?)));
        };
        if target_folder.is_some() {
            return Err(Error::input("a loss of your own takes no `target`. Read that run in the loss"));
        }
        Ok(Self::User(user_loss))
    }

    pub fn target(&self) -> Option<&FitTarget> {
        match self {
            Self::Target(target) => Some(target),
            Self::User(_) => None,
        }
    }

    /// What is stored of it, so that a resume can tell whether it has the same aim.
    pub fn identity(&self, case: &Case) -> Value {
        let Some(target) = self.target() else { return json!("a loss of one's own") };
        match target.run() {
            Some(run) => json!({ "time": run.summary.time, "figures": run.summary.figures }),
            None => case.resolved["reference"].clone(),
        }
    }

    /// The loss of a member that has reached its end.
    pub fn loss(&mut self, sweep: &Sweep, member: usize) -> Result<Loss> {
        match self {
            Self::Target(target) => Ok(Loss::Residuals(target.residuals(sweep.member_results(member)?.as_ref())?)),
            Self::User(loss) => loss(&files::member_folder(&sweep.folder, member)),
        }
    }

    /// Where runs have ended well and yet no trial has a loss, says which of its values is at fault.
    pub fn explain_lack_of_loss(&self, trials: &[FitTrial]) -> Option<Error> {
        let means: Vec<Vec<f64>> = trials.iter().map(FitTrial::mean).filter(|mean| !mean.is_empty()).collect();
        let value_count = means.first()?.len();
        let failures = |index: usize| means.iter().filter(|mean| !mean[index].is_finite()).count();
        // Of equals `max_by_key` takes the last, so going backwards gives the first.
        let worst = (0..value_count).rev().max_by_key(|&index| failures(index))?;
        let culprit = if let Some(target) = self.target() {
            format!("residual {worst}, of {},", target.name_of_residual(worst))
        } else if trials.iter().any(FitTrial::has_residuals) {
            format!("residual {worst} of the loss, counted from 0,")
        } else {
            "the loss".to_owned()
        };
        Some(Error::input(format!(
            "{culprit} is NaN or infinite in {} of the {} trials that ran to their end, and no trial has a finite \
             loss. Correct it, or leave it out",
            failures(worst),
            means.len()
        )))
    }
}
