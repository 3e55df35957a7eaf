//! Line kernels in which a team of invocations shares each line, and the memory through which it does.
//!
//! A workgroup holds several lines side by side, its lanes. Along y and z they are neighbours along x, and enough of them
//! to fill a cache line. Where so many do not fit into workgroup memory, they stay in registers, and pass through it a
//! half or a quarter of each quad at a time. A line that is too long for the registers lies in memory. If it is too
//! long for workgroup memory too, it is split, and its later part lies in a small piece of device memory, which a cache
//! can hold.

use std::f64::consts::TAU;

use super::Line;
use super::banks::{Pattern, Swizzle};
use super::exchange::Team;
use super::looped::{self, Looped};
use super::shape::{Demand, Shape};
use crate::error::Error;
use crate::gpu::{Domain, Kernel, Recorder, Target};

/// The workgroups of split lines that run at once.
const ROUND: u32 = if cfg!(test) { 24 } else { 1024 };
const LONGEST_LINE: u32 = 16_384;

/// Whether lines of this length along y or z leave room for sums of so many quads, and still use their cache lines
/// well.
pub fn can_gather(length: u32, sum_quads: u32, target: &Target) -> bool {
    let demand = Demand { length, shared_slots: 0, is_strided: true, is_plain: true, sum_quads };
    Shape::in_registers(demand, target).is_some_and(|shape| shape.half_fills_cache_lines(target))
}

pub fn record_line(recorder: &mut Recorder, line: &Line, kernel: Kernel, domain: Domain) {
    if line.length > LONGEST_LINE {
        return recorder.fail(Error::device(format!(
            "a line of {} points passes the limit of {LONGEST_LINE}. Choose fewer points along that axis",
            line.length
        )));
    }
    let kernel = match Shape::in_registers(line.demand(), &recorder.target()) {
        Some(shape) => in_registers(recorder, line, &shape, kernel),
        None => in_memory(recorder, line, kernel),
    };
    recorder.dispatch(kernel, domain);
}

fn in_registers(recorder: &mut Recorder, line: &Line, shape: &Shape, mut kernel: Kernel) -> Kernel {
    let target = recorder.target();
    let mut team = Team::new(line.length, shape.size, shape.radices.clone(), shape.part, target.precision.epsilon());
    team.run(&line.phases);
    if team.needs_roots {
        kernel = with_roots(recorder, kernel, line.length);
    }
    let element_bytes = shape.part * target.precision.bytes() as u32;
    let length = line.length;
    let lanes = shape.lanes;
    let (place, slot_size) = if runs_along_ranks(line) {
        // Each line lies by itself, so the patterns of all lanes count together.
        let in_lane = |lane: u32, position: &Option<u32>| position.map(|position| lane * length + position);
        let of_all = |pattern: &Pattern| {
            (0..lanes).flat_map(|lane| pattern.iter().map(move |position| in_lane(lane, position))).collect()
        };
        let swizzle = Swizzle::best(&team.patterns.iter().map(of_all).collect::<Vec<_>>(), element_bytes);
        let place = format!("let at = my_lane * LENGTH + i; return {};", swizzle.wgsl("at"));
        (place, (lanes * length).next_multiple_of(swizzle.mask + 1))
    } else {
        let swizzle = Swizzle::best(&team.patterns, lanes * element_bytes);
        let place = format!("return ({}) * {lanes}u + my_lane;", swizzle.wgsl("i"));
        (place, length.next_multiple_of(swizzle.mask + 1) * lanes)
    };
    let kernel = held_on_chip(kernel, &place, line.slots(), slot_size, shape.part);
    with_entry(kernel, line, shape, &team.code.text)
}

