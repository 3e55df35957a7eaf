//! How a workgroup shares out lines: the size of a team, the lines side by side, and where a line is held.
//!
//! Every kernel keeps to 256 invocations and 128 registers, which every vendor's cards have. So a team holds its line
//! in registers only if few quads fall to each invocation, and otherwise loops over a line that lies in memory.
//!
//! Three wishes pull against each other. A large team leaves each invocation few quads, and has more loads in flight.
//! Many lanes use the whole of each cache line along y and z. And the workgroup, which has a team for each lane, must
//! keep to its invocations and its memory.

use super::sizes;
use crate::gpu::precision::Precision;
use crate::gpu::{LINE_BYTES, Target};

/// The quads of a line that an invocation may hold. In f32 they take 40 registers, and addresses and roots of unity
/// take the others.
const MOST_HELD: u32 = 10;
/// A kernel that does no more than one transform keeps fewer addresses and roots, and so has more room.
const MOST_HELD_IN_PLAIN_PASS: u32 = 16;
/// A quad of doubles takes twice the registers.
const MOST_HELD_IN_F64: u32 = 6;
/// The bytes of an invocation's quads and sums together, which are 96 of its 128 registers.
const MOST_BYTES_WITH_SUMS: u32 = 384;
/// A butterfly of a large prime holds its inputs and its outputs together. This bounds the bytes of either, and so
/// allows 7 and 11 in f32, and none in f64.
const LARGEST_PRIME_BYTES: u32 = 176;
/// The bytes of a butterfly that works from memory, which make a radix of 8 in f32 and of 4 in f64.
const LOOPED_BUTTERFLY_BYTES: u32 = 128;
/// The largest radix of a stage whose outputs go into sums of several quads. Each output has such a sum, so a larger
/// one would leave them no room.
const SUMMED_RADIX: u32 = 4;
/// The radix of lines that are too long for an invocation to each butterfly of a smaller one.
const LONG_LINE_RADIX: u32 = 12;
/// Short lines lie side by side until a workgroup has about so many invocations.
const LEAST_INVOCATIONS: u32 = 128;
/// A slot is padded to whole rows of banks, of which each has at most so many quads.
pub const SLOT_ALIGNMENT: u32 = 8;
/// The reals of a quad, which is the largest part that can pass through workgroup memory.
const WHOLE_QUAD: u32 = 4;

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

pub struct TeamShape {
    /// The radix of each stage of a transform.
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

    /// The radices of its stages. An invocation holds a whole butterfly, so its registers bound them too.
    fn radices(self, largest: u32, target: &Target) -> Vec<u32> {
        let largest = largest.min(self.most_held(target));
        if self.sum_quads > 1
            && let Some(last) = (2..=SUMMED_RADIX).rev().find(|&radix| self.length.is_multiple_of(radix))
        {
            let mut radices = sizes::stages(self.length / last, largest);
            radices.push(last);
            return radices;
        }
        sizes::stages(self.length, largest)
    }

    /// The quads that each invocation of a team of this size holds in a stage: those of its share of the butterflies.
    fn held_in_stage(self, radix: u32, size: u32) -> u32 {
        (self.length / radix).div_ceil(size) * radix
    }

    /// Whether a team of this size has the registers for every stage.
    fn fits_registers(self, radices: &[u32], size: u32, target: &Target) -> bool {
        let held = radices.iter().map(|&radix| self.held_in_stage(radix, size)).max().unwrap_or(1);
        // Each output of the last stage has a sum, which stays in the registers through all stages.
        let outputs = radices.last().map_or(1, |&radix| self.held_in_stage(radix, size));
        let with_sums = held + self.sum_quads * outputs;
        held <= self.most_held(target) && with_sums * quad_bytes(target) <= MOST_BYTES_WITH_SUMS
    }

    /// The team that the line would get if a workgroup had no limits. It has an invocation for each butterfly of the
    /// first stage, or as few more as the registers ask for.
    fn ideal_size(self, radices: &[u32], target: &Target) -> Option<u32> {
        let mut smallest = self.length / radices.first().copied().unwrap_or(1);
        // Several slots of doubles leave room for so few invocations on a compute unit that twice as many pay.
        let is_crowded = self.shared_slots > 1 && target.precision == Precision::F64;
        if is_crowded && 2 * smallest <= self.length.min(target.invocations) {
            smallest *= 2;
        }
        (smallest..=self.length).find(|&size| self.fits_registers(radices, size, target))
    }

