//! What the compact box measures at the start of a step.

use super::CompactSolver;
use super::fluxes::FluxTerms;
use super::lines::modified_phase;
use super::work::WorkArray;
use crate::engine::closure::{Geometry, Gives, Resolved, STRESS};
use crate::engine::control::gate;
use crate::engine::measurement::history::INVERSE_MOMENT;
use crate::engine::solver::observe::{self, Observer, ScalarsAtPoints};
use crate::engine::solver::stage::SILENT_STAGE;
use crate::engine::solver::{FlowAtPoints, Method, Stage};
use crate::gpu::{Array, Domain, Kernel, Recorder};

impl CompactSolver<'_> {
    /// In the first stage, reports what limits the step, and measures the volume means and the spectra. `work` has the
    /// flow and any stress at the centres. Returns the modes of the state.
    pub(super) fn observe_flow(
        &self,
        recorder: &mut Recorder,
        stage: &mut Stage,
        work: &WorkArray,
        centred: Option<FlowAtPoints>,
    ) -> Option<Array> {
        if stage.is_first() {
            let limits = self.with_settings(self.kernel("limits")).reads("work", &work.array);
            self.each_quad(recorder, limits.reals("INVERSE_SPACING", self.lines.spacing.map(f64::recip)));
        }
        let is_closed = !self.setup.model.is_idle();
        stage.observe(recorder, gate::MEASURE, |recorder, observer| {
            self.measure_scalars(recorder, observer, work, centred);
            if is_closed {
                recorder.gated(gate::SAMPLE, |recorder| self.measure_subgrid_spectrum(recorder, observer, work));
            }
            let modes = self.scratch(recorder, self.state.names.clone());
            self.hartley_transform(recorder, &self.state, &modes);
            recorder.gated(gate::SAMPLE, |recorder| {
                observer.shells(recorder, self.setup, self.shell_kernel(&modes), &modes);
            });
            self.measure_means(recorder, observer, work, &modes, is_closed);
            modes
        })
    }

    /// In the first stage, measures the transfers between the shells. `work` is ready for the fluxes.
    pub(super) fn observe_transfers(
        &self,
        recorder: &mut Recorder,
        stage: &mut Stage,
        work: &WorkArray,
        modes: Option<Array>,
    ) {
        let Some(modes) = modes else { return };
        stage.observe(recorder, gate::MEASURE | gate::SAMPLE, |recorder, observer| {
            let is_closed = !self.setup.model.is_idle();
            // The increment holds nothing before the first stage.
            let advective_rate = self.increment.clone();
            self.inviscid_rate(recorder, work, is_closed.then_some(0.0), &advective_rate);
            let mut closed_rate = advective_rate.clone();
            if is_closed {
                closed_rate = self.scratch(recorder, self.state.names.clone());
                self.inviscid_rate(recorder, work, Some(1.0), &closed_rate);
            }
            let transfer = self
                .shell_kernel(&modes)
                .named("transfer")
                .flag("TRANSFER", true)
                .reads("advected", &advective_rate)
                .reads("closed", &closed_rate);
            observer.sum_shells(recorder, self.setup.structure, observe::TRANSFERS, transfer, modes.shape.size());
        });
    }

    /// What a Hartley transform leaves to be divided by.
    fn normalisation(&self) -> f64 {
        1.0 / self.setup.structure.mesh.points() as f64
    }

    fn shell_kernel(&self, modes: &Array) -> Kernel {
        self.kernel("shells").reads("modes", modes).real("NORMALISATION", self.normalisation())
    }

    /// Sets `rate` to the modes of the velocity's rate of change by advection and by the stress with its weight.
    fn inviscid_rate(&self, recorder: &mut Recorder, work: &WorkArray, stress_weight: Option<f64>, rate: &Array) {
        let work = work.clone();
        let terms = FluxTerms { work, stress_weight, is_viscous: false, pressure_guess: None, stage: SILENT_STAGE };
        self.find_rate(recorder, &terms, rate);
        self.hartley_transform(recorder, rate, rate);
    }

    fn measure_means(
        &self,
        recorder: &mut Recorder,
        observer: &mut Observer,
        work: &WorkArray,
        modes: &Array,
        is_closed: bool,
    ) {
        let squares = self.lines.wavenumber_table(recorder, |phase| modified_phase(phase).powi(2));
        let mut kernel = self
            .kernel("measure")
            .flag("OWN_SAMPLE", true)
            .uints("POINTS", self.geometry.points)
            .real("NORMALISATION", self.normalisation())
            .reals("LOWEST", self.setup.structure.mesh.lowest_wavenumbers())
            .real("SHELL_OFFSET", observe::SHELL_OFFSET)
            .reads("state", &self.state)
            .reads("work", &work.array)
            .reads("modes", modes)
            .reads("squares", &squares);
        if is_closed {
            kernel = kernel.flag("CLOSED", true).import("engine/solver/compact/packed_stress");
        }
        // The kernel takes a packed quad at a time, and finds the stress itself.
        let quads = Geometry { points: self.lines.packed.size(), ..self.geometry.clone() };
        observer.measure(recorder, &quads, kernel, None);

        let totals = observer.sample(observe::TOTALS).expect("they have just been measured");
        let handing_over = self.with_settings(self.kernel("inverse_moment")).reads("totals", totals);
        recorder.dispatch(handing_over.uint("LANE", INVERSE_MOMENT.lanes.0 as u32), Domain::items(1));
    }

    fn measure_subgrid_spectrum(&self, recorder: &mut Recorder, observer: &mut Observer, work: &WorkArray) {
        if self.setup.model.closure.gives != Gives::SubgridEnergy {
            return;
        }
        let stress = recorder.scratch_fields(self.geometry.points, STRESS);
        self.scatter(recorder, self.kernel("stress_at_points").reads("work", &work.array), &stress);
        observer.subgrid_spectrum(recorder, self.setup, &self.geometry, &stress);
    }

    /// Uses up what the stage has at points, and forms what it lacks.
    fn measure_scalars(
        &self,
        recorder: &mut Recorder,
        observer: &mut Observer,
        work: &WorkArray,
        centred: Option<FlowAtPoints>,
    ) {
        if !self.setup.has_scalars() {
            return;
        }
        let FlowAtPoints { flow, scalars, closure } = centred.unwrap_or_else(|| self.at_points(recorder));
        let scalars = scalars.unwrap_or_else(|| self.scalars_at_points(recorder, work));
        let squares = self.scalar_squares(recorder);
        let kernel = Kernel::new("engine/solver/scalar_moments").flag("STAGGERED", true).reads("squares", &squares);
        let points = ScalarsAtPoints { flow: &flow, scalars: &scalars, closure: closure.as_ref() };
        observer.measure_scalars(recorder, self.setup, &self.geometry, kernel, points);
    }
}
