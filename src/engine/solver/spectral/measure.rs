//! What the spectral box measures at the start of a step.

use super::{SpectralSolver, transfer};
use crate::engine::closure::FLOW;
use crate::engine::control::gate;
use crate::engine::solver::Stage;
use crate::engine::solver::fourier::{self, Evaluated};
use crate::engine::solver::observe::{Observer, ScalarsAtPoints};
use crate::gpu::{Array, Fields, Kernel, Recorder};

impl SpectralSolver<'_> {
    /// In the first stage, measures the volume means and the spectra.
    pub(super) fn observe_flow(&self, recorder: &mut Recorder, stage: &mut Stage, closed: Option<&Evaluated>) {
        stage.observe(recorder, gate::MEASURE, |recorder, observer| {
            let stress = self.measure_means(recorder, observer, closed);
            if self.setup.structure.solver.explicit_filter().is_some() {
                transfer::observe_drain(recorder, observer);
            }
            let energy = Kernel::new("engine/solver/spectral/shells").reads("state", &self.state);
            observer.shells(recorder, self.setup, energy, &self.state);
            if let Some(stress) = stress {
                recorder.gated(gate::SAMPLE, |recorder| {
                    observer.subgrid_spectrum(recorder, self.setup, &self.grid.geometry, &stress);
                });
            }
        });
    }

    /// Returns the stress, which only measurements need as an array.
    fn measure_means(
        &self,
        recorder: &mut Recorder,
        observer: &mut Observer,
        closed: Option<&Evaluated>,
    ) -> Option<Array> {
        let setup = self.setup;
        let geometry = &self.grid.geometry;
        let Evaluated { flow, scalars, closure } = match closed {
            Some(closed) => closed.clone(),
            // Without a closure the stage has no flow at the points, so the velocity and the strain are formed here.
            None => self.evaluate(recorder, Fields::from(FLOW).first(2), setup.scalar_count(), None),
        };
        if let Some(scalars) = scalars {
            let scalars = scalars.into_points(recorder, setup, &self.grid.transform);
            let points = ScalarsAtPoints { flow: &flow, scalars: &scalars, closure: closure.as_ref() };
            observer.measure_scalars(recorder, setup, geometry, Kernel::new("engine/solver/scalar_moments"), points);
        }

        let is_shifted = self.shifts.is_some() && closed.is_some();
        let divergence = self.divergence_at_points(recorder, is_shifted);
        let stress = closure.map(|closure| closure.store(recorder));
        let kernel = fourier::measuring(setup, geometry, &flow, &divergence).flag("SLOPES", is_shifted);
        observer.measure(recorder, geometry, kernel, stress.as_ref());
        stress
    }

    /// With `has_slopes`, the other three lanes hold ∂u/∂x, ∂v/∂y and ∂w/∂z at the points that no shift has moved.
    fn divergence_at_points(&self, recorder: &mut Recorder, has_slopes: bool) -> Array {
        let kernel = self.kernel("divergence").flag("SLOPES", has_slopes).reads("state", &self.state);
        let fields = if has_slopes { 4 } else { 1 };
        self.modes_at_points(recorder, kernel, fields)
    }
}
