//! How a workgroup shares out lines: the size of a team, the lines side by side, and where a line is held.
//!
//! Every kernel keeps to 256 invocations and 128 registers, which every vendor's cards have. So a team holds its line
//! in registers only if few quads fall to each invocation, and otherwise loops over a line that lies in memory.

use super::sizes;
use crate::gpu::precision::Precision;
use crate::gpu::{LINE_BYTES, Target};

/// The quads of a line that an invocation may hold. Addresses and roots of unity take the other registers. A kernel
/// that does no more than one transform keeps fewer of those, and so has more room.
const MOST_HELD_IN_PLAIN_PASS: u32 = 16;
const MOST_HELD: u32 = 10;
const MOST_HELD_IN_F64: u32 = 6;
/// The bytes of a line and its sums together.
const HELD_WITH_SUMS: u32 = 384;
/// A butterfly of a large prime holds its inputs and its outputs together. This bounds the bytes of either.
const LARGEST_PRIME_BYTES: u32 = 176;
/// The bytes of a butterfly that works from memory.
const LOOPED_BUTTERFLY_BYTES: u32 = 128;
/// The largest radix of a stage whose outputs go into sums of several quads.
const SUMMED_RADIX: u32 = 4;
/// The radix of lines that are too long for an invocation to each butterfly of a smaller one.
const LONG_LINE_RADIX: u32 = 12;
/// Short lines lie side by side until a workgroup has about so many invocations.
const LEAST_INVOCATIONS: u32 = 128;

/// What a kernel asks of the team that works on a line.
#[derive(Clone, Copy)]
pub struct Demand {
    pub length: u32,
    /// The slots that its hooks reach in workgroup memory, or 0 if none does.
    pub shared_slots: u32,
    /// Whether neighbouring lines are neighbours in memory, as they are along y and z.
    pub is_strided: bool,
    /// Whether it does no more than one transform.
    pub is_plain: bool,
    /// The quads of each sum of `Phase::Gather`, or 0.
    pub sum_quads: u32,
}

pub struct Shape {
    pub radices: Vec<u32>,
    /// The invocations of a team.
    pub size: u32,
    /// The lines of a workgroup.
    pub lanes: u32,
    /// The reals of each quad that pass through workgroup memory at a time.
    pub part: u32,
}

fn quad_bytes(target: &Target) -> u32 {
    target.quad_bytes() as u32
}

/// The lines that fill a cache line, when each takes one quad of it.
fn filling_lanes(target: &Target) -> u32 {
    LINE_BYTES / quad_bytes(target)
}

/// The most lanes worth trying for a team of this size, then half as many, and so on down to 1. Lines along x fill
/// their own cache lines, and run faster in small workgroups, of which more fit into a compute unit's memory.
fn lane_counts(size: u32, is_strided: bool, target: &Target) -> impl Iterator<Item = u32> {
    let fewest = if is_strided { filling_lanes(target) } else { 1 };
    let most = (LEAST_INVOCATIONS / size).next_power_of_two().max(fewest);
    (0..=most.ilog2()).rev().map(|power| 1 << power)
}

impl Demand {
    fn most_held(self, target: &Target) -> u32 {
        match target.precision {
            Precision::F64 => MOST_HELD_IN_F64,
            Precision::F32 if self.is_plain => MOST_HELD_IN_PLAIN_PASS,
            Precision::F32 => MOST_HELD,
        }
    }

    fn radices(self, largest: u32, target: &Target) -> Vec<u32> {
        let most = largest.min(self.most_held(target));
        let last = (2..=SUMMED_RADIX).rev().find(|&radix| self.sum_quads > 1 && self.length.is_multiple_of(radix));
        let mut radices = sizes::stages(self.length / last.unwrap_or(1), most);
        radices.extend(last);
        radices
    }

    /// Whether a team of this size has the registers for every stage.
    fn fits_registers(self, radices: &[u32], size: u32, target: &Target) -> bool {
        let held_in = |radix: &u32| (self.length / radix).div_ceil(size) * radix;
        let held = radices.iter().map(held_in).max().unwrap_or(1);
        let sums = self.sum_quads * radices.last().map_or(1, held_in);
        held <= self.most_held(target) && (held + sums) * quad_bytes(target) <= HELD_WITH_SUMS
    }

