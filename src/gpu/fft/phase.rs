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
    /// As `Map`, for a hook that stores nothing. Spare ranks may then call it too, so no branch parts its loads.
    Weigh(&'static str),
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
    /// For each of `groups` in turn, runs `phases` for each of its `field`s, and after each sets sum i to
    /// `add(i, quad, sum)`. It then calls `finish(i, sum)`. The sums are of the kernel's type `Sum`, which has
    /// `sum_quads`, and start as zero. Those in the `gap` may be left out.
    Gather { groups: Vec<Range<u32>>, phases: Vec<Phase>, gap: Range<u32>, sum_quads: u32 },
}

impl Phase {
    /// Whether its hook reaches the line in memory, and not through its arguments alone.
    fn needs_line_in_memory(&self) -> bool {
        matches!(self, Self::Each(..) | Self::EachIn(..) | Self::Rework { .. })
    }
}

/// The heads of the two loops of a `Phase::Gather`. Each opens a brace.
pub(super) struct GatherLoops {
    pub over_groups: String,
    pub over_fields: String,
}

impl GatherLoops {
    pub fn new(groups: &[Range<u32>]) -> Self {
        let over_groups = match groups.len() {
            1 => "{".to_owned(),
            count => format!("for (var batch = 0u; batch < {count}u; batch++) {{"),
        };
        let mut start = format!("{}u", groups[0].start);
        let mut end = format!("{}u", groups[0].end);
        for (index, group) in groups.iter().enumerate().skip(1) {
            start = format!("select({start}, {}u, batch == {index}u)", group.start);
            end = format!("select({end}, {}u, batch == {index}u)", group.end);
        }
        let over_fields = format!("for (var turn = {start}; turn < {end}; turn++) {{ field = turn;");
        Self { over_groups, over_fields }
    }
}

/// The head of a team's loop for a `Phase::Repeat`. It opens a brace.
pub(super) fn repeat_loop(count: u32) -> String {
    format!("for (var turn = 0u; turn < {count}u; turn++) {{ field = turn;")
}

/// The call of a `Phase::Rework`, with `read` for the quad of each slot that is given.
pub(super) fn rework_call(hook: &str, given: &Range<u32>, read: impl Fn(u32) -> String) -> String {
    let quad_of = |slot: u32| if given.contains(&slot) { read(slot) } else { "Quad()".to_owned() };
    let quads: Vec<String> = (0..given.end).map(quad_of).collect();
    format!("let quads = {hook}(i, array({}));", quads.join(", "))
}

/// The same for a team, whose slots lie in memory, with the stores that follow it.
pub(super) fn shared_rework(hook: &str, given: &Range<u32>) -> String {
    let mut statements = rework_call(hook, given, |slot| format!("peek({slot}u, i)"));
    for slot in 0..given.end {
        statements += &format!(" poke({slot}u, i, quads[{slot}]);");
    }
    statements
}

/// What a kernel does to each line along an axis. It holds the line in slots of `length` quads.
pub struct Line {
    pub axis: usize,
    pub length: u32,
    pub phases: Vec<Phase>,
}

impl Line {
    /// The phases, with each loop replaced by those inside it.
    fn all_phases(&self) -> impl Iterator<Item = &Phase> {
        self.phases.iter().flat_map(|phase| match phase {
            Phase::Repeat(_, phases) | Phase::Gather { phases, .. } => phases,
            _ => std::slice::from_ref(phase),
        })
    }

    /// The count of slots, up to the last one that is transformed.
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
        let is_in_memory = self.all_phases().any(Phase::needs_line_in_memory);
        let has_mirror = self.all_phases().any(|phase| matches!(phase, Phase::Mirror(_)));
        Demand {
            length: self.length,
            shared_slots: if is_in_memory { self.slots() } else { 0 },
            is_strided: self.axis > 0,
            is_plain: self.transforms() == 1 && !is_in_memory && !has_mirror,
            sum_quads: self.sum_quads(),
        }
    }
}
