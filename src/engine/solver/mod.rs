//! The three solvers, which record their kernels and know no closure by name.
//!
//! On the device, lengths are in units of `Spec::length_unit`, and velocities in a unit of each member's own.

/// Declares the lanes of a struct that a kernel fills: an enum of them, their `MEMBERS` in WGSL, and their `QUADS`.
macro_rules! lanes {
    ($(#[$about:meta])* $name:ident { $($(#[$note:meta])* $lane:ident = $member:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        pub enum $name { $($(#[$note])* $lane,)* }

        pub const MEMBERS: &[(&str, usize)] = &[$(($member, 1)),*];
        pub const QUADS: usize = MEMBERS.len().div_ceil(4);
    };
}

pub mod channel;
pub mod compact;
pub mod control;
mod forcing;
mod fourier;
pub mod observe;
mod probes;
pub mod scalar_lanes;
mod shared_struct;
pub mod spectral;
mod stage;
mod terms;
#[cfg(test)]
mod tests;

use crate::case::{Case, Initial, Solver, Spec};
use crate::engine::closure::Model;
use crate::engine::measurement::{Measurement, Offered};
use crate::error::Result;
use crate::gpu::fft::real::RealTransform;
use crate::gpu::{Array, Fields, Kernel, Program, Recorder, Sequence, Shape, Target};
use control::{Control, gate};
use observe::Observer;
use stage::Stage;

pub const STAGES: u32 = 3;
/// The fields of a velocity, or of anything else with its three components.
pub const VELOCITY: &str = "velocity(u v w)";

/// What every solver is built from.
#[derive(Clone, Copy)]
struct Setup<'a> {
    case: &'a Case,
    spec: &'a Spec,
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
        if !self.spec.is_buoyant() {
            return kernel;
        }
        let kernel = kernel.import("engine/solver/forces/lift").reads("state", state);
        kernel.uint("SCALAR_COUNT", self.scalars()).uint("FIRST_SCALAR", place_of(state, FIRST_SCALAR))
    }

    fn scalars(self) -> u32 {
        self.spec.scalars.len() as u32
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
    pub control: Control,
    pub state: Vec<Array>,
    pub step: Sequence,
    pub load: Transfer,
    pub unload: Transfer,
    pub view: Option<Transfer>,
    /// The sequence that cuts the planes, and for each an array of the velocity and then of any scalars.
    pub planes: Option<(Sequence, Vec<Array>)>,
    pub observer: Observer,
}

/// Records every kernel that `case` can need.
pub fn plan(case: &Case, target: Target) -> Result<(Program, Plan)> {
    let mut recorder = Recorder::new(target);
    let control = Control::new(&mut recorder, case.spec.scalars.len(), case.spec.output.probes.len());
    let setup = Setup { case, spec: &case.spec, model: &case.model, control: &control };
    let plan = match case.spec.solver {
        Solver::Spectral { .. } => record(&spectral::Spectral::new(&mut recorder, setup), &mut recorder, setup),
        Solver::Compact { .. } => record(&compact::Compact::new(&mut recorder, setup), &mut recorder, setup),
        Solver::Channel { .. } => record(&channel::Channel::new(&mut recorder, setup), &mut recorder, setup),
    };
    Ok((recorder.finish()?, plan))
}

fn record(method: &impl Method, recorder: &mut Recorder, setup: Setup) -> Plan {
    let (mut observer, has_averages) = (Observer::default(), setup.spec.has_averages());
    let (step, ()) = recorder.sequence(|recorder| {
        recorder.set_gate(gate::STARTING);
        observer.probes = recorder.gated(gate::HISTORY, |recorder| probes::probe(recorder, method, setup));
        for index in 0..STAGES {
            method.stage(recorder, &mut Stage { index, control: setup.control, observer: &mut observer, has_averages });
        }
        recorder.set_gate(0);
    });
    let mut transfer = |record: &dyn Fn(&mut Recorder) -> (Array, Option<Array>)| {
        let (sequence, (array, scalars)) = recorder.sequence(record);
        Transfer { sequence, array: array.released(), scalars: scalars.map(Array::released) }
    };
    let (has_scalars, points) = (setup.scalars() > 0, Shape::new(setup.spec.grid, 1));
    let load = transfer(&|recorder| {
        let scalars = has_scalars.then(|| recorder.scratch(points));
        let velocity = if starts_from_modes(setup.spec) {
            let transform =
                RealTransform::unpadded(setup.spec.grid, setup.spec.lowest_wavenumbers(), setup.spec.is_spherical());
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
    let view = setup.spec.output.fields.then(|| transfer(&|recorder| (method.view(recorder), scalars(recorder))));
    let planes =
        (!setup.spec.planes().is_empty()).then(|| recorder.sequence(|recorder| probes::cut(recorder, method, setup)));
    Plan { control: setup.control.clone(), state: method.state(), step, load, unload, view, planes, observer }
}

/// Whether the host sends the start as modes, and not as a quad at each point.
fn starts_from_modes(spec: &Spec) -> bool {
    matches!(spec.initial, Initial::Spectrum { .. })
}

/// All that shapes the kernels of a case. Cases that agree in it can share dispatches.
pub fn structure(case: &Case) -> String {
    let spec = &case.spec;
    let solver = match spec.solver {
        Solver::Channel { bulk_velocity, dealias, wall, top, .. } => {
            format!("channel {} {dealias} {} {top:?}", bulk_velocity.is_some(), wall.is_some())
        }
        other => format!("{other:?}"),
    };
    let (lengths, band) = (spec.scaled_domain(), spec.band_edges());
    let forcing = spec.forcing.map(|own| (std::mem::discriminant(&own), own.power().is_some()));
    let places = spec.output.probes.iter().map(|point| [0, 1, 2].map(|axis| point[axis] / spec.domain[axis]));
    let places = (
        Vec::from_iter(places),
        Vec::from_iter(spec.planes().into_iter().map(|(axis, place)| (axis, place / spec.domain[axis]))),
    );
    let rest = (spec.grid, spec.precision, spec.output.fields, starts_from_modes(spec));
    let forces: Vec<String> = terms::local_forces(case).iter().map(|force| force.term.structure()).collect();
    format!("{solver} {lengths:?} {band:?} {forcing:?} {places:?} {rest:?} {forces:?} {}", case.model.structure())
}

/// Whether the case's solver has this column.
pub fn offers(spec: &Spec, column: &Measurement) -> bool {
    match column.offered {
        Offered::Always => true,
        Offered::InBoxes => !spec.is_channel(),
        Offered::InCompact => matches!(spec.solver, Solver::Compact { .. }),
        Offered::InChannel => spec.is_channel(),
        Offered::WhenForced => spec.forcing.is_some(),
        Offered::WhenFiltered => spec.explicit_filter().is_some(),
        Offered::WithBuoyancy => spec.is_buoyant(),
        Offered::Never => false,
    }
}

/// Whether nothing acts on the mean flow, so that the solver can step in its frame.
pub fn keeps_mean_flow(case: &Case) -> bool {
    !case.spec.is_channel() && terms::local_forces(case).iter().all(|force| !force.moves_mean)
}

/// The fastest rate at which the local forces together change the velocity, in the case's units.
pub fn force_rate(case: &Case) -> f64 {
    terms::local_forces(case).iter().map(|force| force.rate).sum()
}
