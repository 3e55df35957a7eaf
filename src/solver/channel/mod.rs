//! The Fourier-Legendre channel of Voelkl et al. (2000), section III B, with z from −1 to 1.
//!
//! It is a Galerkin method in the wall-normal velocity and vorticity, so the velocity is solenoidal and vanishes at
//! the walls by construction, and only the statistics need the pressure.

mod bases;
mod level;

use super::control::gate;
use super::observe::{self, Observer};
use super::{Method, Setup, fourier};
use crate::case::Driving;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};
use level::Level;
pub use level::working_points;

pub const PROFILE_QUADS: u32 = 7;

/// The reals of each plane in `solver/channel/profiles.wgsl`. U and V are plane means, and u, v, w fluctuations.
#[derive(Clone, Copy)]
pub enum Term {
    MeanU,
    MeanV,
    MeanUSquared,
    MeanVSquared,
    Uu,
    Vv,
    Ww,
    Uw,
    Tau11,
    Tau22,
    Tau33,
    Tau13,
    /// ⟨w p⟩, ⟨w ½ u·u⟩, ⟨u_i τ_i3⟩ and ⟨w ½ τ_kk⟩.
    PressureFlux,
    EnergyFlux,
    StressFlux,
    SubgridEnergyFlux,
    /// ⟨S′:S′⟩, ⟨S′:τ⟩, ⟨u_i S′_i3⟩ and ⟨S:S⟩.
    StrainSquared,
    StressWork,
    ViscousFlux,
    WholeStrainSquared,
    Production,
    SubgridProduction,
    MeanShear,
    EddyViscosity,
    Note,
    Clipped,
}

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
        let (working, effective) = (Level::new(setup, working_points(setup.spec)), Level::new(setup, setup.spec.grid));
        let shape = Shape::new(working.modes(working.bases.terms()), 2);
        let (state, previous) = (recorder.lasting(shape), recorder.lasting(shape));
        Self { setup, working, effective, state, previous, gradient: recorder.small(Shape::new([1; 3], 1)) }
    }

    fn choose_frame(&self, recorder: &mut Recorder) {
        let kernel = self.setup.control.with_settings(Kernel::new("solver/channel/frame"));
        recorder.dispatch(kernel.reads("state", &self.state), Domain::columns([1; 3], 1));
    }

    fn line_spectra(&self, recorder: &mut Recorder, planes: &Array) -> Array {
        let [x, y, _] = self.setup.spec.grid;
        let size = [x / 2 + y / 2, 1, planes.shape.planes];
        let spectra = recorder.small_scratch(Shape::new(size, 1));
        let kernel = self.working.kernel("line_spectra").reads("planes", planes).writes("spectra", &spectra);
        recorder.dispatch(kernel, Domain::planes(size, 1));
        spectra
    }

    fn measure(&self, recorder: &mut Recorder, observer: &mut Observer, flow: &Array, stress: Option<&Array>) {
        let (level, geometry) = (&self.working, &self.working.geometry);
        let velocity = level.expand(recorder, &self.state);
        let divergence =
            level.form(recorder, level.kernel("divergence").reads("source", &velocity), level.bases.degree + 1, 1);
        drop(velocity);
        let divergence = level.scalar_at_points(recorder, divergence);
        let mut weights: Vec<[f64; 4]> = geometry.weights.iter().map(|&weight| [weight, 0.0, 0.0, 0.0]).collect();
        for (wall, sign) in [(0, 0.5), (weights.len() - 1, -0.5)] {
            weights[wall][1] = sign / weights[wall][0];
        }
        let kernel = fourier::measuring(self.setup, geometry, flow, &divergence).reads("gradient", &self.gradient);
        let kernel = kernel.reads("plane_weights", &recorder.table(&weights));
        observer.measure(recorder, geometry, kernel, stress);
    }
}

impl Method for Channel<'_> {
    /// The explicit terms, tested with each φ.
    type Tendency = Array;

    fn state(&self) -> Vec<(&'static str, Array)> {
        vec![("velocity", self.state.clone()), ("pressure_gradient", self.gradient.clone())]
    }

    fn tendency(&self, recorder: &mut Recorder, stage: u32, mut observer: Option<&mut Observer>) -> Array {
        if stage == 0 {
            self.choose_frame(recorder);
        }
        let level = &self.working;
        let planes = level.planes(recorder, &self.state);
        if let Some(observer) = observer.as_deref_mut() {
            let spectra = recorder.gated(gate::SAMPLE, |recorder| self.line_spectra(recorder, &planes));
            observer.samples.push((observe::LINE_SPECTRA, spectra));
        }
        let flow = fourier::flow(recorder, &level.transform, planes, 3);
        let stress = self.setup.model.record(recorder, level, &flow, stage == 0);
        let Some(observer) = observer else { return level.test_momentum(recorder, flow, stress, stage) };
        recorder.gated(gate::MEASURE, |recorder| self.measure(recorder, observer, &flow, stress.as_ref()));
        let tests = level.test_momentum(recorder, flow.clone(), stress.clone(), stage);
        recorder.gated(gate::SAMPLE, |recorder| {
            let pressure = level.pressure(recorder, &self.state, &tests);
            observer.samples.push((observe::PROFILES, level.profiles(recorder, &flow, stress.as_ref(), &pressure)));
        });
        tests
    }

    fn advance(&self, recorder: &mut Recorder, stage: u32, tests: Array) {
        self.working.solve(recorder, &tests, |kernel| {
            (kernel.flag("STEP", true).words(&[stage]))
                .flag("FLOW_RATE", matches!(self.setup.spec.driving(), Some(Driving::BulkVelocity(_))))
                .updates("state", &self.state)
                .updates("previous", &self.previous)
                .updates("gradient", &self.gradient)
        });
    }

    fn load(&self, recorder: &mut Recorder, velocity: &Array) {
        let planes = self.effective.transform.to_modes(recorder, velocity, 3);
        let tests = self.effective.test(recorder, planes, true);
        self.effective
            .solve(recorder, &tests, |kernel| kernel.named("load").flag("LOAD", true).updates("result", &self.state));
    }

    fn unload(&self, recorder: &mut Recorder) -> Array {
        self.effective.velocity(recorder, &self.state)
    }

    fn view(&self, recorder: &mut Recorder) -> Array {
        self.choose_frame(recorder);
        let level = &self.effective;
        let planes = level.planes(recorder, &self.state);
        let flow = fourier::flow(recorder, &level.transform, planes, 3);
        let stress = self.setup.model.record(recorder, level, &flow, false);
        let tests = level.test_momentum(recorder, flow.clone(), stress.clone(), 1);
        let pressure = level.pressure(recorder, &self.state, &tests);
        let profiles = level.profiles(recorder, &flow, stress.as_ref(), &pressure);
        let kernel = Kernel::new("solver/channel/view").reads("pressure", &pressure).reads("profiles", &profiles);
        observe::view(recorder, &level.geometry, kernel, &flow, stress.as_ref())
    }
}
