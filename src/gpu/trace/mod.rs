//! Counts how a dispatch meets a GPU's memory, from the addresses that its kernel's own code computes.
//!
//! Only arrays of fields count as device memory. The caches hold the tables and the settings.

mod follower;
#[cfg(test)]
mod tests;
mod value;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{LazyLock, Mutex, PoisonError};

use naga::{AddressSpace, Module};
use rayon::prelude::*;

use super::array::Shape;
use super::program::{Dispatch, Program, Sequence, hash_of};
use super::translate;
use crate::error::Result;
use follower::{Access, Follower, Invocation};
use value::WIDTH;

/// The bytes of a cache line, and of one word from each of the 32 banks of workgroup memory.
pub const LINE_BYTES: u32 = 128;
const WARP: usize = 32;
/// The warps that are followed for the cache lines and the banks, and the lone invocations that are for the bytes.
const SAMPLED_WARPS: u64 = 8;
const SAMPLED_INVOCATIONS: u64 = 1024;

/// How one dispatch meets a GPU's memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Conduct {
    pub name: String,
    /// Whether it is queued only in case it is needed.
    pub is_optional: bool,
    /// The bytes that it loads and stores. A field that it loads again and again counts once.
    pub bytes: f64,
    /// The same with every repeat, which the caches must serve.
    pub requested_bytes: f64,
    /// Of the bytes in the cache lines that one load or store of a warp touches, the share that it uses.
    pub line_share: f64,
    /// The most words that one access to workgroup memory wants from one bank.
    pub bank_conflict: u32,
}

impl Conduct {
    /// Its bytes on average, if this share of the optional dispatches is launched.
    pub fn bytes_when(&self, launched: f64) -> f64 {
        if self.is_optional { launched * self.bytes } else { self.bytes }
    }
}

/// What a dispatch asks of one array, in loads or in stores.
#[derive(Default)]
struct Requests {
    bytes: f64,
    fields: BTreeSet<u32>,
}

struct Tracer<'a> {
    module: &'a Module,
    follower: Follower<'a>,
    dispatch: &'a Dispatch,
    quad_bytes: u32,
}

/// So many of the numbers below `count`, spread evenly but with no period. All of them if there are no more.
fn spread(count: u64, samples: u64) -> Vec<u64> {
    let golden_ratio = 0.5 * (5f64.sqrt() - 1.0);
    match count <= samples {
        true => (0..count).collect(),
        false => {
            (0..samples).map(|index| ((0.5 + index as f64 * golden_ratio).fract() * count as f64) as u64).collect()
        }
    }
}

/// The different units of so many bytes that some invocations of an access reach.
fn units(addresses: &[Option<u32>], bytes: u32, unit: u32) -> Vec<u32> {
    let mut units: Vec<u32> =
        addresses.iter().flatten().flat_map(|&first| first / unit..=first.saturating_add(bytes - 1) / unit).collect();
    units.sort_unstable();
    units.dedup();
    units
}

/// Workgroup memory serves as many invocations together as ask for one word from each bank.
fn bank_conflict(access: &Access) -> u32 {
    let together = (LINE_BYTES / access.bytes).clamp(1, WARP as u32) as usize;
    let conflict = |addresses: &[Option<u32>]| {
        let mut wanted = [0; WARP];
        units(addresses, access.bytes, 4).into_iter().for_each(|word| wanted[word as usize % WARP] += 1);
        wanted.into_iter().max().unwrap_or(0)
    };
    access.addresses.chunks(together).map(conflict).max().unwrap_or(0)
}

