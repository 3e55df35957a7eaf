//! Writes the statements of a team that holds a line in its registers, phase by phase.

use std::ops::Range;

use super::Phase;
use super::exchange::{HeldQuad, LineExchange, Whereabouts};
use super::phase::{GatherLoops, repeat_loop, shared_rework};
use super::places::TeamPlace;
use super::reduction::CyclicReduction;
use super::shape::TeamShape;

pub struct RegisterTeam<'a> {
    length: u32,
    shape: &'a TeamShape,
    epsilon: f64,
    pub line: LineExchange,
    /// Whether the statements read the table of the roots of unity.
    pub needs_roots: bool,
}

impl<'a> RegisterTeam<'a> {
    pub fn new(length: u32, shape: &'a TeamShape, epsilon: f64) -> Self {
        Self { length, shape, epsilon, line: LineExchange::new(length, shape), needs_roots: false }
    }

    pub fn run(&mut self, phases: &[Phase]) {
        for phase in phases {
            match phase {
                // The next phase decides which rank loads which quads.
                Phase::Load(hook) => self.line.whereabouts = Whereabouts::Unloaded(hook),
                Phase::Map(hook) => self.map(hook, TeamPlace::guarded),
                Phase::Weigh(hook) => self.map(hook, |_, call| format!("{call}; ")),
                Phase::Store(hook) => self.store(hook),
                Phase::Mirror(hook) => self.mirror(hook),
                Phase::Each(hook, count, stride) => self.each(*count, *stride, |index| format!("{hook}({index})")),
                Phase::EachIn(slot, hook, count, stride) => {
                    self.each(*count, *stride, |index| format!("{hook}({slot}u, {index})"));
                }
                Phase::Rework { hook, given } => self.rework(hook, given),
                Phase::Repeat(count, phases) => self.repeat(*count, phases),
                Phase::Once(hook) => self.line.if_live(&format!("{hook}(); ")),
                Phase::Transform(direction, slot) => self.transform(*slot, direction.sign()),
                Phase::Tridiagonal(bound) => self.cyclic_reduction(*bound),
                Phase::Gather { groups, phases, gap, .. } => self.gather(groups, phases, gap),
            }
        }
    }

    /// `statement` completes the call for a place.
    fn map(&mut self, hook: &str, statement: fn(&TeamPlace, &str) -> String) {
        let mut mapped = Vec::new();
        let mut calls = String::new();
        for HeldQuad { place, value } in self.line.take_all() {
            let result = self.line.code.variable("Quad");
            calls += &statement(&place, &format!("{result} = {hook}({}, {value})", place.index));
            mapped.push(HeldQuad { place, value: result });
        }
        self.line.if_live(&calls);
        self.line.whereabouts = Whereabouts::Registers(mapped);
    }

    fn store(&mut self, hook: &str) {
        let mut calls = String::new();
        for HeldQuad { place, value } in self.line.take_all() {
            calls += &place.guarded(&format!("{hook}({}, {value})", place.index));
        }
        self.line.if_live(&calls);
    }

    fn mirror(&mut self, hook: &str) {
        let mut held = self.line.take_all();
        let mirror_places: Vec<TeamPlace> = held.iter().map(|quad| quad.place.mirrored(self.length)).collect();
        let mirrors = self.line.pass_between_ranks(&held, &mirror_places);
        for (quad, mirror) in held.iter_mut().zip(mirrors) {
            quad.value = self.line.code.value(format!("{hook}({}, {mirror})", quad.value));
        }
        self.line.whereabouts = Whereabouts::Registers(held);
    }

    /// Shares out `count` calls on the line in workgroup memory. `call` writes the one for an index.
    fn each(&mut self, count: u32, stride: u32, call: impl Fn(&str) -> String) {
        let places = self.line.share(count, stride);
        let calls: String = places.iter().map(|place| place.guarded(&call(&place.index))).collect();
        self.line.if_live(&calls);
    }

    fn rework(&mut self, hook: &str, given: &Range<u32>) {
        self.line.share(self.length, 1);
        let head = format!("for (var i = select(LENGTH, rank, live); i < LENGTH; i += {}u)", self.shape.size);
        self.line.code.line(format!("{head} {{ {} }}", shared_rework(hook, given)));
    }

    fn repeat(&mut self, count: u32, phases: &[Phase]) {
        // Every turn must find the line in the same place.
        self.line.put_away();
        self.line.open_loop(&repeat_loop(count));
        self.line.slot = 0;
        self.run(phases);
        self.line.code.line("}");
    }

    /// The inputs of the butterflies of this radix, round by round. They are also the outputs of a last stage.
    fn butterfly_places(&self, radix: u32) -> Vec<TeamPlace> {
        let stride = self.length / radix;
        let mut places = Vec::new();
        for butterfly in self.line.rounds(stride) {
            places.extend((0..radix).map(|j| butterfly.plus(j * stride)));
        }
        places
    }

