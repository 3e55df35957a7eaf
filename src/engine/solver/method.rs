//! What each of the three solvers must be able to record.

use super::Stage;
use crate::engine::closure::{ClosureInputs, Prepared, Resolved};
use crate::gpu::fft::real::RealTransform;
use crate::gpu::{Array, Recorder};

/// The flow, the scalars and their closure, all stored at the points of the closure's grid.
pub struct FlowAtPoints {
    pub flow: Array,
    pub scalars: Option<Array>,
    /// None if it is idle.
    pub closure: Option<Prepared>,
}

pub(super) trait Method {
    /// The arrays that a step carries to the next. A checkpoint has an entry for each group of their fields.
    fn state(&self) -> Vec<Array>;

    /// Forms the right-hand side, has the step chosen, and advances the state.
    fn stage(&self, recorder: &mut Recorder, stage: &mut Stage);

    /// The grid on which the closure is evaluated.
    fn closure_grid(&self) -> &dyn Resolved;

    /// What the closure would be evaluated from in the present state.
    fn closure_inputs(&self, recorder: &mut Recorder) -> ClosureInputs;

    /// The present state at those points.
    fn at_points(&self, recorder: &mut Recorder) -> FlowAtPoints;

    /// Fills the arrays that follow from the members' settings alone, if it keeps any.
    fn refresh(&self, _recorder: &mut Recorder) {}

    /// Makes the state from one quad of velocity at each point, projected.
    fn load(&self, recorder: &mut Recorder, velocity: &Array);

    /// Makes the state from the velocity's modes, which are those of `transform`.
    fn load_modes(&self, recorder: &mut Recorder, transform: RealTransform, modes: &Array) {
        let velocity = transform.to_points(recorder, modes, 3);
        self.load(recorder, &velocity);
    }

    /// One quad of velocity at each point.
    fn unload(&self, recorder: &mut Recorder) -> Array;

    /// Sets the scalars of the state from one quad at each point, which has a lane for each.
    fn load_scalars(&self, recorder: &mut Recorder, scalars: &Array);

    /// One quad of the scalars at each point.
    fn unload_scalars(&self, recorder: &mut Recorder) -> Array;

    /// The quads of `engine/solver/view.wgsl` at each point.
    fn view(&self, recorder: &mut Recorder) -> Array;

    /// Fills a channel's two-dimensional spectra. The table `regions` has the place of each plane among them, or −1.
    fn plane_spectra(&self, _recorder: &mut Recorder, _regions: &Array, _spectra: &Array) {}
}
