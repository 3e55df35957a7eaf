//! What the ends of an axis show: repeated planes, a jump where it should be periodic, or walls.

use crate::engine::field::Field;

/// The lines that are compared, along each of the other two axes.
const MOST_LINES: usize = 32;
/// The most planes that may repeat others: halos of four at each end, and the end point.
const MOST_REPEATS: usize = 9;
/// Planes are copies if they differ by this share of the mean square by which neighbours do.
const COPY: f64 = 1e-4;
/// The step from the last plane to the first that a periodic field may have, over the largest between other planes.
pub const MOST_JUMP: f64 = 3.0;

/// Some lines of a field along one axis, as the values of each plane.
pub struct Lines(Vec<Vec<f64>>);

impl Lines {
    /// Only the middle of the other axes is taken, since the corners of halos are often left unfilled.
    pub fn along(field: &Field, axis: usize) -> Self {
        let middle = |other: usize| {
            let count = field.size[(axis + other) % 3];
            (count / 4..count - count / 4).step_by((count / 2).div_ceil(MOST_LINES))
        };
        let plane = |index: usize| {
            let values = |mut at: [usize; 3]| {
                at.rotate_right(axis);
                [0, 1, 2].map(|component| field.at(component, at))
            };
            middle(1).flat_map(|a| middle(2).flat_map(move |b| values([index, a, b]))).collect()
        };
        Self((0..field.size[axis]).map(plane).collect())
    }

    /// The mean square of the difference between two planes.
    fn gap(&self, one: usize, other: usize) -> f64 {
        let [one, other] = [one, other].map(|index| &self.0[index % self.0.len()]);
        one.iter().zip(other).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / one.len() as f64
    }

    fn square(&self, index: usize) -> f64 {
        self.0[index].iter().map(|value| value * value).sum::<f64>() / self.0[index].len() as f64
    }

    /// The sum of the squared sixth differences of the first `period` planes, taken as periodic. A kink raises it.
    fn roughness(&self, period: usize) -> f64 {
        const WEIGHTS: [f64; 7] = [1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0];
        let difference = |plane: usize, line: usize| {
            (plane..).zip(WEIGHTS).map(|(plane, weight)| weight * self.0[plane % period][line]).sum::<f64>()
        };
        (0..period).flat_map(|plane| (0..self.0[0].len()).map(move |line| difference(plane, line).powi(2))).sum()
    }

    /// How many planes at the end repeat those at the start.
    pub fn repeats(&self) -> usize {
        let count = self.0.len();
        let step = self.gap(0, 1).min(self.gap(count - 2, count - 1));
        let same = |one: usize, other: usize| self.gap(one, other) <= COPY * step;
        let repeats = |&extra: &usize| {
            let period = count - extra;
            // A wave that fits the whole axis several times also repeats, and a cosine on cell centres ends as it begins.
            (0..extra).all(|plane| same(plane, plane + period))
                && !(0..count).all(|plane| same(plane, plane + period))
                && (extra > 1
                    || !same(1, count - 2) && !self.ends_in_walls()
                    || self.roughness(period) < self.roughness(count))
        };
        let varies = step > 1e-12 * self.square(0).max(self.square(count / 2));
        (1..=MOST_REPEATS.min(count / 2)).filter(|_| varies).find(repeats).unwrap_or(0)
    }

    /// The rms step from the last plane to the first, over the largest between other neighbours.
    pub fn jump(&self) -> f64 {
        let last = self.0.len() - 1;
        let inner = (0..last).map(|plane| self.gap(plane, plane + 1)).fold(f64::MIN_POSITIVE, f64::max);
        (self.gap(last, 0) / inner).sqrt()
    }

    /// The rms speed in the two end planes, over that in the middle one.
    pub fn end_speed(&self) -> f64 {
        let count = self.0.len();
        (self.square(0).max(self.square(count - 1)) / self.square(count / 2).max(f64::MIN_POSITIVE)).sqrt()
    }

    /// Whether the end planes lie in the walls: they are at rest, or each moves as one beside a plane that does not.
    pub fn ends_in_walls(&self) -> bool {
        let spread = |index: usize| {
            let plane = &self.0[index];
            plane.iter().zip(plane[..3].iter().cycle()).map(|(own, first)| (own - first).powi(2)).sum::<f64>()
        };
        let last = self.0.len() - 1;
        self.end_speed() < 1e-4 || spread(0) + spread(last) < 1e-8 * (spread(1) + spread(last - 1))
    }
}

/// The axis that ends in walls, or else at both of whose ends the flow is clearly slowest.
pub fn wall_axis(field: &Field) -> Option<usize> {
    let speed = |lines: Lines| if lines.ends_in_walls() { 0.0 } else { lines.end_speed() };
    let speeds = [2, 1, 0].map(|axis| (axis, speed(Lines::along(field, axis))));
    let slowest = speeds.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
    slowest.filter(|(_, speed)| *speed < 0.8).map(|(axis, _)| axis)
}
