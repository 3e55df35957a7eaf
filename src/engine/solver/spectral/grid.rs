//! The periodic grid on which the spectral box, and `apriori`, evaluate a closure.

use std::f64::consts::PI;

use super::shifts::with_shift;
use crate::engine::closure::{Geometry, Resolved};
use crate::engine::control::Control;
use crate::engine::solver::fourier;
use crate::engine::structure::Structure;
use crate::gpu::fft::real::RealTransform;
use crate::gpu::fft::transfer;
use crate::gpu::{Array, Kernel, Recorder};

/// A periodic grid with spectral derivatives.
pub struct PeriodicGrid<'a> {
    pub transform: RealTransform,
    pub geometry: Geometry,
    pub control: &'a Control,
}

impl Resolved for PeriodicGrid<'_> {
    fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    fn with_settings(&self, kernel: Kernel) -> Kernel {
        self.control.with_settings(kernel)
    }

    fn with_clock(&self, kernel: Kernel) -> Kernel {
        self.control.with_clock(kernel)
    }

    fn derivative(&self, recorder: &mut Recorder, field: &Array, axis: usize) -> Array {
        transfer::derivative(recorder, field, axis, self.geometry.steps[axis])
    }
}

impl<'a> PeriodicGrid<'a> {
    /// The grid of `structure`, with filter cells that are `reach` points wide.
    pub fn new(structure: &Structure, control: &'a Control, reach: u32) -> Self {
        let transform = fourier::box_transform(structure);
        let mut geometry = Geometry::periodic(structure.mesh.counts, structure.mesh.sides(), reach, PI);
        geometry.is_spherical = structure.solver.is_spherical();
        Self { transform, geometry, control }
    }

    /// The modes in each plane of the velocity and of so many scalars, with the derivatives along z that the flow
    /// needs. That of w follows from continuity.
    pub(super) fn planes(
        &self,
        recorder: &mut Recorder,
        state: &Array,
        scalar_count: u32,
        shift: Option<&Kernel>,
    ) -> Array {
        let differentiated = fourier::components_and_scalars(&["u", "v"], scalar_count);
        inverse_along_z(recorder, &self.transform, state, 3 + scalar_count, &differentiated, shift)
    }
}

/// The first pass to points of so many fields of the state, and of the derivatives along z of those that are named.
pub fn inverse_along_z(
    recorder: &mut Recorder,
    transform: &RealTransform,
    state: &Array,
    fields: u32,
    differentiated: &[String],
    shift: Option<&Kernel>,
) -> Array {
    let kernel = with_shift(Kernel::new("gpu/fft/inverse"), shift);
    transform.inverse_with(recorder, kernel, 2, state, (fields, differentiated))
}
