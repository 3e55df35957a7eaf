//! Sums in a fixed order, one axis at a time, so that results repeat bit for bit and no loop is long.

use super::{Array, Domain, Kernel, Recorder, Shape};

/// Sums `fn sample(at: vec3u) -> array<Quad, SUMS>` of `kernel` over each plane of `size`, times `scale`.
/// The result has `sums` fields, and one row and column in each plane.
pub fn plane_sums(recorder: &mut Recorder, kernel: Kernel, size: [u32; 3], sums: u32, scale: f64) -> Array {
    let [width, rows, planes] = size;
    let partial = recorder.small_scratch(Shape::new([width, 1, planes], sums));
    let kernel = kernel.import("gpu/sum_rows").uint("SUMS", sums).uint("SUMMED_ROWS", rows);
    recorder.dispatch(kernel.writes("partial", &partial), Domain::lines(1, size, 1));
    sum_along(recorder, &partial, 0, scale)
}

/// As `plane_sums` of one quad, over the whole of `size`.
pub fn total(recorder: &mut Recorder, kernel: Kernel, size: [u32; 3], scale: f64) -> Array {
    let planes = plane_sums(recorder, kernel, size, 1, 1.0);
    sum_along(recorder, &planes, 2, scale)
}

/// Sums a small array along `axis`, times `scale`.
pub fn sum_along(recorder: &mut Recorder, terms: &Array, axis: usize, scale: f64) -> Array {
    let mut size = terms.shape.size();
    let count = std::mem::replace(&mut size[axis], 1);
    let total = recorder.small_scratch(Shape::new(size, terms.shape.fields)).named(terms.names.clone());
    let kernel = Kernel::new("gpu/sum_along").uint("AXIS", axis as u32).uint("COUNT", count).real("SCALE", scale);
    recorder.dispatch(kernel.reads("terms", terms).writes("total", &total), Domain::planes(size, terms.shape.fields));
    total
}
