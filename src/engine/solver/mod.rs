//! The three solvers, which record their kernels and know no closure by name.
//!
//! On the device, lengths are in units of `Structure::length_unit`, and velocities in a unit of each member's own.
//!
//! A scratch array's memory is lent again once its last handle is dropped, and a kernel holds a handle to each array
//! that it binds. So a function here that takes an array by value frees it, and where a `drop` stands decides how much
//! memory a run needs.

pub mod channel;
pub mod compact;
mod formula_terms;
mod fourier;
mod means;
mod method;
pub mod observe;
mod probes;
pub mod sampling;
mod sequences;
mod setup;
pub mod spectral;
mod stage;
pub mod start;
mod terms;
#[cfg(test)]
mod tests;

use super::closure::Resolved;
use super::control::Control;
use super::parts::Parts;
use super::structure::{Solver, Structure};
use crate::error::Result;
use crate::gpu::{Program, Recorder, Target};
use channel::{ChannelGrid, ChannelSolver};
use compact::CompactSolver;
use formula_terms::FormulaTerms;
use method::{FlowAtPoints, Method};
pub use sequences::Sequences;
use setup::{FIRST_SCALAR, Setup, place_of, scalar_names};
use spectral::SpectralSolver;
use stage::Stage;

/// The Runge-Kutta stages of a step.
pub const STAGES: u32 = 3;
/// The fields of a velocity, or of anything else with its three components.
pub const VELOCITY: &str = "velocity(u v w)";

/// The handles through which the host drives a recorded solver.
pub struct Plan {
    pub parts: Parts,
    pub control: Control,
    pub sequences: Sequences,
}

/// Records every kernel that members of this structure can need.
pub fn plan(structure: &Structure, target: Target) -> Result<(Program, Plan)> {
    let mut recorder = Recorder::new(target);
    let parts = Parts::new(&mut recorder, structure);
    let control = parts.control(&mut recorder, structure);
    let setup = Setup { structure, parts: &parts, model: &structure.model, control: &control };
    let sequences = record_solver(&mut recorder, setup);
    Ok((recorder.finish()?, Plan { parts, control, sequences }))
}

/// The grid of a box or a channel as a closure sees a field on it that has been filtered over `width` spacings.
pub fn filtered_grid<'a>(
    structure: &'a Structure,
    parts: &'a Parts,
    control: &'a Control,
    width: u32,
) -> Box<dyn Resolved + 'a> {
    if structure.solver.is_channel() {
        let setup = Setup { structure, parts, model: &structure.model, control };
        Box::new(ChannelGrid::filtered(setup, width))
    } else {
        Box::new(spectral::PeriodicGrid::new(structure, control, width))
    }
}

fn record_solver(recorder: &mut Recorder, setup: Setup) -> Sequences {
    let method: Box<dyn Method> = match setup.structure.solver {
        Solver::Spectral { .. } => Box::new(SpectralSolver::new(recorder, setup)),
        Solver::Compact { .. } => Box::new(CompactSolver::new(recorder, setup)),
        Solver::Channel(_) => Box::new(ChannelSolver::new(recorder, setup)),
    };
    Sequences::record(recorder, method.as_ref(), setup)
}
