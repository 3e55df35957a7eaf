//! The test filter of a closure, which acts along the periodic axes.

use std::ops::Range;

use super::options::{TestFilterKind, USUAL_RATIO};
use super::{Filter, Geometry, Model};
use crate::gpu::fft::transfer;
use crate::gpu::{Array, Recorder};

#[derive(Clone, Copy, Debug)]
pub struct TestFilter {
    pub kind: TestFilterKind,
    /// Its width over Δ.
    pub ratio: f64,
    /// Its width in grid spacings.
    spacings: f64,
    /// The spacings that the trapezoidal rule reaches to each side. It can only span whole cells.
    reach: u32,
}

/// The gain of the trapezoidal rule over so many spacings to each side, at k times the spacing.
fn trapezoid_gain(reach: u32, phase: f64) -> f64 {
    let inner: f64 = (1..reach).map(|tap| 2.0 * (f64::from(tap) * phase).cos()).sum();
    (1.0 + inner + (f64::from(reach) * phase).cos()) / f64::from(2 * reach)
}

impl Model {
    pub fn test_filter(&self) -> TestFilter {
        let ratio = self.options.ratio.map_or(USUAL_RATIO, |ratio| ratio.0);
        TestFilter::new(self.options.test_filter, ratio, self.options.width_in_spacings())
    }
}

impl TestFilter {
    /// For a closure whose Δ is `width` spacings.
    pub fn new(kind: TestFilterKind, ratio: f64, width: f64) -> Self {
        let spacings = ratio * width;
        // Beyond the longest line a wider rule changes nothing that matters, and would take long to sum.
        let reach = (spacings / 2.0).round().clamp(1.0, 1024.0) as u32;
        Self { kind, ratio, spacings, reach }
    }

    /// The same filter at twice the width.
    pub fn widened(self) -> Self {
        Self { ratio: 2.0 * self.ratio, spacings: 2.0 * self.spacings, reach: 2 * self.reach, ..self }
    }

    /// The Δ of the filtered flow over that of the resolved one. Between walls it is less than `ratio`, since the
    /// filter leaves z alone.
    pub fn mean_ratio(self, geometry: &Geometry) -> f64 {
        self.mean_ratio_squared(geometry).sqrt()
    }

    pub fn mean_ratio_squared(self, geometry: &Geometry) -> f64 {
        (self.ratio * self.ratio).powf(geometry.periodic_axes().len() as f64 / 3.0)
    }

    /// Its gain along one axis, at k times the spacing.
    fn gain(self, phase: f64) -> f64 {
        match self.kind {
            TestFilterKind::Trapezoid => trapezoid_gain(self.reach, phase),
            TestFilterKind::Sharp => Filter::Sharp.gain(phase * self.spacings),
            TestFilterKind::Gaussian => Filter::Gaussian.gain(phase * self.spacings),
        }
    }

    /// Filters some fields of an array in place. A sharp filter has the shape of the solver's own truncation.
    pub fn apply(self, recorder: &mut Recorder, geometry: &Geometry, array: &Array, fields: Range<u32>) {
        if self.kind == TestFilterKind::Sharp && geometry.is_spherical {
            let points_a_width = self.spacings * f64::from(geometry.reach);
            let radii = geometry.points.map(|count| 0.5 * f64::from(count) / points_a_width);
            transfer::keep_ellipsoid(recorder, array, fields, radii);
            return;
        }
        for axis in geometry.periodic_axes() {
            let points_a_spacing = geometry.planes[0].spacing[axis] / geometry.steps[axis];
            let gain = |phase: f64| [self.gain(phase * points_a_spacing), 0.0];
            transfer::apply_to_fields(recorder, array, fields.clone(), axis, gain);
        }
    }
}
