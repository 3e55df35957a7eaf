//! Finds memory for the scratch of an ordering, as far as it can in that which the recorded order has.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::outline::{ArrayLife, CutRun, Outline};
use crate::gpu::pool::MemoryPool;

/// What takes the place of a local array.
pub struct Placed {
    pub storage: usize,
    /// Whether it has only the planes that a run is working on.
    pub is_window: bool,
}

/// By the storage that the array was recorded with.
pub struct ScratchPlacement(BTreeMap<usize, Placed>);

/// The memory that a local array needs, and when.
struct Claim {
    recorded_storage: usize,
    bytes: u64,
    buffers: u32,
    is_window: bool,
    places: Range<usize>,
}

/// The memory of the storage `owner` is taken during the dispatches in these places.
#[derive(Clone)]
struct Tenancy {
    owner: usize,
    places: Range<usize>,
    is_local: bool,
}

fn overlap(first: &Range<usize>, second: &Range<usize>) -> bool {
    first.start < second.end && second.start < first.end
}

/// A run that is cut goes back to its first dispatch for each part. So an array with all planes that it uses is in use
/// all through it.
fn widened(places: &Range<usize>, runs: &[CutRun]) -> Range<usize> {
    let mut widened = places.clone();
    for run in runs.iter().filter(|run| overlap(&run.places, places)) {
        widened = widened.start.min(run.places.start)..widened.end.max(run.places.end);
    }
    widened
}

impl Claim {
    fn of(pool: &MemoryPool, storage: usize, life: &ArrayLife, runs: &[CutRun], members: u32) -> Self {
        if let Some(run) = runs.iter().find(|run| life.is_window_in(&run.places)) {
            let bytes = life.plane_bytes * u64::from(run.planes.div_ceil(run.parts));
            return Self { recorded_storage: storage, bytes, buffers: 1, is_window: true, places: life.places.clone() };
        }
        // A kernel indexes a raw buffer itself, so that keeps the parts of all members.
        let is_raw = life.member_bytes == 0;
        let bytes = if is_raw { pool.storages[storage].bytes } else { life.member_bytes * u64::from(members) };
        let places = widened(&life.places, runs);
        Self { recorded_storage: storage, bytes, buffers: life.buffers, is_window: false, places }
    }

    fn all_bytes(&self) -> u64 {
        self.bytes * u64::from(self.buffers)
    }

    /// The smallest storage whose memory is large enough and free. An array that the cache can hold prefers one that
    /// the ordering uses already, which may be in the cache. Any other prefers its recorded one, which packs well.
    fn find_owner(&self, pool: &MemoryPool, tenancies: &[Tenancy], cache_bytes: u64) -> Option<usize> {
        let tenancies_of = |owner: usize| tenancies.iter().filter(move |tenancy| tenancy.owner == owner);
        let can_take = |&owner: &usize| {
            let storage = &pool.storages[owner];
            let is_free = tenancies_of(owner).all(|tenancy| !overlap(&tenancy.places, &self.places));
            storage.bytes >= self.bytes && storage.buffers >= self.buffers && is_free
        };
        pool.scratch_owners().filter(can_take).min_by_key(|&owner| {
            let is_preferred = if self.all_bytes() <= cache_bytes {
                tenancies_of(owner).any(|tenancy| tenancy.is_local)
            } else {
                owner == pool.owner_of(self.recorded_storage)
            };
            (!is_preferred, pool.storages[owner].bytes)
        })
    }
}

/// Scratch that outlives the sequence stays where the host expects it.
fn tenancies_of_kept(pool: &MemoryPool, outline: &Outline, runs: &[CutRun], group_count: usize) -> Vec<Tenancy> {
    let mut tenancies = Vec::new();
    for &storage in &outline.kept {
        // With several groups, it holds the results of one before the next begins.
        let first_place = match outline.arrays.get(&storage) {
            Some(life) if group_count == 1 && storage >= outline.first_storage => widened(&life.places, runs).start,
            _ => 0,
        };
        tenancies.push(Tenancy { owner: pool.owner_of(storage), places: first_place..usize::MAX, is_local: false });
    }
    tenancies
}

impl ScratchPlacement {
    /// Adds a storage to the pool for each local array. None, and nothing is added, if that takes more new memory than
    /// the cache has. The first group is the largest.
    pub fn new(
        pool: &mut MemoryPool,
        outline: &Outline,
        runs: &[CutRun],
        groups: &[Range<u32>],
        cache_bytes: u64,
    ) -> Option<Self> {
        let locals = outline.arrays.iter().filter(|(_, life)| life.is_local);
        let mut claims: Vec<Claim> =
            locals.map(|(&storage, life)| Claim::of(pool, storage, life, runs, groups[0].end)).collect();
        let kept = tenancies_of_kept(pool, outline, runs, groups.len());
        claims.sort_by_key(|claim| Reverse(claim.all_bytes()));
        Self::in_order(pool, &claims, kept.clone(), cache_bytes).or_else(|| {
            // Large arrays that each feed the next may need one memory less if they choose as they are born.
            claims.sort_by_key(|claim| if claim.all_bytes() > cache_bytes { claim.places.start } else { usize::MAX });
            Self::in_order(pool, &claims, kept, cache_bytes)
        })
    }

    fn in_order(
        pool: &mut MemoryPool,
        claims: &[Claim],
        mut tenancies: Vec<Tenancy>,
        cache_bytes: u64,
    ) -> Option<Self> {
        let storages_before = pool.storages.len();
        let mut placed = BTreeMap::new();
        let mut new_bytes = 0;
        for claim in claims {
            let owner = claim.find_owner(pool, &tenancies, cache_bytes);
            if owner.is_none() {
                new_bytes += claim.all_bytes();
            }
            let storage = pool.add_packed(claim.bytes, claim.buffers, owner);
            placed.insert(claim.recorded_storage, Placed { storage, is_window: claim.is_window });
            tenancies.push(Tenancy { owner: pool.owner_of(storage), places: claim.places.clone(), is_local: true });
        }
        if new_bytes > cache_bytes {
            pool.storages.truncate(storages_before);
            return None;
        }
        Some(Self(placed))
    }

    /// None for an array that is not local, which stays where it is.
    pub fn get(&self, recorded_storage: usize) -> Option<&Placed> {
        self.0.get(&recorded_storage)
    }
}
