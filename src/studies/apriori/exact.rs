//! An exact subgrid stress or flux, and its comparison with a modelled one.

use crate::engine::closure::Resolved;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

/// The quads that `apriori/moments.wgsl` averages.
pub const MOMENT_QUADS: u32 = 10;

#[derive(Clone, Copy, PartialEq)]
pub enum TermKind {
    Stress,
    Flux,
}

/// What a stress or a flux is multiplied with, for a number whose mean is the subgrid dissipation.
pub enum Counterpart {
    /// The filtered velocity or scalar, which takes the term's divergence. That holds only for the mean over a box.
    Carried(Array),
    /// In a channel the stress itself takes the strain of this flow.
    Strain(Array),
    /// Likewise the flux of the scalar with this index takes its slopes, which are one quad.
    Slopes(Array, usize),
}

/// An exact stress or flux, with its divergence.
pub struct ExactTerm {
    kind: TermKind,
    pub values: Array,
    force: Array,
    counterpart: Counterpart,
}

impl ExactTerm {
    pub fn new(
        recorder: &mut Recorder,
        grid: &dyn Resolved,
        kind: TermKind,
        values: Array,
        counterpart: Counterpart,
    ) -> Self {
        let force = divergence(recorder, grid, kind, &values);
        Self { kind, values, force, counterpart }
    }

    /// The averages of `apriori/moments.wgsl`, for this term and a closure's version of it.
    pub fn compare(&self, recorder: &mut Recorder, grid: &dyn Resolved, modelled: &Array) -> Array {
        let kernel = Kernel::new("studies/apriori/moments")
            .reads("model_force", &divergence(recorder, grid, self.kind, modelled))
            .reads("model", modelled)
            .reads("exact", &self.values)
            .reads("exact_force", &self.force);
        let kernel = match &self.counterpart {
            Counterpart::Carried(values) => kernel.flag("CARRIED", true).reads("counterpart", values),
            Counterpart::Strain(flow) => grid.geometry().with_flow(kernel.flag("STRAIN", true), flow),
            Counterpart::Slopes(slopes, index) => {
                grid.with_settings(kernel).flag("SLOPES", true).reads("counterpart", slopes).words(&[*index as u32])
            }
        };
        grid.geometry().average(recorder, kernel, MOMENT_QUADS)
    }
}

/// ∂τ_ij/∂x_j of a stress, or ∇·q of a flux.
fn divergence(recorder: &mut Recorder, grid: &dyn Resolved, kind: TermKind, term: &Array) -> Array {
    let points = grid.geometry().points;
    let force = recorder.scratch(Shape::new(points, 1));
    for axis in 0..3 {
        let slopes = grid.derivative(recorder, term, axis);
        let kernel = Kernel::new("studies/apriori/force")
            .flag("FLUX", kind == TermKind::Flux)
            .words(&[axis as u32])
            .reads("slopes", &slopes)
            .updates("force", &force);
        recorder.dispatch(kernel, Domain::planes(points, 1));
    }
    force
}
