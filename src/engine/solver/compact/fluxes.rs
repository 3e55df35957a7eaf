//! The passes that form the fluxes along an axis and take their divergence, without storing them.

use super::CompactSolver;
use super::lines::{derivative_solve, mean_solve};
use super::work::WorkArray;
use crate::engine::closure::Resolved;
use crate::engine::solver::terms::with_fluxes;
use crate::gpu::fft::Phase;
use crate::gpu::fft::hartley::LineWork;
use crate::gpu::{Access, Array, Kernel, Recorder};

/// What the fluxes are formed from, and what they have besides advection.
pub struct FluxTerms {
    pub work: WorkArray,
    /// That of the subgrid stress and fluxes. With None they are not loaded, and 0 keeps the kernels that load them.
    pub stress_weight: Option<f64>,
    pub is_viscous: bool,
    pub pressure_guess: Option<Kernel>,
    pub stage: u32,
}

/// The fields of the state that a pass works on.
#[derive(Clone, Copy, PartialEq)]
enum Carried {
    Velocity,
    Scalars,
}

/// One pass of `engine/solver/compact/transport.wgsl`.
#[derive(Clone, Copy)]
struct Pass<'a> {
    terms: &'a FluxTerms,
    carried: Carried,
    axis: usize,
    /// What it subtracts from.
    rate: &'a Array,
    /// Whether it takes the rate to be zero.
    is_afresh: bool,
}

/// What a pass does with the rate.
#[derive(Clone, Copy)]
enum Ending<'a> {
    Store,
    /// Applies it to the state.
    Advance,
    /// Applies it to the velocity, and leaves the new ∂w/∂z in this array.
    AdvanceAndStretch(&'a Array),
}

fn term(name: &str) -> Kernel {
    Kernel::new(&format!("engine/solver/compact/terms/{name}"))
}

impl CompactSolver<'_> {
    /// Sets `rate` to the velocity's rate of change by its fluxes.
    pub(super) fn find_rate(&self, recorder: &mut Recorder, terms: &FluxTerms, rate: &Array) {
        for axis in 0..3 {
            self.transport(recorder, terms, rate, axis, axis == 0);
        }
    }

    /// Adds to `rate`, or with `is_afresh` to zero, the velocity's rate of change by its fluxes along one axis.
    pub(super) fn transport(
        &self,
        recorder: &mut Recorder,
        terms: &FluxTerms,
        rate: &Array,
        axis: usize,
        is_afresh: bool,
    ) {
        self.carry(recorder, Pass { terms, carried: Carried::Velocity, axis, rate, is_afresh }, Ending::Store);
    }

    /// Completes the increment of the velocity, and applies it. Returns the new ∂w/∂z.
    pub(super) fn transport_along_z_and_advance(&self, recorder: &mut Recorder, terms: FluxTerms) -> Array {
        let stretch = recorder.scratch(self.lines.packed.shape(1));
        let pass = Pass { terms: &terms, carried: Carried::Velocity, axis: 2, rate: &self.increment, is_afresh: false };
        self.carry(recorder, pass, Ending::AdvanceAndStretch(&stretch));
        stretch
    }

    /// Forms the increment of any scalars, and applies it.
    pub(super) fn advance_scalars(
        &self,
        recorder: &mut Recorder,
        terms: &FluxTerms,
        sources: Option<&Array>,
        is_first_stage: bool,
    ) {
        if !self.setup.has_scalars() {
            return;
        }
        for (axis, ending) in [Ending::Store, Ending::Store, Ending::Advance].into_iter().enumerate() {
            let is_afresh = is_first_stage && axis == 0;
            if let Some(sources) = sources.filter(|_| axis == 2) {
                self.add_sources(recorder, sources);
            }
            self.carry(
                recorder,
                Pass { terms, carried: Carried::Scalars, axis, rate: &self.increment, is_afresh },
                ending,
            );
        }
    }

    /// Subtracts any convective term along an axis, and then the divergence of the fluxes.
    fn carry(&self, recorder: &mut Recorder, mut pass: Pass, ending: Ending) {
        let is_skew_symmetric = self.is_skew_symmetric || pass.carried == Carried::Scalars;
        if is_skew_symmetric {
            let kernel = self.lines.kernel("transport", pass.axis).named("convective").flag("CONVECTIVE", true);
            let kernel = with_fluxes(kernel, &[Some(term("convection"))]);
            self.record_pass(recorder, kernel, pass, mean_solve(), Ending::Store);
            pass.is_afresh = false;
        }

        let terms = pass.terms;
        let advection = term("advection").flag("SKEW", is_skew_symmetric);
        let viscosity = Some(term("viscosity"));
        let stress = terms.stress_weight.map(|_| term("stress").flag("CLOSED", true));
        let pressure_guess = terms.pressure_guess.clone().filter(|_| pass.carried == Carried::Velocity);
        let kernel = self.lines.kernel("transport", pass.axis);
        let kernel = with_fluxes(kernel, &[Some(advection), viscosity, stress, pressure_guess]);
        self.record_pass(recorder, kernel, pass, derivative_solve(), ending);
    }

    /// `kernel` has the terms, and `way_back` takes their sum to where the state lies.
    fn record_pass(&self, recorder: &mut Recorder, kernel: Kernel, pass: Pass, way_back: Phase, ending: Ending) {
        let FluxTerms { work, stress_weight, is_viscous, stage, .. } = pass.terms;
        let stress_weight = stress_weight.unwrap_or(0.0) as f32;
        let viscous_weight = f32::from(*is_viscous);
        let mut kernel = work
            .with_places(self.with_settings(kernel))
            .reads("work", &work.array)
            .updates("rate", pass.rate)
            .words(&[*stage, pass.is_afresh.into(), stress_weight.to_bits(), viscous_weight.to_bits()]);
        let mut fields = 3;
        if pass.carried == Carried::Scalars {
            kernel = self.setup.with_scalars(kernel.named("scalars"), &self.state);
            fields = self.setup.scalar_count();
        }

        // No hook both loads and stores, so that all loads of an invocation are in flight together.
        let mut phases = vec![derivative_solve(), Phase::Map("form_flux"), way_back, Phase::Map("subtract_from_rate")];
        let advances = !matches!(ending, Ending::Store);
        if advances {
            phases.extend([Phase::Map("carry"), Phase::Map("advance")]);
        }
        if let Ending::AdvanceAndStretch(stretch) = ending {
            kernel = kernel.flag("PROJECTS", true).writes("divergence", stretch);
            phases.extend([Phase::Map("keep"), derivative_solve()]);
        }
        let access = if advances { Access::Update } else { Access::Read };
        let kernel = kernel.flag("ADVANCES", advances).bind("state", &self.state, access);
        let line_work = LineWork { before_load: &[Phase::Once("take_settings")], ..LineWork::of(&phases) };
        self.lines.packed.lines(recorder, kernel, pass.axis, fields, line_work);
    }
}
