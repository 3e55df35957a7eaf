//! The Taylor-Green vortex at Re = 1600.

use super::{Check, INDEPENDENT, Validation};
use crate::engine::results::convergence::largest;
use crate::error::Result;
use crate::files::results::Run;
use crate::files::tables::UserTable;

/// The largest −dE/dt, and its time.
fn peak(run: &Run) -> [f64; 2] {
    let [time, rate] = super::dns::highest(run.total_dissipation());
    [rate, time]
}

const VAN_REES: &str = "van Rees et al. (2011)";

pub fn resolved(validation: &mut Validation) -> Result<()> {
    let run = validation.run(
        "taylor-green-laminar",
        "taylor-green",
        &[("model", "none"), ("time.end", "3"), ("output.every", "0.5"), ("output.history_steps", "1000")],
    )?;
    let (reference, _) = UserTable::open("builtin:taylor-green-1600")?;
    let error = |(time, energy): (f64, f64)| {
        reference.rows().find(|(_, row)| row[0] == time).map_or(f64::INFINITY, |(_, row)| (energy / row[1] - 1.0).abs())
    };
    let rows = run.history.column("time").into_iter().zip(run.history.column("energy"));
    let worst = largest(rows.map(error));
    validation.add(
        Check::below("Taylor-Green, 64³, no closure: relative error of the energy up to t = 3", worst, 1e-4),
        VAN_REES,
    );
    Ok(())
}

pub fn transition(validation: &mut Validation) -> Result<()> {
    let mut runs = Vec::new();
    for grid in ["64", "128"] {
        let run =
            validation.run(&format!("taylor-green-{grid}"), "taylor-green", &[("grid", grid), ("time.end", "10")])?;
        let [rate, time] = peak(&run);
        if grid == "64" {
            validation.add(Check::relative("Taylor-Green, 64³: peak of −dE/dt", rate, 0.0139, 0.04), INDEPENDENT);
            validation.add(Check::relative("Taylor-Green, 64³: time of the peak", time, 8.1, 0.04), INDEPENDENT);
        }
        validation.add(Check::beside(format!("Taylor-Green, {grid}³: peak of −dE/dt"), rate, 0.01286), VAN_REES);
        validation.add(Check::beside(format!("Taylor-Green, {grid}³: time of the peak"), time, 8.97), VAN_REES);
        runs.push(run);
    }
    validation.show("Taylor-Green vortex", &runs);
    Ok(())
}
