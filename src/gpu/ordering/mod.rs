//! Puts the dispatches of a sequence into another order, in which its scratch stays in a cache of a given size.
//!
//! As recorded, each kernel visits all planes of all members, so whatever it stores has left the cache before the next
//! kernel loads it. An *ordering* runs the whole sequence for a *group* of members at a time. Where even one member is
//! too large, it also runs each *run* of kernels that keep to their planes on a few planes at a time. Every group, and
//! every part of a run, has its scratch at the same addresses.
//!
//! The kernels and their arithmetic stay as they are, so every ordering gives the same bits.

mod outline;
mod placement;
#[cfg(test)]
mod tests;
mod trial;

use std::ops::Range;

use super::domain::{cut, in_rows};
use super::program::{BufferId, Dispatch, Program, Sequence};
use super::tuning::Style;
use outline::{CutRun, Outline};
use placement::ScratchPlacement;
pub use trial::{OrderChoice, OrderingTrial, SharedTrial};

/// The share of the cache that an ordering plans to fill. The rest is for what the part before has left behind.
const FILLED_SHARE: f64 = 0.75;
/// An ordering of more dispatches would gain less than the host takes to queue them.
const MOST_DISPATCHES: usize = 1 << 15;

/// How many things of this size are to be in the cache together. It is 0 if not even one fits.
fn count_in_cache(bytes: u64, cache_bytes: u64) -> u32 {
    if bytes > cache_bytes {
        return 0;
    }
    ((FILLED_SHARE * cache_bytes as f64 / bytes as f64) as u32).max(1)
}

/// A recorded dispatch, or some of its planes.
struct DispatchPiece {
    /// Its place in the outline.
    place: usize,
    /// In a run that is cut, the planes that the run is working on.
    part: Option<Range<u32>>,
}

/// What one group of members runs, in its order.
fn pieces_of(outline: &Outline, runs: &[CutRun]) -> Vec<DispatchPiece> {
    let whole = |place| DispatchPiece { place, part: None };
    let mut pieces = Vec::new();
    let mut next_place = 0;
    for run in runs {
        pieces.extend((next_place..run.places.start).map(whole));
        for part in cut(run.planes, run.parts) {
            for place in run.places.clone() {
                // A kernel has a dispatch for each slab, and most of those lie elsewhere.
                let job = &outline.dispatches[place].job;
                if job.first_layer < part.end && part.start < job.end_layer {
                    pieces.push(DispatchPiece { place, part: Some(part.clone()) });
                }
            }
        }
        next_place = run.places.end;
    }
    pieces.extend((next_place..outline.dispatches.len()).map(whole));
    pieces
}

impl Dispatch {
    /// Keeps only those of its planes that lie in `part`.
    fn keep_planes(&mut self, part: &Range<u32>) {
        let work = self.plane_work.expect("only such a dispatch joins a run");
        let planes_before = self.job.end_layer - self.job.first_layer;
        self.job.first_layer = self.job.first_layer.max(part.start);
        self.job.end_layer = self.job.end_layer.min(part.end);
        let planes = u64::from(self.job.end_layer - self.job.first_layer);
        let [x, y] = in_rows((work.items_a_plane * planes).div_ceil(work.lanes.into()));
        self.groups = [x, y, self.groups[2]];
        self.most_bytes = self.most_bytes / u64::from(planes_before) * planes;
    }

    /// Keeps only these of all members.
    fn keep_members(&mut self, members: &Range<u32>) {
        let count = members.end - members.start;
        if count == self.groups[2] {
            return;
        }
        self.most_bytes = self.most_bytes / u64::from(self.groups[2]) * u64::from(count);
        self.job.first_member = members.start;
        self.groups[2] = count;
        // A launch slot counts all members. Without it, the gate still skips those that need no work.
        self.launch_slot = None;
    }

    /// Binds the ordering's own scratch, which begins with the first member of the group, and a window with the first
    /// plane of the part.
    fn rebind(&mut self, placement: &ScratchPlacement, part: Option<&Range<u32>>) {
        for (buffer, usage) in self.buffers.iter_mut().zip(&self.uses) {
            let Some(placed) = placement.get(buffer.storage) else { continue };
            *buffer = BufferId { storage: placed.storage, slab: if placed.is_window { 0 } else { buffer.slab } };
            if usage.planes == 0 {
                continue;
            }
            let base = &mut self.job.bases[usage.binding];
            let first_plane = match part {
                Some(part) if placed.is_window => part.start,
                _ => *base,
            };
            *base = self.job.first_member * usage.planes + first_plane;
        }
    }
}

impl Program {
    /// Adds an ordering of the dispatches of `sequence` that are queued when the gates in `open` are. None if the
    /// recorded order suits that cache as well as any. The sequence must not free scratch that was reserved before it.
    pub fn reorder(&mut self, sequence: &Sequence, open: u32, cache_bytes: u64) -> Option<Sequence> {
        // Only the kernels for a GPU take their first member and their bases from the job.
        if self.target.style != Style::Gpu {
            return None;
        }
        let members = self.target.members;
        let outline = Outline::of(self, sequence, open);
        let members_in_cache = count_in_cache(outline.member_bytes(), cache_bytes);
        if members_in_cache >= members {
            return None;
        }
        let groups: Vec<Range<u32>> = cut(members, members.div_ceil(members_in_cache.max(1))).collect();
        if members_in_cache > 0 {
            return self.add_ordering(&outline, &[], &groups, cache_bytes);
        }
        // The large arrays of a run are all in use together, which may take more memory than the recorded order has.
        // The first runs are then left whole, since a sequence that measures does so at its start.
        let runs = outline.cut_runs(cache_bytes);
        (0..runs.len()).find_map(|left_whole| self.add_ordering(&outline, &runs[left_whole..], &groups, cache_bytes))
    }

    /// None if that would be too many dispatches, or if its scratch needs more new memory than the cache has.
    fn add_ordering(
        &mut self,
        outline: &Outline,
        runs: &[CutRun],
        groups: &[Range<u32>],
        cache_bytes: u64,
    ) -> Option<Sequence> {
        let pieces = pieces_of(outline, runs);
        if groups.len() * pieces.len() > MOST_DISPATCHES {
            return None;
        }
        let placement = ScratchPlacement::new(&mut self.pool, outline, runs, groups, cache_bytes)?;
        let first = self.dispatches.len();
        for group in groups {
            for DispatchPiece { place, part } in &pieces {
                let mut dispatch = outline.dispatches[*place].clone();
                dispatch.keep_members(group);
                if let Some(part) = part {
                    dispatch.keep_planes(part);
                }
                dispatch.rebind(&placement, part.as_ref());
                self.dispatches.push(dispatch);
            }
        }
        Some(Sequence { dispatches: first..self.dispatches.len(), ..Sequence::default() })
    }
}
