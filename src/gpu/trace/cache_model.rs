//! Counts the bytes that pass between a cache and device memory.
//!
//! The cache drops the block that was used longest ago, and writes it back if it was stored to. A store fetches
//! nothing. A dispatch goes through all its buffers side by side, from the lowest address up. Where it skips some of a
//! buffer, such as the modes outside a sphere, only the rest is moved, but all of it takes room.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::Conduct;
use crate::error::Result;
use crate::gpu::program::{BufferUse, Dispatch, Program, Sequence};

/// A block has a bit in a `u64` for each of its parts.
const PARTS_A_BLOCK: u64 = 64;
/// The cache is cut into this many blocks, unless a sequence would then touch too many to follow.
const BLOCKS: u64 = 512;
const MOST_TOUCHES: f64 = 1e6;
/// Even the smallest cache has a block for each buffer of a dispatch.
const FEWEST_BLOCKS: usize = 32;

/// One buffer of the device, by the storage that owns it and by its slab.
type MemoryId = (usize, u32);
/// Such a buffer, and the number of a block in it.
type BlockId = (MemoryId, u64);

/// A dispatch's loads from one buffer, or its stores.
struct AccessStream {
    memory: MemoryId,
    bytes: Range<u64>,
    /// The share of those bytes that it reaches.
    share: f64,
    is_store: bool,
}

/// Some parts of a block, and the share of the bytes in them.
#[derive(Default)]
struct BlockParts {
    mask: u64,
    share: f64,
}

impl BlockParts {
    /// In units of a whole part.
    fn size(&self) -> f64 {
        f64::from(self.mask.count_ones()) * self.share
    }

    /// Takes in `other`, and returns the size of what is new.
    fn join(&mut self, other: &BlockParts) -> f64 {
        let common = BlockParts { mask: self.mask & other.mask, share: self.share.min(other.share) };
        self.mask |= other.mask;
        self.share = self.share.max(other.share);
        other.size() - common.size()
    }
}

#[derive(Default)]
struct CachedBlock {
    held: BlockParts,
    stored: BlockParts,
    last_touch: u64,
}

struct CacheModel {
    part_bytes: u64,
    capacity: usize,
    blocks: HashMap<BlockId, CachedBlock>,
    by_last_touch: BTreeMap<u64, BlockId>,
    touches: u64,
    /// What has been fetched and written back, in parts.
    passed: f64,
}

impl CacheModel {
    fn new(cache_bytes: u64, all_bytes: f64) -> Self {
        let block_bytes = (cache_bytes / BLOCKS).max((all_bytes / MOST_TOUCHES) as u64);
        let part_bytes = (block_bytes / PARTS_A_BLOCK).max(1);
        let capacity = ((cache_bytes / (part_bytes * PARTS_A_BLOCK)) as usize).max(FEWEST_BLOCKS);
        Self { part_bytes, capacity, blocks: HashMap::new(), by_last_touch: BTreeMap::new(), touches: 0, passed: 0.0 }
    }

    fn touch(&mut self, id: BlockId, parts: &BlockParts, is_store: bool) {
        self.touches += 1;
        let block = self.blocks.entry(id).or_default();
        self.by_last_touch.remove(&block.last_touch);
        self.by_last_touch.insert(self.touches, id);
        block.last_touch = self.touches;
        let missing = block.held.join(parts);
        if is_store {
            block.stored.join(parts);
        } else {
            self.passed += missing;
        }
        if self.blocks.len() > self.capacity
            && let Some((_, oldest)) = self.by_last_touch.pop_first()
            && let Some(dropped) = self.blocks.remove(&oldest)
        {
            self.passed += dropped.stored.size();
        }
    }

    /// The numbers of the parts that a stream reaches.
    fn parts_of(&self, stream: &AccessStream) -> Range<u64> {
        stream.bytes.start / self.part_bytes..stream.bytes.end.div_ceil(self.part_bytes)
    }

