//! Filters fields, and their products without aliases.

use std::f64::consts::TAU;

use crate::engine::closure::Filter;
use crate::engine::spec::Spec;
use crate::error::{Error, Result};
use crate::gpu::fft::transfer;
use crate::gpu::{Array, Domain, Kernel, Recorder};

/// A filter along the periodic axes of a grid.
#[derive(Clone, Copy)]
pub struct Filtering {
    pub points: [u32; 3],
    /// So many axes are periodic, from x on.
    axes: usize,
    filter: Filter,
    /// Its width along each of them, in spacings.
    widths: [f64; 3],
}

impl Filtering {
    pub fn new(spec: &Spec, filter: Filter, widths: [f64; 3]) -> Result<Self> {
        if filter == Filter::Sphere && spec.is_channel() {
            return Err(Error::input(
                "a channel is filtered within its planes, and has no sphere of modes. Choose sharp",
            ));
        }
        Ok(Self { points: spec.grid, axes: spec.periodic_axes(), filter, widths })
    }

    fn dispatch_on_each_quad(self, recorder: &mut Recorder, kernel: Kernel, field: &Array) {
        recorder.dispatch(kernel.any_fields(), Domain::planes(self.points, field.shape.fields));
    }

    /// Removes the modes outside the sphere, if that is the filter. It is the one that a solver with cells of the
    /// filter's width keeps: |k| < N/2 − ½ for N cells.
    fn cut_corners(self, recorder: &mut Recorder, field: &Array) {
        if self.filter != Filter::Sphere {
            return;
        }
        let radii = [0, 1, 2].map(|axis| f64::from(self.points[axis]) / self.widths[axis] / 2.0 - 0.5);
        transfer::keep_ellipsoid(recorder, field, 0..field.shape.fields, radii);
    }

    /// The transfer function along an axis, at k times the spacing.
    fn gain(self, axis: usize, phase: f64) -> f64 {
        self.filter.gain(phase * self.widths[axis])
    }

    /// Filters a field in place.
    pub fn apply(self, recorder: &mut Recorder, field: &Array) {
        for axis in 0..self.axes {
            transfer::apply(recorder, field, field, axis, |phase| [self.gain(axis, phase), 0.0]);
        }
        self.cut_corners(recorder, field);
    }

    /// The field at points that lie half a spacing further along the axes that are marked.
    fn moved(recorder: &mut Recorder, field: &Array, is_moved: [bool; 3]) -> Array {
        let mut moved = field.clone();
        for axis in (0..3).filter(|&axis| is_moved[axis]) {
            // The first move makes a copy, and the others work in place on that.
            let result = if moved.is(field) { recorder.scratch(field.shape) } else { moved.clone() };
            transfer::apply(recorder, &moved, &result, axis, |phase| [(phase / 2.0).cos(), (phase / 2.0).sin()]);
            moved = result;
        }
        moved
    }

    /// What a product on one of the two grids along an axis adds to the filtered product at the field's own points.
    /// Each of its modes is the sum of a true one and an alias, and on the moved grid the alias has the other sign.
    /// The result is a complex factor, which also takes a moved grid back to the field's points.
    fn product_gain(self, axis: usize, phase: f64, is_moved: bool) -> [f64; 2] {
        let true_gain = self.gain(axis, phase);
        let alias_gain = self.gain(axis, TAU - phase.abs());
        if is_moved {
            let size = 0.5 * (true_gain - alias_gain);
            [size * (phase / 2.0).cos(), -size * (phase / 2.0).sin()]
        } else {
            [0.5 * (true_gain + alias_gain), 0.0]
        }
    }

    /// The filtered quadratic product of the factors, which `multiply` forms point by point. A grid twice as fine would
    /// hold it whole. That grid is eight of the field's own, or four in a channel, which are moved by half a spacing.
    /// They are taken one at a time.
    pub fn product<const FACTORS: usize>(
        self,
        recorder: &mut Recorder,
        factors: [&Array; FACTORS],
        multiply: impl Fn(&mut Recorder, &[Array; FACTORS]) -> Array,
    ) -> Array {
        let mut sum: Option<Array> = None;
        for grid in 0..1 << self.axes {
            // Each bit of the grid's number stands for one axis.
            let is_moved = [0, 1, 2].map(|axis| (grid >> axis) & 1 == 1);
            let moved = factors.map(|factor| Self::moved(recorder, factor, is_moved));
            let product = multiply(recorder, &moved);
            // This frees their memory for the transforms.
            drop(moved);
            for (axis, is_moved) in is_moved.into_iter().enumerate().take(self.axes) {
                transfer::apply(recorder, &product, &product, axis, |phase| self.product_gain(axis, phase, is_moved));
            }
            match &sum {
                Some(sum) => {
                    let kernel = Kernel::new("studies/apriori/add").reads("term", &product).updates("sum", sum);
                    self.dispatch_on_each_quad(recorder, kernel, sum);
                }
                None => sum = Some(product),
            }
        }
        let sum = sum.expect("there are several terms");
        self.cut_corners(recorder, &sum);
        sum
    }
}
