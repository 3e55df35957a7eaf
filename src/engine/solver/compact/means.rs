//! Moves the velocity, the scalars and the closure's results to where the fluxes lie.

use super::CompactSolver;
use super::lines::Operator::{DerivativeDown, MeanDown, MeanUp};
use super::lines::{LineJob, Store};
use super::work::{WorkArray, moved, shear_stress, stretch};
use crate::gpu::Recorder;

/// The two axes across this one.
pub fn other_axes(axis: u32) -> impl Iterator<Item = u32> {
    (0..3).filter(move |&other| other != axis)
}

/// The job that takes the component along an axis to the centres.
pub fn centring_job(axis: u32) -> LineJob {
    LineJob::new(MeanDown, axis, moved(axis, axis))
}

/// The job that finds ∂u_a/∂x_a at the centres.
pub fn stretch_job(axis: u32) -> LineJob {
    LineJob::new(DerivativeDown, axis, stretch(axis))
}

impl CompactSolver<'_> {
    /// Takes the means of the state along each axis, and with `needs_stretch` finds the normal strains too.
    pub(super) fn take_all_means(&self, recorder: &mut Recorder, work: &WorkArray, needs_stretch: bool) {
        for axis in 0..3 {
            let mut jobs = self.outward_jobs(work, axis);
            jobs.push(centring_job(axis));
            if needs_stretch {
                jobs.push(stretch_job(axis));
            }
            self.lines.apply(recorder, axis as usize, &self.state, &work.array, &jobs, Store::Set);
        }
    }

    /// Takes the means of the state that `flow` has not. With `has_stress`, the same passes move the shear stresses to
    /// the edges and the subgrid fluxes to the faces.
    pub(super) fn take_remaining_means(&self, recorder: &mut Recorder, work: &WorkArray, has_stress: bool) {
        let in_place = |field: u32| LineJob::new(MeanUp, field, field).within_result();
        for axis in 0..3 {
            let mut jobs = self.outward_jobs(work, axis);
            if has_stress {
                jobs.extend(other_axes(axis).map(|other| in_place(shear_stress(axis, other))));
                jobs.extend((0..self.setup.scalar_count()).map(|scalar| in_place(work.subgrid_flux(scalar, axis))));
            }
            self.lines.apply(recorder, axis as usize, &self.state, &work.array, &jobs, Store::Set);
        }
    }

    /// The jobs that move the components across an axis to the edges, and the scalars to the faces.
    fn outward_jobs(&self, work: &WorkArray, axis: u32) -> Vec<LineJob> {
        let mut jobs = Vec::new();
        for component in other_axes(axis) {
            jobs.push(LineJob::new(MeanUp, component, moved(axis, component)));
        }
        for scalar in 0..self.setup.scalar_count() {
            jobs.push(LineJob::new(MeanUp, self.scalar_field(scalar), work.face_value(scalar, axis)));
        }
        jobs
    }
}
