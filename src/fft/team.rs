//! Line kernels in which a team of invocations shares each line: how large the team is, and how it uses workgroup memory.
//!
//! A workgroup holds several lines side by side, its lanes. Along y and z they are neighbours along x, and enough of them
//! to fill a cache line. Where so many do not fit into workgroup memory, they stay in registers, and pass through it a
//! half or a quarter of each quad at a time. A line that is too long even so is split: workgroup memory holds its first part,
//! and the rest lies in a small piece of device memory, which a GPU's cache can hold.

use std::f64::consts::TAU;

use super::banks::{self, LINE_BYTES, Swizzle};
use super::exchange::Team;
use super::{Line, sizes};
use crate::error::Error;
use crate::gpu::{Conduct, Domain, Kernel, Recorder, Target};
use crate::precision::Precision;

/// The bytes of a line that one invocation may hold: without sums, and with them.
const MOST_HELD_BYTES: [u32; 2] = [192, 128];

/// The workgroups of split lines that run at once, and the longest such line. A longer one would not fit into registers.
const ROUND: u32 = if cfg!(test) { 24 } else { 1024 };
const LONGEST_SPLIT: u32 = 16_384;

struct Shape {
    radices: Vec<u32>,
    size: u32,
    lanes: u32,
    /// The reals of each quad that pass through workgroup memory at a time.
    part: u32,
}

fn radices(length: u32, target: &Target) -> Vec<u32> {
    let most = if target.precision == Precision::F64 { target.tuning.radix.min(8) } else { target.tuning.radix };
    (most..=17).find_map(|most| sizes::radices(length, most)).unwrap_or_default()
}

impl Shape {
    fn split(length: u32, target: &Target) -> Self {
        let radices = radices(length, target);
        let size = (length / radices.first().copied().unwrap_or(1)).min(target.invocations);
        Self { radices, size, lanes: 1, part: 4 }
    }

    /// None if not even one line fits into workgroup memory. `slots` is 0 for a line that no hook peeks or pokes.
    fn new(length: u32, slots: u32, strided: bool, gathers: bool, target: &Target) -> Option<Self> {
        let (real, tuning) = (target.precision.bytes() as u32, target.tuning);
        let radices = radices(length, target);
        let bytes = |lanes: u32, part: u32| lanes * slots.max(1) * length.next_multiple_of(8) * part * real;
        let parts: &[u32] = if slots == 0 { &[4, 2, 1] } else { &[4] };
        // One stage takes a single round: the first, or the last where its outputs must leave room for sums.
        let last = radices.last().copied().unwrap_or(1);
        let first = radices.first().copied().unwrap_or(1);
        let ideal = length / if gathers && (first > 8 || first % last != 0) { last } else { first };
        let least = length.div_ceil(MOST_HELD_BYTES[0] / (4 * real));
        let filling = LINE_BYTES / (4 * real);
        let wanted = (128 / ideal).next_power_of_two().max(filling);
        let shape = |lanes: u32| {
            let is_needed = lanes == 1 || strided && lanes <= filling;
            let fitting =
                |most: u32| parts.iter().find(|&&part| bytes(lanes, part) <= most.min(target.workgroup_bytes));
            let part = *fitting(tuning.workgroup_bytes).or(fitting(u32::MAX).filter(|_| is_needed))?;
            let size = if is_needed { ideal.min(tuning.invocations / lanes).max(least) } else { ideal };
            let size =
                (size..=2 * size).find(|&size| ideal.is_multiple_of(size)).filter(|_| size < ideal).unwrap_or(size);
            let most = if is_needed { target.invocations } else { tuning.invocations.min(target.invocations) };
            (lanes * size <= most && (is_needed || part == 4)).then(|| Self {
                radices: radices.clone(),
                size,
                lanes,
                part,
            })
        };
        (0..=wanted.ilog2()).rev().find_map(|power| shape(1 << power))
    }
}

pub fn can_gather(length: u32, target: &Target) -> bool {
    Shape::new(length, 0, true, true, target).is_some_and(|shape| {
        let last = shape.radices.last().copied().unwrap_or(1);
        (length / last).div_ceil(shape.size) * last * target.quad_bytes() as u32 <= MOST_HELD_BYTES[1]
    })
}

