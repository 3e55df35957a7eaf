//! The compact fourth-order staggered solver of Voelkl et al. (2000), section III A.
//!
//! Component c of the velocity lies half a cell along axis c from the cell's centre, where the pressure and the
//! subgrid stress lie. The flux of c along a lies at the centre if a = c, and otherwise on the edge half a cell along
//! both. Fields are packed: a quad holds four neighbours along x.

mod forcing;
mod lines;
mod pressure;
mod scalars;
mod terms;
#[cfg(test)]
mod tests;

use super::observe::{self, Observer};
use super::{Method, Setup, Stage, VELOCITY};
use crate::engine::closure::{FLOW, Geometry, Prepared, Resolved};
use crate::engine::control::{Limits, gate};
use crate::engine::structure::{Advection, Solver};
use crate::gpu::fft::hartley::Packed;
use crate::gpu::{Access, Array, Domain, Fields, Kernel, Recorder, Shape};
use lines::Lines;
pub use lines::modified_phase;
use pressure::Iteration;
pub use pressure::queued_iterations;

/// The largest modified wavenumber, times the spacing.
pub const HIGHEST_PHASE: f64 = 2.4;

pub(super) struct Compact<'a> {
    setup: Setup<'a>,
    geometry: Geometry,
    lines: Lines,
    skew_symmetric: bool,
    state: Array,
    increment: Array,
    iteration: Option<Iteration>,
}

fn with_gradients(kernel: Kernel, along: &[Array; 3], access: Access) -> Kernel {
    let named = ["along_x", "along_y", "along_z"].into_iter().zip(along);
    named.fold(kernel, |kernel, (name, array)| kernel.bind(name, array, access))
}

fn viscosity() -> Option<Kernel> {
    Some(Kernel::new("engine/solver/compact/terms/viscosity"))
}

/// What a stage forms at the centres for a closure.
struct Closed {
    flow: Array,
    scalars: Option<Array>,
    closure: Prepared,
}

impl Resolved for Compact<'_> {
    fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    fn with_settings(&self, kernel: Kernel) -> Kernel {
        self.setup.control.with_settings(kernel)
    }

    fn derivative(&self, recorder: &mut Recorder, field: &Array, axis: usize) -> Array {
        self.lines.collocated_derivative(recorder, field, axis)
    }
}

impl<'a> Compact<'a> {
    pub fn new(recorder: &mut Recorder, setup: Setup<'a>) -> Self {
        let packed = Packed { points: setup.structure.mesh.counts };
        let iterate = |tolerance| Iteration {
            tolerance,
            pressure: recorder.lasting_fields(packed.size(), "pressure(guess correction)"),
        };
        Self {
            iteration: setup.structure.solver.pressure_tolerance().map(iterate),
            setup,
            geometry: Geometry::periodic(packed.points, setup.structure.mesh.sides(), 1, HIGHEST_PHASE),
            lines: Lines { packed, spacing: setup.structure.mesh.spacing() },
            skew_symmetric: matches!(
                setup.structure.solver,
                Solver::Compact { advection: Advection::SkewSymmetric, .. }
            ),
            state: recorder.lasting_fields(packed.size(), setup.unknowns(VELOCITY)),
            increment: recorder.lasting_fields(packed.size(), setup.unknowns(VELOCITY)),
        }
    }

    fn kernel(&self, file: &str) -> Kernel {
        Kernel::new(&format!("engine/solver/compact/{file}")).uint("ROW_POINTS", self.lines.packed.points[0])
    }

    fn each_quad(&self, recorder: &mut Recorder, kernel: Kernel) {
        recorder.dispatch(kernel, Domain::planes(self.lines.packed.size(), 1));
    }

    fn scratch(&self, recorder: &mut Recorder, fields: impl Into<Fields>) -> Array {
        recorder.scratch_fields(self.lines.packed.size(), fields)
    }

