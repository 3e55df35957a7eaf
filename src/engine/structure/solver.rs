//! The three solvers, each with the options that shape its kernels.

use serde::Deserialize;

use crate::engine::numerics::column::Column;
use crate::engine::numerics::exact::Exact;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Solver {
    Spectral {
        truncation: Truncation,
        /// The width of an explicit Gaussian filter, in grid spacings.
        filter: Option<Exact>,
        dealias: Dealias,
    },
    Compact {
        advection: Advection,
        /// The divergence at which the pressure's iteration ends. None where the pressure is found directly.
        tolerance: Option<Exact>,
    },
    Channel(ChannelScheme),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChannelScheme {
    /// Whether the flow rate is given, and not the pressure gradient.
    pub holds_flow_rate: bool,
    pub is_dealiased: bool,
    pub walls: Walls,
    /// Whether it has one wall, and a free-slip top.
    pub is_open: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Walls {
    Resolved,
    Modelled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Truncation {
    Spherical,
    Cubic,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Dealias {
    #[default]
    Padding,
    PhaseShift,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Advection {
    Divergence,
    SkewSymmetric,
}

impl Solver {
    pub fn name(self) -> &'static str {
        match self {
            Self::Spectral { .. } => "spectral",
            Self::Compact { .. } => "compact",
            Self::Channel(_) => "channel",
        }
    }

    pub fn is_compact(self) -> bool {
        matches!(self, Self::Compact { .. })
    }

    pub fn is_channel(self) -> bool {
        matches!(self, Self::Channel(_))
    }

    pub fn has_modelled_walls(self) -> bool {
        matches!(self, Self::Channel(ChannelScheme { walls: Walls::Modelled, .. }))
    }

    pub fn is_open(self) -> bool {
        matches!(self, Self::Channel(ChannelScheme { is_open: true, .. }))
    }

    pub fn holds_flow_rate(self) -> bool {
        matches!(self, Self::Channel(ChannelScheme { holds_flow_rate: true, .. }))
    }

    pub fn is_spherical(self) -> bool {
        matches!(self, Self::Spectral { truncation: Truncation::Spherical, .. })
    }

    pub fn shifts_phases(self) -> bool {
        matches!(self, Self::Spectral { dealias: Dealias::PhaseShift, .. })
    }

    /// How many cells along its own axis each component of the velocity lies from its point.
    pub fn stagger(self) -> f64 {
        if self.is_compact() { 0.5 } else { 0.0 }
    }

    pub fn pressure_tolerance(self) -> Option<f64> {
        match self {
            Self::Compact { tolerance: Some(tolerance), .. } => Some(tolerance.0),
            _ => None,
        }
    }

    /// The width of the explicit Gaussian filter, in grid spacings.
    pub fn explicit_filter(self) -> Option<f64> {
        match self {
            Self::Spectral { filter: Some(width), .. } => Some(width.0),
            _ => None,
        }
    }

    /// So many planes between −1 and 1, spaced as this channel's are.
    pub fn column(self, count: usize) -> Column {
        if self.has_modelled_walls() { Column::centres(count) } else { Column::lobatto(count) }
    }

    /// δ in half-heights: the distance from the wall to the centre, or to a free-slip top.
    pub fn depth(self) -> f64 {
        if self.is_open() { 2.0 } else { 1.0 }
    }

    /// The distance of a level from the nearest wall, over δ.
    pub fn wall_share(self, level: f64) -> f64 {
        if self.is_open() { 0.5 * (1.0 + level) } else { 1.0 - level.abs() }
    }
}
