//! The interpolation from the planes of a channel's file to those of the solver.

use super::{NEAR, Planes, agree};
use crate::case::Spacing;
use crate::engine::field::Field;
use crate::engine::numerics::column::Column;

/// The points of a piecewise interpolant. One polynomial through evenly spaced planes would swing wildly.
const STENCIL: usize = 6;
/// Levels that are this near differ only by round-off.
const ROUND_OFF: f64 = 1e-14;

/// A level through which the interpolant runs.
struct InterpolationNode {
    level: f64,
    /// The plane whose value it has, counted upwards. None for a wall, where the value is 0.
    plane: Option<usize>,
}

impl Planes {
    /// The field at the levels `targets`. If it is staggered, its w lies on the faces.
    pub fn interpolate(&self, field: Field, stagger: f64, targets: &[f64]) -> Field {
        if stagger == 0.0 && agree(&self.levels(), targets, ROUND_OFF) {
            return field;
        }
        let tangential = self.weights(targets, false);
        let normal = if stagger == 0.0 {
            self.weights(targets, true)
        } else {
            self.face_planes(stagger).polynomial_weights(targets, false)
        };
        field.mix_planes(&tangential, &normal)
    }

    /// For each of `targets`, the weight of each plane in the file's order. The component that `is_normal` to the walls
    /// vanishes in them even where the fluid slips.
    fn weights(&self, targets: &[f64], is_normal: bool) -> Vec<Vec<f64>> {
        // On a solver's own planes, its own interpolant is used.
        let column = if self.slips {
            Column::centres(self.nodes.len())
        } else if self.spacing == Some(Spacing::Legendre) {
            Column::lobatto(self.nodes.len())
        } else {
            return self.polynomial_weights(targets, !is_normal && self.is_mirrored());
        };
        targets.iter().map(|&z| self.in_file_order(column.interpolation(z, is_normal))).collect()
    }

    /// The faces between these planes, each `stagger` cells further on in the file than its plane.
    fn face_planes(&self, stagger: f64) -> Self {
        let nodes = self.faces.clone().unwrap_or_else(|| {
            let mut faces: Vec<f64> = self.nodes.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
            let lie_above = (stagger > 0.0) != self.descending;
            if lie_above {
                faces.push(1.0);
            } else {
                faces.insert(0, -1.0);
            }
            faces
        });
        Self::at(nodes).with_descending(self.descending)
    }

    /// The planes, with what stands for each wall that has none: images of the nearest planes, or else the wall itself,
    /// at rest. They ascend.
    fn nodes_with_walls(&self, is_mirrored: bool) -> Vec<InterpolationNode> {
        let count = self.nodes.len();
        let mut nodes: Vec<InterpolationNode> =
            (0..count).map(|plane| InterpolationNode { level: self.nodes[plane], plane: Some(plane) }).collect();
        let images = (STENCIL / 2).min(count);
        for (wall, nearest_planes) in [(-1.0, 0..images), (1.0, count - images..count)] {
            if self.nodes.iter().any(|level| (level - wall).abs() <= NEAR) {
                continue;
            }
            if is_mirrored {
                for plane in nearest_planes {
                    nodes.push(InterpolationNode { level: 2.0 * wall - self.nodes[plane], plane: Some(plane) });
                }
            } else {
                nodes.push(InterpolationNode { level: wall, plane: None });
            }
        }
        nodes.sort_by(|one, other| one.level.total_cmp(&other.level));
        nodes
    }

    /// As `weights`, by one polynomial through spectral planes, and otherwise by one through the nearest few.
    fn polynomial_weights(&self, targets: &[f64], is_mirrored: bool) -> Vec<Vec<f64>> {
        let nodes = self.nodes_with_walls(is_mirrored);
        let levels: Vec<f64> = nodes.iter().map(|node| node.level).collect();
        let width = if self.is_spectral() { levels.len() } else { STENCIL.min(levels.len()) };
        let factors_of_all = self.is_spectral().then(|| barycentric_factors(&levels));

        let mut rows = Vec::with_capacity(targets.len());
        for &z in targets {
            let nodes_below = levels.partition_point(|&level| level < z);
            let first = nodes_below.saturating_sub(width / 2).min(levels.len() - width);
            let window = &levels[first..first + width];
            let weights = match &factors_of_all {
                Some(factors) => lagrange_weights(window, factors, z),
                None => lagrange_weights(window, &barycentric_factors(window), z),
            };
            let mut row = vec![0.0; self.nodes.len()];
            for (node, weight) in nodes[first..].iter().zip(weights) {
                if let Some(plane) = node.plane {
                    row[plane] += weight;
                }
            }
            rows.push(self.in_file_order(row));
        }
        rows
    }
}

/// The weight of each level's value in the polynomial at `z`. By the barycentric formula it is f_i / (z − z_i), over
/// the sum of all such terms.
fn lagrange_weights(levels: &[f64], factors: &[f64], z: f64) -> Vec<f64> {
    let terms: Vec<f64> = if levels.contains(&z) {
        levels.iter().map(|&level| f64::from(level == z)).collect()
    } else {
        levels.iter().zip(factors).map(|(level, factor)| factor / (z - level)).collect()
    };
    let sum: f64 = terms.iter().sum();
    terms.into_iter().map(|term| term / sum).collect()
}

/// f_i = 1 / Π (z_i − z_j) over all j but i, up to a common factor. Logarithms keep a long product in range, and the
/// signs alternate since the levels ascend.
fn barycentric_factors(levels: &[f64]) -> Vec<f64> {
    let logarithm_at = |&level: &f64| {
        let others = levels.iter().filter(|&&other| other != level);
        -others.map(|other| libm::log((level - other).abs())).sum::<f64>()
    };
    let logarithms: Vec<f64> = levels.iter().map(logarithm_at).collect();
    let largest = logarithms.iter().copied().fold(f64::MIN, f64::max);
    let signs = [1.0, -1.0].into_iter().cycle();
    logarithms.iter().zip(signs).map(|(logarithm, sign)| sign * libm::exp(logarithm - largest)).collect()
}
