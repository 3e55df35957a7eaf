//! The scalars at time 0, in the case's units.

use crate::case::{Scalar, ScalarStart, Spec};
use crate::engine::field::Volume;
use crate::engine::field::volume::X_FASTEST;
use crate::engine::numerics::wall_laws::kader;
use crate::engine::remarks::Remarks;
use crate::error::Result;
use crate::files::fields::{self as import, Layout};

/// The mean profile of a turbulent channel. The source and the walls' difference each add their own.
fn turbulent(spec: &Spec, scalar: &Scalar) -> Vec<f64> {
    let (depth, diffusivity) = (spec.depth(), scalar.diffusivity(spec.viscosity));
    // So slow a flow only conducts, whatever its own speed.
    let friction = spec.friction_velocity().unwrap_or_default().max(1e-3 * spec.viscosity.min(diffusivity) / depth);
    let law = |share: f64| kader(spec.smooth_height(share, friction), share, spec.viscosity / diffusivity);
    let value = |z: &f64| {
        let own = law(spec.wall_share(*z));
        scalar.conducted(z.signum() * (1.0 - own / law(1.0))) + scalar.source * depth / friction * own
    };
    spec.levels().iter().map(value).collect()
}

/// Each scalar at the points. `layout` is that of the velocity's file, if it came from one.
pub fn prepare(spec: &Spec, layout: Option<&Layout>, remarks: &mut Remarks) -> Result<Vec<Volume>> {
    let zeros = || Volume::zeros(spec.size(), X_FASTEST, spec.precision);
    let start = |scalar: &Scalar| match &scalar.initial {
        ScalarStart::Zero => Ok(zeros()),
        ScalarStart::Uniform { value } => Ok(zeros().scaled(1.0, *value)),
        ScalarStart::TurbulentChannel => Ok(zeros().plus_profile(&turbulent(spec, scalar))),
        ScalarStart::Field(source) => {
            let imported = import::read_scalar((scalar, source), spec, layout, remarks)?;
            Ok(super::filtered(crate::engine::field::Field::new(vec![imported.resampled(spec)]), spec).parts()[0]
                .clone())
        }
    };
    spec.scalars.iter().map(start).collect()
}

/// Finds what `prepare` would refuse or remark on, without a field on the case's own grid.
pub fn check(spec: &Spec, layout: Option<&Layout>, remarks: &mut Remarks) -> Result<()> {
    spec.scalars.iter().try_for_each(|scalar| match &scalar.initial {
        ScalarStart::Field(source) => import::read_scalar((scalar, source), spec, layout, remarks).map(drop),
        _ => Ok(()),
    })
}
