//! Lays lines out in workgroup memory so that neighbouring invocations meet different banks.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use crate::gpu::{LINE_BYTES, hash_of};

/// The position that each rank of a team reaches in one access, if it takes part.
pub type Pattern = Vec<Option<u32>>;

/// Moves position i to i ^ ((i >> first ^ i >> second) & mask), which stays within its block of mask + 1 positions.
#[derive(Clone, Copy, Debug)]
pub struct Swizzle {
    shifts: [u32; 2],
    pub mask: u32,
}

impl Swizzle {
    /// A shift that leaves nothing of a position.
    const UNUSED: u32 = 31;

    fn apply(self, position: u32) -> u32 {
        position ^ ((position >> self.shifts[0] ^ position >> self.shifts[1]) & self.mask)
    }

    /// The same in WGSL, for the position of this name.
    pub fn wgsl(self, name: &str) -> String {
        format!("{name} ^ ((({name} >> {}u) ^ ({name} >> {}u)) & {}u)", self.shifts[0], self.shifts[1], self.mask)
    }

    /// For each group of ranks that is served together, the most positions that fall into the same banks.
    fn conflicts(self, patterns: &[Pattern]) -> impl Iterator<Item = u32> {
        let together = self.mask as usize + 1;
        patterns.iter().flat_map(move |pattern| pattern.chunks(together)).map(move |group| {
            let mut counts = [0; 32];
            group.iter().flatten().for_each(|&position| counts[(self.apply(position) & self.mask) as usize] += 1);
            counts.into_iter().max().unwrap_or(0)
        })
    }

    /// The swizzle with the fewest conflicts, where a position takes so many bytes.
    pub fn best(patterns: &[Pattern], position_bytes: u32) -> Self {
        // The search is most of the planning, and every stage and every count of slabs asks for the same lines.
        static KNOWN: LazyLock<Mutex<HashMap<u64, Swizzle>>> = LazyLock::new(Mutex::default);
        let key = hash_of((patterns, position_bytes));
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        *known.entry(key).or_insert_with(|| Self::search(patterns, position_bytes))
    }

    fn search(patterns: &[Pattern], position_bytes: u32) -> Self {
        let together = (LINE_BYTES / position_bytes).max(1);
        let shifts = || [Self::UNUSED].into_iter().chain(together.ilog2().max(1)..8);
        let pairs = shifts().flat_map(|first| shifts().map(move |second| [first, second]));
        let candidates = pairs.filter(|[first, second]| first > second || *second == Self::UNUSED && first == second);
        let mut best = (Self { shifts: [Self::UNUSED; 2], mask: together - 1 }, (u32::MAX, 0));
        for own in candidates.map(|shifts| Self { shifts, mask: together - 1 }) {
            let score = own.conflicts(patterns).fold((1, 0), |(worst, sum), count| (count.max(worst), sum + count));
            best = if score < best.1 { (own, score) } else { best };
            if best.1.0 == 1 {
                break;
            }
        }
        best.0
    }
}

#[cfg(test)]
#[test]
fn conflicts_are_those_worked_out_by_hand() {
    // The first stage of radix 8 stores to every eighth position. With two lanes of quads, four ranks are served together.
    let stores: Vec<Pattern> = (0..8).map(|output| (0..32).map(|rank| Some(8 * rank + output)).collect()).collect();
    assert_eq!(Swizzle { shifts: [Swizzle::UNUSED; 2], mask: 3 }.conflicts(&stores).max(), Some(4));
    let patterns = [stores, vec![(0..32).map(Some).collect()]].concat();
    let swizzle = Swizzle::best(&patterns, 32);
    let mut moved: Vec<u32> = (0..256).map(|position| swizzle.apply(position)).collect();
    moved.sort_unstable();
    assert!(swizzle.conflicts(&patterns).all(|count| count == 1) && moved.into_iter().eq(0..256));
}
