//! Where the lines of a workgroup lie, and the functions `peek` and `poke` through which a team reaches them.

use super::banks::{AccessPattern, Swizzle};
use crate::gpu::{Kernel, Recorder};

/// The workgroups of split lines that run at once. Each has its own piece of device memory, and so few pieces stay in
/// a cache. Tests take fewer, so that their small grids need several rounds too.
const GROUPS_A_ROUND: u32 = if cfg!(test) { 24 } else { 1024 };

/// How the lines of a workgroup share a slot of its memory. That is the same in all slots, so that their transforms
/// share the registers of their addresses.
pub struct SlotLayout {
    /// The body of a WGSL function that returns where position `i` of the line `my_lane` lies in a slot.
    place: String,
    /// The elements of a slot.
    size: u32,
}

impl SlotLayout {
    /// One line after another, for workgroups whose neighbouring invocations share a line.
    pub fn consecutive(length: u32, lanes: u32) -> Self {
        Self { place: "return my_lane * LENGTH + i;".to_owned(), size: length * lanes }
    }

    /// One position of all lines after another, for workgroups whose neighbouring invocations have different lines.
    pub fn interleaved(length: u32, lanes: u32) -> Self {
        Self { place: format!("return i * {lanes}u + my_lane;"), size: length * lanes }
    }

    /// As `consecutive`, and shuffled so that these accesses of a team meet few conflicts between banks.
    pub fn consecutive_swizzled(length: u32, lanes: u32, patterns: &[AccessPattern], element_bytes: u32) -> Self {
        // Ranks of several short lines may be served together, so the patterns of all lanes count together.
        let mut workgroup_patterns = Vec::new();
        for pattern in patterns {
            let mut of_all_lanes = AccessPattern::new();
            for lane in 0..lanes {
                of_all_lanes.extend(pattern.iter().map(|position| position.map(|i| lane * length + i)));
            }
            workgroup_patterns.push(of_all_lanes);
        }
        let swizzle = Swizzle::best(&workgroup_patterns, element_bytes);
        Self {
            place: format!("let at = my_lane * LENGTH + i; return {};", swizzle.wgsl("at")),
            size: (lanes * length).next_multiple_of(swizzle.block()),
        }
    }

    /// As `interleaved`, and shuffled likewise. The elements of all lanes at one position move together.
    pub fn interleaved_swizzled(length: u32, lanes: u32, patterns: &[AccessPattern], element_bytes: u32) -> Self {
        let swizzle = Swizzle::best(patterns, lanes * element_bytes);
        Self {
            place: format!("return ({}) * {lanes}u + my_lane;", swizzle.wgsl("i")),
            size: length.next_multiple_of(swizzle.block()) * lanes,
        }
    }
}

/// Gives a kernel `peek` and `poke` for so many slots in workgroup memory, whose elements each have `part` reals.
pub fn held_on_chip(kernel: Kernel, layout: &SlotLayout, slots: u32, part: u32) -> Kernel {
    let SlotLayout { place, size } = layout;
    let element = match part {
        1 => "real",
        2 => "vec2<real>",
        _ => "Quad",
    };
    kernel.code(&format!(
        "var<workgroup> held: array<{element}, {}>;\n\
         fn held_at(i: u32) -> u32 {{ {place} }}\n\
         fn peek(slot: u32, i: u32) -> {element} {{ return held[slot * {size}u + held_at(i)]; }}\n\
         fn poke(slot: u32, i: u32, value: {element}) {{ held[slot * {size}u + held_at(i)] = value; }}",
        slots * size
    ))
}

/// As `held_on_chip`, for one line whose slots have more `quads` than workgroup memory holds. The later ones lie in
/// device memory. Also returns the kernel's first statement, which finds the workgroup's piece of that.
pub fn held_in_two(recorder: &mut Recorder, kernel: Kernel, quads: u32) -> (Kernel, String) {
    let target = recorder.target();
    let near_quads = target.workgroup_bytes / target.quad_bytes() as u32;
    let far_quads = quads - near_quads;
    let far_bytes = u64::from(far_quads * GROUPS_A_ROUND) * u64::from(target.members) * target.quad_bytes();
    let far = recorder.raw_scratch("Quad", far_bytes);
    let storage = format!(
        "var<workgroup> held: array<Quad, {near_quads}>;\n\
         var<private> my_far: u32;\n\
         fn peek(slot: u32, i: u32) -> Quad {{\n\
             let at = slot * LENGTH + i;\n\
             if at < {near_quads}u {{ return held[at]; }}\n\
             return far[my_far + at - {near_quads}u];\n\
         }}\n\
         fn poke(slot: u32, i: u32, value: Quad) {{\n\
             let at = slot * LENGTH + i;\n\
             if at < {near_quads}u {{ held[at] = value; }} else {{ far[my_far + at - {near_quads}u] = value; }}\n\
         }}"
    );
    let opening = format!("my_far = (member * {GROUPS_A_ROUND}u + group.x) * {far_quads}u;");
    (kernel.code(&storage).updates("far", &far).in_rounds(GROUPS_A_ROUND), opening)
}
