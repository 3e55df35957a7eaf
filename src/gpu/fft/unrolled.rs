//! Line kernels in which one invocation holds a whole line, and works on it in straight-line code without barriers.
//! They suit a software adapter.

use std::ops::Range;

use super::butterfly::Statements;
use super::phase::{GatherLoops, rework_call};
use super::reduction::decay_length;
use super::{Line, Phase};
use crate::gpu::{Domain, Kernel, Recorder, literal};

/// A software adapter hands whole workgroups to its threads, so the lines of a field are spread over about so many.
const WANTED_WORKGROUPS: u64 = 8;
/// The lines of a workgroup. The fewest still fill the processor's vectors.
const FEWEST_LANES: u64 = 8;
const MOST_LANES: u64 = 64;

pub fn record_line(recorder: &mut Recorder, line: &Line, kernel: Kernel, domain: Domain, fields: u32) {
    let target = recorder.target();
    // The lanes do not depend on the count of fields, so that one compiled kernel serves every count.
    let lines_a_field = domain.items_a_slab(target.slabs) / u64::from(fields);
    let lanes = (lines_a_field / WANTED_WORKGROUPS).next_power_of_two().clamp(FEWEST_LANES, MOST_LANES) as u32;
    let storage = format!(
        "var<private> held: array<Quad, {}>;\n\
         fn peek(slot: u32, i: u32) -> Quad {{ return held[slot * LENGTH + i]; }}\n\
         fn poke(slot: u32, i: u32, value: Quad) {{ held[slot * LENGTH + i] = value; }}",
        line.slots() * line.length
    );
    let epsilon = target.precision.epsilon();
    let mut unrolled = UnrolledLine { length: line.length, epsilon, slot: 0, code: Statements::default() };
    let mut statements = "    if !locate(item) || !wanted() { return; }\n".to_owned();
    // Translators take a time that grows with the square of a function's length, so each phase has its own.
    for (number, phase) in line.phases.iter().enumerate() {
        unrolled.code.line(format!("fn phase_{number}() {{"));
        unrolled.run_phase(phase);
        unrolled.code.line("}");
        statements += &format!("    phase_{number}();\n");
    }
    recorder.dispatch(kernel.code(&storage).code(&unrolled.code.text).entry(lanes, 1, statements), domain);
}

/// Writes the statements. They index the array `held` only by constants, so that the compiler can take it apart.
struct UnrolledLine {
    length: u32,
    epsilon: f64,
    /// The slot that was last transformed.
    slot: u32,
    code: Statements,
}

impl UnrolledLine {
    fn run(&mut self, phases: &[Phase]) {
        for phase in phases {
            self.run_phase(phase);
        }
    }

    /// Runs the body of a loop. The phases after the loop go on with the slot that they had before it.
    fn run_loop_body(&mut self, phases: &[Phase]) {
        let slot = self.slot;
        self.run(phases);
        self.slot = slot;
    }

    fn run_phase(&mut self, phase: &Phase) {
        match phase {
            Phase::Load(hook) => self.write((0..self.length).map(|i| format!("{hook}({i}u)")).collect()),
            Phase::Map(hook) | Phase::Weigh(hook) => {
                let calls = (0..self.length).map(|i| format!("{hook}({i}u, {})", self.held(i))).collect();
                self.write(calls);
            }
            Phase::Store(hook) => {
                for i in 0..self.length {
                    self.code.line(format!("{hook}({i}u, {});", self.held(i)));
                }
            }
            Phase::Mirror(hook) => self.mirror(hook),
            Phase::Each(hook, count, _) => {
                for i in 0..*count {
                    self.code.line(format!("{hook}({i}u);"));
                }
            }
            Phase::EachIn(slot, hook, count, _) => {
                for i in 0..*count {
                    self.code.line(format!("{hook}({slot}u, {i}u);"));
                }
            }
            Phase::Rework { hook, given } => self.rework(hook, given),
            Phase::Repeat(count, phases) => {
                self.code.line(format!("for (field = 0u; field < {count}u; field++) {{"));
                self.run_loop_body(phases);
                self.code.line("}");
            }
            Phase::Once(hook) => self.code.line(format!("{hook}();")),
            Phase::Transform(direction, slot) => {
                self.slot = *slot;
                let inputs = self.read();
                let outputs = self.code.transform(&inputs, direction.sign());
                self.write(outputs);
            }
            Phase::Tridiagonal(bound) => self.tridiagonal(*bound),
            Phase::Gather { groups, phases, gap, .. } => self.gather(groups, phases, gap),
        }
    }

