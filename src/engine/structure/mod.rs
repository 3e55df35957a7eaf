//! All that shapes the kernels of a case, and nothing else.
//!
//! A solver is shown only this, so it cannot depend on anything that is not compared. Members whose structures are
//! equal share their dispatches, and differ only in their data.

mod mesh;
mod observed;
mod solver;

use super::closure::Model;
use super::numerics::exact::Exact;
use crate::gpu::fft::sizes;
use crate::gpu::precision::Precision;
pub use mesh::{AXIS_NAMES, Mesh};
pub use observed::{CountedLane, Counting, Sampling, ViewLayout};
pub use solver::{Advection, Basis, ChannelScheme, Dealias, Solver, Truncation};

/// The edges of a band of wavenumbers, in the device's units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Band {
    pub low: Exact,
    pub high: Exact,
}

/// The kind of a forcing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stirring {
    Band(Band),
    Linear { holds_energy: bool, band: Option<Band> },
    Random(Band),
    Formula,
}

impl Stirring {
    /// The upper edge of the band that it amplifies, unless that is the whole flow.
    pub fn amplified_edge(self) -> Option<f64> {
        match self {
            Self::Band(band) | Self::Linear { band: Some(band), .. } => Some(band.high.0),
            _ => None,
        }
    }
}

/// The formulas of a case without their numbers, which are each member's data.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FormulaShape {
    /// The functions that `engine/solver/formulas.wgsl` needs.
    pub code: String,
    pub numbers: usize,
    pub has_force: bool,
    pub has_sources: bool,
    /// Whether the force or a source changes in time.
    pub changes_in_volume: bool,
    /// Whether what is given on a wall does.
    pub changes_on_walls: bool,
}

/// A plane that is cut out of the flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cut {
    pub normal: usize,
    /// Its place along that axis, as a share of the side.
    pub share: Exact,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Structure {
    pub solver: Solver,
    pub mesh: Mesh,
    pub precision: Precision,
    /// Whether the transforms of a stage keep their scratch in f16.
    pub halves_scratch: bool,
    /// The closure, with the subgrid flux of each scalar.
    pub model: Model,
    pub stirring: Option<Stirring>,
    /// The names of the local forces, from `parts::forces::FORCES`.
    pub forces: Vec<&'static str>,
    pub formulas: FormulaShape,
    pub has_sponge: bool,
    pub is_buoyant: bool,
    /// Whether a force singles out a direction, so that the spectra along and across it are measured.
    pub is_anisotropic: bool,
    /// The place of each probe, as shares of the sides.
    pub probes: Vec<[Exact; 3]>,
    pub cuts: Vec<Cut>,
    /// Whether the pressure, the vorticity and the like can be formed at the points at an output time.
    pub has_view: bool,
    pub view: ViewLayout,
    pub sampling: Sampling,
    /// Whether the means of each plane can be formed at an output time.
    pub has_means: bool,
    /// Whether the device draws the start as modes. Otherwise the host sends a quad at each point.
    pub starts_from_modes: bool,
}

impl Structure {
    pub fn scalar_count(&self) -> u32 {
        self.model.fluxes.len() as u32
    }

    /// The points at which the closure and the statistics are formed. They are finer in a de-aliased channel.
    pub fn working_points(&self) -> [u32; 3] {
        let Solver::Channel(ChannelScheme { is_dealiased: true, .. }) = self.solver else {
            return self.mesh.counts;
        };
        let [x, y, z] = self.mesh.counts;
        let planes = if self.solver.has_even_planes() {
            (3 * z).div_ceil(2)
        } else {
            // There are 3/2 as many gaps between Legendre's points, rounded up so that a plane lies in the middle.
            (3 * (z - 1)).div_ceil(4) * 2 + 1
        };
        [sizes::padded(x), sizes::padded(y), planes]
    }

    /// Whether it is a box whose formulas do not change in time, and so need not be evaluated in each stage.
    pub fn keeps_formulas(&self) -> bool {
        self.formulas.numbers > 0 && !self.formulas.changes_in_volume && !self.solver.is_channel()
    }

    /// Whether the flow is stationary, and so is averaged over time.
    pub fn has_averages(&self) -> bool {
        self.solver.is_channel() || self.stirring.is_some()
    }
}
