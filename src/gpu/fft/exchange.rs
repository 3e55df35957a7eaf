//! Writes the statements of a team that holds a line in its registers, and exchanges its quads through workgroup memory.

use std::ops::Range;

use super::Phase;
use super::banks::Pattern;
use super::butterfly::Statements;
use super::phase::{gather_loops, shared_rework};

/// One position in the line for each rank: as WGSL, and as numbers.
#[derive(Clone)]
struct Place {
    index: String,
    /// The ranks below this have one. The others repeat the last, and must not write.
    ranks: u32,
    pattern: Pattern,
}

impl Place {
    fn moved(&self, index: String, by: impl Fn(u32) -> u32) -> Self {
        Self { index, ranks: self.ranks, pattern: self.pattern.iter().map(|position| position.map(&by)).collect() }
    }

    fn plus(&self, offset: u32) -> Self {
        self.moved(format!("({} + {offset}u)", self.index), |position| position + offset)
    }
}

/// Where the line is.
enum Whereabouts {
    /// Still to be loaded by this hook, at whichever places are wanted.
    Unloaded(&'static str),
    Registers(Vec<(Place, String)>),
    Memory,
}

pub struct Team {
    length: u32,
    size: u32,
    radices: Vec<u32>,
    /// The reals of a quad that pass at a time.
    part: u32,
    epsilon: f64,
    line: Whereabouts,
    /// The slot that was last transformed.
    slot: u32,
    /// Whether workgroup memory may be in use, so that a barrier must come before the next access.
    is_busy: bool,
    pub code: Statements,
    pub patterns: Vec<Pattern>,
    pub needs_roots: bool,
}

impl Team {
    pub fn new(length: u32, size: u32, radices: Vec<u32>, part: u32, epsilon: f64) -> Self {
        let (line, code, patterns) = (Whereabouts::Memory, Statements::default(), Vec::new());
        Self { length, size, radices, part, epsilon, line, slot: 0, is_busy: false, code, patterns, needs_roots: false }
    }

    pub fn run(&mut self, phases: &[Phase]) {
        for phase in phases {
            match phase {
                Phase::Load(hook) => self.line = Whereabouts::Unloaded(hook),
                Phase::Map(hook) => {
                    let held = self.held();
                    let mapped: Vec<_> =
                        held.iter().map(|(place, _)| (place.clone(), self.code.variable("Quad"))).collect();
                    let calls = held.iter().zip(&mapped);
                    self.if_live(
                        calls.map(|((at, value), (_, new))| (at, format!("{new} = {hook}({}, {value})", at.index))),
                    );
                    self.line = Whereabouts::Registers(mapped);
                }
                Phase::Store(hook) => {
                    let held = self.held();
                    self.if_live(
                        held.iter().map(|(place, value)| (place, format!("{hook}({}, {value})", place.index))),
                    );
                }
                Phase::Mirror(hook) => self.mirror(hook),
                Phase::Each(hook, count, stride) => {
                    let places = self.share(*count, *stride);
                    self.if_live(places.iter().map(|place| (place, format!("{hook}({})", place.index))));
                }
                Phase::EachIn(slot, hook, count, stride) => {
                    let places = self.share(*count, *stride);
                    self.if_live(places.iter().map(|place| (place, format!("{hook}({slot}u, {})", place.index))));
                }
                Phase::Rework { hook, given } => {
                    self.share(self.length, 1);
                    let head = format!("for (var i = select(LENGTH, rank, live); i < LENGTH; i += {}u)", self.size);
                    self.code.line(format!("{head} {{ {} }}", shared_rework(hook, given)));
                }
                Phase::Repeat(count, phases) => {
                    self.put_away();
                    self.code.line(format!("for (var turn = 0u; turn < {count}u; turn++) {{ field = turn;"));
                    self.is_busy = true;
                    self.slot = 0;
                    self.run(phases);
                    self.code.line("}");
                }
                Phase::Once(hook) => self.code.line(format!("if live {{ {hook}(); }}")),
                Phase::Transform(direction, slot) => self.transform(*slot, direction.sign()),
                Phase::Tridiagonal(bound) => self.cyclic_reduction(self.epsilon.log(*bound)),
                Phase::Gather { groups, phases, gap, .. } => self.gather(groups, phases, gap),
            }
        }
    }

    /// The place of each round in which the team shares out `count` positions.
    fn rounds(&self, count: u32) -> Vec<Place> {
        let round = |first: u32| {
            let ranks = self.size.min(count - first);
            let index = match ranks < self.size {
                true => format!("min(rank + {first}u, {}u)", count - 1),
                false => format!("(rank + {first}u)"),
            };
            Place { index, ranks, pattern: (0..self.size).map(|rank| (rank < ranks).then_some(first + rank)).collect() }
        };
        (0..count).step_by(self.size as usize).map(round).collect()
    }

