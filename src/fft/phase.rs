//! What happens to a line, phase by phase.

use std::ops::Range;

use super::Direction;

#[derive(Clone, Debug)]
pub enum Phase {
    /// Sets quad i of the line to `hook(i)`.
    Load(&'static str),
    /// Sets quad i to `hook(i, quad)`.
    Map(&'static str),
    /// Calls `hook(i, quad)`.
    Store(&'static str),
    /// Sets quad i to `hook(quad, mirror)`, where the mirror is quad −i.
    Mirror(&'static str),
    /// Calls `hook(i)` for each i below the count, in any order. It reaches any quads through `peek(i)` and
    /// `poke(i, quad)`, so the whole line must then lie in workgroup memory. No call may touch a quad that another one
    /// writes. The last number is how many quads apart neighbouring calls work.
    Each(&'static str, u32, u32),
    /// Sets quad i of the first two slots to the columns of `hook(i)`, which is so long that it is compiled once, in a loop.
    LoadPair(&'static str),
    /// Calls `hook()` on each invocation that works on the line.
    Once(&'static str),
    /// Transforms the `length` quads that begin at this slot times `length`.
    Transform(Direction, u32),
    /// Solves the periodic system (1 + r E)(1 + r/E) y = a x(i−1) + b x(i) + c x(i+1), where E shifts by one point,
    /// and `fn stencil() -> Quad` gives (a, b, c, r). The number bounds |r|.
    Tridiagonal(f64),
    /// Runs `phases` for each `field` below `fields`, and after each sets sum i to `add(i, quad, sum)`. It then calls
    /// `finish(i, sum)`. The sums are of the kernel's type `Sum`, and start as zero. Those in the `gap` may be left out.
    Gather { fields: u32, phases: Vec<Phase>, gap: Range<u32> },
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

    pub(super) fn gathers(&self) -> bool {
        self.phases.iter().any(|phase| matches!(phase, Phase::Gather { .. }))
    }

    /// Whether some hook calls `peek` or `poke`.
    pub(super) fn is_shared(&self) -> bool {
        self.phases.iter().any(|phase| matches!(phase, Phase::Each(..) | Phase::LoadPair(_)))
    }
}
