//! An exact subgrid stress or flux, and its comparison with a modelled one.

use crate::engine::closure::Geometry;
use crate::gpu::fft::transfer::derivative;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

/// The quads that `apriori/moments.wgsl` averages.
const MOMENT_QUADS: u32 = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum TermKind {
    Stress,
    Flux,
}

/// An exact stress or flux, with its divergence and the filtered field that it acts on.
pub struct ExactTerm {
    kind: TermKind,
    pub values: Array,
    force: Array,
    carried: Array,
}

impl ExactTerm {
    pub fn new(recorder: &mut Recorder, geometry: &Geometry, kind: TermKind, values: Array, carried: Array) -> Self {
        let force = divergence(recorder, geometry, kind, &values);
        Self { kind, values, force, carried }
    }

    /// The averages of `apriori/moments.wgsl`, for this term and a closure's version of it.
    pub fn compare(&self, recorder: &mut Recorder, geometry: &Geometry, modelled: &Array) -> Array {
        let kernel = Kernel::new("studies/apriori/moments")
            .reads("model_force", &divergence(recorder, geometry, self.kind, modelled))
            .reads("model", modelled)
            .reads("exact", &self.values)
            .reads("exact_force", &self.force)
            .reads("velocity", &self.carried);
        geometry.average(recorder, kernel, MOMENT_QUADS)
    }
}

/// ∂τ_ij/∂x_j of a stress, or ∇·q of a flux.
fn divergence(recorder: &mut Recorder, geometry: &Geometry, kind: TermKind, term: &Array) -> Array {
    let force = recorder.scratch(Shape::new(geometry.points, 1));
    for axis in 0..3 {
        let slopes = derivative(recorder, term, axis, geometry.steps[axis]);
        let kernel = Kernel::new("studies/apriori/force")
            .flag("FLUX", kind == TermKind::Flux)
            .words(&[axis as u32])
            .reads("slopes", &slopes)
            .updates("force", &force);
        recorder.dispatch(kernel, Domain::planes(geometry.points, 1));
    }
    force
}
