//! The Fourier-Legendre channel of Voelkl et al. (2000), section III B, with z from −1 to 1.
//!
//! It is a Galerkin method in the wall-normal velocity and vorticity, so the velocity is solenoidal and vanishes at
//! the walls by construction, and only the statistics need the pressure. A wall model changes the bases to cosines, so
//! that the fluid slips, and adds the walls' stress as a force.

mod bases;
mod level;
mod scalars;
mod stabiliser;

use super::observe::{self, Observer};
use super::{Method, Setup, Stage, VELOCITY, fourier};
use crate::engine::control::{Limits, gate};
use crate::engine::measurement::profile_lanes as profile;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};
use level::Level;
pub use level::working_points;

pub(super) struct Channel<'a> {
    setup: Setup<'a>,
    working: Level<'a>,
    effective: Level<'a>,
    state: Array,
    /// The last stage's explicit terms.
    previous: Array,
    /// −dp/dx over the last step.
    gradient: Array,
}

impl<'a> Channel<'a> {
    pub fn new(recorder: &mut Recorder, setup: Setup<'a>) -> Self {
        let (working, effective) =
            (Level::new(setup, working_points(setup.structure)), Level::new(setup, setup.structure.mesh.counts));
        // The coefficients of the wall-normal velocity and vorticity, as `solver/channel/basis.wgsl` defines them.
        let (size, unknowns) = (working.modes(working.bases.terms()), setup.unknowns("velocity(w eta)"));
        let [state, previous] = [(); 2].map(|()| recorder.lasting_fields(size, unknowns.clone()));
        Self {
            setup,
            working,
            effective,
            state,
            previous,
            gradient: recorder.small(Shape::new([1; 3], 1)).named("pressure_gradient"),
        }
    }

    fn choose_frame(&self, recorder: &mut Recorder) {
        let kernel =
            self.working.slipping(self.setup.control.with_settings(Kernel::new("engine/solver/channel/frame")));
        recorder.dispatch(kernel.reads("state", &self.state), Domain::columns([1; 3], 1));
    }

    fn with_wall_count(&self, kernel: Kernel) -> Kernel {
        kernel.uint("WALL_COUNT", if self.setup.structure.solver.is_open() { 1 } else { 2 })
    }

    /// Between modelled walls, finds their friction for this stage.
    fn match_law(&self, recorder: &mut Recorder, stage: u32) {
        if self.working.bases.slips {
            let kernel = self.with_wall_count(self.setup.control.with_settings(self.working.kernel("wall_law")));
            let kernel = self.setup.with_scalars(kernel, &self.state).reads("state", &self.state).words(&[stage]);
            recorder.dispatch(kernel, Domain::columns([1; 3], 1));
        }
    }

    fn line_spectra(&self, recorder: &mut Recorder, observer: &mut Observer, planes: &Array) {
        let [x, y, _] = self.setup.structure.mesh.counts;
        let size = [x / 2 + y / 2, 1, planes.shape.planes];
        let spectra = recorder.small_scratch(Shape::new(size, 1));
        let kernel = self.working.kernel("line_spectra").reads("planes", planes).writes("spectra", &spectra);
        recorder.dispatch(kernel, Domain::planes(size, 1));
        observer.samples.push((observe::LINE_SPECTRA, spectra));
    }

    fn profiles(
        &self,
        recorder: &mut Recorder,
        observer: &mut Observer,
        sampled: Option<(Array, Option<Array>)>,
        tests: &Array,
    ) {
        let Some((flow, stress)) = sampled else { return };
        let pressure = self.working.pressure(recorder, &self.state, tests);
        observer.samples.push((observe::PROFILES, self.working.profiles(recorder, &flow, stress.as_ref(), &pressure)));
    }

    /// Advances the velocity or the scalars by their tested terms, with diffusion and the driving taken implicitly.
    fn solve(&self, recorder: &mut Recorder, stage: u32, tests: &Array, of_scalars: bool) {
        let model = self.setup.model;
        let (unknowns, is_stiff) =
            if of_scalars { (self.setup.scalars(), !model.is_idle()) } else { (2, model.is_diffusive()) };
        let bases = &self.working.bases;
        let bands = (is_stiff && !bases.slips).then(|| recorder.table(&stabiliser::bands(bases.terms())));
        self.working.solve(recorder, (tests, unknowns), |kernel| {
            let kernel =
                bands.iter().fold(kernel.flag("STABILISED", is_stiff), |kernel, own| kernel.reads("stabiliser", own));
            let kernel = kernel.flag("STEP", true).words(&[stage]);
            let kernel = kernel.updates("state", &self.state).updates("previous", &self.previous);
            match of_scalars {
                true => self.setup.with_scalars(kernel.named("scalars"), &self.state),
                false => (kernel.updates("gradient", &self.gradient))
                    .flag("FLOW_RATE", self.setup.structure.solver.holds_flow_rate()),
            }
        });
    }

