//! Forced turbulence in a box.

use super::{Check, Validation};
use crate::error::Result;

pub fn balance(validation: &mut Validation) -> Result<()> {
    let run = validation.run("forced", "forced", &[("time.end", "60"), ("statistics.start", "15")])?;
    let power = run.spec.forcing.and_then(crate::engine::spec::Forcing::power).unwrap_or(f64::NAN);
    validation
        .add(Check::relative("forced: mean dissipation", run.estimate("mean_dissipation"), power, 0.03), "the power");
    validation.show("forced", &[run]);
    Ok(())
}
