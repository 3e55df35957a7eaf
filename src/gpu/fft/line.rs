//! A kernel that holds a line of quads on chip while it loads, transforms and stores it.
//!
//! The kernel's file defines the hooks of its phases, and `fn wanted() -> bool`, which prunes lines. A plan runs them in
//! one of two forms: a team of invocations for each line, or one invocation that is fully unrolled.

use std::ops::Range;

use super::butterfly::Statements;
use super::phase::{gather_loops, rework_call};
use super::{AXIS_NAMES, Line, Phase, team};
use crate::gpu::{Domain, Kernel, Recorder, Style, Target, literal};

/// The longest line that a software adapter unrolls. Beyond it, compilation takes too long.
const LONGEST_UNROLLED: u32 = 192;

fn is_unrolled(length: u32, target: &Target) -> bool {
    target.style == Style::Cpu && length <= LONGEST_UNROLLED
}

/// Whether so many slots of this length fit on the chip.
pub fn can_hold(length: u32, slots: u32, target: &Target) -> bool {
    u64::from(slots * (length + 7)) * target.quad_bytes() <= target.workgroup_bytes.into()
}

/// Whether lines of this length along y or z leave room for sums of `Phase::Gather` with so many quads. There is always
/// room for one.
pub fn can_gather(length: u32, sum_quads: u32, target: &Target) -> bool {
    target.tuning.gathers && (is_unrolled(length, target) || team::can_gather(length, sum_quads, target))
}

impl Line {
    /// Records `kernel` for every line of `size` along the axis, and each of `fields`.
    pub fn record(&self, recorder: &mut Recorder, kernel: Kernel, size: [u32; 3], fields: u32) {
        let domain = Domain::lines(self.axis, size, fields);
        let kernel = kernel.named(AXIS_NAMES[self.axis]).uint("LENGTH", self.length).uint("AXIS", self.axis as u32);
        let target = recorder.target();
        if !is_unrolled(self.length, &target) {
            return team::record_line(recorder, self, kernel, domain);
        }
        let lines = domain.items_a_slab(target.slabs) / u64::from(fields);
        let lanes = (lines / 8).next_power_of_two().clamp(8, 64) as u32;
        let storage = format!(
            "var<private> held: array<Quad, {}>;\n\
             fn peek(slot: u32, i: u32) -> Quad {{ return held[slot * LENGTH + i]; }}\n\
             fn poke(slot: u32, i: u32, value: Quad) {{ held[slot * LENGTH + i] = value; }}",
            self.slots() * self.length
        );
        let mut code = Statements::default();
        code.line("if !locate(item) || !wanted() { return; }");
        self.unroll(&mut code, &self.phases, 0, target.precision.epsilon());
        recorder.dispatch(kernel.code(&storage).entry(lanes, 1, code.text), domain);
    }

