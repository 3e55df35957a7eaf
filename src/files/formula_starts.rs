//! The fields that a case gives as formulas, and what there is to say of them.

use super::fields::Flaw;
use crate::case::Case;
use crate::engine::field::{Field, Volume};
use crate::engine::remarks::Remarks;
use crate::engine::spec::Spec;
use crate::engine::start::formula::{PartFormula, UnfitValue, compressive_share, jumping_axes};
use crate::error::{Error, Result};

/// What remarks call a velocity from formulas.
pub const VELOCITY_NAME: &str = "the velocity of `initial`";

const NOT_SOLENOIDAL: &str = "Its divergence is not 0, so check the signs and factors of u, v and w";
const FINE_IN_A_BOX: &str = "It has no divergence but that of any noise, so the likely cause is its noise, or a \
    feature that is too fine for `grid`";
const FINE_IN_A_CHANNEL: &str = "It has no divergence but that of any noise, so the likely cause is a velocity in the \
    walls, its noise, or a feature that is too fine for `grid`";

fn located(case: &Case, unfit: UnfitValue) -> Error {
    case.error(&unfit.key, unfit.message)
}

/// The cause and the cure of a jump between the ends of an axis.
fn jump(parts: &[PartFormula], spec: &Spec) -> Option<String> {
    let axes = jumping_axes(parts, spec);
    (!axes.is_empty()).then(|| format!("not periodic along {}. Fit whole periods into `domain`", axes.join(", ")))
}

fn flaw(velocity: &[PartFormula; 3], spec: &Spec) -> Flaw {
    let share = compressive_share(velocity, spec);
    if let Some(jump) = jump(velocity, spec) {
        return Flaw { share: share.max(2.0 * Flaw::TOLERATED), cause: Some(format!("It is {jump}")) };
    }
    let cause = if share > Flaw::TOLERATED {
        NOT_SOLENOIDAL
    } else if spec.is_channel() {
        FINE_IN_A_CHANNEL
    } else {
        FINE_IN_A_BOX
    };
    Flaw { share, cause: Some(cause.to_owned()) }
}

fn warn_of_scalar(formula: &PartFormula, spec: &Spec, remarks: &mut Remarks) {
    if let Some(jump) = jump(std::slice::from_ref(formula), spec) {
        remarks.warn(format!("`{}` is {jump}, and give a mean slope as the scalar's `gradient` in a box", formula.key));
    }
}

/// The velocity at the points, and how far it is from a solenoidal one.
pub fn velocity(case: &Case, formulas: &[PartFormula; 3]) -> Result<(Field, Flaw)> {
    let parts = formulas.iter().map(|formula| formula.volume(&case.spec).map_err(|unfit| located(case, unfit)));
    Ok((Field::new(parts.collect::<Result<_>>()?), flaw(formulas, &case.spec)))
}

pub fn scalar(case: &Case, formula: &PartFormula, remarks: &mut Remarks) -> Result<Volume> {
    warn_of_scalar(formula, &case.spec, remarks);
    formula.volume(&case.spec).map_err(|unfit| located(case, unfit))
}

/// Finds what a start would refuse or warn of, without a field.
pub fn check(case: &Case, remarks: &mut Remarks) -> Result<()> {
    let spec = &case.spec;
    let of_velocity = case.sources.velocity_formulas.iter().flatten();
    let of_scalars = case.sources.scalar_formulas.iter().flatten();
    for formula in of_velocity.chain(of_scalars.clone()) {
        formula.check(spec).map_err(|unfit| located(case, unfit))?;
    }
    if let Some(formulas) = &case.sources.velocity_formulas {
        remarks.warnings.extend(flaw(formulas, spec).warning(VELOCITY_NAME, spec));
    }
    for formula in of_scalars {
        warn_of_scalar(formula, spec, remarks);
    }
    Ok(())
}