impl Tracer<'_> {
    fn group_size(&self) -> u64 {
        self.module.entry_points[0].workgroup_size[0].into()
    }

    /// The workgroups of one member.
    fn groups(&self) -> u64 {
        u64::from(self.dispatch.groups[0]) * u64::from(self.dispatch.groups[1])
    }

    fn invocation(&self, group: u64, index: u64) -> Invocation {
        let across = u64::from(self.dispatch.groups[0]);
        Invocation { group: [(group % across) as u32, (group / across) as u32, 0], index: index as u32 }
    }

    /// The number and the shape of the buffer that an access reaches, if that holds fields.
    fn array(&self, access: &Access) -> Option<(usize, Shape)> {
        let binding = self.module.global_variables[access.variable].binding?.binding;
        let number = binding.checked_sub(1)? as usize;
        Some((number, self.dispatch.shapes[number])).filter(|(_, shape)| shape.fields > 0)
    }

    /// The share of their cache lines that whole warps use, and their worst bank conflict.
    fn follow_warps(&mut self) -> (f64, u32) {
        let warps_a_group = self.group_size().div_ceil(WARP as u64);
        let mut used_words = 0;
        let mut lines = 0;
        let mut worst_conflict = 1;
        let invocations_of = |&warp: &u64| {
            let first = warp % warps_a_group * WARP as u64;
            let invocation = |index| (index < self.group_size()).then(|| self.invocation(warp / warps_a_group, index));
            (first..first + WARP as u64).map(invocation).collect::<Vec<_>>()
        };
        let sample: Vec<_> =
            spread(self.groups() * warps_a_group, SAMPLED_WARPS).iter().flat_map(invocations_of).collect();
        for invocations in sample.chunks(WIDTH) {
            for access in self.follower.run(invocations) {
                if self.module.global_variables[access.variable].space == AddressSpace::WorkGroup {
                    worst_conflict = worst_conflict.max(bank_conflict(&access));
                } else if self.array(&access).is_some() {
                    for addresses in access.addresses.chunks(WARP) {
                        used_words += units(addresses, access.bytes, 4).len();
                        lines += units(addresses, access.bytes, LINE_BYTES).len();
                    }
                }
            }
        }
        let share = if lines == 0 { 1.0 } else { (4 * used_words) as f64 / (lines * LINE_BYTES as usize) as f64 };
        (share, worst_conflict)
    }

    /// The bytes of one member without repeats, and with them. `stored` has the bytes of that member in each buffer.
    fn follow_invocations(&mut self, stored: &[f64]) -> (f64, f64) {
        let size = self.group_size();
        let sample = spread(self.groups() * size, SAMPLED_INVOCATIONS);
        let weight = (self.groups() * size) as f64 / sample.len() as f64;
        let mut requests = BTreeMap::<(usize, bool), Requests>::new();
        for numbers in sample.chunks(WIDTH) {
            let invocations: Vec<_> =
                numbers.iter().map(|number| Some(self.invocation(number / size, number % size))).collect();
            for access in self.follower.run(&invocations) {
                let Some((number, shape)) = self.array(&access) else { continue };
                let total = requests.entry((number, access.is_store)).or_default();
                for address in access.addresses.iter().flatten() {
                    total.bytes += weight * f64::from(access.bytes);
                    total.fields.insert(address / self.quad_bytes / shape.width % shape.fields);
                }
            }
        }
        let without_repeats = |(&(number, _), total): (&(usize, bool), &Requests)| {
            let field_bytes = stored[number] / f64::from(self.dispatch.shapes[number].fields);
            total.bytes.min(field_bytes * total.fields.len() as f64)
        };
        (requests.iter().map(without_repeats).sum(), requests.values().map(|total| total.bytes).sum())
    }
}

impl Program {
    /// The conduct of each dispatch of `sequence` that is queued when the gates in `open` are. A foreign kernel has
    /// none.
    pub fn conducts(&self, sequence: &Sequence, open: u32) -> Result<Vec<Conduct>> {
        let dispatches: Vec<&Dispatch> = self.queued(sequence, open).map(|index| &self.dispatches[index]).collect();
        self.with_room(|| {
            dispatches.into_par_iter().filter_map(|dispatch| self.conduct(dispatch).transpose()).collect()
        })
    }

    /// The bytes of those that are not optional.
    pub fn traffic(&self, sequence: &Sequence, open: u32) -> Result<f64> {
        Ok(self.conducts(sequence, open)?.iter().map(|conduct| conduct.bytes_when(0.0)).sum())
    }

    fn conduct(&self, dispatch: &Dispatch) -> Result<Option<Conduct>> {
        // Stages and cases share most of their dispatches.
        static KNOWN: LazyLock<Mutex<HashMap<u64, Conduct>>> = LazyLock::new(Mutex::default);
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let shader = &self.shaders[dispatch.shader];
        let Some(text) = shader.code.wgsl() else { return Ok(None) };
        let is_optional = dispatch.launch_slot.is_some();
        let key = hash_of((text, dispatch.job, dispatch.groups, is_optional));
        if let Some(conduct) = known().get(&key) {
            return Ok(Some(conduct.clone()));
        }
        let (module, info) = translate::parse_ours(&shader.name, text)?;
        let follower = Follower::new(&module, &info, &dispatch.job);
        let mut tracer = Tracer { module: &module, follower, dispatch, quad_bytes: self.target.quad_bytes() as u32 };
        let members = f64::from(self.target.members);
        let stored: Vec<f64> =
            dispatch.buffers.iter().map(|&(storage, _)| self.pool.storages[storage].bytes as f64 / members).collect();
        let (line_share, bank_conflict) = tracer.follow_warps();
        let (bytes, requested_bytes) = tracer.follow_invocations(&stored);
        let conduct = Conduct {
            name: shader.name.clone(),
            is_optional,
            bytes: members * bytes,
            requested_bytes: members * requested_bytes,
            line_share,
            bank_conflict,
        };
        known().insert(key, conduct.clone());
        Ok(Some(conduct))
    }
}
