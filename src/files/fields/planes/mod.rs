//! Where the planes of a channel's field lie, and the interpolation from them to the solver's.

use std::f64::consts::PI;

use crate::case::{Spacing, Spec};
use crate::engine::field::Field;
use crate::engine::numerics::column::Column;
use crate::engine::numerics::legendre::Lobatto;
use crate::error::{Error, Result};

/// The points of a piecewise interpolant. One polynomial through evenly spaced planes would swing wildly.
const STENCIL: usize = 6;
/// How near, in half-heights, planes must be to count as the same. Heights are often printed to five digits.
const NEAR: f64 = 2e-5;

#[derive(Clone, Debug, PartialEq)]
pub struct Planes {
    /// Ascending, between the walls at −1 and 1.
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
    /// Without `walls`, Chebyshev's are the Gauss points, and uniform ones are the centres of cells.
    pub fn spaced(spacing: Spacing, count: usize, walls: bool) -> Self {
        let share =
            |index: usize| if walls { index as f64 / (count - 1) as f64 } else { (index as f64 + 0.5) / count as f64 };
        let nodes = match spacing {
            Spacing::Legendre => Lobatto::new(count).nodes,
            Spacing::Chebyshev => (0..count).map(|index| -libm::cos(PI * share(index))).collect(),
            Spacing::Uniform => (0..count).map(|index| 2.0 * share(index) - 1.0).collect(),
        };
        Self { spacing: Some(spacing), ..Self::at(nodes) }
    }

    fn at(nodes: Vec<f64>) -> Self {
        Self { nodes, spacing: None, descending: false, slips: false, has_modelled_walls: false, faces: None }
    }

    /// With the rising heights of the faces, between walls at these heights.
    pub fn with_faces(self, heights: &[f64], [lower, upper]: [f64; 2]) -> Self {
        Self {
            faces: Some(heights.iter().map(|height| 2.0 * (height - lower) / (upper - lower) - 1.0).collect()),
            ..self
        }
    }

    /// Whether what runs along the walls is mirrored in them, and does not vanish there.
    pub fn is_mirrored(&self) -> bool {
        self.slips || self.has_modelled_walls && matches!(self.spacing, None | Some(Spacing::Uniform))
    }

    /// Those of a run of whorls, if it is a channel.
    pub fn of_run(run: &Spec) -> Option<Self> {
        let spacing = if run.has_resolved_walls() { Spacing::Legendre } else { Spacing::Uniform };
        run.is_channel().then(|| Self::spaced(spacing, run.size()[2], run.has_resolved_walls()).into_start_of(run))
    }

    /// Beside modelled walls, the centres of equal cells are taken to hold a flow that slips too.
    pub fn into_start_of(self, spec: &Spec) -> Self {
        let are_centres =
            self.nodes.iter().zip(Column::centres(self.nodes.len()).nodes).all(|(a, b)| (a - b).abs() < NEAR);
        let has_modelled_walls = spec.wall_law().is_some();
        Self { slips: are_centres && has_modelled_walls, has_modelled_walls, ..self }
    }

    pub fn ordered(self, descending: bool) -> Self {
        Self { descending, ..self }
    }

    /// From monotonic heights, and those of the two walls.
    pub fn listed(heights: &[f64], [lower, upper]: [f64; 2]) -> Result<Self> {
        let mut nodes: Vec<f64> = heights.iter().map(|height| 2.0 * (height - lower) / (upper - lower) - 1.0).collect();
        let descending = nodes[0] > nodes[1];
        if descending {
            nodes.reverse();
        }
        let (count, first, last) = (nodes.len(), nodes[0], nodes[nodes.len() - 1]);
        // The first plane is no further from its wall than from the second.
        let reaches = first + 1.0 <= 1.5 * (nodes[1] - first) && 1.0 - last <= 1.5 * (last - nodes[count - 2]);
        if first < -1.0 - NEAR || last > 1.0 + NEAR || !reaches {
            let [from, to] = [heights[0], heights[count - 1]];
            return Err(Error::input(format!(
                "its heights run from {from} to {to}, and the walls are at {lower} and {upper}. Give `initial.heights` from \
                 the lower wall to the upper one, in the units of `domain`, and drop ghost planes with `initial.trim`"
            )));
        }
        let rules = [(Spacing::Legendre, true), (Spacing::Chebyshev, true), (Spacing::Chebyshev, false)];
        let ruled = rules.into_iter().map(|(spacing, walls)| Self::spaced(spacing, count, walls));
        let same = ruled.into_iter().find(|ruled| ruled.nodes.iter().zip(&nodes).all(|(a, b)| (a - b).abs() < NEAR));
        Ok(same.unwrap_or(Self::at(nodes)).ordered(descending))
    }

