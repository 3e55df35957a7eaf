//! The scalars at time 0, in the case's units.

use crate::engine::field::volume::X_FASTEST;
use crate::engine::field::{Field, Volume};
use crate::engine::numerics::wall_laws::kader;
use crate::engine::spec::{Scalar, ScalarStart, Spec};

/// The mean profile of a turbulent channel. The source and the walls' difference each add their own.
fn turbulent(spec: &Spec, scalar: &Scalar) -> Vec<f64> {
    let depth = spec.depth();
    let diffusivity = scalar.diffusivity(spec.viscosity);
    // So slow a flow only conducts, whatever its own speed.
    let friction = spec.friction_velocity().unwrap_or_default().max(1e-3 * spec.viscosity.min(diffusivity) / depth);
    let law = |share: f64| kader(spec.smooth_height(share, friction), share, spec.viscosity / diffusivity);
    let value = |z: &f64| {
        let theta_plus = law(spec.solver.wall_share(*z));
        let from_walls = scalar.conducted(z.signum() * (1.0 - theta_plus / law(1.0)));
        let from_source = scalar.source * depth / friction * theta_plus;
        from_walls + from_source
    };
    spec.levels().iter().map(value).collect()
}

/// Each scalar at the points. `fields` has the start of each that is supplied.
pub fn prepare(spec: &Spec, fields: Vec<Option<Volume>>) -> Vec<Volume> {
    let zeros = || Volume::zeros(spec.size(), X_FASTEST, spec.precision);
    let mut fields = fields.into_iter();
    let mut starts = Vec::new();
    for scalar in &spec.scalars {
        starts.push(match (fields.next().flatten(), scalar.initial) {
            (Some(field), _) => super::filtered(Field::new(vec![field]), spec).parts()[0].clone(),
            (None, ScalarStart::Uniform { value }) => zeros().scaled(1.0, value),
            (None, ScalarStart::TurbulentChannel) => zeros().plus_profile(&turbulent(spec, scalar)),
            (None, ScalarStart::Zero | ScalarStart::Field | ScalarStart::Formula) => zeros(),
        });
    }
    starts
}
