//! The periodic grid on which the spectral box, and `apriori`, evaluate a closure.

use std::f64::consts::PI;

use crate::case::Spec;
use crate::closure::{Geometry, Resolved};
use crate::fft::real::RealTransform;
use crate::fft::transfer;
use crate::gpu::{Array, Fields, Kernel, Recorder};
use crate::solver::control::Control;
use crate::solver::fourier;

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

    fn derivative(&self, recorder: &mut Recorder, field: &Array, axis: usize) -> Array {
        transfer::derivative(recorder, field, axis, self.geometry.steps[axis])
    }
}

impl<'a> PeriodicGrid<'a> {
    /// The grid of `spec`, with filter cells that are `reach` points wide.
    pub fn new(spec: &Spec, control: &'a Control, reach: u32) -> Self {
        let transform = RealTransform::unpadded(spec.grid, spec.lowest_wavenumbers(), spec.is_spherical());
        Self { transform, geometry: Geometry::periodic(spec.grid, spec.scaled_domain(), reach, PI), control }
    }

    /// The flow at points, from the modes of the velocity. With `shift`, the points are moved.
    pub fn flow(&self, recorder: &mut Recorder, velocity: &Array, fields: Fields, shift: Option<&Kernel>) -> Array {
        let planes = along_z(recorder, &self.transform, velocity, &["u", "v"], shift);
        fourier::flow(recorder, &self.transform, planes, fields)
    }
}

/// The first pass from the velocity's modes to points, and the derivatives along z of the components in `slopes`.
pub fn along_z(
    recorder: &mut Recorder,
    transform: &RealTransform,
    velocity: &Array,
    slopes: &[&str],
    shift: Option<&Kernel>,
) -> Array {
    let kernel = shift.into_iter().fold(Kernel::new("fft/inverse"), Kernel::include);
    transform.inverse_with(recorder, kernel, 2, velocity, (3, slopes))
}
