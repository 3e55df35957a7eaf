//! The same turbulence in f32 and in f64.

use super::channel::Channel;
use super::dns::Quantity;
use super::{Check, Estimate, Validation, decay, table_i};
use crate::error::Result;
use crate::gpu::precision::Precision;

/// Standard errors by which two independent averages may differ.
const CHANCE: f64 = 3.0;

fn lacks_f64(validation: &Validation) -> bool {
    let refusal = validation.device.target(Precision::F64).err();
    refusal.inspect(|error| validation.context.console.warn(format!("a comparison is left out: {error}"))).is_some()
}

/// The seeds are the same, so each mean must lie within one standard error of the other.
pub fn decay(validation: &mut Validation) -> Result<()> {
    if lacks_f64(validation) {
        return Ok(());
    }
    let vary = ["precision=f32,f64".to_owned(), format!("initial.seed=0..{}", decay::SEEDS)];
    let runs = validation.sweep("precision", "cbc", &[], &vary)?;
    for station in decay::stations()? {
        let [single, double] = [&runs[..decay::SEEDS], &runs[decay::SEEDS..]].map(|runs| station.ratio(runs));
        let name = format!("decay: energy over the measured at tU/M = {}, f32 less f64", station.label);
        validation.add(Check::near(name, single.value - double.value, 0.0, double.error), "the seeds' standard error");
    }
    Ok(())
}

pub fn channel(validation: &mut Validation) -> Result<()> {
    if lacks_f64(validation) {
        return Ok(());
    }
    let single = table_i::case_2(validation)?;
    let (case, settings) = ("channel-180", &[("precision", "f64")]);
    // The same start and the same span, so that both see the same slow drift of the flow rate.
    let (settling, span) = (single.spec.statistics.start, single.summary.time - single.spec.statistics.start);
    let double = Channel { case, settings, settling, averaging: [span; 2], ..Channel::default() }
        .run(validation, "channel-180-f64")?;
    for quantity in Quantity::ALL {
        let [single, double] = [&single, &double].map(|run| quantity.of(run));
        let difference = Estimate { value: single.value - double.value, error: single.error.hypot(double.error) };
        let name = format!("case 2: {}, f32 less f64", quantity.name());
        validation.add(Check::near(name, difference, 0.0, CHANCE * difference.error), "three standard errors");
    }
    validation.show("Case 2 in f32 and f64", &[single, double]);
    Ok(())
}
