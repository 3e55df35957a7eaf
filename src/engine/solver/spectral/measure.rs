//! What the spectral box measures at the start of a step.

use super::{SpectralSolver, transfer};
use crate::engine::control::gate;
use crate::engine::solver::Stage;
use crate::engine::solver::fourier::{self, Evaluated};
use crate::engine::solver::observe::{Observer, ScalarsAtPoints};
use crate::gpu::{Array, Kernel, Recorder};

impl SpectralSolver<'_> {
    /// In the first stage, measures the volume means and the spectra. Unless the stage has `stored` its flow, one is
    /// formed here.
    pub(super) fn observe_flow(
        &self,
        recorder: &mut Recorder,
        stage: &mut Stage,
        stored: Option<&Evaluated>,
        shift: Option<&Kernel>,
    ) {
        stage.observe(recorder, gate::MEASURE, |recorder, observer| {
            // The closure is measured where it acts. Without one, no shift is needed.
            let shift = self.closure_shift(shift).filter(|_| !self.setup.model.is_idle());
            let evaluated = stored.cloned().unwrap_or_else(|| self.flow_to_measure(recorder, shift));
            let stress = self.measure_means(recorder, observer, evaluated, shift.is_some());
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

    fn flow_to_measure(&self, recorder: &mut Recorder, shift: Option<&Kernel>) -> Evaluated {
        let planes = self.planes(recorder, shift);
        self.evaluator(self.setup.model.flow_fields()).closed(recorder, planes, None)
    }

    /// Returns the stress, which only measurements need as an array.
    fn measure_means(
        &self,
        recorder: &mut Recorder,
        observer: &mut Observer,
        mut evaluated: Evaluated,
        is_shifted: bool,
    ) -> Option<Array> {
        let setup = self.setup;
        let geometry = &self.grid.geometry;
        let flow = evaluated.flow.clone();
        if let Some(scalars) = evaluated.scalars.take() {
            let scalars = scalars.into_points(recorder, setup, &self.grid.transform);
            let points = ScalarsAtPoints { flow: &flow, scalars: &scalars, closure: evaluated.closure.as_ref() };
            observer.measure_scalars(recorder, setup, geometry, Kernel::new("engine/solver/scalar_moments"), points);
        }

        let divergence = self.divergence_at_points(recorder, is_shifted);
        let stress = evaluated.store_stress(recorder);
        drop(evaluated);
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