    /// The flow at the centres and its closure, if there is one.
    fn close(&self, recorder: &mut Recorder, gradients: &[Array; 3]) -> Option<Closed> {
        let model = self.setup.model;
        let flow = (!model.is_idle()).then(|| self.flow(recorder, gradients, model.flow_fields()))?;
        let (scalars, closure) = (self.scalars_at_points(recorder, gradients), model.prepare(recorder, self, &flow)?);
        let closure = scalars.iter().fold(closure, |closure, own| model.mix(recorder, self, [&flow, own], closure));
        Some(Closed { flow, scalars, closure })
    }

    fn observe(&self, recorder: &mut Recorder, stage: &mut Stage, gradients: &[Array; 3], closed: Option<&Closed>) {
        let stress = stage.observe(recorder, gate::MEASURE, |recorder, observer| {
            let mixed = closed.and_then(|own| Some((&own.flow, own.scalars.as_ref()?, &own.closure)));
            self.measure_scalars(recorder, observer, gradients, mixed);
            let kernel = with_gradients(self.kernel("measure"), gradients, Access::Read).reads("state", &self.state);
            let kernel = closed.iter().fold(kernel, |kernel, own| self.geometry.with_flow(kernel, &own.flow));
            let stress = closed.map(|own| own.closure.store(recorder));
            observer.measure(recorder, &self.geometry, kernel, stress.as_ref());
            stress
        });
        if let Some(Some(stress)) = stress {
            stage.observe(recorder, gate::SAMPLE, |recorder, observer| {
                observer.subgrid_spectrum(recorder, self.setup, &self.geometry, &stress)
            });
        }
    }

    /// The Hartley modes of all fields of an array, into another or the same.
    fn to_modes(&self, recorder: &mut Recorder, source: &Array, modes: &Array) {
        (0..3).for_each(|axis| self.lines.packed.pass(recorder, if axis == 0 { source } else { modes }, modes, axis));
    }

    /// The modes of the velocity's rate of change by advection and, with `is_closed`, by the closure too.
    fn inviscid_rate(&self, recorder: &mut Recorder, is_closed: bool) -> Array {
        let gradients = self.gradients(recorder);
        let closed =
            is_closed.then(|| self.close(recorder, &gradients)).flatten().map(|own| (own.closure, own.scalars));
        let stress = closed.map(|(closure, scalars)| self.stress(recorder, closure, scalars, 1));
        let fluxes = self.fluxes(recorder, gradients, stress, [None, None], 1);
        let rate = self.scratch(recorder, self.state.names.clone());
        self.subtract_divergence(recorder, fluxes, &rate, true);
        self.to_modes(recorder, &rate, &rate);
        rate
    }

    fn observe_shells(&self, recorder: &mut Recorder, observer: &mut Observer) {
        let (closed, advected) = recorder.gated(gate::SAMPLE, |recorder| {
            let closed = self.inviscid_rate(recorder, true);
            (closed.clone(), if self.setup.model.is_idle() { closed } else { self.inviscid_rate(recorder, false) })
        });
        let modes = self.scratch(recorder, self.state.names.clone());
        self.to_modes(recorder, &self.state, &modes);
        let kernel = self
            .kernel("shells")
            .reads("modes", &modes)
            .real("NORMALISATION", 1.0 / self.setup.structure.mesh.points() as f64);
        observer.shells(recorder, self.setup, kernel.clone(), &modes);
        let kernel =
            kernel.named("transfer").flag("TRANSFER", true).reads("advected", &advected).reads("closed", &closed);
        let size = modes.shape.size();
        recorder.gated(gate::SAMPLE, |recorder| {
            observer.sum_shells(recorder, (self.setup.structure, observe::TRANSFERS), kernel, size)
        });
    }