    /// The heights in the file's order.
    pub fn levels(&self) -> Vec<f64> {
        self.in_order(self.nodes.clone())
    }

    /// The faces between these planes, each `stagger` cells above its own.
    fn faces(&self, stagger: f64) -> Self {
        let between = self.nodes.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]));
        let upwards = (stagger > 0.0) != self.descending;
        let nodes = if upwards { between.chain([1.0]).collect() } else { [-1.0].into_iter().chain(between).collect() };
        Self::at(self.faces.clone().unwrap_or(nodes)).ordered(self.descending)
    }

    /// The nodes with what stands for each wall that has no plane: images of the nearest planes, or else the wall
    /// itself, at rest. Each has the plane whose value it takes.
    fn extended(&self, is_mirrored: bool) -> Vec<(f64, Option<usize>)> {
        let count = self.nodes.len();
        let mut all: Vec<_> = self.nodes.iter().copied().zip((0..count).map(Some)).collect();
        let reach = (STENCIL / 2).min(count);
        for (wall, nearest) in [(-1.0, 0..reach), (1.0, count - reach..count)] {
            if self.nodes.iter().any(|node| (node - wall).abs() <= NEAR) {
                continue;
            } else if is_mirrored {
                all.extend(nearest.map(|plane| (2.0 * wall - self.nodes[plane], Some(plane))));
            } else {
                all.push((wall, None));
            }
        }
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all
    }

    /// For each of `targets`, the weight of each plane in the file's order.
    fn weights(&self, targets: &[f64], is_mirrored: bool) -> Vec<Vec<f64>> {
        let (nodes, planes): (Vec<f64>, Vec<Option<usize>>) = self.extended(is_mirrored).into_iter().unzip();
        let global = matches!(self.spacing, Some(Spacing::Legendre | Spacing::Chebyshev));
        let width = if global { nodes.len() } else { STENCIL.min(nodes.len()) };
        let whole = global.then(|| barycentric(&nodes));
        let row = |&z: &f64| {
            let first = nodes.partition_point(|&node| node < z).saturating_sub(width / 2).min(nodes.len() - width);
            let window = &nodes[first..first + width];
            let factors = whole.clone().unwrap_or_else(|| barycentric(window));
            let terms: Vec<f64> = match window.contains(&z) {
                true => window.iter().map(|&node| f64::from(node == z)).collect(),
                false => window.iter().zip(factors).map(|(node, factor)| factor / (z - node)).collect(),
            };
            let sum: f64 = terms.iter().sum();
            let mut row = vec![0.0; self.nodes.len()];
            for (plane, term) in planes[first..].iter().zip(terms) {
                plane.iter().for_each(|&plane| row[plane] += term / sum);
            }
            self.in_order(row)
        };
        targets.iter().map(row).collect()
    }

    /// The field at these levels. If it is staggered, its w lies on the faces.
    pub fn interpolate(&self, field: Field, stagger: f64, targets: &[f64]) -> Field {
        if stagger == 0.0
            && self.levels().len() == targets.len()
            && self.levels().iter().zip(targets).all(|(a, b)| (a - b).abs() < 1e-14)
        {
            return field;
        }
        let (count, is_ours) = (self.nodes.len(), self.slips || self.spacing == Some(Spacing::Legendre));
        let column = is_ours.then(|| if self.slips { Column::centres(count) } else { Column::lobatto(count) });
        let weights = |is_odd: bool| match &column {
            Some(column) => targets.iter().map(|&z| self.in_order(column.interpolation(z, is_odd))).collect(),
            None => self.weights(targets, !is_odd && self.is_mirrored()),
        };
        field.mix_planes(
            &weights(false),
            &if stagger == 0.0 { weights(true) } else { self.faces(stagger).weights(targets, false) },
        )
    }

    /// Values for ascending planes, in the file's order.
    fn in_order(&self, ascending: Vec<f64>) -> Vec<f64> {
        if self.descending { ascending.into_iter().rev().collect() } else { ascending }
    }
}

/// 1/Π(z_i − z_j), up to a factor. Logarithms keep a long product in range.
fn barycentric(nodes: &[f64]) -> Vec<f64> {
    let logarithm =
        |own: &f64| -nodes.iter().filter(|node| *node != own).map(|node| libm::log((own - node).abs())).sum::<f64>();
    let logarithms: Vec<f64> = nodes.iter().map(logarithm).collect();
    let largest = logarithms.iter().copied().fold(f64::MIN, f64::max);
    logarithms.iter().zip([1.0, -1.0].iter().cycle()).map(|(own, sign)| sign * libm::exp(own - largest)).collect()
}
