//! The three solvers, which record their kernels and know no closure by name.
//!
//! On the device, lengths are in units of `Structure::length_unit`, and velocities in a unit of each member's own.

pub mod channel;
pub mod compact;
mod fourier;
pub mod observe;
mod probes;
pub mod spectral;
mod stage;
mod terms;
#[cfg(test)]
mod tests;

use super::closure::Model;
use super::parts::Parts;
use super::structure::{Solver, Structure};
use crate::engine::control::{Control, gate};
use crate::error::Result;
use crate::gpu::fft::real::RealTransform;
use crate::gpu::{Array, Fields, Kernel, Program, Recorder, Sequence, Shape, Target};
use observe::Observer;
use stage::Stage;

pub const STAGES: u32 = 3;
/// The fields of a velocity, or of anything else with its three components.
pub const VELOCITY: &str = "velocity(u v w)";

/// What every solver is built from.
#[derive(Clone, Copy)]
struct Setup<'a> {
    structure: &'a Structure,
    parts: &'a Parts,
    model: &'a Model,
    control: &'a Control,
}

impl Setup<'_> {
    /// The fields of the state: the solver's own form of the velocity, and then the scalars.
    fn unknowns(self, velocity: &str) -> Fields {
        Fields::from(velocity).and(scalar_names(self.scalars()))
    }

    /// Gives a kernel the settings, and if a scalar is buoyant `solver/forces/lift.wgsl` for this state.
    fn with_lift(self, kernel: Kernel, state: &Array) -> Kernel {
        let kernel = self.control.with_settings(kernel);
        if !self.structure.is_buoyant {
            return kernel;
        }
        let kernel = kernel.import("engine/solver/forces/lift").reads("state", state);
        kernel.uint("SCALAR_COUNT", self.scalars()).uint("FIRST_SCALAR", place_of(state, FIRST_SCALAR))
    }

    fn scalars(self) -> u32 {
        self.structure.scalar_count()
    }

    /// If `array` has the scalars, gives a kernel SCALARS and SCALAR_COUNT, and where they begin as FIRST_SCALAR.
    fn with_scalars(self, kernel: Kernel, array: &Array) -> Kernel {
        let first = array.names.find(FIRST_SCALAR);
        first.iter().fold(kernel, |kernel, first| self.model.with_scalars(kernel).uint("FIRST_SCALAR", first.start))
    }
}

const FIRST_SCALAR: &str = "scalar_0";

/// The fields of so many scalars. A name that a user chose never enters an array.
fn scalar_names(count: u32) -> impl Iterator<Item = String> + Clone {
    (0..count).map(|index| format!("scalar_{index}"))
}

/// The number of a field that `array` is known to have.
fn place_of(array: &Array, name: &str) -> u32 {
    array.names.find(name).unwrap_or_else(|| panic!("there is no field `{name}`")).start
}

trait Method {
    /// The arrays that a step carries to the next. A checkpoint has an entry for each group of their fields.
    fn state(&self) -> Vec<Array>;

    /// Forms the right-hand side, has the step chosen, and advances the state.
    fn stage(&self, recorder: &mut Recorder, stage: &mut Stage);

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

    /// The quads of `solver/view.wgsl` at each point.
    fn view(&self, recorder: &mut Recorder) -> Array;
}

/// A sequence, and the arrays that the host writes straight before it or reads straight after it.
pub struct Transfer {
    pub sequence: Sequence,
    pub array: Array,
    /// One quad at each point, with a lane for each scalar.
    pub scalars: Option<Array>,
}

/// The handles through which the host drives a recorded solver.
pub struct Plan {
    pub parts: Parts,
    pub control: Control,
    pub sequences: Sequences,
}

/// What a solver has recorded, and the arrays that those sequences keep and fill.
pub struct Sequences {
    /// That of the solver and of all parts.
    pub state: Vec<Array>,
    pub step: Sequence,
    pub load: Transfer,
    pub unload: Transfer,
    pub view: Option<Transfer>,
    /// The sequence that cuts the planes, and for each an array of the velocity and then of any scalars.
    pub planes: Option<(Sequence, Vec<Array>)>,
    pub observer: Observer,
}

/// Records every kernel that members of this structure can need.
pub fn plan(structure: &Structure, target: Target) -> Result<(Program, Plan)> {
    let mut recorder = Recorder::new(target);
    let parts = Parts::new(&mut recorder, structure);
    let control = parts.control(&mut recorder, structure);
    let setup = Setup { structure, parts: &parts, model: &structure.model, control: &control };
    let recorded = match structure.solver {
        Solver::Spectral { .. } => record(&spectral::Spectral::new(&mut recorder, setup), &mut recorder, setup),
        Solver::Compact { .. } => record(&compact::Compact::new(&mut recorder, setup), &mut recorder, setup),
        Solver::Channel(_) => record(&channel::Channel::new(&mut recorder, setup), &mut recorder, setup),
    };
    Ok((recorder.finish()?, Plan { parts, control, sequences: recorded }))
}

fn record(method: &impl Method, recorder: &mut Recorder, setup: Setup) -> Sequences {
    let (mut observer, has_averages) = (Observer::default(), setup.structure.has_averages());
    let (step, ()) = recorder.sequence(|recorder| {
        recorder.set_gate(gate::STARTING);
        observer.probes = recorder.gated(gate::HISTORY, |recorder| probes::probe(recorder, method, setup));
        for index in 0..STAGES {
            method.stage(recorder, &mut Stage { index, control: setup.control, observer: &mut observer, has_averages });
        }
        setup.parts.advance(recorder, setup.control);
        recorder.set_gate(0);
    });
    let mut transfer = |record: &dyn Fn(&mut Recorder) -> (Array, Option<Array>)| {
        let (sequence, (array, scalars)) = recorder.sequence(record);
        Transfer { sequence, array: array.released(), scalars: scalars.map(Array::released) }
    };
    let (has_scalars, points) = (setup.scalars() > 0, Shape::new(setup.structure.mesh.counts, 1));
    let load = transfer(&|recorder| {
        let scalars = has_scalars.then(|| recorder.scratch(points));
        let velocity = if setup.structure.starts_from_modes {
            let transform = RealTransform::unpadded(
                setup.structure.mesh.counts,
                setup.structure.mesh.lowest_wavenumbers(),
                setup.structure.solver.is_spherical(),
            );
            let modes = recorder.scratch_fields(transform.spectral_size(), VELOCITY);
            method.load_modes(recorder, transform, &modes);
            modes
        } else {
            let velocity = recorder.scratch(points);
            method.load(recorder, &velocity);
            velocity
        };
        scalars.iter().for_each(|scalars| method.load_scalars(recorder, scalars));
        (velocity, scalars)
    });
    let scalars = |recorder: &mut Recorder| has_scalars.then(|| method.unload_scalars(recorder));
    let unload = transfer(&|recorder| (method.unload(recorder), scalars(recorder)));
    let view = setup.structure.has_view.then(|| transfer(&|recorder| (method.view(recorder), scalars(recorder))));
    let planes =
        (!setup.structure.cuts.is_empty()).then(|| recorder.sequence(|recorder| probes::cut(recorder, method, setup)));
    let state = [method.state(), setup.parts.state()].concat();
    Sequences { state, step, load, unload, view, planes, observer }
}
