//! Forced turbulence in a box.

use super::{FigureCheck, Validation};
use crate::engine::measurement::figures;
use crate::engine::spec::Forcing;
use crate::error::Result;

/// In a steady state the dissipation equals the power that the forcing puts in.
pub fn balance(validation: &mut Validation) -> Result<()> {
    let run = validation.run("forced", "forced", &[("time.end", "60"), ("statistics.start", "15")])?;
    let power = run.spec.forcing.and_then(Forcing::power).unwrap_or(f64::NAN);
    let dissipation = run.estimate(figures::MEAN_DISSIPATION);
    validation.add(FigureCheck::relative("forced: mean dissipation", dissipation, power, 0.03), "the power");
    validation.show("forced", &[run]);
    Ok(())
}
