//! What the ends of an axis show: repeated planes, a jump where it should be periodic, or walls.

use crate::engine::field::Field;

/// The points of a plane that are sampled, along each of its two axes.
const MOST_SAMPLES: usize = 32;
/// The most planes that may repeat others: halos of four at each end, and the end point.
const MOST_REPEATS: usize = 9;
/// Planes are copies if they differ by this share of the mean square by which neighbours do.
const COPY: f64 = 1e-4;
/// A field is constant along an axis if neighbours differ by less than this share of its mean square.
const CONSTANT: f64 = 1e-12;
/// The step from the last plane to the first that a periodic field may have, over the largest between other planes.
pub const MOST_JUMP: f64 = 3.0;
/// End planes are at rest below this share of the rms speed in the middle.
const AT_REST: f64 = 1e-4;
/// End planes move as one if their spread is below this share of that of their neighbours.
const RIGID: f64 = 1e-8;
/// End planes are clearly slow below this share of the rms speed in the middle.
const SLOW: f64 = 0.8;

/// The planes of a field along one axis, each by its three components at the same few points.
pub struct SampledPlanes {
    planes: Vec<Vec<f64>>,
}

/// Some indices from the middle half of an axis, since the corners of halos are often left unfilled.
fn sampled_indices(count: usize) -> impl Iterator<Item = usize> {
    (count / 4..count - count / 4).step_by((count / 2).div_ceil(MOST_SAMPLES))
}

fn sample_plane(field: &Field, axis: usize, plane: usize) -> Vec<f64> {
    let row_axis = (axis + 1) % 3;
    let column_axis = (axis + 2) % 3;
    let mut values = Vec::new();
    let mut at = [plane; 3];
    for row in sampled_indices(field.size[row_axis]) {
        at[row_axis] = row;
        for column in sampled_indices(field.size[column_axis]) {
            at[column_axis] = column;
            values.extend((0..3).map(|component| field.at(component, at)));
        }
    }
    values
}

impl SampledPlanes {
    pub fn along(field: &Field, axis: usize) -> Self {
        Self { planes: (0..field.size[axis]).map(|plane| sample_plane(field, axis, plane)).collect() }
    }

    fn count(&self) -> usize {
        self.planes.len()
    }

    fn mean_square(&self, plane: usize) -> f64 {
        let values = &self.planes[plane];
        values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64
    }

    /// The mean square of the difference between two planes, whose indices wrap round.
    fn gap(&self, one: usize, other: usize) -> f64 {
        let one = &self.planes[one % self.count()];
        let other = &self.planes[other % self.count()];
        one.iter().zip(other).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / one.len() as f64
    }

    /// The sum of the squared differences between the velocities of a plane and its first one.
    fn spread(&self, plane: usize) -> f64 {
        let values = &self.planes[plane];
        let first_velocity = values[..3].iter().cycle();
        values.iter().zip(first_velocity).map(|(value, first)| (value - first).powi(2)).sum()
    }

    /// The sum of the squared sixth differences of the first `period` planes, taken as periodic. A kink raises it.
    fn roughness(&self, period: usize) -> f64 {
        const SIXTH_DIFFERENCE: [f64; 7] = [1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0];
        let mut roughness = 0.0;
        for first_plane in 0..period {
            for sample in 0..self.planes[0].len() {
                let mut difference = 0.0;
                for (offset, weight) in SIXTH_DIFFERENCE.into_iter().enumerate() {
                    difference += weight * self.planes[(first_plane + offset) % period][sample];
                }
                roughness += difference.powi(2);
            }
        }
        roughness
    }

    /// How many planes at the end repeat those at the start.
    pub fn repeats(&self) -> usize {
        let count = self.count();
        let neighbour_gap = self.gap(0, 1).min(self.gap(count - 2, count - 1));
        let varies = neighbour_gap > CONSTANT * self.mean_square(0).max(self.mean_square(count / 2));
        if !varies {
            return 0;
        }
        let most = MOST_REPEATS.min(count / 2);
        (1..=most).find(|&extra| self.ends_in_copies(extra, COPY * neighbour_gap)).unwrap_or(0)
    }

    /// Whether the last `extra` planes are copies of the first, and not alike for another reason. Copies have at most
    /// this gap.
    fn ends_in_copies(&self, extra: usize, most_gap: f64) -> bool {
        let count = self.count();
        let period = count - extra;
        let are_same = |one: usize, other: usize| self.gap(one, other) <= most_gap;
        let recurs = |plane: usize| are_same(plane, plane + period);
        if !(0..extra).all(recurs) {
            return false;
        }
        // A wave that fits the whole axis several times repeats all along it.
        if (0..count).all(recurs) {
            return false;
        }
        // A cosine on cell centres ends as it begins, and so does a flow between walls. There the last plane is a copy
        // only if the field is smoother without it.
        let may_be_symmetry = extra == 1 && (are_same(1, count - 2) || self.ends_in_walls());
        !may_be_symmetry || self.roughness(period) < self.roughness(count)
    }

    /// The rms step from the last plane to the first, over the largest between other neighbours.
    pub fn jump(&self) -> f64 {
        let last = self.count() - 1;
        let largest_inner_gap = (0..last).map(|plane| self.gap(plane, plane + 1)).fold(f64::MIN_POSITIVE, f64::max);
        (self.gap(last, 0) / largest_inner_gap).sqrt()
    }

    /// The rms speed in the faster of the two end planes, over that in the middle one.
    fn end_speed(&self) -> f64 {
        let at_ends = self.mean_square(0).max(self.mean_square(self.count() - 1));
        let in_middle = self.mean_square(self.count() / 2).max(f64::MIN_POSITIVE);
        (at_ends / in_middle).sqrt()
    }

    /// Whether the end planes lie in the walls: they are at rest, or each moves as one beside a plane that does not.
    pub fn ends_in_walls(&self) -> bool {
        let last = self.count() - 1;
        let spread_at_ends = self.spread(0) + self.spread(last);
        let spread_beside_ends = self.spread(1) + self.spread(last - 1);
        self.end_speed() < AT_REST || spread_at_ends < RIGID * spread_beside_ends
    }
}

/// The axis that ends in walls, or else at both of whose ends the flow is clearly slowest. A tie goes to the last.
pub fn wall_axis(field: &Field) -> Option<usize> {
    let end_speeds = [2, 1, 0].map(|axis| {
        let planes = SampledPlanes::along(field, axis);
        let speed = if planes.ends_in_walls() { 0.0 } else { planes.end_speed() };
        (axis, speed)
    });
    let (axis, speed) = end_speeds.into_iter().min_by(|(_, one), (_, other)| one.total_cmp(other))?;
    (speed < SLOW).then_some(axis)
}
