//! Runs turbulent channels until their averages are good enough.

use super::dns::{Goal, Quantity};
use super::{Check, Estimate, Validation};
use crate::error::Result;
use crate::files::results::{Run, files};

fn nominal_re_tau(run: &Run) -> f64 {
    run.spec.friction_velocity().unwrap_or(f64::NAN) * run.spec.depth() / run.spec.viscosity
}

/// Whether the wall stress balances the pressure gradient, as it does once the flow rate is steady.
pub fn check_balance(validation: &mut Validation, label: &str, run: &Run) {
    let name = format!("{label}: re_tau against the nominal one");
    let check = Check::relative(name, Quantity::ReTau.of(run), nominal_re_tau(run), 0.02);
    validation.add(check, "the pressure gradient");
}

const SETTLING_AFTER_SCALING: f64 = 0.25;

/// A channel to run. Times are in δ/u_τ.
#[derive(Clone, Copy, Default)]
pub struct Channel<'a> {
    pub case: &'a str,
    pub settings: &'a [(&'a str, &'a str)],
    /// The run at whose end this one starts, in place of the case's own start.
    pub from: Option<&'a Run>,
    /// A factor on the velocity of `from`.
    pub scale: Option<f64>,
    /// The time before the averages begin.
    pub settling: f64,
    /// The least and the most time to average.
    pub averaging: [f64; 2],
    pub goals: &'a [Goal],
}

impl Channel<'_> {
    /// Calls `work` with the settings of a run that ends at `end`.
    pub fn with_settings<T>(&self, end: f64, work: impl FnOnce(&[(&str, &str)]) -> T) -> T {
        let [start, end] = [self.settling, end].map(|time| time.to_string());
        let field = |run: &Run| serde_json::json!({ "kind": "field", "path": run.folder, "scale": self.scale });
        let initial = self.from.map(|run| field(run).to_string());
        let own = [("statistics.start", start.as_str()), ("time.end", &end)].into_iter();
        let initial = initial.as_deref().map(|initial| ("initial", initial));
        work(&own.chain(initial).chain(self.settings.iter().copied()).collect::<Vec<_>>())
    }

    /// Runs into the folder `name`, and goes on until each goal's standard error is a third of its tolerance.
    pub fn run(&self, validation: &mut Validation, name: &str) -> Result<Run> {
        let [least, most] = self.averaging.map(|span| self.settling + span);
        let stored = crate::Case::stored(&validation.folder.join(name).join(files::CASE)).map(|case| case.spec).ok();
        let resumed = stored.filter(|_| !validation.renewal.is_due(validation.set, name));
        let mut end = resumed.map_or(least, |spec| spec.time.end.max(least));
        loop {
            let run = self.with_settings(end, |settings| validation.run(name, self.case, settings))?;
            let is_known = |&(quantity, share): &Goal| {
                let Estimate { value, error } = quantity.of(&run);
                3.0 * error <= share * value
            };
            if end >= most || self.goals.iter().all(is_known) {
                return Ok(run);
            }
            end = most.min(end + 1.0);
        }
    }

    /// As `run`, under a fixed pressure gradient. The wall stress settles quickly, but the flow rate would take many
    /// times longer, so the settled field is scaled to the nominal u_τ before the averages begin, and checked.
    pub fn run_in_balance(&self, validation: &mut Validation, label: &str, name: &str) -> Result<Run> {
        let half = 0.5 * self.settling;
        let settled = Channel { settling: half, averaging: [half; 2], goals: &[], ..*self }
            .run(validation, &format!("{name}-settling"))?;
        let scale = Some(nominal_re_tau(&settled) / Quantity::ReTau.of(&settled).value);
        Channel { from: Some(&settled), scale, settling: SETTLING_AFTER_SCALING, ..*self }
            .run(validation, name)
            .inspect(|run| check_balance(validation, label, run))
    }
}
