//! A kernel that holds a line of quads on chip while it loads, transforms and stores it.
//!
//! The kernel's file defines hooks, which reach the line through `peek(i)` and `poke(i, quad)`, and `fn wanted() ->
//! bool`, which prunes lines. A plan runs the hooks in one of three forms: one invocation a line, fully unrolled; a
//! team a line, in workgroup memory; or in device memory around vkfft-rs.

use super::butterfly::Statements;
use super::{AXIS_NAMES, Line, Phase, sizes, team, vkfft};
use crate::gpu::{Domain, Kernel, Recorder, Style, literal};

/// The longest line that a software adapter unrolls. Beyond it, compilation takes too long.
const LONGEST_UNROLLED: u32 = 192;

impl Line {
    /// Records `kernel` for every line of `size` along the axis, and each of `fields`.
    pub fn record(&self, recorder: &mut Recorder, kernel: Kernel, size: [u32; 3], fields: u32) {
        let domain = Domain::lines(self.axis, size, fields);
        let kernel = kernel.named(AXIS_NAMES[self.axis]).uint("LENGTH", self.length).uint("AXIS", self.axis as u32);
        let transforms = self.phases.iter().any(|phase| matches!(phase, Phase::Transform(..)));
        let target = recorder.target();
        if transforms && sizes::is_foreign(self.length) {
            vkfft::record_line(recorder, self, kernel, domain);
        } else if target.style == Style::Cpu && self.length <= LONGEST_UNROLLED {
            let lines = domain.items_a_slab(target.slabs) / u64::from(fields);
            let lanes = (lines / 8).next_power_of_two().clamp(8, 64) as u32;
            let storage = format!(
                "var<private> held: array<Quad, {}>;\n\
                 fn peek(i: u32) -> Quad {{ return held[i]; }}\n\
                 fn poke(i: u32, value: Quad) {{ held[i] = value; }}",
                self.slots() * self.length
            );
            let statements = self.unrolled(target.precision.epsilon());
            recorder.dispatch(kernel.code(&storage).entry(lanes, 1, statements), domain);
        } else {
            team::record_line(recorder, self, kernel, domain);
        }
    }

    fn unrolled(&self, epsilon: f64) -> String {
        let mut code = Statements::default();
        code.line("if !locate(item) || !wanted() { return; }");
        for phase in &self.phases {
            let first = if let Phase::Transform(_, slot) = phase { slot * self.length } else { 0 };
            let places = (first..first + self.length).map(|index| format!("held[{index}]"));
            let read = |code: &mut Statements| places.clone().map(|place| code.value(place)).collect::<Vec<_>>();
            let results = match *phase {
                Phase::Each(hook, count) => {
                    (0..count).for_each(|index| code.line(format!("{hook}({index}u);")));
                    continue;
                }
                Phase::Once(hook) => {
                    code.line(format!("{hook}();"));
                    continue;
                }
                Phase::Transform(direction, _) => {
                    let inputs = read(&mut code);
                    code.transform(&inputs, direction.sign())
                }
                Phase::Tridiagonal(bound) => {
                    let inputs = read(&mut code);
                    sweeps(&mut code, &inputs, epsilon.log(bound).ceil() as usize)
                }
            };
            places.zip(results).for_each(|(place, result)| code.line(format!("{place} = {result};")));
        }
        code.text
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