    fn transform(&mut self, slot: u32, sign: f64) {
        let mut radices = self.shape.radices.clone();
        // After another transform the stages run in the opposite order. The first then finds its inputs where the last
        // one left them, which spares an exchange.
        if matches!(self.line.whereabouts, Whereabouts::Registers(_)) {
            radices.reverse();
        }
        self.line.slot = slot;
        let mut done = 1;
        for radix in radices {
            self.stage(radix, done, sign);
            done *= radix;
        }
    }

    /// One stage of Stockham's transform, which needs no reordering at its end. `done` is the product of the radices
    /// before it. With k = i mod `done`, butterfly i takes the quads at i + j · length/radix, multiplies them by
    /// exp(2πi · sign · j k/(done · radix)), and leaves its outputs at (i − k) · radix + k + j · done.
    fn stage(&mut self, radix: u32, done: u32, sign: f64) {
        let stride = self.length / radix;
        let inputs = self.line.take(self.butterfly_places(radix));
        let mut places = Vec::new();
        let mut outputs = Vec::new();
        for (butterfly, inputs) in self.line.rounds(stride).iter().zip(inputs.chunks(radix as usize)) {
            let index = &butterfly.index;
            let k = self.line.code.value(format!("{index} % {done}u"));
            let mut twiddled = Vec::new();
            for (j, input) in (0..).zip(inputs) {
                if j == 0 || done == 1 {
                    twiddled.push(input.value.clone());
                } else {
                    let root_index = format!("{k} * {}u", j * stride / done);
                    twiddled.push(self.line.code.twiddled(&input.value, &root_index, sign));
                    self.needs_roots = true;
                }
            }
            outputs.extend(self.line.code.transform(&twiddled, sign));

            let first_index = format!("(({index} - {k}) * {radix}u + {k})");
            let first_output = butterfly.moved(first_index, |i| (i - i % done) * radix + i % done);
            places.extend((0..radix).map(|j| first_output.plus(j * done)));
        }
        // In the last stage k is i, so the same places have simpler expressions.
        if done * radix == self.length {
            places = self.butterfly_places(radix);
        }
        self.line.whereabouts = Whereabouts::Registers(HeldQuad::at_places(places, outputs));
    }

    fn cyclic_reduction(&mut self, bound: f64) {
        let length = self.length;
        let places = self.line.rounds(length);
        let mut held = self.line.take(places.clone());
        let mut reduction = CyclicReduction::begin(&mut self.line.code);
        for round in 0..CyclicReduction::rounds(bound, self.epsilon) {
            let reach = CyclicReduction::reach(round, length);
            // Each sum is formed as soon as its neighbours are read, so that they take few registers.
            let sums = self.line.in_parts(&held, held.len(), |line, number, lanes| {
                let HeldQuad { place, value } = &held[number];
                let before = line.peek(&place.rotated(length - reach, length));
                let after = line.peek(&place.rotated(reach, length));
                line.code.value(reduction.weighted_sum(&before, &format!("{value}.{lanes}"), &after))
            });
            held = HeldQuad::at_places(places.clone(), sums);
            reduction.next_round(&mut self.line.code);
        }
        self.line.whereabouts = Whereabouts::Registers(held);
    }

    /// The phases end in a transform, so the sums lie where its last stage leaves the line.
    fn gather(&mut self, groups: &[Range<u32>], phases: &[Phase], gap: &Range<u32>) {
        let mut places = self.butterfly_places(self.shape.radices.last().copied().unwrap_or(1));
        // A place that lies in the gap for every rank needs no sum.
        places.retain(|place| place.pattern.iter().flatten().any(|position| !gap.contains(position)));
        let mut sums = Vec::new();
        for _ in &places {
            sums.push(self.line.code.variable("Sum"));
        }

        let GatherLoops { over_groups, over_fields } = GatherLoops::new(groups);
        let clear: String = sums.iter().map(|sum| format!("{sum} = Sum(); ")).collect();
        self.line.open_loop(&format!("{over_groups} {clear}{over_fields}"));
        self.run(phases);
        for (HeldQuad { place, value }, sum) in self.line.take(places.clone()).iter().zip(&sums) {
            self.line.code.line(format!("{sum} = add({}, {value}, {sum});", place.index));
        }
        self.line.code.line("}");

        let mut calls = String::new();
        for (place, sum) in places.iter().zip(&sums) {
            calls += &place.guarded(&format!("finish({}, {sum})", place.index));
        }
        self.line.if_live(&calls);
        self.line.code.line("}");
    }
}