    /// Makes `solver/channel/solve.wgsl` project a field into the state.
    fn loading(&self, kernel: Kernel) -> Kernel {
        kernel.named("load").flag("LOAD", true).updates("result", &self.state)
    }

    fn measure(&self, recorder: &mut Recorder, observer: &mut Observer, flow: &Array, stress: Option<&Array>) {
        let (level, geometry) = (&self.working, &self.working.geometry);
        let velocity = level.expand(recorder, &self.state);
        let divergence = level.form(
            recorder,
            level.slipping(level.kernel("divergence")).reads("source", &velocity),
            level.bases.degree + 1,
            "divergence",
        );
        drop(velocity);
        let divergence = level.scalar_at_points(recorder, divergence);
        let mut weights: Vec<[f64; 4]> = geometry.weights.iter().map(|&weight| [weight, 0.0, 0.0, 0.0]).collect();
        for (wall, sign) in [(0, 0.5), (weights.len() - 1, -0.5)] {
            weights[wall][1] = sign / weights[wall][0];
        }
        let kernel = fourier::measuring(self.setup, geometry, flow, &divergence).reads("gradient", &self.gradient);
        let kernel = self.with_wall_count(kernel).reads("plane_weights", &recorder.table(&weights));
        observer.measure(recorder, geometry, kernel, stress);
    }
}

impl Method for Channel<'_> {
    fn state(&self) -> Vec<Array> {
        vec![self.state.clone(), self.gradient.clone()]
    }

    fn stage(&self, recorder: &mut Recorder, stage: &mut Stage) {
        let level = &self.working;
        if stage.is_first() {
            self.choose_frame(recorder);
        }
        self.match_law(recorder, stage.index);
        let (model, has_scalars) = (self.setup.model, self.setup.scalars() > 0);
        let planes = level.planes(recorder, &self.state, has_scalars);
        stage.observe(recorder, gate::SAMPLE, |recorder, observer| self.line_spectra(recorder, observer, &planes));
        let evaluated = level.evaluate(recorder, planes);
        // The profiles need the pressure, which follows from the terms, so the flow and its stress are kept until then.
        let sampled = stage.observe(recorder, gate::MEASURE, |recorder, observer| {
            level.measure_scalars(recorder, observer, &evaluated);
            let stress = evaluated.closure.as_ref().map(|closure| closure.store(recorder));
            self.measure(recorder, observer, &evaluated.flow, stress.as_ref());
            (evaluated.flow.clone(), stress)
        });
        let (tests, of_scalars) = level.test_terms(recorder, evaluated, stage.index);
        stage.observe(recorder, gate::SAMPLE, |recorder, observer| self.profiles(recorder, observer, sampled, &tests));
        let is_stiff = model.is_diffusive() || has_scalars && !model.is_idle();
        let stabiliser_gain = is_stiff.then(|| stabiliser::gain(level.bases.degree, &level.geometry));
        stage.choose_step(recorder, Limits { stabiliser_gain, ..Limits::default() });
        self.solve(recorder, stage.index, &tests, false);
        of_scalars.iter().for_each(|tests| self.solve(recorder, stage.index, tests, true));
    }

    fn load(&self, recorder: &mut Recorder, velocity: &Array) {
        let planes = self.effective.transform.to_modes(recorder, velocity, 3).named(VELOCITY);
        let tests = self.effective.test(recorder, planes, true);
        self.effective.solve(recorder, (&tests, 2), |kernel| self.loading(kernel));
    }

    fn unload(&self, recorder: &mut Recorder) -> Array {
        self.effective.velocity(recorder, &self.state)
    }

    fn load_scalars(&self, recorder: &mut Recorder, scalars: &Array) {
        let (level, count) = (&self.effective, self.setup.scalars());
        let planes = level.transform.to_modes(recorder, scalars, count);
        let tests = level.test_scalars(recorder, &planes, true);
        level.solve(recorder, (&tests, count), |kernel| self.setup.with_scalars(self.loading(kernel), &self.state));
    }

    fn unload_scalars(&self, recorder: &mut Recorder) -> Array {
        self.effective.scalars(recorder, &self.state)
    }

    fn view(&self, recorder: &mut Recorder) -> Array {
        self.choose_frame(recorder);
        self.match_law(recorder, 1);
        let level = &self.effective;
        let planes = level.planes(recorder, &self.state, false);
        let evaluated = level.evaluate(recorder, planes);
        let (flow, stress) =
            (evaluated.flow.clone(), evaluated.closure.as_ref().map(|closure| closure.store(recorder)));
        let (tests, _) = level.test_terms(recorder, evaluated, 1);
        let pressure = level.pressure(recorder, &self.state, &tests);
        let profiles = level.profiles(recorder, &flow, stress.as_ref(), &pressure);
        let kernel = Kernel::new("engine/solver/channel/view")
            .reads("pressure", &pressure)
            .reads("profiles", &profiles)
            .uint("WW", profile::Term::Ww as u32);
        observe::view(recorder, &level.geometry, kernel, &flow, stress.as_ref())
    }
}
