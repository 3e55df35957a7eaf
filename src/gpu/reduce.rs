//! Sums in a fixed order, one axis at a time, so that results repeat bit for bit and no loop is long.

use super::{Array, Domain, Kernel, Recorder, Shape, Style};

/// Shares a sum of `count` terms among a team, for each of so many positions side by side. On a software adapter, where
/// barriers are dear, the team is one invocation.
fn in_teams(recorder: &Recorder, kernel: Kernel, count: u32, side_by_side: u32) -> Kernel {
    if recorder.target().style == Style::Cpu {
        return kernel.uint("TEAM", 1).code("fn run() { add_up(true, 0u, 0u); }");
    }
    let lanes = side_by_side.next_power_of_two().min(8);
    let team = count.next_power_of_two().min(256 / lanes);
    (kernel.flag("TEAMS", true).uint("TEAM", team).uint("LANES", lanes)).entry(
        lanes,
        team,
        "    add_up(locate(item), rank, lane);\n".to_owned(),
    )
}

/// Sums `fn sample(at: vec3u) -> array<Quad, SUMS>` of `kernel` over each plane of `size`, times `scale`.
/// The result has `sums` fields, and one row and column in each plane.
pub fn plane_sums(recorder: &mut Recorder, kernel: Kernel, size: [u32; 3], sums: u32, scale: f64) -> Array {
    let [width, rows, planes] = size;
    let partial = recorder.small_scratch(Shape::new([width, 1, planes], sums));
    let kernel = kernel.import("gpu/sum_rows").unrolled("SUMS", sums).uint("SUMMED_ROWS", rows);
    let kernel = in_teams(recorder, kernel, rows, width * planes).writes("partial", &partial);
    recorder.dispatch(kernel, Domain::lines(1, size, 1));
    sum_along(recorder, &partial, 0, scale)
}

/// As `plane_sums` of one quad, over the whole of `size`. `receiver` defines `fn receive(total: Quad)`.
pub fn total(recorder: &mut Recorder, kernel: Kernel, size: [u32; 3], scale: f64, receiver: Kernel) {
    let planes = plane_sums(recorder, kernel, size, 1, 1.0);
    record_along(recorder, receiver, &planes, 2, scale);
}

/// Sums a small array along `axis`, times `scale`.
pub fn sum_along(recorder: &mut Recorder, terms: &Array, axis: usize, scale: f64) -> Array {
    let mut size = terms.shape.size();
    size[axis] = 1;
    let total = recorder.small_scratch(Shape::new(size, terms.shape.fields)).named(terms.names.clone());
    record_along(recorder, Kernel::new("gpu/sum_total").writes("total", &total), terms, axis, scale);
    total
}

fn record_along(recorder: &mut Recorder, receiver: Kernel, terms: &Array, axis: usize, scale: f64) {
    let (mut size, fields) = (terms.shape.size(), terms.shape.fields);
    let count = std::mem::replace(&mut size[axis], 1);
    let kernel = receiver.import("gpu/sum_along").uint("AXIS", axis as u32).uint("COUNT", count).real("SCALE", scale);
    let kernel = in_teams(recorder, kernel, count, if axis == 0 { 1 } else { size[0] * fields });
    recorder.dispatch(kernel.reads("terms", terms), Domain::planes(size, fields));
}