fn in_memory(recorder: &mut Recorder, line: &Line, mut kernel: Kernel) -> Kernel {
    let target = recorder.target();
    let shape = Shape::in_memory(line.length, looped::slots(line), &target);
    let positions = looped::slots(line) * line.length;
    let is_split = u64::from(positions) * target.quad_bytes() > target.workgroup_bytes.into();
    let mut team = Looped::new(line, &shape, &target, is_split);
    team.run(&line.phases);
    if line.transforms() > 0 {
        kernel = with_roots(recorder, kernel, line.length);
    }
    if is_split {
        let (kernel, opening) = held_in_two(recorder, kernel, positions);
        return with_entry(kernel, line, &shape, &format!("    {opening}\n{}", team.code.text));
    }
    let place = match runs_along_ranks(line) {
        true => "return my_lane * LENGTH + i;".to_owned(),
        false => format!("return i * {}u + my_lane;", shape.lanes),
    };
    with_entry(
        held_on_chip(kernel, &place, looped::slots(line), line.length * shape.lanes, 4),
        line,
        &shape,
        &team.code.text,
    )
}

/// Whether neighbouring invocations share a line, as they must along x if they are to reach neighbouring quads.
fn runs_along_ranks(line: &Line) -> bool {
    line.axis == 0
}

fn with_entry(kernel: Kernel, line: &Line, shape: &Shape, statements: &str) -> Kernel {
    let statements = format!("    my_lane = lane;\n    let live = locate(item) && wanted();\n{statements}");
    let kernel = kernel.code("var<private> my_lane: u32;").entry(shape.lanes, shape.size, statements);
    if runs_along_ranks(line) { kernel.ranks_first() } else { kernel }
}

/// Gives a kernel the roots of unity of this order.
fn with_roots(recorder: &mut Recorder, kernel: Kernel, length: u32) -> Kernel {
    let root = |index| libm::sincos(TAU * f64::from(index) / f64::from(length));
    let roots: Vec<[f64; 4]> = (0..length).map(root).map(|(sine, cosine)| [cosine, sine, 0.0, 0.0]).collect();
    kernel.reads("roots", &recorder.table(&roots))
}

/// Gives a kernel `peek` and `poke` for so many slots of so many elements, each of `part` reals. `place` returns where
/// position `i` lies in a slot. That is the same in all slots, so that their transforms share the registers of their
/// addresses.
fn held_on_chip(kernel: Kernel, place: &str, slots: u32, slot_size: u32, part: u32) -> Kernel {
    let element = ["real", "vec2<real>", "Quad"][part.ilog2() as usize];
    kernel.code(&format!(
        "var<workgroup> held: array<{element}, {}>;\n\
         fn held_at(i: u32) -> u32 {{ {place} }}\n\
         fn peek(slot: u32, i: u32) -> {element} {{ return held[slot * {slot_size}u + held_at(i)]; }}\n\
         fn poke(slot: u32, i: u32, value: {element}) {{ held[slot * {slot_size}u + held_at(i)] = value; }}",
        slots * slot_size
    ))
}

/// As `held_on_chip`, for one line whose later quads lie in device memory. Also returns the kernel's first statement.
fn held_in_two(recorder: &mut Recorder, kernel: Kernel, count: u32) -> (Kernel, String) {
    let target = recorder.target();
    let near = target.workgroup_bytes / target.quad_bytes() as u32;
    let each = count - near;
    let far = recorder.raw_scratch("Quad", u64::from(each * ROUND) * u64::from(target.members) * target.quad_bytes());
    let storage = format!(
        "var<workgroup> held: array<Quad, {near}>;\n\
         var<private> my_far: u32;\n\
         fn peek(slot: u32, i: u32) -> Quad {{\n\
             let at = slot * LENGTH + i;\n\
             if at < {near}u {{ return held[at]; }}\n\
             return far[my_far + at - {near}u];\n\
         }}\n\
         fn poke(slot: u32, i: u32, value: Quad) {{\n\
             let at = slot * LENGTH + i;\n\
             if at < {near}u {{ held[at] = value; }} else {{ far[my_far + at - {near}u] = value; }}\n\
         }}"
    );
    let opening = format!("my_far = (member * {ROUND}u + group.x) * {each}u;");
    (kernel.code(&storage).updates("far", &far).in_rounds(ROUND), opening)
}