pub fn record_line(recorder: &mut Recorder, line: &Line, mut kernel: Kernel, domain: Domain) {
    let (target, slots) = (recorder.target(), if line.is_shared() { line.slots() } else { 0 });
    let fitting = Shape::new(line.length, slots, line.axis > 0, line.gathers(), &target);
    let is_split = fitting.is_none();
    if is_split && line.length > LONGEST_SPLIT {
        return recorder.fail(Error::device(format!(
            "a line of {} points passes the limit of {LONGEST_SPLIT}. Choose fewer points along that axis",
            line.length
        )));
    }
    let Shape { radices, size, lanes, part } = fitting.unwrap_or_else(|| Shape::split(line.length, &target));
    let mut team = Team::new(line.length, size, radices, part, target.precision.epsilon());
    team.is_split = is_split;
    team.run(&line.phases);
    if team.needs_roots {
        let root = |index| libm::sincos(TAU * f64::from(index) / f64::from(line.length));
        let roots: Vec<[f64; 4]> = (0..line.length).map(root).map(|(sine, cosine)| [cosine, sine, 0.0, 0.0]).collect();
        kernel = kernel.reads("roots", &recorder.table(&roots));
    }
    let quad_bytes = target.quad_bytes() as u32;
    let (swizzle, bank_conflict) = Swizzle::best(&team.patterns, lanes * part * quad_bytes / 4);
    let line_share = if line.axis == 0 { 1.0 } else { banks::line_share(lanes, domain.width(), quad_bytes) };
    let count = (line.slots() * line.length).next_multiple_of(swizzle.mask + 1) * lanes;
    let place = format!(
        "var<private> my_lane: u32;\nfn held_at(i: u32) -> u32 {{ return ({}) * {lanes}u + my_lane; }}",
        swizzle.wgsl()
    );
    let kernel = kernel.code(&place).conduct(Conduct { line_share, bank_conflict });
    let (kernel, opening) =
        if is_split { held_in_two(recorder, kernel, count) } else { held_on_chip(kernel, count, part) };
    let statements = format!("    {opening}\n    let live = locate(item) && wanted();\n{}", team.code.text);
    recorder.dispatch(kernel.entry(lanes, size, statements), domain);
}

/// Gives a kernel `peek` and `poke` for so many elements of `part` reals. Also returns its first statements.
fn held_on_chip(kernel: Kernel, count: u32, part: u32) -> (Kernel, String) {
    let element = ["real", "vec2<real>", "Quad"][part.ilog2() as usize];
    let storage = format!(
        "var<workgroup> held: array<{element}, {count}>;\n\
         fn peek(i: u32) -> {element} {{ return held[held_at(i)]; }}\n\
         fn poke(i: u32, value: {element}) {{ held[held_at(i)] = value; }}"
    );
    (kernel.code(&storage), "my_lane = lane;".to_owned())
}

/// As `held_on_chip`, for quads of which the later lie in device memory.
fn held_in_two(recorder: &mut Recorder, kernel: Kernel, count: u32) -> (Kernel, String) {
    let target = recorder.target();
    let near = (target.workgroup_bytes / target.quad_bytes() as u32).min(count - 1);
    let each = count - near;
    let far = recorder.raw_scratch("Quad", u64::from(each * ROUND) * u64::from(target.members) * target.quad_bytes());
    let storage = format!(
        "var<workgroup> held: array<Quad, {near}>;\n\
         var<private> my_far: u32;\n\
         fn peek(i: u32) -> Quad {{ let at = held_at(i); if at < {near}u {{ return held[at]; }} return far[my_far + at - {near}u]; }}\n\
         fn poke(i: u32, value: Quad) {{ let at = held_at(i); if at < {near}u {{ held[at] = value; }} else {{ far[my_far + at - {near}u] = value; }} }}"
    );
    (
        kernel.code(&storage).updates("far", &far).in_rounds(ROUND),
        format!("my_far = (member * {ROUND}u + group.x) * {each}u;"),
    )
}
