//! What the compact box measures at the start of a step.

use super::closure::CentredFlow;
use super::fluxes::FluxTerms;
use super::{CompactSolver, with_gradients};
use crate::engine::closure::FLOW;
use crate::engine::control::gate;
use crate::engine::solver::Stage;
use crate::engine::solver::observe::{self, Observer, ScalarsAtPoints};
use crate::engine::solver::stage::SILENT_STAGE;
use crate::gpu::{Access, Array, Fields, Kernel, Recorder, Shape};

impl CompactSolver<'_> {
    /// In the first stage, measures the shell spectra and the transfers between the shells.
    pub(super) fn observe_spectra(&self, recorder: &mut Recorder, stage: &mut Stage) {
        stage.observe(recorder, gate::MEASURE, |recorder, observer| self.measure_spectra(recorder, observer));
    }

    /// In the first stage, measures the volume means and the spectrum beyond the cutoff.
    pub(super) fn observe_flow(
        &self,
        recorder: &mut Recorder,
        stage: &mut Stage,
        gradients: &[Array; 3],
        closed: Option<&CentredFlow>,
    ) {
        let stress = stage.observe(recorder, gate::MEASURE, |recorder, observer| {
            self.measure_scalars(recorder, observer, gradients, closed);
            self.measure_means(recorder, observer, gradients, closed)
        });
        if let Some(stress) = stress.flatten() {
            stage.observe(recorder, gate::SAMPLE, |recorder, observer| {
                observer.subgrid_spectrum(recorder, self.setup, &self.geometry, &stress);
            });
        }
    }

    fn measure_spectra(&self, recorder: &mut Recorder, observer: &mut Observer) {
        let closed_rate = recorder.gated(gate::SAMPLE, |recorder| self.inviscid_rate(recorder, true));
        let advective_rate = if self.setup.model.is_idle() {
            closed_rate.clone()
        } else {
            recorder.gated(gate::SAMPLE, |recorder| self.inviscid_rate(recorder, false))
        };

        let modes = self.scratch(recorder, self.state.names.clone());
        self.hartley_transform(recorder, &self.state, &modes);
        let normalisation = 1.0 / self.setup.structure.mesh.points() as f64;
        let energy = self.kernel("shells").reads("modes", &modes).real("NORMALISATION", normalisation);
        observer.shells(recorder, self.setup, energy.clone(), &modes);

        let transfer = energy
            .named("transfer")
            .flag("TRANSFER", true)
            .reads("advected", &advective_rate)
            .reads("closed", &closed_rate);
        recorder.gated(gate::SAMPLE, |recorder| {
            observer.sum_shells(recorder, self.setup.structure, observe::TRANSFERS, transfer, modes.shape.size());
        });
    }

    /// The modes of the velocity's rate of change by advection and, with `is_closed`, by the closure too.
    fn inviscid_rate(&self, recorder: &mut Recorder, is_closed: bool) -> Array {
        let gradients = self.gradients(recorder);
        let closed = if is_closed { self.close(recorder, &gradients) } else { None };
        let stress = closed.map(|closed| self.subgrid_stress(recorder, closed, SILENT_STAGE));
        let terms = FluxTerms { stress, is_viscous: false, pressure_guess: None };
        let fluxes = self.fluxes(recorder, gradients, terms, SILENT_STAGE);
        let rate = self.scratch(recorder, self.state.names.clone());
        self.subtract_divergence(recorder, fluxes, &rate, true);
        self.hartley_transform(recorder, &rate, &rate);
        rate
    }

    /// Returns the stress at the centres, which only measurements need as an array.
    fn measure_means(
        &self,
        recorder: &mut Recorder,
        observer: &mut Observer,
        gradients: &[Array; 3],
        closed: Option<&CentredFlow>,
    ) -> Option<Array> {
        let mut kernel = with_gradients(self.kernel("measure"), gradients, Access::Read).reads("state", &self.state);
        let mut stress = None;
        if let Some(closed) = closed {
            kernel = self.geometry.with_flow(kernel, &closed.flow);
            stress = Some(closed.closure.store(recorder));
        }
        observer.measure(recorder, &self.geometry, kernel, stress.as_ref());
        stress
    }

    /// Without a closure the stage has nothing at the centres, so the scalars and the flow are formed here.
    fn measure_scalars(
        &self,
        recorder: &mut Recorder,
        observer: &mut Observer,
        gradients: &[Array; 3],
        closed: Option<&CentredFlow>,
    ) {
        let scalars = match closed {
            Some(closed) => closed.scalars.clone(),
            None => self.scalars_at_points(recorder, gradients),
        };
        let Some(scalars) = scalars else { return };
        let flow = match closed {
            Some(closed) => closed.flow.clone(),
            None => self.flow(recorder, gradients, Fields::from(FLOW).first(2)),
        };

        let squares = recorder.scratch(Shape::new(self.geometry.points, 1));
        let kernel = with_gradients(self.scalar_kernel("scalar_squares"), gradients, Access::Read);
        self.each_quad(recorder, kernel.writes("squares", &squares));

        let kernel = Kernel::new("engine/solver/scalar_moments").flag("STAGGERED", true).reads("squares", &squares);
        let points = ScalarsAtPoints { flow: &flow, scalars: &scalars, closure: closed.map(|closed| &closed.closure) };
        observer.measure_scalars(recorder, self.setup, &self.geometry, kernel, points);
    }
}
