//! Line kernels in which a team of invocations shares each line. An invocation's place in its team is its rank.
//!
//! A workgroup holds several lines side by side, its lanes. Along y and z they are neighbours along x, and enough of
//! them to fill a cache line. Where so many do not fit into workgroup memory, they stay in registers, and pass through
//! it a half or a quarter of each quad at a time. A line that is too long for the registers lies in memory. If it is
//! too long for workgroup memory too, it is split, and its later part lies in a small piece of device memory, which a
//! cache can hold.

use super::Line;
use super::butterfly::roots_of_unity;
use super::looped::{self, LoopingTeam};
use super::registers::RegisterTeam;
use super::shape::{Demand, TeamShape};
use super::storage::{SlotLayout, held_in_two, held_on_chip};
use crate::error::Error;
use crate::gpu::{Domain, Kernel, Recorder, Target};

const LONGEST_LINE: u32 = 16_384;

/// Whether lines of this length along y or z leave room for sums of so many quads, and still use their cache lines
/// well. Gathering saves a pass over device memory, which narrower lanes would waste again.
pub fn can_gather(length: u32, sum_quads: u32, target: &Target) -> bool {
    let demand = Demand { length, shared_slots: 0, is_strided: true, is_plain: true, sum_quads };
    TeamShape::in_registers(demand, target).is_some_and(|shape| shape.half_fills_cache_lines(target))
}

pub fn record_line(recorder: &mut Recorder, line: &Line, kernel: Kernel, domain: Domain) {
    if line.length > LONGEST_LINE {
        return recorder.fail(Error::device(format!(
            "a line of {} points passes the limit of {LONGEST_LINE}. Choose fewer points along that axis",
            line.length
        )));
    }
    // Registers come first, since a line in memory needs a spare slot and a pass through memory for every phase.
    let kernel = match TeamShape::in_registers(line.demand(), &recorder.target()) {
        Some(shape) => in_registers(recorder, line, &shape, kernel),
        None => in_memory(recorder, line, kernel),
    };
    recorder.dispatch(kernel, domain);
}

fn in_registers(recorder: &mut Recorder, line: &Line, shape: &TeamShape, mut kernel: Kernel) -> Kernel {
    let precision = recorder.target().precision;
    let mut team = RegisterTeam::new(line.length, shape, precision.epsilon());
    team.run(&line.phases);
    if team.needs_roots {
        kernel = with_roots(recorder, kernel, line.length);
    }
    // The layout is chosen last, when the statements have shown which accesses it must serve.
    let element_bytes = shape.part * precision.bytes() as u32;
    let layout = if runs_along_ranks(line) {
        SlotLayout::consecutive_swizzled(line.length, shape.lanes, &team.line.patterns, element_bytes)
    } else {
        SlotLayout::interleaved_swizzled(line.length, shape.lanes, &team.line.patterns, element_bytes)
    };
    let kernel = held_on_chip(kernel, &layout, line.slots(), shape.part);
    with_entry(kernel, line, shape, &team.line.code.text)
}

fn in_memory(recorder: &mut Recorder, line: &Line, mut kernel: Kernel) -> Kernel {
    let target = recorder.target();
    let slots = looped::slots(line);
    let shape = TeamShape::in_memory(line.length, slots, &target);
    let quads = slots * line.length;
    let is_split = u64::from(quads) * target.quad_bytes() > target.workgroup_bytes.into();
    let mut team = LoopingTeam::new(line, &shape, &target, is_split);
    team.run(&line.phases);
    if line.transforms() > 0 {
        kernel = with_roots(recorder, kernel, line.length);
    }
    if is_split {
        let (kernel, opening) = held_in_two(recorder, kernel, quads);
        return with_entry(kernel, line, &shape, &format!("    {opening}\n{}", team.code.text));
    }
    let layout = if runs_along_ranks(line) {
        SlotLayout::consecutive(line.length, shape.lanes)
    } else {
        SlotLayout::interleaved(line.length, shape.lanes)
    };
    let kernel = held_on_chip(kernel, &layout, slots, shape.part);
    with_entry(kernel, line, &shape, &team.code.text)
}

/// Whether neighbouring invocations share a line, as they must along x if they are to reach neighbouring quads.
fn runs_along_ranks(line: &Line) -> bool {
    line.axis == 0
}

/// Makes the statements the kernel's entry point. A team without a line cannot return early, since the barriers wait
/// for the whole workgroup. It goes through the statements with `live` false, and calls no hook that loads or stores.
fn with_entry(kernel: Kernel, line: &Line, shape: &TeamShape, statements: &str) -> Kernel {
    let statements = format!("    my_lane = lane;\n    let live = locate(item) && wanted();\n{statements}");
    let kernel = kernel.code("var<private> my_lane: u32;").entry(shape.lanes, shape.size, statements);
    if runs_along_ranks(line) { kernel.ranks_first() } else { kernel }
}

/// Gives a kernel the roots of unity of this order.
fn with_roots(recorder: &mut Recorder, kernel: Kernel, length: u32) -> Kernel {
    kernel.reads("roots", &recorder.table(&roots_of_unity(length)))
}
