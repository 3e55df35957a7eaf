//! Follows a sample of a dispatch's invocations, and adds up their loads and stores.
//!
//! Whole warps show how well cache lines and banks are used. Lone invocations from all over the domain show the bytes.

use std::collections::{BTreeMap, BTreeSet};

use naga::{AddressSpace, Module};

use super::follower::{Follower, Invocation, MemoryAccess};
use super::value::WIDTH;
use super::{BufferTraffic, LINE_BYTES};
use crate::gpu::program::Dispatch;
use crate::gpu::translate::ValidModule;

/// The neighbouring invocations that a GPU runs in step.
const WARP: usize = 32;
const WORD_BYTES: u32 = 4;
/// Consecutive words of workgroup memory lie in consecutive banks.
const BANKS: usize = 32;
const SAMPLED_WARPS: u64 = 8;
const SAMPLED_INVOCATIONS: u64 = 1024;

/// What whole warps show. `Conduct` explains the two figures.
pub struct WarpFigures {
    pub line_share: f64,
    pub bank_conflict: u32,
}

/// The bytes that one member loads and stores.
pub struct MemberTraffic {
    /// Without repeats.
    pub buffers: Vec<BufferTraffic>,
    pub with_repeats: f64,
}

/// What a dispatch asks of one buffer, in loads or in stores.
#[derive(Default)]
struct BufferRequests {
    bytes: f64,
    fields: BTreeSet<u32>,
}

pub struct Tracer<'a> {
    module: &'a Module,
    follower: Follower<'a>,
    dispatch: &'a Dispatch,
}

/// So many of the numbers below `count`, spread evenly but with no period. All of them if there are no more.
fn spread(count: u64, samples: u64) -> Vec<u64> {
    if count <= samples {
        return (0..count).collect();
    }
    // The multiples of the golden ratio fill the unit interval evenly, and never fall in step with a grid.
    let golden_ratio = 0.5 * (5f64.sqrt() - 1.0);
    let fractions = (0..samples).map(|index| (0.5 + index as f64 * golden_ratio).fract());
    fractions.map(|fraction| (fraction * count as f64) as u64).collect()
}

/// The different words or cache lines that are touched when so many `bytes` are reached at each address.
fn touched_units(addresses: &[Option<u32>], bytes: u32, unit_bytes: u32) -> Vec<u32> {
    let mut units = Vec::new();
    for &first_byte in addresses.iter().flatten() {
        let last_byte = first_byte.saturating_add(bytes - 1);
        units.extend(first_byte / unit_bytes..=last_byte / unit_bytes);
    }
    units.sort_unstable();
    units.dedup();
    units
}

/// The most words that an access wants from one bank of workgroup memory at once.
fn bank_conflict(access: &MemoryAccess) -> u32 {
    // As many invocations are served together as ask for one word from each bank.
    let served_together = (LINE_BYTES / access.bytes).clamp(1, WARP as u32) as usize;
    let mut worst = 0;
    for addresses in access.addresses.chunks(served_together) {
        let mut words_in_bank = [0; BANKS];
        for word in touched_units(addresses, access.bytes, WORD_BYTES) {
            let bank = word as usize % BANKS;
            words_in_bank[bank] += 1;
            worst = worst.max(words_in_bank[bank]);
        }
    }
    worst
}

impl<'a> Tracer<'a> {
    pub fn new(kernel: &'a ValidModule, dispatch: &'a Dispatch) -> Self {
        let follower = Follower::new(&kernel.module, &kernel.info, dispatch.job.encoded());
        Self { module: &kernel.module, follower, dispatch }
    }

    fn group_size(&self) -> u64 {
        self.module.entry_points[0].workgroup_size[0].into()
    }

    /// The workgroups of one member.
    fn groups(&self) -> u64 {
        u64::from(self.dispatch.groups[0]) * u64::from(self.dispatch.groups[1])
    }

    fn invocation(&self, group: u64, index: u64) -> Invocation {
        let groups_a_row = u64::from(self.dispatch.groups[0]);
        let x = (group % groups_a_row) as u32;
        let y = (group / groups_a_row) as u32;
        Invocation { group: [x, y, 0], index: index as u32 }
    }

