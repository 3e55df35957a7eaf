//! A case as typed values, in the user's units.

mod boundaries;
mod forcing;
pub mod formula;
mod formula_code;
mod sampling;
mod scalar;
mod speeds;
mod times;
pub mod variables;
mod walls;

use std::f64::consts::TAU;

use serde::Deserialize;

use super::closure::Model;
use super::numerics::exact::Exact;
use super::structure::{Cut, Mesh, Solver, Structure};
use crate::gpu::precision::Precision;
pub use boundaries::Sponge;
pub use forcing::{Forcing, LocalForce};
pub use formula::Formula;
pub use formula_code::FormulaCode;
pub use scalar::{Diffusion, MOST_SCALARS, Scalar, ScalarStart, ScalarWall};
pub use speeds::coarsely;
pub use times::{Averaging, Keep, Output, Time};
pub use walls::{Driving, LogLaw, usual_slopes};

#[derive(Clone, Debug)]
pub struct Spec {
    pub name: String,
    pub solver: Solver,
    pub grid: [u32; 3],
    pub domain: [f64; 3],
    pub viscosity: f64,
    pub model: Model,
    /// What messages call the closure. For a user's own it says where that comes from.
    pub closure_name: String,
    /// The closure's parameters that are each member's own, in the order in which it declares them.
    pub constants: Vec<f64>,
    pub initial: Initial,
    /// Only a channel has these four.
    pub driving: Option<Driving>,
    pub wall_law: Option<LogLaw>,
    /// (u, v) of the lower and of the upper wall.
    pub wall_velocity: Option<[[f64; 2]; 2]>,
    pub sponge: Option<Sponge>,
    pub forcing: Option<Forcing>,
    /// The components of a forcing of the kind `formula`.
    pub force_formulas: Option<[Formula; 3]>,
    pub forces: Vec<LocalForce>,
    /// In the order of their names.
    pub scalars: Vec<Scalar>,
    pub time: Time,
    pub statistics: Averaging,
    pub output: Output,
    /// That of the state and of all arithmetic.
    pub precision: Precision,
    /// Whether the transforms of a stage keep their scratch in f16.
    pub halves_scratch: bool,
}

/// The flow at time 0. A spectrum, a field or a formula is supplied beside the case.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Initial {
    Spectrum { seed: u64 },
    TaylorGreen { velocity: f64, offset_seed: Option<u64> },
    TurbulentChannel { seed: u64 },
    Field,
    Formula,
    Rest,
}

impl Spec {
    pub fn structure(&self) -> Structure {
        let share = |axis: usize, place: f64| Exact(place / self.domain[axis]);
        let probes = self.output.probes.iter().map(|point| [0, 1, 2].map(|axis| share(axis, point[axis])));
        let cuts = self.output.planes.iter().map(|&(normal, place)| Cut { normal, share: share(normal, place) });
        Structure {
            solver: self.solver,
            mesh: self.mesh(),
            precision: self.precision,
            halves_scratch: self.halves_scratch,
            model: self.model.clone(),
            stirring: self.stirring(),
            forces: self.forces.iter().map(|force| force.name).collect(),
            formulas: FormulaCode::of(self).shape,
            has_sponge: self.sponge.is_some(),
            is_buoyant: self.is_buoyant(),
            is_anisotropic: self.is_anisotropic(),
            probes: probes.collect(),
            cuts: cuts.collect(),
            has_view: self.output.fields,
            view: self.view_layout(),
            sampling: self.sampling(),
            has_means: self.output.means,
            starts_from_modes: matches!(self.initial, Initial::Spectrum { .. }),
        }
    }

    /// The side that sets the unit of length on the device, and its length in that unit.
    fn reference_side(&self) -> (f64, f64) {
        if self.is_channel() { (self.domain[2], 2.0) } else { (self.domain.into_iter().fold(0.0, f64::max), TAU) }
    }

    /// The unit of length on the device: the channel's half-height, or the inverse of a box's smallest wavenumber.
    pub fn length_unit(&self) -> f64 {
        let (side, units) = self.reference_side();
        side / units
    }

    /// The grid in that unit. Domains of the same proportions get the same bits, and so the same kernels.
    pub fn mesh(&self) -> Mesh {
        let (reference, units) = self.reference_side();
        Mesh::new(self.grid, self.domain.map(|side| side / reference * units))
    }

    pub fn size(&self) -> [usize; 3] {
        self.grid.map(|count| count as usize)
    }

    pub fn points(&self) -> u64 {
        self.mesh().points()
    }

    pub fn spacing(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.domain[axis] / f64::from(self.grid[axis]))
    }

    /// The points along each axis. A channel's walls are at z = 0 and at its height.
    pub fn coordinates(&self) -> [Vec<f64>; 3] {
        [0, 1, 2].map(|axis| {
            if self.period(axis).is_some() {
                (0..self.grid[axis]).map(|index| f64::from(index) * self.spacing()[axis]).collect()
            } else {
                self.levels().iter().map(|z| (1.0 + z) * self.length_unit()).collect()
            }
        })
    }

    pub fn is_channel(&self) -> bool {
        self.solver.is_channel()
    }

    /// How many of x, y and z, in that order, are periodic.
    pub fn periodic_axes(&self) -> usize {
        if self.is_channel() { 2 } else { 3 }
    }

    /// The length after which the flow repeats along an axis. None between walls.
    pub fn period(&self, axis: usize) -> Option<f64> {
        (axis < self.periodic_axes()).then_some(self.domain[axis])
    }

    pub fn has_averages(&self) -> bool {
        self.is_channel() || self.forcing.is_some()
    }

    /// The CFL number up to which RK3 is stable for any flow: √3 over the largest wavenumber of advection.
    pub fn stable_cfl(&self) -> f64 {
        if self.solver.is_compact() { 0.8 } else { 0.55 }
    }

    pub fn complete_shells(&self) -> u32 {
        self.mesh().complete_shells()
    }
}
