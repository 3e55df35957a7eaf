//! The closures of Verstappen et al., in the decay and in the channel.

use serde_json::json;

use super::channel::Channel;
use super::dns::Quantity::{PeakU, ReTau};
use super::dns::{DNS_590, check_wall_power, highest};
use super::{Check, Estimate, INDEPENDENT, Validation, decay, table_i};
use crate::error::Result;
use crate::files::results::Run;

/// Figs 2 to 4.
pub fn decay(validation: &mut Validation) -> Result<()> {
    let variants = [("dynamic-r", json!("dynamic-r"), [1.09, 0.97]), ("rq", json!("rq"), [1.13, 1.03])];
    let runs = decay::compare(validation, ["verstappen", "cbc"], &[], &variants, decay::SEEDS, 0.04)?;
    for station in decay::stations()? {
        let found = Estimate::mean(runs[..decay::SEEDS].iter().map(|run| station.figure(run, "dynamic_coefficient")));
        let name = format!("verstappen, dynamic-r: C at tU/M = {}", station.label);
        validation.add(Check::beside(name, found, 0.107), INDEPENDENT);
    }
    Ok(())
}

/// Figs 5 to 7.
pub fn channel(validation: &mut Validation) -> Result<()> {
    let (from, mut runs) = (table_i::case_9(validation)?, Vec::new());
    for (model, peak_height) in [("dynamic-r", 300.0), ("dynamic-smagorinsky", 100.0)] {
        let channel = Channel {
            case: "channel-590",
            settings: &[("grid", "[64, 64, 65]"), ("model", model)],
            from: Some(runs.last().unwrap_or(&from)),
            settling: 1.0,
            averaging: [table_i::LEAST_AVERAGING, 10.0],
            goals: &[(ReTau, 0.04), (PeakU, 0.1)],
            ..Channel::default()
        };
        let run = channel.run(validation, &format!("channel-590-{model}"))?;
        DNS_590.compare(validation, model, &run, &[]);
        DNS_590.show_worst_error(validation, model, &run)?;
        let [height, peak] = highest(run.profiles.points("z_plus", "eddy_viscosity_plus"));
        let checks = [
            Check::beside(format!("{model}: peak of ⟨ν_e⟩/ν"), peak, f64::NAN),
            Check::beside(format!("{model}: z⁺ of that peak"), height, peak_height),
        ];
        checks.into_iter().for_each(|check| validation.add(check, "Verstappen et al., Fig. 7"));
        check_wall_power(validation, model, &run);
        runs.push(run);
    }
    let ratio = DNS_590.worst_velocity_error(&runs[0])?.value / DNS_590.worst_velocity_error(&runs[1])?.value;
    let check = Check::below("dynamic-r: worst error of U⁺ over dynamic-smagorinsky's", ratio, 1.0);
    validation.add(check, "Verstappen et al., Fig. 5");
    let centre = |run: &Run| run.profiles.last("eddy_viscosity_plus");
    let check = Check::above(
        "dynamic-r: ν_e at the centre over dynamic-smagorinsky's",
        centre(&runs[0]) / centre(&runs[1]),
        1.0,
    );
    // The mean and the scatter of two runs.
    validation.add_departure(check, "Verstappen et al., Fig. 7", Estimate { value: 0.9, error: 0.09 });
    validation.show("Re_τ = 590: Figs 5 to 7 of Verstappen et al.", &runs);
    Ok(())
}
