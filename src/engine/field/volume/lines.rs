//! Changes a volume line by line, a few planes at a time.

use std::ops::Range;

use rayon::prelude::*;
use rustfft::num_complex::Complex64;

use super::{Region, Volume};

/// How the real lines of a plane are packed into half as many complex ones, which lie end to end. The first half of
/// the lines gives the real parts, and the second half the imaginary ones.
struct LinePairs {
    /// The axis that counts the planes.
    plane_axis: usize,
    /// The axis that counts the lines of a plane.
    line_axis: usize,
    lines: usize,
    /// The values in each line.
    length: usize,
}

impl LinePairs {
    fn count(&self) -> usize {
        self.lines.div_ceil(2)
    }

    fn zeros(&self) -> Vec<Complex64> {
        vec![Complex64::ZERO; self.count() * self.length]
    }

    fn strides(&self) -> [usize; 3] {
        let mut strides = [1; 3];
        strides[self.line_axis] = self.length;
        strides
    }

    fn region(&self, plane: usize, lines: Range<usize>) -> Region {
        let mut region = [0..self.length, 0..self.length, 0..self.length];
        region[self.plane_axis] = plane..plane + 1;
        region[self.line_axis] = lines;
        region
    }

    fn read(&self, volume: &Volume, plane: usize) -> Vec<Complex64> {
        let first_half = self.region(plane, 0..self.count());
        let second_half = self.region(plane, self.count()..self.lines);
        let mut pairs = self.zeros();
        volume.read(&first_half, self.strides(), |index, value| pairs[index].re = value);
        volume.read(&second_half, self.strides(), |index, value| pairs[index].im = value);
        pairs
    }

    fn write(&self, volume: &mut Volume, plane: usize, pairs: &[Complex64]) {
        let first_half = self.region(plane, 0..self.count());
        let second_half = self.region(plane, self.count()..self.lines);
        volume.write(&first_half, self.strides(), |index| pairs[index].re);
        volume.write(&second_half, self.strides(), |index| pairs[index].im);
    }
}

impl Volume {
    /// Replaces each line along `axis` by one of `length` values. `change` gets many lines end to end, and room for the
    /// new ones. Two real lines make each complex one, so it must treat both parts alike.
    pub fn map_lines(
        mut self,
        axis: usize,
        length: usize,
        change: impl Fn(&mut [Complex64], &mut [Complex64]) + Sync,
    ) -> Self {
        let order = self.memory_order();
        let plane_axis = if order[0] == axis { order[1] } else { order[0] };
        let line_axis = 3 - axis - plane_axis;
        let old_pairs = LinePairs { plane_axis, line_axis, lines: self.size[line_axis], length: self.size[axis] };
        let new_pairs = LinePairs { length, ..old_pairs };

        // Lines that keep their length are changed in place.
        let mut new_size = self.size;
        new_size[axis] = length;
        let mut resized = (new_size != self.size).then(|| Self::zeros(new_size, order, self.run_precision));

        let plane_count = self.size[plane_axis];
        let planes_per_thread = self.planes_per_thread(plane_axis);
        let planes_at_once = planes_per_thread * rayon::current_num_threads();
        for first in (0..plane_count).step_by(planes_at_once) {
            let planes = first..plane_count.min(first + planes_at_once);
            let change_plane = |plane: usize| {
                let mut old_lines = old_pairs.read(&self, plane);
                let mut new_lines = new_pairs.zeros();
                change(&mut old_lines, &mut new_lines);
                new_lines
            };
            let changed: Vec<_> =
                planes.clone().into_par_iter().with_min_len(planes_per_thread).map(change_plane).collect();
            let target = resized.as_mut().unwrap_or(&mut self);
            for (plane, new_lines) in planes.zip(changed) {
                new_pairs.write(target, plane, &new_lines);
            }
        }
        resized.unwrap_or(self)
    }

    /// Each value plus the entry of `profile` for its plane along z.
    pub fn plus_profile(self, profile: &[f64]) -> Self {
        let is_uniform = profile.iter().all(|value| *value == profile[0]);
        if is_uniform {
            return self.scaled(1.0, profile[0]);
        }
        self.map_lines(2, profile.len(), |old_lines, new_lines| {
            for ((new, old), &added) in new_lines.iter_mut().zip(old_lines).zip(profile.iter().cycle()) {
                *new = *old + Complex64::new(added, added);
            }
        })
    }
}
