//! Where the planes of a channel's field lie. Their levels are measured from −1 at the lower wall to 1 at the upper.

mod interpolation;

use std::f64::consts::PI;

use crate::case::Spacing;
use crate::engine::numerics::column::Column;
use crate::engine::numerics::legendre::Lobatto;
use crate::engine::spec::Spec;
use crate::error::{Error, Result};

/// How near, in half-heights, planes must be to count as the same. Heights are often printed to five digits.
const NEAR: f64 = 2e-5;
/// How far an end plane may be from its wall, over its distance from the next plane.
const MOST_WALL_DISTANCE: f64 = 1.5;

/// Where the walls are, in the unit of some heights.
#[derive(Clone, Copy)]
pub struct WallHeights {
    pub lower: f64,
    pub upper: f64,
}

impl WallHeights {
    fn levels_of(self, heights: &[f64]) -> Vec<f64> {
        heights.iter().map(|height| 2.0 * (height - self.lower) / (self.upper - self.lower) - 1.0).collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Planes {
    /// The levels, ascending.
    nodes: Vec<f64>,
    /// None for a list that follows no rule.
    pub spacing: Option<Spacing>,
    /// Whether the file begins at the upper wall.
    pub descending: bool,
    /// Whether they are the centres of equal cells between walls along which the fluid slips.
    pub slips: bool,
    /// Whether they start a flow between modelled walls, which do not bring the fluid to rest.
    has_modelled_walls: bool,
    /// The levels of a staggered w, where the file gives them.
    faces: Option<Vec<f64>>,
}

impl Planes {
    fn at(nodes: Vec<f64>) -> Self {
        Self { nodes, spacing: None, descending: false, slips: false, has_modelled_walls: false, faces: None }
    }

    /// Unless the ends lie in the walls, Chebyshev's are the Gauss points, and uniform ones are the centres of cells.
    pub fn spaced(spacing: Spacing, count: usize, ends_in_walls: bool) -> Self {
        let share = |index: usize| {
            if ends_in_walls { index as f64 / (count - 1) as f64 } else { (index as f64 + 0.5) / count as f64 }
        };
        let nodes = match spacing {
            Spacing::Legendre => Lobatto::new(count).nodes,
            Spacing::Chebyshev => (0..count).map(|index| -libm::cos(PI * share(index))).collect(),
            Spacing::Uniform => (0..count).map(|index| 2.0 * share(index) - 1.0).collect(),
        };
        Self { spacing: Some(spacing), ..Self::at(nodes) }
    }

    /// From monotonic heights.
    pub fn listed(heights: &[f64], walls: WallHeights) -> Result<Self> {
        let mut nodes = walls.levels_of(heights);
        let descending = nodes[0] > nodes[1];
        if descending {
            nodes.reverse();
        }
        if !fill_the_channel(&nodes) {
            let WallHeights { lower, upper } = walls;
            let from = heights[0];
            let to = heights[heights.len() - 1];
            return Err(Error::input(format!(
                "its heights run from {from} to {to}, and the walls are at {lower} and {upper}. Give `initial.heights` \
                 from the lower wall to the upper one, in the units of `domain`, and drop ghost planes with \
                 `initial.trim`"
            )));
        }
        // The points of a spectral method are put in exactly, so that one polynomial can run through them all.
        let spectral_rules = [(Spacing::Legendre, true), (Spacing::Chebyshev, true), (Spacing::Chebyshev, false)];
        for (spacing, ends_in_walls) in spectral_rules {
            let exact = Self::spaced(spacing, nodes.len(), ends_in_walls);
            if agree(&exact.nodes, &nodes, NEAR) {
                return Ok(exact.with_descending(descending));
            }
        }
        Ok(Self::at(nodes).with_descending(descending))
    }

    /// Those of a run of whorls, if it is a channel.
    pub fn of_run(run: &Spec) -> Option<Self> {
        if !run.is_channel() {
            return None;
        }
        let spacing = if run.has_resolved_walls() { Spacing::Legendre } else { Spacing::Uniform };
        Some(Self::spaced(spacing, run.size()[2], run.has_resolved_walls()).into_start_of(run))
    }

    /// Beside modelled walls, the centres of equal cells are taken to hold a flow that slips too.
    pub fn into_start_of(self, spec: &Spec) -> Self {
        let are_centres = agree(&self.nodes, &Column::centres(self.nodes.len()).nodes, NEAR);
        let has_modelled_walls = spec.solver.has_even_planes();
        Self { slips: are_centres && has_modelled_walls, has_modelled_walls, ..self }
    }

    /// With the rising heights of the faces.
    pub fn with_faces(self, heights: &[f64], walls: WallHeights) -> Self {
        Self { faces: Some(walls.levels_of(heights)), ..self }
    }

    pub fn with_descending(self, descending: bool) -> Self {
        Self { descending, ..self }
    }

    /// Whether what runs along the walls is mirrored in them, and does not vanish there.
    pub fn is_mirrored(&self) -> bool {
        self.slips || (self.has_modelled_walls && !self.is_spectral())
    }

    /// Whether they crowd towards the walls as the points of a polynomial method do.
    fn is_spectral(&self) -> bool {
        matches!(self.spacing, Some(Spacing::Legendre | Spacing::Chebyshev))
    }

    /// The levels in the file's order.
    pub fn levels(&self) -> Vec<f64> {
        self.in_file_order(self.nodes.clone())
    }

    /// Takes a value for each plane, from the lowest up.
    fn in_file_order(&self, mut values: Vec<f64>) -> Vec<f64> {
        if self.descending {
            values.reverse();
        }
        values
    }

    /// Their spacing, for a message.
    pub fn describe(&self, ends_in_walls: bool) -> &'static str {
        match self.spacing {
            Some(Spacing::Legendre) => "the Gauss-Lobatto-Legendre points",
            Some(Spacing::Chebyshev) if ends_in_walls => "the Gauss-Lobatto-Chebyshev points",
            Some(Spacing::Chebyshev) => "the Gauss-Chebyshev points",
            _ if ends_in_walls => "even steps from wall to wall",
            _ => "the centres of equal cells",
        }
    }
}

/// Whether two lists of levels are the same to within this distance.
fn agree(levels: &[f64], others: &[f64], tolerance: f64) -> bool {
    levels.len() == others.len() && levels.iter().zip(others).all(|(level, other)| (level - other).abs() < tolerance)
}

/// Whether ascending levels stay between the walls, and come near to both.
fn fill_the_channel(nodes: &[f64]) -> bool {
    let lowest = nodes[0];
    let highest = nodes[nodes.len() - 1];
    let are_inside = lowest >= -1.0 - NEAR && highest <= 1.0 + NEAR;
    let reach_lower_wall = lowest + 1.0 <= MOST_WALL_DISTANCE * (nodes[1] - lowest);
    let reach_upper_wall = 1.0 - highest <= MOST_WALL_DISTANCE * (highest - nodes[nodes.len() - 2]);
    are_inside && reach_lower_wall && reach_upper_wall
}
