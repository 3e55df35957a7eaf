//! The Taylor-Green vortex at Re = 1600.

use super::dns::highest;
use super::{FigureCheck, INDEPENDENT, Validation};
use crate::engine::measurement::history;
use crate::engine::results::convergence::largest;
use crate::error::Result;
use crate::files::tables::UserTable;

const VAN_REES: &str = "van Rees et al. (2011)";

/// The relative error of the energy at a time. It is infinite if the reference has no row for that very time.
fn energy_error(reference: &UserTable, time: f64, energy: f64) -> f64 {
    match reference.rows().find(|(_, row)| row[0] == time) {
        Some((_, row)) => (energy / row[1] - 1.0).abs(),
        None => f64::INFINITY,
    }
}

/// Early on the grid resolves the flow, so the energy must follow the direct simulation closely.
pub fn resolved(validation: &mut Validation) -> Result<()> {
    let settings = [("model", "none"), ("time.end", "3"), ("output.every", "0.5"), ("output.history_steps", "1000")];
    let run = validation.run("taylor-green-laminar", "taylor-green", &settings)?;
    let (reference, _) = UserTable::open("builtin:taylor-green-1600")?;

    // An empty cell or a missing column makes the largest error NaN, which misses.
    let times = run.history.values(history::TIME).unwrap_or_default();
    let energies = run.history.values(history::ENERGY).unwrap_or_default();
    let errors = times.into_iter().zip(energies).map(|(time, energy)| energy_error(&reference, time, energy));
    let name = "Taylor-Green, 64³, no closure: relative error of the energy up to t = 3";
    validation.add(FigureCheck::below(name, largest(errors), 1e-4), VAN_REES);
    Ok(())
}

/// The peak of the dissipation, which the vortex reaches as it breaks down into turbulence.
pub fn transition(validation: &mut Validation) -> Result<()> {
    let mut runs = Vec::new();
    for grid in ["64", "128"] {
        let settings = [("grid", grid), ("time.end", "10")];
        let run = validation.run(&format!("taylor-green-{grid}"), "taylor-green", &settings)?;
        let [time, rate] = highest(run.total_dissipation());
        let rate_name = format!("Taylor-Green, {grid}³: peak of −dE/dt");
        let time_name = format!("Taylor-Green, {grid}³: time of the peak");
        if grid == "64" {
            validation.add(FigureCheck::relative(&rate_name, rate, 0.0139, 0.04), INDEPENDENT);
            validation.add(FigureCheck::relative(&time_name, time, 8.1, 0.04), INDEPENDENT);
        }
        validation.add(FigureCheck::beside(rate_name, rate, 0.01286), VAN_REES);
        validation.add(FigureCheck::beside(time_name, time, 8.97), VAN_REES);
        runs.push(run);
    }
    validation.show("Taylor-Green vortex", &runs);
    Ok(())
}
