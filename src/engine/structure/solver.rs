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
    pub basis: Basis,
    /// Whether the lower and the upper end are walls. Any other end is free-slip.
    pub are_walls: [bool; 2],
    /// Whether nothing acts but a driving along x and a lower or both walls, which are at rest and hold each scalar at
    /// a steady value. Its kernels then leave out all that other channels need.
    pub is_plain: bool,
}

/// The functions of z of which a channel's fields are sums.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Basis {
    /// Polynomials that vanish at both ends.
    Clamped,
    /// Those, and two more that do not. They serve walls that slide, change or pass a flux, and a free-slip end.
    OpenEnded,
    /// Cosines on evenly spaced planes, so that the fluid slips at both ends. Any walls are modelled.
    Cosines,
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

    pub fn basis(self) -> Option<Basis> {
        if let Self::Channel(scheme) = self { Some(scheme.basis) } else { None }
    }

    pub fn has_even_planes(self) -> bool {
        self.basis() == Some(Basis::Cosines)
    }

    /// Whether the lower and the upper end along z are walls.
    pub fn are_walls(self) -> [bool; 2] {
        if let Self::Channel(scheme) = self { scheme.are_walls } else { [false; 2] }
    }

    pub fn wall_count(self) -> usize {
        self.are_walls().into_iter().filter(|&is_wall| is_wall).count()
    }

    pub fn is_plain_channel(self) -> bool {
        matches!(self, Self::Channel(ChannelScheme { is_plain: true, .. }))
    }

    /// Whether it is a channel that is not plain.
    pub fn is_general_channel(self) -> bool {
        self.is_channel() && !self.is_plain_channel()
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

    /// The share of a step that has passed at each of its stages.
    pub fn stage_shares(self) -> [f64; 3] {
        // These are the schemes of Spalart, Moser & Rogers (1991) and of Williamson (1980).
        if self.is_channel() { [0.0, 8.0 / 15.0, 2.0 / 3.0] } else { [0.0, 1.0 / 3.0, 0.75] }
    }

    /// So many planes between −1 and 1, spaced as this channel's are.
    pub fn column(self, count: usize) -> Column {
        if self.has_even_planes() { Column::centres(count) } else { Column::lobatto(count) }
    }

    /// δ in half-heights: the distance from a lone wall to the free-slip end, or else to the centre.
    pub fn depth(self) -> f64 {
        if self.wall_count() == 1 { 2.0 } else { 1.0 }
    }

    /// The distance of a level from the nearest wall, over δ. Without walls it is 0, as in a box.
    pub fn wall_share(self, level: f64) -> f64 {
        match self.are_walls() {
            [true, true] => 1.0 - level.abs(),
            [true, false] => 0.5 * (1.0 + level),
            [false, true] => 0.5 * (1.0 - level),
            [false, false] => 0.0,
        }
    }
}
