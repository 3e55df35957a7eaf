//! Lays lines out in workgroup memory so that neighbouring invocations meet different banks.
//!
//! Workgroup memory serves one row of banks at a time. Invocations that are served together, and whose positions fall
//! into the same banks, must take turns. A transform's strides make that the rule, unless the positions are shuffled.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use crate::gpu::{LINE_BYTES, hash_of};

/// The position that each rank of a team reaches in one access, if it takes part.
pub type AccessPattern = Vec<Option<u32>>;

/// A shift that leaves nothing of a position.
const UNUSED_SHIFT: u32 = 31;
const LARGEST_SHIFT: u32 = 7;
/// The most positions in a row of banks, which is when each is one f32.
const MOST_POSITIONS_A_ROW: usize = LINE_BYTES as usize / 4;

/// Moves position i to i ^ ((i >> first ^ i >> second) & mask), which stays within its block of mask + 1 positions.
#[derive(Clone, Copy, Debug)]
pub struct Swizzle {
    first_shift: u32,
    second_shift: u32,
    mask: u32,
}

/// How badly accesses collide. The worst access counts first, and the total breaks ties.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BankConflicts {
    /// The most turns that one group of ranks takes. It is 1 if there is no conflict.
    worst: u32,
    total: u32,
}

impl Swizzle {
    /// The swizzle that moves nothing, for blocks of so many positions.
    fn identity(block: u32) -> Self {
        Self { first_shift: UNUSED_SHIFT, second_shift: UNUSED_SHIFT, mask: block - 1 }
    }

    /// The positions in a row of banks, which is also the count of ranks that are served together.
    pub fn block(self) -> u32 {
        self.mask + 1
    }

    fn apply(self, position: u32) -> u32 {
        position ^ (((position >> self.first_shift) ^ (position >> self.second_shift)) & self.mask)
    }

    /// The same in WGSL, for the position of this name.
    pub fn wgsl(self, name: &str) -> String {
        let Self { first_shift, second_shift, mask } = self;
        format!("{name} ^ ((({name} >> {first_shift}u) ^ ({name} >> {second_shift}u)) & {mask}u)")
    }

    /// The turns that a group of ranks takes: the most of its positions that fall into the same banks.
    fn turns(self, group: &[Option<u32>]) -> u32 {
        let mut counts = [0; MOST_POSITIONS_A_ROW];
        for &position in group.iter().flatten() {
            counts[(self.apply(position) & self.mask) as usize] += 1;
        }
        counts.into_iter().max().unwrap_or(0)
    }

    fn conflicts(self, patterns: &[AccessPattern]) -> BankConflicts {
        let mut conflicts = BankConflicts { worst: 1, total: 0 };
        for group in patterns.iter().flat_map(|pattern| pattern.chunks(self.block() as usize)) {
            let turns = self.turns(group);
            conflicts.worst = conflicts.worst.max(turns);
            conflicts.total += turns;
        }
        conflicts
    }

    /// The swizzle with the fewest conflicts, where a position takes so many bytes.
    pub fn best(patterns: &[AccessPattern], position_bytes: u32) -> Self {
        // The search is most of the planning, and every stage and every count of slabs asks for the same lines.
        static KNOWN: LazyLock<Mutex<HashMap<u64, Swizzle>>> = LazyLock::new(Mutex::default);
        let key = hash_of((patterns, position_bytes));
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        *known.entry(key).or_insert_with(|| Self::search(patterns, position_bytes))
    }

    fn search(patterns: &[AccessPattern], position_bytes: u32) -> Self {
        let block = (LINE_BYTES / position_bytes).max(1);
        let mut best = Self::identity(block);
        let mut fewest = best.conflicts(patterns);
        for candidate in Self::candidates(block) {
            if fewest.worst == 1 {
                break;
            }
            let conflicts = candidate.conflicts(patterns);
            if conflicts < fewest {
                best = candidate;
                fewest = conflicts;
            }
        }
        best
    }

    /// The swizzles with one shift, and then those with two. A shift brings down only bits from above the block, which
    /// the swizzle leaves alone, so no two positions are moved to the same place.
    fn candidates(block: u32) -> Vec<Self> {
        let identity = Self::identity(block);
        let smallest_shift = block.ilog2().max(1);
        let mut candidates = Vec::new();
        for second_shift in smallest_shift..=LARGEST_SHIFT {
            candidates.push(Self { second_shift, ..identity });
        }
        for first_shift in smallest_shift..=LARGEST_SHIFT {
            for second_shift in smallest_shift..first_shift {
                candidates.push(Self { first_shift, second_shift, ..identity });
            }
        }
        candidates
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conflicts_are_those_worked_out_by_hand() {
        // The first stage of radix 8 stores to every eighth position.
        let store = |output: u32| (0..32).map(|rank| Some(8 * rank + output)).collect();
        let mut patterns: Vec<AccessPattern> = (0..8).map(store).collect();
        // Two lanes of quads take 32 bytes, so four ranks are served together.
        assert_eq!(Swizzle::identity(4).conflicts(&patterns).worst, 4);

        // The next stage loads neighbouring positions.
        patterns.push((0..32).map(Some).collect());
        let swizzle = Swizzle::best(&patterns, 32);
        assert_eq!(swizzle.conflicts(&patterns).worst, 1);

        let mut moved: Vec<u32> = (0..256).map(|position| swizzle.apply(position)).collect();
        moved.sort_unstable();
        assert!(moved.into_iter().eq(0..256));
    }
}
