//! What happens to a line, phase by phase.

use std::ops::Range;

use super::Direction;
use super::shape::Demand;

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
    /// Calls `hook(i)` for each i below the count, in any order. It reaches any quads through `peek(slot, i)` and
    /// `poke(slot, i, quad)`, so the whole line must then lie in workgroup memory. No call may touch a quad that
    /// another one writes. The last number is how many quads apart neighbouring calls work.
    Each(&'static str, u32, u32),
    /// As `Each`, and calls `hook(slot, i)` with this slot.
    EachIn(u32, &'static str, u32, u32),
    /// Sets quad i of each slot to its entry in `hook(i, quads)`, which is so long that it is compiled once, in a loop.
    /// `quads` has zeros for the slots before those that are `given`, which are the last.
    Rework { hook: &'static str, given: Range<u32> },
    /// Calls `hook()` on each invocation that works on the line.
    Once(&'static str),
    /// Transforms the `length` quads that begin at this slot times `length`.
    Transform(Direction, u32),
    /// Solves the periodic system (1 + r E)(1 + r/E) y = a x(i−1) + b x(i) + c x(i+1), where E shifts by one point,
    /// and `fn stencil() -> Quad` gives (a, b, c, r). The number bounds |r|.
    Tridiagonal(f64),
    /// Runs these phases for each `field` below the count. They are compiled once, and must end in a hook.
    Repeat(u32, Vec<Phase>),
    /// For each of `groups` in turn, runs `phases` for each of its `field`s, and after each sets sum i to `add(i, quad, sum)`.
    /// It then calls `finish(i, sum)`. The sums are of the kernel's type `Sum`, which has `sum_quads`, and start as
    /// zero.
    /// Those in the `gap` may be left out.
    Gather { groups: Vec<Range<u32>>, phases: Vec<Phase>, gap: Range<u32>, sum_quads: u32 },
}

/// The head of the loop over the groups of `Phase::Gather`, and that of the loop over the fields of one.
pub(super) fn gather_loops(groups: &[Range<u32>]) -> [String; 2] {
    let bound = |of: fn(&Range<u32>) -> u32| {
        let choose = |rest, (index, group)| format!("select({rest}, {}u, batch == {index}u)", of(group));
        groups.iter().enumerate().skip(1).fold(format!("{}u", of(&groups[0])), choose)
    };
    let (start, end) = (bound(|group| group.start), bound(|group| group.end));
    let outer = format!("for (var batch = 0u; batch < {}u; batch++) {{", groups.len());
    [
        if groups.len() == 1 { "{".to_owned() } else { outer },
        format!("for (var turn = {start}; turn < {end}; turn++) {{ field = turn;"),
    ]
}

/// The call of a `Phase::Rework`, with `read` for the quad of each slot that is given.
pub(super) fn rework_call(hook: &str, given: &Range<u32>, read: impl Fn(u32) -> String) -> String {
    let quads: Vec<String> =
        (0..given.end).map(|slot| if given.contains(&slot) { read(slot) } else { "Quad()".to_owned() }).collect();
    format!("let quads = {hook}(i, array({}));", quads.join(", "))
}

/// The same for a team, whose slots lie in memory, with the stores that follow it.
pub(super) fn shared_rework(hook: &str, given: &Range<u32>) -> String {
    let call = rework_call(hook, given, |slot| format!("peek({slot}u, i)"));
    (0..given.end).fold(call, |statements, slot| format!("{statements} poke({slot}u, i, quads[{slot}]);"))
}

pub struct Line {
    pub axis: usize,
    pub length: u32,
    pub phases: Vec<Phase>,
}

impl Line {
    fn all_phases(&self) -> impl Iterator<Item = &Phase> {
        self.phases.iter().flat_map(|phase| match phase {
            Phase::Repeat(_, phases) | Phase::Gather { phases, .. } => phases,
            _ => std::slice::from_ref(phase),
        })
    }

    pub(super) fn slots(&self) -> u32 {
        let slot = |phase: &Phase| if let Phase::Transform(_, slot) = phase { *slot } else { 0 };
        self.all_phases().map(slot).max().unwrap_or(0) + 1
    }

    /// The quads of each sum that it gathers, or 0.
    pub(super) fn sum_quads(&self) -> u32 {
        let quads = |phase: &Phase| if let Phase::Gather { sum_quads, .. } = phase { *sum_quads } else { 0 };
        self.phases.iter().map(quads).max().unwrap_or(0)
    }

    pub(super) fn transforms(&self) -> usize {
        self.all_phases().filter(|phase| matches!(phase, Phase::Transform(..))).count()
    }

    pub(super) fn demand(&self) -> Demand {
        let peeks = |phase: &Phase| matches!(phase, Phase::Each(..) | Phase::EachIn(..) | Phase::Rework { .. });
        Demand {
            length: self.length,
            shared_slots: if self.all_phases().any(peeks) { self.slots() } else { 0 },
            is_strided: self.axis > 0,
            is_plain: self.transforms() == 1
                && !self.all_phases().any(|phase| peeks(phase) || matches!(phase, Phase::Mirror(_))),
            sum_quads: self.sum_quads(),
        }
    }
}
