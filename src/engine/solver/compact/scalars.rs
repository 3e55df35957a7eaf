//! The scalars of the compact box, which lie at the centres. Their fluxes lie on the faces.
//!
//! Their advection is always skew-symmetric, so that it neither makes nor destroys variance.

use super::lines::Operator::MeanDown;
use super::lines::{LineJob, Store};
use super::{CompactSolver, with_gradients};
use crate::engine::closure::Resolved;
use crate::engine::solver::{FIRST_SCALAR, observe, place_of};
use crate::gpu::{Access, Array, Kernel, Recorder};

/// In an array of gradients, the first field of the scalars. Each has its slope on the faces, and then its value there.
/// The flux and the convective term take their places.
const ON_FACES: u32 = 4;
/// In the array of the stress, the first field of the scalars' fluxes, of which each has three.
pub const SUBGRID_FLUXES: u32 = 6;

/// The numbers of one scalar's fields.
pub struct ScalarPlaces {
    pub in_state: u32,
    /// In an array of gradients, its slope on the faces.
    pub slope: u32,
    /// In an array of gradients, its value on the faces.
    pub value: u32,
}

impl CompactSolver<'_> {
    pub(super) fn scalar_places(&self) -> impl Iterator<Item = ScalarPlaces> {
        (0..self.setup.scalar_count()).map(|index| ScalarPlaces {
            in_state: place_of(&self.state, FIRST_SCALAR) + index,
            slope: ON_FACES + 2 * index,
            value: ON_FACES + 2 * index + 1,
        })
    }

    /// As `kernel`, with the places of the scalars.
    pub(super) fn scalar_kernel(&self, file: &str) -> Kernel {
        self.kernel(file)
            .uint("FIRST_SCALAR", place_of(&self.state, FIRST_SCALAR))
            .unrolled("SCALAR_COUNT", self.setup.scalar_count())
            .uint("ON_FACES", ON_FACES)
    }

    /// Any scalars and their gradients at the centres, with the fields of `Model::scalar_fields`.
    pub(super) fn scalars_at_points(&self, recorder: &mut Recorder, gradients: &[Array; 3]) -> Option<Array> {
        if !self.setup.has_scalars() {
            return None;
        }
        let slopes = recorder.scratch(self.lines.packed.shape(3 * self.setup.scalar_count()));
        for (axis, along) in gradients.iter().enumerate() {
            let mut jobs = Vec::new();
            for (index, scalar) in (0..).zip(self.scalar_places()) {
                jobs.push(LineJob::new(MeanDown, scalar.slope, 3 * index + axis as u32));
            }
            self.lines.apply(recorder, axis, along, &slopes, &jobs, Store::Set);
        }
        let points = recorder.scratch_fields(self.geometry.points, self.setup.model.scalar_fields());
        let kernel = self.scalar_kernel("scalars").reads("state", &self.state).reads("slopes", &slopes);
        self.each_quad(recorder, kernel.writes("scalars", &points));
        Some(points)
    }

    /// Turns any scalars' slopes and values on the faces into their fluxes and convective terms, in place.
    pub(super) fn scalar_fluxes(&self, recorder: &mut Recorder, gradients: &[Array; 3], stress: Option<&Array>) {
        if !self.setup.has_scalars() {
            return;
        }
        let mut kernel = self.with_settings(self.scalar_kernel("scalar_flux"));
        kernel = with_gradients(kernel, gradients, Access::Update);
        kernel = observe::with_stress(kernel, stress).uint("SUBGRID_FLUXES", SUBGRID_FLUXES);
        self.each_quad(recorder, kernel.reads("state", &self.state));
    }
}
