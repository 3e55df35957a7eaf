//! Writes the statements of a team that loops over a line in memory. Its registers do not grow with the line's length.
//!
//! Two slots follow the kernel's own: a spare one, into which a stage writes, and one for the sums of `Phase::Gather`.

use std::ops::Range;

use super::butterfly::Statements;
use super::phase::{GatherLoops, repeat_loop, shared_rework};
use super::reduction::CyclicReduction;
use super::shape::TeamShape;
use super::{Line, Phase};
use crate::gpu::{Target, literal};

pub struct LoopingTeam<'a> {
    length: u32,
    shape: &'a TeamShape,
    target: &'a Target,
    /// The slot that was last transformed.
    slot: u32,
    spare_slot: u32,
    barrier: &'static str,
    pub code: Statements,
}

/// A pass cannot work in place, so it reads one slot and writes another.
#[derive(Clone, Copy)]
struct PassSlots {
    from: u32,
    to: u32,
}

/// The slots that a looped kernel needs.
pub fn slots(line: &Line) -> u32 {
    line.slots() + 1 + line.sum_quads()
}

impl<'a> LoopingTeam<'a> {
    /// `is_split` tells whether a part of the slots lies in device memory.
    pub fn new(line: &Line, shape: &'a TeamShape, target: &'a Target, is_split: bool) -> Self {
        assert!(line.sum_quads() <= 1, "a slot holds sums of one quad");
        Self {
            length: line.length,
            shape,
            target,
            slot: 0,
            spare_slot: line.slots(),
            barrier: if is_split { "workgroupBarrier(); storageBarrier();" } else { "workgroupBarrier();" },
            code: Statements::default(),
        }
    }

    pub fn run(&mut self, phases: &[Phase]) {
        for phase in phases {
            let length = self.length;
            let slot = self.slot;
            match phase {
                Phase::Load(hook) => {
                    self.slot = 0;
                    self.each(length, &format!("poke(0u, i, {hook}(i));"));
                }
                Phase::Map(hook) | Phase::Weigh(hook) => {
                    self.each(length, &format!("poke({slot}u, i, {hook}(i, peek({slot}u, i)));"))
                }
                Phase::Store(hook) => self.each(length, &format!("{hook}(i, peek({slot}u, i));")),
                Phase::Mirror(hook) => self.mirror(hook),
                Phase::Each(hook, count, _) => self.each(*count, &format!("{hook}(i);")),
                Phase::EachIn(slot, hook, count, _) => self.each(*count, &format!("{hook}({slot}u, i);")),
                Phase::Rework { hook, given } => self.each(length, &shared_rework(hook, given)),
                Phase::Repeat(count, phases) => {
                    self.code.line(repeat_loop(*count));
                    self.run(phases);
                    self.code.line("}");
                }
                Phase::Once(hook) => self.code.line(format!("if live {{ {hook}(); }}")),
                Phase::Transform(direction, slot) => self.transform(*slot, direction.sign()),
                Phase::Tridiagonal(bound) => self.cyclic_reduction(*bound),
                Phase::Gather { groups, phases, .. } => self.gather(groups, phases),
            }
        }
    }

    /// Shares out the statements for each `i` below the count, and waits until the whole team is done.
    fn each(&mut self, count: u32, statements: &str) {
        let size = self.shape.size;
        // An invocation that is not live skips the loop, but must still meet the barrier.
        let head = format!("for (var i = select({count}u, rank, live); i < {count}u; i += {size}u)");
        self.code.line(format!("{head} {{ {statements} }}"));
        self.code.line(self.barrier);
    }

    /// Runs passes back and forth between the line's slot and the spare one, and leaves the line in its own. `pass`
    /// gets its number, and those two slots.
    fn alternate(&mut self, count: usize, mut pass: impl FnMut(&mut Self, usize, PassSlots)) {
        let mut from = self.slot;
        let mut to = self.spare_slot;
        for number in 0..count {
            pass(self, number, PassSlots { from, to });
            std::mem::swap(&mut from, &mut to);
        }
        if from != self.slot {
            self.each(self.length, &format!("poke({to}u, i, peek({from}u, i));"));
        }
    }