    /// The inputs of the butterflies of this radix, round by round. They are also the outputs of a last stage.
    fn butterflies(&self, radix: u32) -> Vec<Place> {
        let stride = self.length / radix;
        self.rounds(stride).iter().flat_map(|round| (0..radix).map(move |j| round.plus(j * stride))).collect()
    }

    fn guarded(&self, place: &Place, statement: &str) -> String {
        if place.ranks < self.size {
            format!("if rank < {}u {{ {statement}; }} ", place.ranks)
        } else {
            format!("{statement}; ")
        }
    }

    /// Unrolled, so that the loads of all rounds are in flight together.
    fn if_live<'a>(&mut self, statements: impl Iterator<Item = (&'a Place, String)>) {
        let statements: String = statements.map(|(place, statement)| self.guarded(place, &statement)).collect();
        self.code.line(format!("if live {{ {statements}}}"));
    }

    fn barrier(&mut self) {
        if std::mem::replace(&mut self.is_busy, true) {
            self.code.line("workgroupBarrier();");
        }
    }

    fn write(&mut self, held: &[(Place, String)], lanes: &str) {
        self.barrier();
        for (place, value) in held {
            self.code.line(self.guarded(place, &format!("poke({}u, {}, {value}.{lanes})", self.slot, place.index)));
            self.patterns.push(place.pattern.clone());
        }
    }

    fn peek(&mut self, place: &Place) -> String {
        self.patterns.push(place.pattern.clone());
        self.code.value(format!("peek({}u, {})", self.slot, place.index))
    }

    fn read(&mut self, places: &[Place]) -> Vec<String> {
        self.barrier();
        places.iter().map(|place| self.peek(place)).collect()
    }

    /// Passes the quads through workgroup memory a part at a time, and forms so many new ones. `form` gets the number
    /// of one, and the swizzle of the part that it can peek at.
    fn in_parts(
        &mut self,
        held: &[(Place, String)],
        count: usize,
        mut form: impl FnMut(&mut Self, usize, &str) -> String,
    ) -> Vec<String> {
        let mut parts = vec![Vec::new(); count];
        for first in (0..4).step_by(self.part as usize) {
            let lanes = &"xyzw"[first..][..self.part as usize];
            self.write(held, lanes);
            self.barrier();
            for (number, parts) in parts.iter_mut().enumerate() {
                parts.push(form(self, number, lanes));
            }
        }
        parts.iter().map(|parts| self.code.value(format!("Quad({})", parts.join(", ")))).collect()
    }

    /// The quads at `wanted`, from the ranks that hold them.
    fn exchange(&mut self, held: &[(Place, String)], wanted: &[Place]) -> Vec<String> {
        self.in_parts(held, wanted.len(), |team, number, _| team.peek(&wanted[number]))
    }

    /// The quads at `places`, from wherever it is.
    fn take(&mut self, places: Vec<Place>) -> Vec<(Place, String)> {
        let values = match std::mem::replace(&mut self.line, Whereabouts::Memory) {
            Whereabouts::Unloaded(hook) => {
                let values: Vec<String> = places.iter().map(|_| self.code.variable("Quad")).collect();
                self.if_live(
                    places.iter().zip(&values).map(|(at, value)| (at, format!("{value} = {hook}({})", at.index))),
                );
                values
            }
            Whereabouts::Memory => self.read(&places),
            Whereabouts::Registers(held) => {
                let own = |place: &Place| held.iter().find(|(own, _)| own.pattern == place.pattern);
                let values: Option<Vec<String>> = places.iter().map(|place| Some(own(place)?.1.clone())).collect();
                values.unwrap_or_else(|| self.exchange(&held, &places))
            }
        };
        places.into_iter().zip(values).collect()
    }

    /// The quads of the line, at whichever places they are.
    fn held(&mut self) -> Vec<(Place, String)> {
        match std::mem::replace(&mut self.line, Whereabouts::Memory) {
            Whereabouts::Registers(held) => held,
            elsewhere => {
                self.line = elsewhere;
                self.take(self.rounds(self.length))
            }
        }
    }

    fn put_away(&mut self) {
        if !matches!(self.line, Whereabouts::Memory) {
            let held = self.held();
            self.write(&held, "xyzw");
        }
    }

    /// Puts the line into workgroup memory for a hook, and gives the places of its calls.
    fn share(&mut self, count: u32, stride: u32) -> Vec<Place> {
        self.put_away();
        self.barrier();
        let places = self.rounds(count);
        for (place, offset) in places.iter().flat_map(|place| (0..stride).map(move |offset| (place, offset))) {
            self.patterns.push(place.moved(String::new(), |call| stride * call + offset).pattern);
        }
        places
    }

    fn mirror(&mut self, hook: &str) {
        let (held, length) = (self.held(), self.length);
        let mirror =
            |place: &Place| place.moved(format!("(LENGTH - {}) % LENGTH", place.index), |i| (length - i) % length);
        let mirrors = self.exchange(&held, &held.iter().map(|(place, _)| mirror(place)).collect::<Vec<_>>());
        let combine = |((place, own), mirror)| (place, self.code.value(format!("{hook}({own}, {mirror})")));
        self.line = Whereabouts::Registers(held.into_iter().zip(mirrors).map(combine).collect());
    }

    /// Stockham stages. After another transform they run in the opposite order, which begins where that one ended.
    fn transform(&mut self, slot: u32, sign: f64) {
        let (mut radices, mut done) = (self.radices.clone(), 1);
        if matches!(self.line, Whereabouts::Registers(_)) {
            radices.reverse();
        }
        self.slot = slot;
        for radix in radices {
            let (stride, inputs) = (self.length / radix, self.take(self.butterflies(radix)));
            let mut outputs = Vec::new();
            for (round, inputs) in self.rounds(stride).iter().zip(inputs.chunks(radix as usize)) {
                let (index, k) = (&round.index, self.code.value(format!("{} % {done}u", round.index)));
                let mut values: Vec<String> = inputs.iter().map(|(_, value)| value.clone()).collect();
                for (j, value) in (0..).zip(&mut values).skip(1).filter(|_| done > 1) {
                    *value = self.code.twiddled(value, &format!("{k} * {}u", j * stride / done), sign);
                    self.needs_roots = true;
                }
                let base =
                    round.moved(format!("(({index} - {k}) * {radix}u + {k})"), |i| (i - i % done) * radix + i % done);
                outputs.extend((0..).map(|j| base.plus(j * done)).zip(self.code.transform(&values, sign)));
            }
            done *= radix;
            if done == self.length {
                outputs = self
                    .butterflies(radix)
                    .into_iter()
                    .zip(outputs)
                    .map(|(place, (_, value))| (place, value))
                    .collect();
            }
            self.line = Whereabouts::Registers(outputs);
        }
    }

    /// Each round multiplies by (1 − r E)(1 − r/E), which squares r and doubles the reach, until r is round-off.
    fn cyclic_reduction(&mut self, memory: f64) {
        let (mut held, length) = (self.take(self.rounds(self.length)), self.length);
        let mut weights = self.code.value("stencil()");
        let mut root = self.code.value(format!("{weights}.w"));
        for step in 0..=memory.log2().ceil() as u32 {
            let reach = (1 << step.saturating_sub(1)) % length;
            // Each sum is formed as soon as its neighbours are read, so that they take few registers.
            let sums = self.in_parts(&held, held.len(), |team, number, lanes| {
                let (place, value) = &held[number];
                let [before, after] = [length - reach, reach].map(|by| {
                    team.peek(&place.moved(format!("({} + {by}u) % LENGTH", place.index), |i| (i + by) % length))
                });
                team.code
                    .value(format!("{weights}.x * {before} + {weights}.y * {value}.{lanes} + {weights}.z * {after}"))
            });
            held = held.into_iter().map(|(place, _)| place).zip(sums).collect();
            (weights, root) = self.code.next_reduction(&root);
        }
        self.line = Whereabouts::Registers(held);
    }

    /// The phases end in a transform, so the sums lie where its last stage leaves the line.
    fn gather(&mut self, groups: &[Range<u32>], phases: &[Phase], gap: &Range<u32>) {
        let mut places = self.butterflies(self.radices.last().copied().unwrap_or(1));
        places.retain(|place| place.pattern.iter().flatten().any(|position| !gap.contains(position)));
        let sums: Vec<String> = places.iter().map(|_| self.code.variable("Sum")).collect();
        let [each_group, each_field] = gather_loops(groups);
        let cleared: String = sums.iter().map(|sum| format!("{sum} = Sum(); ")).collect();
        self.code.line(format!("{each_group} {cleared}{each_field}"));
        self.is_busy = true;
        self.run(phases);
        for ((place, value), sum) in self.take(places.clone()).iter().zip(&sums) {
            self.code.line(format!("{sum} = add({}, {value}, {sum});", place.index));
        }
        self.code.line("}");
        self.if_live(places.iter().zip(&sums).map(|(place, sum)| (place, format!("finish({}, {sum})", place.index))));
        self.code.line("}");
    }
}
