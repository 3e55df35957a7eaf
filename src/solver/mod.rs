//! The three solvers, which record their kernels and know no closure by name.
//!
//! On the device, lengths are in units of `Spec::length_unit`, and velocities in a unit of each member's own.

pub mod channel;
pub mod compact;
pub mod control;
mod fourier;
pub mod observe;
pub mod spectral;
#[cfg(test)]
mod tests;

use crate::case::{Case, Solver, Spec};
use crate::closure::Model;
use crate::error::Result;
use crate::gpu::{Array, Kernel, Program, Recorder, Sequence, Target};
use control::{Control, gate};
use observe::Observer;

pub const STAGES: u32 = 3;

/// What every solver is built from.
#[derive(Clone, Copy)]
struct Setup<'a> {
    spec: &'a Spec,
    model: &'a Model,
    control: &'a Control,
}

/// The part of the velocity that a box's force amplifies, and its mean square.
struct Band {
    velocity: Array,
    square: Array,
}

impl Band {
    fn bind(&self, kernel: Kernel) -> Kernel {
        kernel.reads("band", &self.velocity).reads("band_square", &self.square)
    }
}

trait Method {
    /// What the first half of a stage hands to the second.
    type Tendency;

    /// The arrays that a step carries to the next, under their names in a checkpoint.
    fn state(&self) -> Vec<(&'static str, Array)>;

    /// Forms the right-hand side, and changes no state. The first stage has an observer, and reports its limits.
    fn tendency(&self, recorder: &mut Recorder, stage: u32, observer: Option<&mut Observer>) -> Self::Tendency;

    /// The mean square of the modes that a force amplifies, which limits the step.
    fn band_square(_tendency: &Self::Tendency) -> Option<&Array> {
        None
    }

    /// Completes a stage, once the step is known.
    fn advance(&self, recorder: &mut Recorder, stage: u32, tendency: Self::Tendency);

    /// Makes the state from one quad of velocity at each point, projected.
    fn load(&self, recorder: &mut Recorder, velocity: &Array);

    /// One quad of velocity at each point.
    fn unload(&self, recorder: &mut Recorder) -> Array;

    /// The quads of `solver/view.wgsl` at each point.
    fn view(&self, recorder: &mut Recorder) -> Array;
}

/// A sequence, and the array that the host writes straight before it or reads straight after it.
pub struct Transfer {
    pub sequence: Sequence,
    pub array: Array,
}

/// The handles through which the host drives a recorded solver.
pub struct Plan {
    pub control: Control,
    pub state: Vec<(&'static str, Array)>,
    pub step: Sequence,
    pub load: Transfer,
    pub unload: Transfer,
    pub view: Option<Transfer>,
    pub observer: Observer,
}

/// Records every kernel that `case` can need.
pub fn plan(case: &Case, target: Target) -> Result<(Program, Plan)> {
    let mut recorder = Recorder::new(target);
    let control = Control::new(&mut recorder, &case.spec);
    let setup = Setup { spec: &case.spec, model: &case.model, control: &control };
    let plan = match case.spec.solver {
        Solver::Spectral { .. } => record(&spectral::Spectral::new(&mut recorder, setup), &mut recorder, setup),
        Solver::Compact { .. } => record(&compact::Compact::new(&mut recorder, setup), &mut recorder, setup),
        Solver::Channel { .. } => record(&channel::Channel::new(&mut recorder, setup), &mut recorder, setup),
    };
    Ok((recorder.finish()?, plan))
}

fn record<M: Method>(method: &M, recorder: &mut Recorder, setup: Setup) -> Plan {
    let mut observer = Observer::default();
    let (step, ()) = recorder.sequence(|recorder| {
        let tendency = recorder.gated(gate::STARTING, |recorder| method.tendency(recorder, 0, Some(&mut observer)));
        let totals = observer.sample(observe::TOTALS).expect("every solver measures");
        setup.control.tick(recorder, totals, M::band_square(&tendency));
        if setup.spec.has_averages() {
            recorder.gated(gate::SAMPLED, |recorder| observer.accumulate(recorder, setup.control));
        }
        recorder.gated(gate::STEPPING, |recorder| {
            method.advance(recorder, 0, tendency);
            for stage in 1..STAGES {
                let tendency = method.tendency(recorder, stage, None);
                method.advance(recorder, stage, tendency);
            }
        });
    });
    let mut transfer = |record: &dyn Fn(&mut Recorder) -> Array| {
        let (sequence, array) = recorder.sequence(record);
        Transfer { sequence, array: array.released() }
    };
    let load = transfer(&|recorder| {
        let velocity = recorder.scratch(crate::gpu::Shape::new(setup.spec.grid, 1));
        method.load(recorder, &velocity);
        velocity
    });
    let unload = transfer(&|recorder| method.unload(recorder));
    let view = setup.spec.output.fields.then(|| transfer(&|recorder| method.view(recorder)));
    Plan { control: setup.control.clone(), state: method.state(), step, load, unload, view, observer }
}

/// All that shapes the kernels of a case. Cases that agree in it can share dispatches.
pub fn structure(case: &Case) -> String {
    let spec = &case.spec;
    let solver = match spec.solver {
        Solver::Channel { bulk_velocity, dealias, .. } => format!("channel {} {dealias}", bulk_velocity.is_some()),
        other => format!("{other:?}"),
    };
    let (lengths, band) = (spec.scaled_domain(), spec.band());
    let rest = (spec.grid, spec.precision, spec.output.fields);
    format!("{solver} {lengths:.12?} {band:.12?} {rest:?} {}", case.model.structure())
}