    /// One invocation rewrites both a quad and its mirror, so this works in place.
    fn mirror(&mut self, hook: &str) {
        let slot = self.slot;
        let statements = format!(
            "let mirror_at = (LENGTH - i) % LENGTH; \
             let quad = peek({slot}u, i); \
             let mirror = peek({slot}u, mirror_at); \
             poke({slot}u, i, {hook}(quad, mirror)); \
             poke({slot}u, mirror_at, {hook}(mirror, quad));"
        );
        self.each(self.length / 2 + 1, &statements);
    }

    /// The Stockham stages that `RegisterTeam::stage` describes. `done` is the product of the radices so far.
    fn transform(&mut self, slot: u32, sign: f64) {
        self.slot = slot;
        let radices = &self.shape.radices;
        self.alternate(radices.len(), |team, stage, slots| {
            let radix = radices[stage];
            let done = radices[..stage].iter().product();
            if radix <= TeamShape::largest_looped_radix(team.target) {
                team.butterflies(radix, done, sign, slots);
            } else {
                team.direct_sums(radix, done, sign, slots);
            }
        });
    }

    /// A stage in which each turn of the loop does a whole butterfly.
    fn butterflies(&mut self, radix: u32, done: u32, sign: f64, slots: PassSlots) {
        let PassSlots { from, to } = slots;
        let stride = self.length / radix;
        let mut body = Statements::default();
        body.line(format!("let k = i % {done}u;"));
        let mut inputs = Vec::new();
        for input in 0..radix {
            let mut value = body.value(format!("peek({from}u, i + {}u)", input * stride));
            if input > 0 && done > 1 {
                value = body.twiddled(&value, &format!("k * {}u", input * stride / done), sign);
            }
            inputs.push(value);
        }
        for (output, value) in (0..).zip(body.transform(&inputs, sign)) {
            body.line(format!("poke({to}u, (i - k) * {radix}u + k + {}u, {value});", output * done));
        }
        self.each(stride, &body.text);
    }

    /// A stage in which each output is a sum over its butterfly's inputs, so that a large prime takes few registers.
    fn direct_sums(&mut self, radix: u32, done: u32, sign: f64, slots: PassSlots) {
        let PassSlots { from, to } = slots;
        let stride = self.length / radix;
        let span = done * radix;
        // The roots of order `span` lie so far apart in the table.
        let root_step = self.length / span;
        let sign = literal(sign);
        let statements = format!(
            "let butterfly = i / {span}u * {done}u + i % {done}u; \
             var sum = Quad(); \
             for (var input = 0u; input < {radix}u; input++) {{ \
                 let value = peek({from}u, butterfly + input * {stride}u); \
                 let root = roots_at(input * i % {span}u * {root_step}u); \
                 sum += value * root.x + times_i(value) * (root.y * {sign}); \
             }} \
             poke({to}u, i, sum);"
        );
        self.each(self.length, &statements);
    }

    fn cyclic_reduction(&mut self, bound: f64) {
        let mut reduction = CyclicReduction::begin(&mut self.code);
        let rounds = CyclicReduction::rounds(bound, self.target.precision.epsilon());
        self.alternate(rounds, |team, round, PassSlots { from, to }| {
            let reach = CyclicReduction::reach(round, team.length);
            let before = format!("peek({from}u, (i + LENGTH - {reach}u) % LENGTH)");
            let middle = format!("peek({from}u, i)");
            let after = format!("peek({from}u, (i + {reach}u) % LENGTH)");
            let sum = reduction.weighted_sum(&before, &middle, &after);
            team.each(team.length, &format!("poke({to}u, i, {sum});"));
            reduction.next_round(&mut team.code);
        });
    }

    fn gather(&mut self, groups: &[Range<u32>], phases: &[Phase]) {
        let sums = self.spare_slot + 1;
        let loops = GatherLoops::new(groups);
        self.code.line(loops.over_groups);
        self.each(self.length, &format!("poke({sums}u, i, Sum());"));
        self.code.line(loops.over_fields);
        self.run(phases);
        let slot = self.slot;
        self.each(self.length, &format!("poke({sums}u, i, add(i, peek({slot}u, i), peek({sums}u, i)));"));
        self.code.line("}");
        self.each(self.length, &format!("finish(i, peek({sums}u, i));"));
        self.code.line("}");
    }
}