    /// Adds the increment and the forcing to the state.
    fn update(&self, recorder: &mut Recorder, stage: u32, forcing: Option<Kernel>) {
        let kernel =
            super::terms::with_forces(self.with_settings(self.kernel("update")), forcing.as_slice()).words(&[stage]);
        let kernel = self
            .setup
            .with_scalars(kernel, &self.state)
            .updates("state", &self.state)
            .updates("increment", &self.increment);
        let guessing =
            |kernel: Kernel, iteration: &Iteration| kernel.flag("GUESS", true).updates("pressure", &iteration.pressure);
        self.each_quad(recorder, self.iteration.iter().fold(kernel, guessing));
    }
}

impl Method for Compact<'_> {
    fn state(&self) -> Vec<Array> {
        [self.state.clone()]
            .into_iter()
            .chain(self.iteration.iter().map(|iteration| iteration.pressure.clone()))
            .collect()
    }

    fn stage(&self, recorder: &mut Recorder, stage: &mut Stage) {
        stage.observe(recorder, gate::MEASURE, |recorder, observer| self.observe_shells(recorder, observer));
        let gradients = self.gradients(recorder);
        let closed = self.close(recorder, &gradients);
        self.observe(recorder, stage, &gradients, closed.as_ref());
        let closed = closed.map(|Closed { closure, scalars, .. }| (closure, scalars));
        let stress = closed.map(|(closure, scalars)| self.stress(recorder, closure, scalars, stage.index));
        if self.setup.scalars() > 0 {
            self.scalar_fluxes(recorder, &gradients, stress.as_ref());
        }
        let guess = self.pressure_guess(recorder, &gradients, stage.is_first());
        let local_forces = self.local_forces(recorder, &gradients);
        let fluxes = self.fluxes(recorder, gradients, stress, [viscosity(), guess], stage.index);
        let forcing = self.forcing(recorder, stage);
        let viscous_stiffness = self.geometry.stiffness(self.lines.spacing);
        stage.choose_step(recorder, Limits { viscous_stiffness, ..self.setup.parts.forcing.limits() });
        if stage.is_first() {
            self.setup.parts.forcing.draw(recorder, self.setup.control, false);
        }
        self.subtract_divergence(recorder, fluxes, &self.increment, stage.is_first());
        self.add_local_forces(recorder, local_forces);
        self.update(recorder, stage.index, forcing);
        self.project(recorder, stage.index);
    }

    fn load(&self, recorder: &mut Recorder, velocity: &Array) {
        self.each_quad(recorder, self.kernel("pack").reads("source", velocity).updates("result", &self.state));
        // The second pass removes what rounding left of a large first correction.
        (0..2).for_each(|_| self.project_directly(recorder));
    }

    fn unload(&self, recorder: &mut Recorder) -> Array {
        let points = recorder.scratch(Shape::new(self.geometry.points, 1));
        self.each_quad(recorder, self.kernel("unpack").reads("state", &self.state).writes("flow", &points));
        points
    }

    fn load_scalars(&self, recorder: &mut Recorder, scalars: &Array) {
        self.pack_scalars(recorder, scalars);
    }

    fn unload_scalars(&self, recorder: &mut Recorder) -> Array {
        self.unpack_scalars(recorder)
    }

    fn view(&self, recorder: &mut Recorder) -> Array {
        let gradients = self.gradients(recorder);
        let flow = self.flow(recorder, &gradients, FLOW.into());
        let closure = self.setup.model.prepare(recorder, self, &flow);
        let stress = closure.as_ref().map(|closure| closure.store(recorder));
        let staggered = closure.map(|closure| self.stress(recorder, closure, None, 1));
        let local_forces = self.local_forces(recorder, &gradients);
        let fluxes = self.fluxes(recorder, gradients, staggered, [viscosity(), None], 1);
        // Between steps the increment holds nothing.
        self.subtract_divergence(recorder, fluxes, &self.increment, true);
        self.add_local_forces(recorder, local_forces);
        let pressure = self.potential(recorder, &self.increment);
        observe::view(
            recorder,
            &self.geometry,
            self.kernel("view").reads("pressure", &pressure),
            &flow,
            stress.as_ref(),
        )
    }
}