    /// The largest part of a quad with which so many lines fit into `bytes` of workgroup memory.
    fn fitting_part(self, lanes: u32, bytes: u32, target: &Target) -> Option<u32> {
        let parts: &[u32] = if self.shared_slots == 0 { &[4, 2, 1] } else { &[4] };
        let quads = lanes * self.shared_slots.max(1) * self.length.next_multiple_of(8);
        let fits = |part: &u32| quads * part * quad_bytes(target) / 4 <= bytes.min(target.workgroup_bytes);
        parts.iter().copied().find(fits)
    }
}

impl Shape {
    /// A team that holds its line in registers, if there is one.
    pub fn in_registers(demand: Demand, target: &Target) -> Option<Self> {
        let tuned = Self::with_radix(demand, target.tuning.radix, target);
        let long = Self::with_radix(demand, target.tuning.radix.max(LONG_LINE_RADIX), target);
        // A small radix pays by its larger team. Where the workgroup has no room for that, its further stages only cost
        // registers.
        let pays = |shape: &Self| {
            let has_full_team = shape.size * shape.radices.first().unwrap_or(&1) >= demand.length;
            let least_lanes =
                long.as_ref().filter(|_| demand.is_strided).map_or(1, |long| long.lanes.min(filling_lanes(target)));
            has_full_team && shape.lanes >= least_lanes
        };
        tuned.filter(pays).or(long)
    }

    fn with_radix(demand: Demand, largest: u32, target: &Target) -> Option<Self> {
        let radices = demand.radices(largest, target);
        let is_too_large =
            |&radix: &u32| sizes::is_large_prime(radix) && radix * quad_bytes(target) > LARGEST_PRIME_BYTES;
        if radices.iter().any(is_too_large) {
            return None;
        }
        // The best team has an invocation for each butterfly of the first stage, or as few more as the registers ask
        // for.
        let butterflies = demand.length / radices.first().copied().unwrap_or(1);
        // Several slots of doubles leave room for so few invocations on a compute unit that twice as many pay.
        let is_crowded = demand.shared_slots > 1 && target.precision == Precision::F64;
        let doubled = 2 * butterflies;
        let butterflies =
            if is_crowded && doubled <= demand.length.min(target.invocations) { doubled } else { butterflies };
        let best_size = (butterflies..=demand.length).find(|&size| demand.fits_registers(&radices, size, target))?;
        lane_counts(best_size, demand.is_strided, target).find_map(|lanes| {
            // Only a lone line, or lanes that fill cache lines, are worth a smaller team or an exchange in parts.
            let is_needed = lanes == 1 || demand.is_strided && lanes <= filling_lanes(target);
            let invocations =
                if lanes == 1 { target.invocations } else { target.tuning.invocations.min(target.invocations) };
            let rounds = best_size.div_ceil((invocations / lanes).max(1));
            let size = best_size.div_ceil(rounds);
            let tuned_part = demand.fitting_part(lanes, target.tuning.workgroup_bytes, target);
            let part = tuned_part.or(demand.fitting_part(lanes, u32::MAX, target).filter(|_| is_needed))?;
            let is_whole = rounds == 1 && part == 4;
            let fits = lanes * size <= invocations && demand.fits_registers(&radices, size, target);
            (fits && (is_whole || is_needed)).then(|| Self { radices: radices.clone(), size, lanes, part })
        })
    }

    /// A team that loops over so many slots in memory. They may be more than workgroup memory holds.
    pub fn in_memory(length: u32, slots: u32, target: &Target) -> Self {
        let radices = sizes::stages(length, Self::largest_looped_radix(target));
        let size = length.div_ceil(Self::largest_looped_radix(target)).min(target.invocations);
        let line_bytes = slots * length * quad_bytes(target);
        let fits = |lanes: &u32| lanes * size <= target.invocations && lanes * line_bytes <= target.workgroup_bytes;
        let lanes = lane_counts(size, true, target).find(fits).unwrap_or(1);
        Self { radices, size, lanes, part: 4 }
    }

    /// A looped stage of a larger radix forms its outputs one at a time.
    pub fn largest_looped_radix(target: &Target) -> u32 {
        LOOPED_BUTTERFLY_BYTES / quad_bytes(target)
    }

    /// Whether its lanes take at least half of each cache line that they touch.
    pub fn half_fills_cache_lines(&self, target: &Target) -> bool {
        2 * self.lanes >= filling_lanes(target)
    }
}
