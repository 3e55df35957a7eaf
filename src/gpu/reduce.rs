//! Sums in a fixed order, one axis at a time, so that results repeat bit for bit and no loop is long.

use super::array::{Array, Shape};
use super::domain::Domain;
use super::kernel::Kernel;
use super::recorder::Recorder;
use super::target::MOST_INVOCATIONS;
use super::tuning::Style;

/// The sums that one workgroup takes side by side. Eight neighbouring quads in f32 fill a cache line.
const MOST_SUMS_A_GROUP: u32 = 8;

/// Shares a sum of `terms` terms among a team, for each of so many positions side by side. On a software adapter, where
/// barriers are dear, the team is one invocation.
pub fn in_teams(recorder: &Recorder, kernel: Kernel, terms: u32, side_by_side: u32) -> Kernel {
    if recorder.target().style == Style::Cpu {
        return kernel.uint("TEAM", 1).code("fn run() { add_up(true, 0u, 0u); }");
    }
    let lanes = side_by_side.next_power_of_two().min(MOST_SUMS_A_GROUP);
    let team = terms.next_power_of_two().min(MOST_INVOCATIONS / lanes);
    let statements = "    add_up(locate(item), rank, lane);\n".to_owned();
    kernel.flag("TEAMS", true).uint("TEAM", team).uint("LANES", lanes).entry(lanes, team, statements)
}

/// Sums `fn sample(at: vec3u) -> array<Quad, SUMS>` of `kernel` over each plane of `size`, times `scale`.
/// The result has `sums` fields, and one row and column in each plane.
pub fn plane_sums(recorder: &mut Recorder, kernel: Kernel, size: [u32; 3], sums: u32, scale: f64) -> Array {
    let [width, rows, planes] = size;
    let sums_along_y = recorder.small_scratch(Shape::new([width, 1, planes], sums));
    let kernel = kernel.import("gpu/sum_rows").unrolled("SUMS", sums).uint("SUMMED_ROWS", rows);
    let kernel = in_teams(recorder, kernel, rows, width * planes).writes("partial", &sums_along_y);
    recorder.dispatch(kernel, Domain::lines(1, size, 1));
    sum_along(recorder, &sums_along_y, 0, scale)
}

/// As `plane_sums` of one quad, over the whole of `size`. `receiver` defines `fn receive(total: Quad)`.
pub fn total(recorder: &mut Recorder, kernel: Kernel, size: [u32; 3], scale: f64, receiver: Kernel) {
    let planes = plane_sums(recorder, kernel, size, 1, 1.0);
    send_sums_along(recorder, receiver, &planes, 2, scale);
}

/// Sums a small array along `axis`, times `scale`.
pub fn sum_along(recorder: &mut Recorder, terms: &Array, axis: usize, scale: f64) -> Array {
    let total = recorder.small_scratch(summed_shape(terms.shape, axis)).named(terms.names.clone());
    let receiver = Kernel::new("gpu/sum_total").writes("total", &total);
    send_sums_along(recorder, receiver, terms, axis, scale);
    total
}

/// What a sum along `axis` leaves of a shape.
fn summed_shape(shape: Shape, axis: usize) -> Shape {
    let mut size = shape.size();
    size[axis] = 1;
    Shape::new(size, shape.fields)
}

/// Sums `terms` along `axis`, times `scale`, and gives each sum to the `fn receive` of `receiver`.
fn send_sums_along(recorder: &mut Recorder, receiver: Kernel, terms: &Array, axis: usize, scale: f64) {
    let count = terms.shape.size()[axis];
    let sums = summed_shape(terms.shape, axis);
    let side_by_side = if axis == 0 { 1 } else { sums.width * sums.fields };
    let kernel = receiver.import("gpu/sum_along").uint("AXIS", axis as u32).uint("COUNT", count).real("SCALE", scale);
    let kernel = in_teams(recorder, kernel, count, side_by_side).reads("terms", terms);
    recorder.dispatch(kernel, Domain::planes(sums.size(), sums.fields));
}
