//! What happens to a line, phase by phase.

use super::Direction;

#[derive(Clone, Debug)]
pub enum Phase {
    /// Calls `hook(i)` for each i below the count, in any order. No call may touch a quad that another one writes.
    Each(&'static str, u32),
    /// Calls `hook()` on each invocation that works on the line.
    Once(&'static str),
    /// Transforms the `length` quads that begin at this slot times `length`.
    Transform(Direction, u32),
    /// Solves the periodic system (1 + r E)(1 + r/E) y = a x(i−1) + b x(i) + c x(i+1), where E shifts by one point,
    /// and `fn stencil() -> Quad` gives (a, b, c, r). The number bounds |r|.
    Tridiagonal(f64),
}

pub struct Line {
    pub axis: usize,
    pub length: u32,
    pub phases: Vec<Phase>,
}

impl Line {
    pub(super) fn slots(&self) -> u32 {
        let slot = |phase: &Phase| if let Phase::Transform(_, slot) = phase { *slot } else { 0 };
        self.phases.iter().map(slot).max().unwrap_or(0) + 1
    }
}
