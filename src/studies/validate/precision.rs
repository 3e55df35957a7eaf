//! The same turbulence in f32 and in f64.

use super::channel::ChannelRun;
use super::check::CHANCE;
use super::decay::SEEDS;
use super::dns::Quantity;
use super::{FigureCheck, Validation, table_i};
use crate::engine::numerics::estimate::Estimate;
use crate::error::Result;
use crate::gpu::precision::Precision;
use crate::studies::score::stations::stations;

/// Whether the device can compute in f64. If it cannot, this warns that the comparison is left out.
fn can_compare(validation: &Validation) -> bool {
    if let Err(error) = validation.device.target(Precision::F64) {
        validation.context.console.warn(format!("a comparison is left out: {}", error.message()));
        return false;
    }
    true
}

/// The seeds are the same, so each mean must lie within one standard error of the other.
pub fn decay(validation: &mut Validation) -> Result<()> {
    if !can_compare(validation) {
        return Ok(());
    }
    let vary = ["precision=f32,f64".to_owned(), format!("initial.seed=0..{SEEDS}")];
    let runs = validation.sweep("precision", "cbc", &[], &vary)?;
    let (single_runs, double_runs) = runs.split_at(SEEDS);
    for station in stations()? {
        let single = station.ratio(single_runs);
        let double = station.ratio(double_runs);
        let name = format!("decay: energy over the measured at tU/M = {}, f32 less f64", station.label);
        validation
            .add(FigureCheck::near(name, single.value - double.value, 0.0, double.error), "the seeds' standard error");
    }
    Ok(())
}

/// The two runs soon part, so their averages are independent, and may differ by chance.
pub fn channel(validation: &mut Validation) -> Result<()> {
    if !can_compare(validation) {
        return Ok(());
    }
    let single_run = table_i::case_2(validation)?;
    // Both have the same start and the same span, so that they see the same slow drift of the flow rate.
    let settling = single_run.spec.statistics.start;
    let span = single_run.summary.time - settling;
    let channel = ChannelRun {
        case: "channel-180",
        settings: &[("precision", "f64")],
        settling,
        least_averaging: span,
        most_averaging: span,
        ..ChannelRun::default()
    };
    let double_run = channel.run(validation, "channel-180-f64")?;
    for quantity in Quantity::ALL {
        let single = quantity.of(&single_run);
        let double = quantity.of(&double_run);
        let difference = Estimate { value: single.value - double.value, error: single.error.hypot(double.error) };
        let name = format!("case 2: {}, f32 less f64", quantity.name());
        validation.add(FigureCheck::near(name, difference, 0.0, CHANCE * difference.error), "three standard errors");
    }
    validation.show("Case 2 in f32 and f64", &[single_run, double_run]);
    Ok(())
}
