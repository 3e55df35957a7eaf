//! Writes the statements of a team that loops over a line in memory. Its registers do not grow with the line's length.
//!
//! Two slots follow the kernel's own: a spare one, into which a stage writes, and one for the sums of `Phase::Gather`.

use std::ops::Range;

use super::butterfly::Statements;
use super::phase::{gather_loops, shared_rework};
use super::shape::Shape;
use super::{Line, Phase};
use crate::gpu::{Target, literal};

pub struct Looped<'a> {
    length: u32,
    shape: &'a Shape,
    target: &'a Target,
    /// The slot that was last transformed, and the spare one.
    slot: u32,
    spare: u32,
    barrier: &'static str,
    pub code: Statements,
}

/// The slots that a looped kernel needs.
pub fn slots(line: &Line) -> u32 {
    line.slots() + 1 + line.sum_quads()
}

impl<'a> Looped<'a> {
    /// `is_split` tells whether a part of the slots lies in device memory.
    pub fn new(line: &Line, shape: &'a Shape, target: &'a Target, is_split: bool) -> Self {
        assert!(line.sum_quads() <= 1, "a slot holds sums of one quad");
        Self {
            length: line.length,
            shape,
            target,
            slot: 0,
            spare: line.slots(),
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
                Phase::Map(hook) => self.each(length, &format!("poke({slot}u, i, {hook}(i, peek({slot}u, i)));")),
                Phase::Store(hook) => self.each(length, &format!("{hook}(i, peek({slot}u, i));")),
                Phase::Mirror(hook) => self.mirror(hook),
                Phase::Each(hook, count, _) => self.each(*count, &format!("{hook}(i);")),
                Phase::EachIn(slot, hook, count, _) => self.each(*count, &format!("{hook}({slot}u, i);")),
                Phase::Rework { hook, given } => self.each(length, &shared_rework(hook, given)),
                Phase::Repeat(count, phases) => {
                    self.code.line(format!("for (var turn = 0u; turn < {count}u; turn++) {{ field = turn;"));
                    self.run(phases);
                    self.code.line("}");
                }
                Phase::Once(hook) => self.code.line(format!("if live {{ {hook}(); }}")),
                Phase::Transform(direction, slot) => self.transform(*slot, direction.sign()),
                Phase::Tridiagonal(bound) => self.cyclic_reduction(self.target.precision.epsilon().log(*bound)),
                Phase::Gather { groups, phases, .. } => self.gather(groups, phases),
            }
        }
    }

    /// Shares out the statements for each `i` below the count, and waits until the whole team is done.
    fn each(&mut self, count: u32, statements: &str) {
        let size = self.shape.size;
        self.code
            .line(format!("for (var i = select({count}u, rank, live); i < {count}u; i += {size}u) {{ {statements} }}"));
        self.code.line(self.barrier);
    }

    /// Runs passes that each read from one slot and write to another, and leaves the line in its own. `pass` gets its
    /// number, and those two slots.
    fn alternate(&mut self, count: usize, mut pass: impl FnMut(&mut Self, usize, u32, u32)) {
        let mut from = self.slot;
        let mut to = self.spare;
        for number in 0..count {
            pass(self, number, from, to);
            std::mem::swap(&mut from, &mut to);
        }
        if from != self.slot {
            self.each(self.length, &format!("poke({to}u, i, peek({from}u, i));"));
        }
    }

    fn mirror(&mut self, hook: &str) {
        let slot = self.slot;
        let statements = format!(
            "let mirror_at = (LENGTH - i) % LENGTH; let quad = peek({slot}u, i); let mirror = peek({slot}u, mirror_at); \
             poke({slot}u, i, {hook}(quad, mirror)); poke({slot}u, mirror_at, {hook}(mirror, quad));"
        );
        self.each(self.length / 2 + 1, &statements);
    }

    /// Stockham stages. `done` is the product of the radices so far.
    fn transform(&mut self, slot: u32, sign: f64) {
        self.slot = slot;
        let radices = &self.shape.radices;
        self.alternate(radices.len(), |team, stage, from, to| {
            let done = radices[..stage].iter().product();
            if radices[stage] <= Shape::largest_looped_radix(team.target) {
                team.butterflies(radices[stage], done, sign, [from, to]);
            } else {
                team.direct_sums(radices[stage], done, sign, [from, to]);
            }
        });
    }

    fn butterflies(&mut self, radix: u32, done: u32, sign: f64, [from, to]: [u32; 2]) {
        let stride = self.length / radix;
        let mut body = Statements::default();
        body.line(format!("let k = i % {done}u;"));
        let mut inputs = Vec::new();
        for input in 0..radix {
            let value = body.value(format!("peek({from}u, i + {}u)", input * stride));
            let is_turned = input > 0 && done > 1;
            inputs.push(if is_turned {
                body.twiddled(&value, &format!("k * {}u", input * stride / done), sign)
            } else {
                value
            });
        }
        for (output, value) in (0..).zip(body.transform(&inputs, sign)) {
            body.line(format!("poke({to}u, (i - k) * {radix}u + k + {}u, {value});", output * done));
        }
        self.each(stride, &body.text);
    }

    /// A stage in which each output is a sum over its butterfly's inputs, so that a large prime takes few registers.
    fn direct_sums(&mut self, radix: u32, done: u32, sign: f64, [from, to]: [u32; 2]) {
        let stride = self.length / radix;
        let span = done * radix;
        let (step, sign) = (self.length / span, literal(sign));
        let statements = format!(
            "let butterfly = i / {span}u * {done}u + i % {done}u; var sum = Quad(); \
             for (var input = 0u; input < {radix}u; input++) {{ \
             let value = peek({from}u, butterfly + input * {stride}u); \
             let root = roots_at(input * i % {span}u * {step}u); \
             sum += value * root.x + times_i(value) * (root.y * {sign}); }} \
             poke({to}u, i, sum);"
        );
        self.each(self.length, &statements);
    }

    /// As `Team::cyclic_reduction`.
    fn cyclic_reduction(&mut self, memory: f64) {
        let mut weights = self.code.value("stencil()");
        let mut root = self.code.value(format!("{weights}.w"));
        self.alternate(memory.log2().ceil() as usize + 1, |team, round, from, to| {
            let reach = (1 << round.saturating_sub(1)) % team.length;
            let before = format!("peek({from}u, (i + LENGTH - {reach}u) % LENGTH)");
            let after = format!("peek({from}u, (i + {reach}u) % LENGTH)");
            let sum = format!("{weights}.x * {before} + {weights}.y * peek({from}u, i) + {weights}.z * {after}");
            team.each(team.length, &format!("poke({to}u, i, {sum});"));
            (weights, root) = team.code.next_reduction(&root);
        });
    }

    fn gather(&mut self, groups: &[Range<u32>], phases: &[Phase]) {
        let sum = format!("{}u, i", self.spare + 1);
        let [each_group, each_field] = gather_loops(groups);
        self.code.line(each_group);
        self.each(self.length, &format!("poke({sum}, Sum());"));
        self.code.line(each_field);
        self.run(phases);
        self.each(self.length, &format!("poke({sum}, add(i, peek({}u, i), peek({sum})));", self.slot));
        self.code.line("}");
        self.each(self.length, &format!("finish(i, peek({sum}));"));
        self.code.line("}");
    }
}
