//! Which positions of a line the ranks of a team work on.

use super::banks::AccessPattern;

/// One position in the line for each rank.
#[derive(Clone)]
pub struct TeamPlace {
    /// The position as a WGSL expression in `rank`.
    pub index: String,
    /// The same as numbers, from which the layout of workgroup memory is chosen.
    pub pattern: AccessPattern,
    /// The ranks below this have a position. The others repeat the last, and must not write.
    ranks: u32,
}

impl TeamPlace {
    /// The place of each round in which a team of this size shares out `count` positions.
    pub fn rounds(count: u32, size: u32) -> Vec<Self> {
        let mut places = Vec::new();
        for first in (0..count).step_by(size as usize) {
            let ranks = size.min(count - first);
            let index = if ranks < size {
                format!("min(rank + {first}u, {}u)", count - 1)
            } else {
                format!("(rank + {first}u)")
            };
            let pattern = (0..size).map(|rank| (rank < ranks).then_some(first + rank)).collect();
            places.push(Self { index, pattern, ranks });
        }
        places
    }

    /// The pattern, with each position moved by a function.
    pub fn moved_pattern(&self, by: impl Fn(u32) -> u32) -> AccessPattern {
        self.pattern.iter().map(|position| position.map(&by)).collect()
    }

    /// Another place for the same ranks. `index` says in WGSL what `by` does to a position.
    pub fn moved(&self, index: String, by: impl Fn(u32) -> u32) -> Self {
        Self { index, pattern: self.moved_pattern(by), ranks: self.ranks }
    }

    pub fn plus(&self, offset: u32) -> Self {
        self.moved(format!("({} + {offset}u)", self.index), |position| position + offset)
    }

    /// As `plus`, round the period of a line of this length.
    pub fn rotated(&self, offset: u32, length: u32) -> Self {
        self.moved(format!("({} + {offset}u) % LENGTH", self.index), |position| (position + offset) % length)
    }

    /// The place of −i for each position i of a line of this length.
    pub fn mirrored(&self, length: u32) -> Self {
        self.moved(format!("(LENGTH - {}) % LENGTH", self.index), |position| (length - position) % length)
    }

    /// The statement, for only those ranks that have a position.
    pub fn guarded(&self, statement: &str) -> String {
        let team_size = self.pattern.len() as u32;
        if self.ranks < team_size {
            format!("if rank < {}u {{ {statement}; }} ", self.ranks)
        } else {
            format!("{statement}; ")
        }
    }
}