    /// The WGSL for quad `i` of a slot.
    fn held_in(&self, slot: u32, i: u32) -> String {
        format!("held[{}]", slot * self.length + i)
    }

    /// The WGSL for quad `i` of the line.
    fn held(&self, i: u32) -> String {
        self.held_in(self.slot, i)
    }

    /// Copies the line into named values, which later writes leave alone.
    fn read(&mut self) -> Vec<String> {
        let mut values = Vec::new();
        for i in 0..self.length {
            values.push(self.code.value(self.held(i)));
        }
        values
    }

    fn write(&mut self, values: Vec<String>) {
        for (i, value) in (0..).zip(values) {
            self.code.line(format!("{} = {value};", self.held(i)));
        }
    }

    fn mirror(&mut self, hook: &str) {
        let values = self.read();
        let length = values.len();
        let call = |i: usize| format!("{hook}({}, {})", values[i], values[(length - i) % length]);
        self.write((0..length).map(call).collect());
    }

    /// The loop works on a copy of each slot. A loop over `held` itself would keep all of it out of the registers.
    fn rework(&mut self, hook: &str, given: &Range<u32>) {
        let slots = given.end;
        for slot in 0..slots {
            self.code.line(format!("var slot_{slot}: array<Quad, LENGTH>;"));
        }
        for slot in given.clone() {
            for i in 0..self.length {
                self.code.line(format!("slot_{slot}[{i}] = {};", self.held_in(slot, i)));
            }
        }
        let call = rework_call(hook, given, |slot| format!("slot_{slot}[i]"));
        let stores: String = (0..slots).map(|slot| format!("slot_{slot}[i] = quads[{slot}]; ")).collect();
        self.code.line(format!("for (var i = 0u; i < LENGTH; i++) {{ {call} {stores}}}"));
        for slot in 0..slots {
            for i in 0..self.length {
                self.code.line(format!("{} = slot_{slot}[{i}];", self.held_in(slot, i)));
            }
        }
    }

    /// Forms the right side, and undoes the system's two factors by a forward and a backward sweep.
    fn tridiagonal(&mut self, bound: f64) {
        let inputs = self.read();
        let length = inputs.len();
        let stencil = self.code.value("stencil()");
        let factor = self.code.value(format!("{stencil}.w * {}", literal(-1.0)));
        let mut values = Vec::new();
        for (i, middle) in inputs.iter().enumerate() {
            let before = &inputs[(i + length - 1) % length];
            let after = &inputs[(i + 1) % length];
            let right_side = format!("{stencil}.x * {before} + {stencil}.y * {middle} + {stencil}.z * {after}");
            values.push(self.code.value(right_side));
        }
        let lead = decay_length(bound, self.epsilon).ceil() as usize;
        // Turning the line round makes the second sweep run backwards, and then restores the order.
        for _ in 0..2 {
            values = self.sweep(&values, &factor, lead);
            values.reverse();
        }
        self.write(values);
    }

    /// y(i) = x(i) + factor · y(i − 1) on a periodic line. The sweep starts `lead` points early, so that the error of
    /// its start has decayed to round-off by point 0.
    fn sweep(&mut self, terms: &[String], factor: &str, lead: usize) -> Vec<String> {
        let length = terms.len();
        let start = length - lead % length;
        let mut swept = vec![terms[start % length].clone()];
        for step in 1..lead + length {
            let term = &terms[(start + step) % length];
            swept.push(self.code.value(format!("{term} + {factor} * {}", swept[step - 1])));
        }
        swept.split_off(lead)
    }

    fn gather(&mut self, groups: &[Range<u32>], phases: &[Phase], gap: &Range<u32>) {
        let kept: Vec<u32> = (0..self.length).filter(|i| !gap.contains(i)).collect();
        let GatherLoops { over_groups, over_fields } = GatherLoops::new(groups);
        self.code.line(format!("{over_groups} var sums = array<Sum, LENGTH>(); {over_fields}"));
        self.run_loop_body(phases);
        for &i in &kept {
            self.code.line(format!("sums[{i}] = add({i}u, {}, sums[{i}]);", self.held(i)));
        }
        self.code.line("}");
        for i in kept {
            self.code.line(format!("finish({i}u, sums[{i}]);"));
        }
        self.code.line("}");
    }
}