    /// The place among the dispatch's buffers of the one that an access reaches, if that holds fields.
    fn buffer_of_fields(&self, access: &MemoryAccess) -> Option<usize> {
        let binding = self.module.global_variables[access.variable].binding?.binding;
        // Binding 0 is the job.
        let buffer = binding.checked_sub(1)? as usize;
        (self.dispatch.uses[buffer].shape.fields > 0).then_some(buffer)
    }

    /// The invocations of some warps. The last warp of a workgroup has gaps if the group does not fill it.
    fn sample_of_warps(&self) -> Vec<Option<Invocation>> {
        let warps_a_group = self.group_size().div_ceil(WARP as u64);
        let mut sample = Vec::new();
        for warp in spread(self.groups() * warps_a_group, SAMPLED_WARPS) {
            let group = warp / warps_a_group;
            let first = warp % warps_a_group * WARP as u64;
            for index in first..first + WARP as u64 {
                sample.push((index < self.group_size()).then(|| self.invocation(group, index)));
            }
        }
        sample
    }

    pub fn follow_warps(&mut self) -> WarpFigures {
        let mut used_words = 0;
        let mut lines = 0;
        let mut worst_conflict = 1;
        for invocations in self.sample_of_warps().chunks(WIDTH) {
            for access in self.follower.run(invocations) {
                if self.module.global_variables[access.variable].space == AddressSpace::WorkGroup {
                    worst_conflict = worst_conflict.max(bank_conflict(&access));
                } else if self.buffer_of_fields(&access).is_some() {
                    for addresses in access.addresses.chunks(WARP) {
                        used_words += touched_units(addresses, access.bytes, WORD_BYTES).len();
                        lines += touched_units(addresses, access.bytes, LINE_BYTES).len();
                    }
                }
            }
        }
        let used_bytes = used_words * WORD_BYTES as usize;
        let fetched_bytes = lines * LINE_BYTES as usize;
        let line_share = if lines == 0 { 1.0 } else { used_bytes as f64 / fetched_bytes as f64 };
        WarpFigures { line_share, bank_conflict: worst_conflict }
    }

    /// `stored_bytes` has the bytes of one member in each of the dispatch's buffers.
    pub fn follow_invocations(&mut self, stored_bytes: &[f64]) -> MemberTraffic {
        let requests = self.sampled_requests();
        // What is asked beyond the whole size of the fields that are touched must be a repeat.
        let without_repeats = requests.iter().map(|(&(buffer, is_store), asked)| {
            let field_bytes = stored_bytes[buffer] / f64::from(self.dispatch.uses[buffer].shape.fields);
            BufferTraffic { buffer, is_store, bytes: asked.bytes.min(field_bytes * asked.fields.len() as f64) }
        });
        MemberTraffic {
            buffers: without_repeats.collect(),
            with_repeats: requests.values().map(|asked| asked.bytes).sum(),
        }
    }

    /// The requests of one member, by their buffer and by whether they are stores.
    fn sampled_requests(&mut self) -> BTreeMap<(usize, bool), BufferRequests> {
        let group_size = self.group_size();
        let all_invocations = self.groups() * group_size;
        let sample: Vec<Option<Invocation>> = spread(all_invocations, SAMPLED_INVOCATIONS)
            .into_iter()
            .map(|number| Some(self.invocation(number / group_size, number % group_size)))
            .collect();
        // Each invocation of the sample stands for this many.
        let weight = all_invocations as f64 / sample.len() as f64;

        let mut requests: BTreeMap<_, BufferRequests> = BTreeMap::new();
        for invocations in sample.chunks(WIDTH) {
            for access in self.follower.run(invocations) {
                let Some(buffer) = self.buffer_of_fields(&access) else { continue };
                let shape = self.dispatch.uses[buffer].shape;
                let asked = requests.entry((buffer, access.is_store)).or_default();
                for address in access.addresses.iter().flatten() {
                    asked.bytes += weight * f64::from(access.bytes);
                    // Each access is of one quad.
                    asked.fields.insert(address / access.bytes / shape.width % shape.fields);
                }
            }
        }
        requests
    }
}
