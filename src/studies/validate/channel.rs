//! Runs turbulent channels until their averages are good enough.

use serde_json::json;

use super::check::CHANCE;
use super::dns::{Goal, Quantity};
use super::{FigureCheck, Validation};
use crate::case::Case;
use crate::error::Result;
use crate::files::results::{Run, files};

/// The time for which a channel goes on before its errors are looked at again, in δ/u_τ.
const EXTENSION: f64 = 1.0;
/// The time that a field is given to settle once it has been scaled, in δ/u_τ.
const SETTLING_AFTER_SCALING: f64 = 0.25;

/// The Re_τ at which the wall stress would balance the pressure gradient.
fn nominal_re_tau(run: &Run) -> f64 {
    run.spec.friction_velocity().unwrap_or(f64::NAN) * run.spec.depth() / run.spec.viscosity
}

/// Checks that the wall stress balances the pressure gradient, as it does once the flow rate is steady.
pub fn check_balance(validation: &mut Validation, label: &str, run: &Run) {
    let name = format!("{label}: re_tau against the nominal one");
    let check = FigureCheck::relative(name, Quantity::ReTau.of(run), nominal_re_tau(run), 0.02);
    validation.add(check, "the pressure gradient");
}

/// Whether the goal's quantity is known so well that chance would not take it out of its tolerance.
fn is_known(goal: &Goal, run: &Run) -> bool {
    let found = goal.quantity.of(run);
    CHANCE * found.error <= goal.share * found.value
}

/// A channel to run. Times are in δ/u_τ.
#[derive(Clone, Copy, Default)]
pub struct ChannelRun<'a> {
    pub case: &'a str,
    pub settings: &'a [(&'a str, &'a str)],
    /// The run at whose end this one starts, in place of the case's own start.
    pub from: Option<&'a Run>,
    /// A factor on the velocity of `from`.
    pub scale: Option<f64>,
    /// The time before the averages begin.
    pub settling: f64,
    pub least_averaging: f64,
    pub most_averaging: f64,
    pub goals: &'a [Goal],
}

impl ChannelRun<'_> {
    /// Runs into the folder `name`, and goes on until each goal's standard error is a third of its tolerance.
    pub fn run(&self, validation: &mut Validation, name: &str) -> Result<Run> {
        let earliest_end = self.settling + self.least_averaging;
        let latest_end = self.settling + self.most_averaging;
        let mut end = match stored_end(validation, name) {
            Some(stored) => stored.max(earliest_end),
            None => earliest_end,
        };
        loop {
            let run = self.run_until(validation, name, end)?;
            if end >= latest_end || self.goals.iter().all(|goal| is_known(goal, &run)) {
                return Ok(run);
            }
            end = latest_end.min(end + EXTENSION);
        }
    }

    fn run_until(&self, validation: &mut Validation, name: &str, end: f64) -> Result<Run> {
        let start = self.settling.to_string();
        let end = end.to_string();
        let initial =
            self.from.map(|run| json!({ "kind": "field", "path": run.folder, "scale": self.scale }).to_string());

        let mut settings = vec![("statistics.start", start.as_str()), ("time.end", end.as_str())];
        if let Some(initial) = &initial {
            settings.push(("initial", initial));
        }
        settings.extend_from_slice(self.settings);
        validation.run(name, self.case, &settings)
    }

    /// As `run`, under a fixed pressure gradient. The wall stress settles quickly, but the flow rate would take many
    /// times longer, so the settled field is scaled to the nominal u_τ before the averages begin, and checked.
    pub fn run_in_balance(&self, validation: &mut Validation, label: &str, name: &str) -> Result<Run> {
        // The second half of the settling time measures the wall stress.
        let half = 0.5 * self.settling;
        let settling = ChannelRun { settling: half, least_averaging: half, most_averaging: half, goals: &[], ..*self };
        let settled = settling.run(validation, &format!("{name}-settling"))?;

        let scale = nominal_re_tau(&settled) / Quantity::ReTau.of(&settled).value;
        let scaled = ChannelRun { from: Some(&settled), scale: Some(scale), settling: SETTLING_AFTER_SCALING, ..*self };
        let run = scaled.run(validation, name)?;
        check_balance(validation, label, &run);
        Ok(run)
    }
}

/// The end for which the run in the folder `name` was last heading, if it is to go on from there.
fn stored_end(validation: &Validation, name: &str) -> Option<f64> {
    if validation.renewal.is_due(validation.set, name) {
        return None;
    }
    let case = Case::stored(&validation.folder.join(name).join(files::CASE)).ok()?;
    Some(case.spec.time.end)
}