    /// `first` is where the slot begins that was last transformed.
    fn unroll(&self, code: &mut Statements, phases: &[Phase], mut first: u32, epsilon: f64) {
        let length = self.length;
        for phase in phases {
            if let Phase::Transform(_, slot) = phase {
                first = slot * length;
            }
            let held = |index: u32| format!("held[{}]", first + index);
            let read = |code: &mut Statements| (0..length).map(|index| code.value(held(index))).collect::<Vec<_>>();
            let set =
                |values: Vec<String>| (0..).zip(values).map(|(i, value)| format!("{} = {value};", held(i))).collect();
            let lines: Vec<String> = match phase {
                Phase::Load(hook) => set((0..length).map(|i| format!("{hook}({i}u)")).collect()),
                Phase::Map(hook) => set((0..length).map(|i| format!("{hook}({i}u, {})", held(i))).collect()),
                Phase::Store(hook) => (0..length).map(|i| format!("{hook}({i}u, {});", held(i))).collect(),
                Phase::Mirror(hook) => {
                    let values = read(code);
                    let mirrors = values[..1].iter().chain(values[1..].iter().rev());
                    set(values.iter().zip(mirrors).map(|(own, mirror)| format!("{hook}({own}, {mirror})")).collect())
                }
                Phase::Each(hook, count, _) => (0..*count).map(|i| format!("{hook}({i}u);")).collect(),
                Phase::EachIn(slot, hook, count, _) => (0..*count).map(|i| format!("{hook}({slot}u, {i}u);")).collect(),
                Phase::Rework { hook, given } => {
                    // A loop over `held` itself would keep all of it out of the registers.
                    let each = |slots: Range<u32>| slots.flat_map(move |slot| (0..length).map(move |i| (slot, i)));
                    (0..given.end).for_each(|slot| code.line(format!("var slot_{slot}: array<Quad, LENGTH>;")));
                    each(given.clone())
                        .for_each(|(slot, i)| code.line(format!("slot_{slot}[{i}] = held[{}];", slot * length + i)));
                    let call = rework_call(hook, given, |slot| format!("slot_{slot}[i]"));
                    let stores: String =
                        (0..given.end).map(|slot| format!("slot_{slot}[i] = quads[{slot}]; ")).collect();
                    code.line(format!("for (var i = 0u; i < LENGTH; i++) {{ {call} {stores}}}"));
                    each(0..given.end)
                        .map(|(slot, i)| format!("held[{}] = slot_{slot}[{i}];", slot * length + i))
                        .collect()
                }
                Phase::Repeat(count, phases) => {
                    code.line(format!("for (field = 0u; field < {count}u; field++) {{"));
                    self.unroll(code, phases, first, epsilon);
                    vec!["}".to_owned()]
                }
                Phase::Once(hook) => vec![format!("{hook}();")],
                Phase::Transform(direction, _) => {
                    let inputs = read(code);
                    set(code.transform(&inputs, direction.sign()))
                }
                Phase::Tridiagonal(bound) => {
                    let inputs = read(code);
                    set(sweeps(code, &inputs, epsilon.log(*bound).ceil() as usize))
                }
                Phase::Gather { groups, phases, gap, .. } => {
                    let [each_group, each_field] = gather_loops(groups);
                    code.line(format!("{each_group} var sums = array<Sum, LENGTH>(); {each_field}"));
                    self.unroll(code, phases, first, epsilon);
                    let kept = || (0..length).filter(|i| !gap.contains(i));
                    kept().for_each(|i| code.line(format!("sums[{i}] = add({i}u, {}, sums[{i}]);", held(i))));
                    code.line("}");
                    kept().map(|i| format!("finish({i}u, sums[{i}]);")).chain(["}".to_owned()]).collect()
                }
            };
            lines.into_iter().for_each(|line| code.line(line));
        }
    }
}

/// A forward and a backward sweep. Each starts `memory` points early, where its start has decayed to round-off.
fn sweeps(code: &mut Statements, inputs: &[String], memory: usize) -> Vec<String> {
    let length = inputs.len();
    let stencil = code.value("stencil()");
    let factor = code.value(format!("{stencil}.w * {}", literal(-1.0)));
    let right_side = |i: usize| {
        let (before, after) = (&inputs[(i + length - 1) % length], &inputs[(i + 1) % length]);
        format!("{stencil}.x * {before} + {stencil}.y * {} + {stencil}.z * {after}", inputs[i])
    };
    let mut values: Vec<String> = (0..length).map(|i| code.value(right_side(i))).collect();
    for _ in 0..2 {
        let terms: Vec<String> =
            values.iter().cycle().skip(length - memory % length).take(memory + length).cloned().collect();
        let mut swept = vec![terms[0].clone()];
        for term in &terms[1..] {
            swept.push(code.value(format!("{term} + {factor} * {}", swept[swept.len() - 1])));
        }
        values = swept.into_iter().skip(memory).rev().collect();
    }
    values
}
