//! The closures of Verstappen et al., in the decay and in the channel.

use super::channel::ChannelRun;
use super::decay::{DecaySweep, DecayVariant, SEEDS};
use super::dns::Quantity::{PeakU, ReTau};
use super::dns::{DNS_590, check_wall_power, eddy_viscosity_profile, highest};
use super::{FigureCheck, INDEPENDENT, Validation, table_i};
use crate::engine::measurement::{history, profiles};
use crate::engine::numerics::estimate::Estimate;
use crate::error::Result;
use crate::files::results::Run;
use crate::studies::score::stations::stations;

const FIGURE_7: &str = "Verstappen et al., Fig. 7";

/// Figs 2 to 4.
pub fn decay(validation: &mut Validation) -> Result<()> {
    let variants = [DecayVariant::with_trapezoid("dynamic-r", [1.09, 0.97]), DecayVariant::named("rq", [1.13, 1.03])];
    let runs = DecaySweep::new("verstappen", SEEDS).compare(validation, &variants, 0.04)?;
    let dynamic_r = &runs[..SEEDS];
    for station in stations()? {
        let coefficients = dynamic_r.iter().map(|run| station.figure(run, history::DYNAMIC_COEFFICIENT));
        let name = format!("verstappen, dynamic-r: C at tU/M = {}", station.label);
        validation.add(FigureCheck::beside(name, Estimate::mean(coefficients), 0.107), INDEPENDENT);
    }
    Ok(())
}

/// Figs 5 to 7.
pub fn channel(validation: &mut Validation) -> Result<()> {
    let start = table_i::case_9(validation)?;
    let dynamic_r = run_closure(validation, "dynamic-r", &start, 300.0)?;
    let smagorinsky = run_closure(validation, "dynamic-smagorinsky", &dynamic_r, 100.0)?;

    let ratio = DNS_590.worst_velocity_error(&dynamic_r)?.value / DNS_590.worst_velocity_error(&smagorinsky)?.value;
    let check = FigureCheck::below("dynamic-r: worst error of U⁺ over dynamic-smagorinsky's", ratio, 1.0);
    validation.add(check, "Verstappen et al., Fig. 5");

    let ratio = central_eddy_viscosity(&dynamic_r) / central_eddy_viscosity(&smagorinsky);
    let check = FigureCheck::above("dynamic-r: ν_e at the centre over dynamic-smagorinsky's", ratio, 1.0);
    // The record is the mean and the scatter of two runs.
    validation.add_departure(check, FIGURE_7, Estimate { value: 0.9, error: 0.09 });
    validation.show("Re_τ = 590: Figs 5 to 7 of Verstappen et al.", &[dynamic_r, smagorinsky]);
    Ok(())
}

/// Runs a closure from the end of `from`. The paper has the peak of its eddy viscosity at z⁺ = `peak_height`.
fn run_closure(validation: &mut Validation, model: &str, from: &Run, peak_height: f64) -> Result<Run> {
    let channel = ChannelRun {
        case: "channel-590",
        settings: &[("grid", "[64, 64, 65]"), ("model", model)],
        from: Some(from),
        settling: 1.0,
        least_averaging: table_i::LEAST_AVERAGING,
        most_averaging: 10.0,
        goals: &[ReTau.within(0.04), PeakU.within(0.1)],
        ..ChannelRun::default()
    };
    let run = channel.run(validation, &format!("channel-590-{model}"))?;
    DNS_590.compare(validation, model, &run, &[]);
    DNS_590.show_worst_error(validation, model, &run)?;

    let [height, peak] = highest(eddy_viscosity_profile(&run));
    validation.add(FigureCheck::shown(format!("{model}: peak of ⟨ν_e⟩/ν"), peak), FIGURE_7);
    validation.add(FigureCheck::beside(format!("{model}: z⁺ of that peak"), height, peak_height), FIGURE_7);
    check_wall_power(validation, model, &run);
    Ok(run)
}

fn central_eddy_viscosity(run: &Run) -> f64 {
    run.profiles.last_value(profiles::EDDY_VISCOSITY_PLUS).unwrap_or(f64::NAN)
}
