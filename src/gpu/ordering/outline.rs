//! When each array of a sequence is in use, and which runs of its kernels keep to their planes.

use std::collections::BTreeMap;
use std::ops::Range;

use super::count_in_cache;
use crate::gpu::program::{Dispatch, Program, Sequence};

/// How a sequence uses one storage.
pub struct ArrayLife {
    /// From the first dispatch that binds it to the last.
    pub places: Range<usize>,
    /// Whether it is scratch that means nothing before the sequence or after it.
    pub is_local: bool,
    /// The bytes of one member in each buffer. It is 0 for a table or a raw buffer.
    pub member_bytes: u64,
    pub buffers: u32,
    /// The bytes of one of its planes. It is 0 unless some kernel visits it plane by plane.
    pub plane_bytes: u64,
}

impl ArrayLife {
    /// Whether a few planes of it are enough, if the dispatches in these places run on so few at a time.
    pub fn is_window_in(&self, run: &Range<usize>) -> bool {
        self.is_local && self.plane_bytes > 0 && run.start <= self.places.start && self.places.end <= run.end
    }
}

/// Consecutive dispatches that run on one part of their planes after another.
pub struct CutRun {
    pub places: Range<usize>,
    pub planes: u32,
    pub parts: u32,
}

/// The dispatches of a sequence that are queued under some gates. A *place* is an index into them.
pub struct Outline {
    pub dispatches: Vec<Dispatch>,
    /// By the index of the storage.
    pub arrays: BTreeMap<usize, ArrayLife>,
    /// The scratch storages that outlive the sequence.
    pub kept: Vec<usize>,
    /// The storages from this one on were reserved while it was recorded.
    pub first_storage: usize,
}

/// Whether it is a kernel's dispatch for a slab other than the first.
fn continues_kernel(dispatch: &Dispatch) -> bool {
    dispatch.job.first_layer > 0
}

/// Whether one of the two writes an array that the other binds, and of which they may reach any part.
fn meet_across_planes(first: &Dispatch, second: &Dispatch) -> bool {
    first.bound().any(|(buffer, usage)| {
        second.bound().any(|(other_buffer, other_usage)| {
            let is_written = usage.is_written || other_usage.is_written;
            buffer.storage == other_buffer.storage && is_written && !usage.is_by_planes
        })
    })
}

/// Whether a dispatch gives the same result on some planes when the run before it has done only those.
fn can_join(run: &[Dispatch], dispatch: &Dispatch) -> bool {
    let Some(work) = dispatch.plane_work else { return false };
    let can_follow = |earlier: &Dispatch| {
        earlier.plane_work.is_some_and(|other| other.planes == work.planes) && !meet_across_planes(earlier, dispatch)
    };
    continues_kernel(dispatch) || run.iter().all(can_follow)
}

impl Outline {
    pub fn of(program: &Program, sequence: &Sequence, open: u32) -> Self {
        let dispatches: Vec<Dispatch> =
            program.queued(sequence, open).map(|index| program.dispatches[index].clone()).collect();
        let mut arrays = BTreeMap::new();
        for (place, dispatch) in dispatches.iter().enumerate() {
            for (buffer, usage) in dispatch.bound() {
                let life = arrays.entry(buffer.storage).or_insert_with(|| ArrayLife {
                    places: place..place,
                    is_local: program.is_local(sequence, buffer.storage),
                    member_bytes: u64::from(usage.planes) * usage.plane_bytes,
                    buffers: program.pool.storages[buffer.storage].buffers,
                    plane_bytes: 0,
                });
                life.places.end = place + 1;
                if usage.is_by_planes {
                    life.plane_bytes = usage.plane_bytes;
                }
            }
        }
        Self { dispatches, arrays, kept: sequence.kept.clone(), first_storage: sequence.storages.start }
    }

    /// The bytes that the dispatches in these places go through again and again: all that they bind, except that the
    /// arrays for which `shares` holds count only while they are in use.
    fn footprint(
        &self,
        places: Range<usize>,
        bytes: impl Fn(&ArrayLife) -> u64,
        shares: impl Fn(&ArrayLife) -> bool,
    ) -> u64 {
        let mut bound: Vec<usize> = Vec::new();
        for dispatch in &self.dispatches[places.clone()] {
            bound.extend(dispatch.buffers.iter().map(|buffer| buffer.storage));
        }
        bound.sort_unstable();
        bound.dedup();
        let bytes_at = |place: usize| {
            let lives = bound.iter().map(|storage| &self.arrays[storage]);
            lives.filter(|life| !shares(life) || life.places.contains(&place)).map(&bytes).sum()
        };
        places.map(bytes_at).max().unwrap_or(0)
    }

    /// The footprint of one member.
    pub fn member_bytes(&self) -> u64 {
        let bytes = |life: &ArrayLife| life.member_bytes * u64::from(life.buffers);
        self.footprint(0..self.dispatches.len(), bytes, |life| life.is_local)
    }

    /// The places of each longest run of two kernels or more that can go plane by plane together.
    fn plane_runs(&self) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for (place, dispatch) in self.dispatches.iter().enumerate() {
            match runs.last_mut() {
                Some(run) if can_join(&self.dispatches[run.clone()], dispatch) => run.end += 1,
                _ => runs.push(place..place + 1),
            }
        }
        let has_second_kernel = |run: &Range<usize>| !self.dispatches[run.clone()][1..].iter().all(continues_kernel);
        runs.retain(has_second_kernel);
        runs
    }

    /// Those runs of which some planes fit into the cache, but not all.
    pub fn cut_runs(&self, cache_bytes: u64) -> Vec<CutRun> {
        let mut runs = Vec::new();
        for places in self.plane_runs() {
            let planes = self.dispatches[places.start].plane_work.map_or(0, |work| work.planes);
            let plane_bytes =
                self.footprint(places.clone(), |life| life.plane_bytes, |life| life.is_window_in(&places));
            let planes_in_cache = count_in_cache(plane_bytes, cache_bytes);
            if (1..planes).contains(&planes_in_cache) {
                runs.push(CutRun { places, planes, parts: planes.div_ceil(planes_in_cache) });
            }
        }
        runs
    }
}
