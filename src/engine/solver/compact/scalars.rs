//! The scalars of the compact box, which lie at the centres. Their fluxes lie on the faces.
//!
//! Their advection is always skew-symmetric, so that it neither makes nor destroys variance.

use super::CompactSolver;
use super::lines::Operator::DerivativeUp;
use super::lines::{LineJob, Store};
use super::work::WorkArray;
use crate::engine::solver::{FIRST_SCALAR, place_of};
use crate::gpu::{Array, Kernel, Recorder, Shape};

impl CompactSolver<'_> {
    /// The number of a scalar's field in the state.
    pub(super) fn scalar_field(&self, scalar: u32) -> u32 {
        place_of(&self.state, FIRST_SCALAR) + scalar
    }

    /// As `kernel`, with the places of the scalars.
    pub(super) fn scalar_kernel(&self, file: &str) -> Kernel {
        self.kernel(file).uint("FIRST_SCALAR", self.scalar_field(0)).unrolled("SCALAR_COUNT", self.setup.scalar_count())
    }

    /// The scalars and their gradients, which `flow` has left in `work`, with the fields of `Model::scalar_fields`.
    pub(super) fn scalars_at_points(&self, recorder: &mut Recorder, work: &WorkArray) -> Array {
        let points = recorder.scratch_fields(self.geometry.points, self.setup.model.scalar_fields());
        let kernel = work.with_places(self.scalar_kernel("scalars"));
        self.scatter(recorder, kernel.reads("state", &self.state).reads("work", &work.array), &points);
        points
    }

    /// |∇θ|² at each point, with a lane for each scalar.
    pub(super) fn scalar_squares(&self, recorder: &mut Recorder) -> Array {
        let count = self.setup.scalar_count();
        let slopes = recorder.scratch(self.lines.packed.shape(3 * count));
        for axis in 0..3 {
            let job = |scalar: u32| LineJob::new(DerivativeUp, self.scalar_field(scalar), count * axis + scalar);
            let jobs: Vec<LineJob> = (0..count).map(job).collect();
            self.lines.apply(recorder, axis as usize, &self.state, &slopes, &jobs, Store::Set);
        }
        let squares = recorder.scratch(Shape::new(self.geometry.points, 1));
        self.scatter(recorder, self.scalar_kernel("scalar_squares").reads("slopes", &slopes), &squares);
        squares
    }
}