    /// Follows the streams of one dispatch, in so many turns that none advances by more than a block in each.
    fn run(&mut self, streams: &[AccessStream]) {
        let ranges: Vec<Range<u64>> = streams.iter().map(|stream| self.parts_of(stream)).collect();
        let turns = ranges.iter().map(|parts| (parts.end - parts.start).div_ceil(PARTS_A_BLOCK)).max().unwrap_or(0);
        for turn in 0..turns {
            for (stream, parts) in streams.iter().zip(&ranges) {
                let reached_by = |turn: u64| parts.start + (parts.end - parts.start) * turn / turns;
                let end = reached_by(turn + 1);
                let mut first = reached_by(turn);
                while first < end {
                    let count = (end - first).min(PARTS_A_BLOCK - first % PARTS_A_BLOCK);
                    let mask = (u64::MAX >> (PARTS_A_BLOCK - count)) << (first % PARTS_A_BLOCK);
                    let id = (stream.memory, first / PARTS_A_BLOCK);
                    self.touch(id, &BlockParts { mask, share: stream.share }, stream.is_store);
                    first += count;
                }
            }
        }
    }
}

impl Dispatch {
    /// The bytes of a buffer of fields within which it loads and stores.
    fn reach(&self, usage: &BufferUse) -> Range<u64> {
        let job = &self.job;
        let planes = if usage.is_by_planes { job.first_layer..job.end_layer } else { 0..usage.planes };
        let start_of = |member: u32, plane: u32| {
            let place = (member * usage.planes + plane).saturating_sub(job.bases[usage.binding]);
            u64::from(place) * usage.plane_bytes
        };
        let last_member = job.first_member + self.groups[2] - 1;
        start_of(job.first_member, planes.start)..start_of(last_member, planes.end)
    }
}

impl Program {
    /// `conduct` is that of the recorded dispatch of which this one is a piece.
    fn streams(&self, dispatch: &Dispatch, conduct: &Conduct) -> Vec<AccessStream> {
        let layers = |dispatch: &Dispatch| f64::from(dispatch.job.end_layer - dispatch.job.first_layer);
        let share_of_layers = layers(dispatch) / layers(&self.dispatches[dispatch.origin]);
        let members = f64::from(dispatch.groups[2]);
        let mut streams = Vec::new();
        for traffic in &conduct.buffers {
            let buffer = dispatch.buffers[traffic.buffer];
            let bytes = dispatch.reach(&dispatch.uses[traffic.buffer]);
            let share = members * share_of_layers * traffic.bytes / (bytes.end - bytes.start) as f64;
            let memory = (self.pool.owner_of(buffer.storage), buffer.slab);
            streams.push(AccessStream { memory, bytes, share, is_store: traffic.is_store });
        }
        streams
    }

    /// The bytes that pass a cache of this size, when `sequence` runs again and again with the gates in `open`.
    /// Optional dispatches count as idle.
    pub fn bytes_past_cache(&self, sequence: &Sequence, open: u32, cache_bytes: u64) -> Result<f64> {
        let mut conducts = HashMap::new();
        let mut dispatches = Vec::new();
        for index in self.queued(sequence, open) {
            let dispatch = &self.dispatches[index];
            let conduct = match conducts.entry(dispatch.origin) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => place.insert(self.conduct(&self.dispatches[dispatch.origin])?),
            };
            if let Some(conduct) = conduct.as_ref().filter(|conduct| !conduct.is_optional) {
                dispatches.push(self.streams(dispatch, conduct));
            }
        }

        let all_bytes: u64 = dispatches.iter().flatten().map(|stream| stream.bytes.end - stream.bytes.start).sum();
        let mut cache = CacheModel::new(cache_bytes, all_bytes as f64);
        // The first time only fills the cache.
        for _ in 0..2 {
            cache.passed = 0.0;
            for streams in &dispatches {
                cache.run(streams);
            }
        }
        Ok(cache.passed * cache.part_bytes as f64)
    }
}