    /// The largest part of a quad with which so many lines fit into `bytes` of workgroup memory. Each halving doubles
    /// the barriers of an exchange.
    fn fitting_part(self, lanes: u32, bytes: u32, target: &Target) -> Option<u32> {
        // A hook that reaches into workgroup memory must find whole quads there.
        let parts: &[u32] = if self.shared_slots == 0 { &[WHOLE_QUAD, 2, 1] } else { &[WHOLE_QUAD] };
        let quads = lanes * self.shared_slots.max(1) * self.length.next_multiple_of(SLOT_ALIGNMENT);
        parts.iter().copied().find(|part| quads * part * quad_bytes(target) / WHOLE_QUAD <= bytes)
    }
}

impl TeamShape {
    /// A team that holds its line in registers, if there is one.
    pub fn in_registers(demand: Demand, target: &Target) -> Option<Self> {
        let tuned = Self::with_radix(demand, target.tuning.radix, target);
        let long = Self::with_radix(demand, target.tuning.radix.max(LONG_LINE_RADIX), target);
        // Along y and z the tuned radix must not fill less of a cache line than the larger one does.
        let least_lanes = match &long {
            Some(long) if demand.is_strided => long.lanes.min(filling_lanes(target)),
            _ => 1,
        };
        // A small radix pays by its larger team. Where the workgroup has no room for that, its further stages only cost
        // registers.
        match tuned {
            Some(tuned) if tuned.has_full_team(demand.length) && tuned.lanes >= least_lanes => Some(tuned),
            _ => long,
        }
    }

    /// Whether it has an invocation for each butterfly of the first stage.
    fn has_full_team(&self, length: u32) -> bool {
        self.size * self.radices.first().copied().unwrap_or(1) >= length
    }

    /// The shape with the most lanes whose radices are at most `largest`, apart from primes above that.
    fn with_radix(demand: Demand, largest: u32, target: &Target) -> Option<Self> {
        let radices = demand.radices(largest, target);
        if radices.iter().any(|&radix| sizes::is_large_prime(radix) && radix * quad_bytes(target) > LARGEST_PRIME_BYTES)
        {
            return None;
        }
        let ideal_size = demand.ideal_size(&radices, target)?;
        lane_counts(ideal_size, demand.is_strided, target)
            .find_map(|lanes| Self::with_lanes(demand, &radices, ideal_size, lanes, target))
    }

    /// The shape with so many lanes, if they fit into a workgroup and are worth what they cost.
    fn with_lanes(demand: Demand, radices: &[u32], ideal_size: u32, lanes: u32, target: &Target) -> Option<Self> {
        // A lone line has no smaller shape to fall back on, and lanes up to a cache line save traffic to device memory.
        // Further lanes only make the workgroup larger, which is not worth a smaller team or an exchange in parts.
        let is_worth_a_cost = lanes == 1 || (demand.is_strided && lanes <= filling_lanes(target));

        // A lone line may take all that the device allows, and several keep to the tuning.
        let invocations =
            if lanes == 1 { target.invocations } else { target.tuning.invocations.min(target.invocations) };
        // Where the ideal teams are too many invocations, each shrinks and does its butterflies in even rounds.
        let rounds = ideal_size.div_ceil((invocations / lanes).max(1));
        let size = ideal_size.div_ceil(rounds);
        if lanes * size > invocations || !demand.fits_registers(radices, size, target) {
            return None;
        }

        // The tuning's memory lets several workgroups share a compute unit, so more is the last resort.
        let tuned_bytes = target.tuning.workgroup_bytes.min(target.workgroup_bytes);
        let part = match demand.fitting_part(lanes, tuned_bytes, target) {
            Some(part) => part,
            None if is_worth_a_cost => demand.fitting_part(lanes, target.workgroup_bytes, target)?,
            None => return None,
        };
        let has_cost = rounds > 1 || part < WHOLE_QUAD;
        if has_cost && !is_worth_a_cost {
            return None;
        }
        Some(Self { radices: radices.to_vec(), size, lanes, part })
    }

    /// A team that loops over so many slots in memory. They may be more than workgroup memory holds.
    pub fn in_memory(length: u32, slots: u32, target: &Target) -> Self {
        let largest_radix = Self::largest_looped_radix(target);
        let radices = sizes::stages(length, largest_radix);
        // More invocations than butterflies would idle. Fewer only take more turns of the loop.
        let size = length.div_ceil(largest_radix).min(target.invocations);
        let line_bytes = slots * length * quad_bytes(target);
        let fits = |lanes: &u32| lanes * size <= target.invocations && lanes * line_bytes <= target.workgroup_bytes;
        // If not even one line fits, it lies alone, and partly in device memory.
        let lanes = lane_counts(size, true, target).find(fits).unwrap_or(1);
        Self { radices, size, lanes, part: WHOLE_QUAD }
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
