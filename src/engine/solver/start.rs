//! Draws the modes of a start from a spectrum on the device.
//!
//! The host sends each member's *recipe*, which is the key of its random numbers and the amplitude at each radius |k|.

use std::f64::consts::TAU;

use super::VELOCITY;
use super::compact::modified_phase;
use super::fourier::box_transform;
use super::observe::SHELL_OFFSET;
use crate::engine::closure::Filter;
use crate::engine::structure::{Mesh, Solver, Structure};
use crate::gpu::{Array, Domain, Kernel, Recorder};

/// The key of a recipe, as reals of 16 bits each.
const KEY_REALS: u32 = 16;
/// A squared wavenumber that is this close to a whole number is one, but for round-off.
const ROUND_OFF: f64 = 1e-14;

/// The places of the radii in a recipe, up to the last complete shell.
pub struct Radii {
    /// The highest index along each axis of a mode in those shells.
    pub reach: [u32; 3],
    pub count: u32,
    /// Whether every k² is a whole number, as in a cube. That number is then the place, and many modes share it.
    /// Otherwise only those do that differ in their signs.
    has_whole_squares: bool,
    /// By how much the place grows with each index, or with its square.
    steps: [u32; 3],
}

impl Radii {
    pub fn of(mesh: &Mesh) -> Self {
        let edge = f64::from(mesh.complete_shells() + 1) - SHELL_OFFSET;
        let reach = mesh.reach(edge);
        let squares = mesh.lowest_wavenumbers().map(|lowest| lowest * lowest);
        let has_whole_squares = squares.iter().all(|square| (square.round() / square - 1.0).abs() < ROUND_OFF);
        if has_whole_squares {
            let steps = squares.map(|square| square.round() as u32);
            return Self { reach, count: (edge * edge) as u32 + 1, has_whole_squares, steps };
        }
        let [width, rows, planes] = reach.map(|highest| highest + 1);
        Self { reach, count: width * rows * planes, has_whole_squares, steps: [1, width, width * rows] }
    }

    /// What an index along one axis adds to the place of a mode. A mode whose place is `count` or more has no energy.
    pub fn offset(&self, axis: usize, index: u32) -> usize {
        let factor = if self.has_whole_squares { index * index } else { index };
        (factor * self.steps[axis]) as usize
    }
}

/// The reals that the host sends for one member.
pub fn recipe(key: [u8; 32], amplitudes: impl Iterator<Item = f64>) -> Vec<f64> {
    let halves = key.as_chunks().0.iter().map(|&half| f64::from(u16::from_le_bytes(half)));
    halves.chain(amplitudes).collect()
}

/// The gain of the solver's explicit filter at this index of an axis with so many points.
pub fn filter_gain(solver: Solver, index: u32, points: u32) -> f64 {
    let phase = TAU * f64::from(index) / f64::from(points);
    solver.explicit_filter().map_or(1.0, |width| Filter::Gaussian.gain(phase * width))
}

/// The quad that `factors_of` in `engine/solver/start/modes.wgsl` describes.
fn axis_factors(structure: &Structure, axis: usize, index: u32) -> [f64; 4] {
    let points = structure.mesh.counts[axis];
    let phase = TAU * f64::from(index) / f64::from(points);
    let stagger = structure.solver.stagger();
    let seen = if stagger > 0.0 { modified_phase(phase) } else { phase };
    let (sine, cosine) = libm::sincos(phase * stagger);
    [seen / structure.mesh.spacing()[axis], filter_gain(structure.solver, index, points), cosine, sine]
}

/// The arrays of the kernel that draws the modes.
pub struct DrawnModes {
    /// Those of all members, one after another, which the host is to fill.
    pub recipes: Array,
    /// Laid out as by `box_transform`.
    pub modes: Array,
}

pub fn draw(recorder: &mut Recorder, structure: &Structure) -> DrawnModes {
    let radii = Radii::of(&structure.mesh);
    let mut factors = Vec::new();
    let mut axis_starts = [0; 3];
    for (axis, start) in axis_starts.iter_mut().enumerate() {
        *start = factors.len() as u32;
        factors.extend((0..=radii.reach[axis]).map(|index| axis_factors(structure, axis, index)));
    }
    let axes = recorder.table(&factors);

    let target = recorder.target();
    let reals = u64::from(KEY_REALS + radii.count) * u64::from(target.members);
    let recipes = recorder.raw_scratch("real", reals * target.precision.bytes());
    let transform = box_transform(structure);
    let modes = recorder.scratch_fields(transform.spectral_size(), VELOCITY);

    let kernel = transform
        .with_modes(Kernel::new("engine/solver/start/modes"))
        .flag("WHOLE_SQUARES", radii.has_whole_squares)
        .uint("KEY_REALS", KEY_REALS)
        .uint("RADII", radii.count)
        .uints("REACH", radii.reach)
        .uints("STEPS", radii.steps)
        .uints("AXIS_STARTS", axis_starts)
        .reads("axes", &axes)
        .reads("recipes", &recipes)
        .writes("result", &modes);
    recorder.dispatch(kernel, Domain::planes(transform.spectral_size(), 1));
    DrawnModes { recipes, modes }
}
