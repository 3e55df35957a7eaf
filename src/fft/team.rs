//! Line kernels in which a team of invocations shares each line through workgroup memory.

use std::f64::consts::TAU;

use super::butterfly::Statements;
use super::{Line, Phase, sizes};
use crate::error::Error;
use crate::gpu::{Domain, Kernel, Recorder};
use crate::precision::Precision;

const MOST_INVOCATIONS: u32 = 256;
/// Workgroup memory to aim for, so that several groups share a compute unit.
const PREFERRED_BYTES: u64 = 16_384;
const BARRIER: &str = "workgroupBarrier();";

struct Team {
    length: u32,
    size: u32,
    radices: Vec<u32>,
    code: Statements,
}

pub fn record_line(recorder: &mut Recorder, line: &Line, mut kernel: Kernel, domain: Domain) {
    let target = recorder.target();
    let line_bytes = u64::from(line.slots() * line.length) * target.quad_bytes();
    if line_bytes > target.workgroup_bytes.into() {
        return recorder.fail(Error::device(format!(
            "a line of {} points needs {line_bytes} bytes of workgroup memory, and the device has {}. \
             Choose fewer points along that axis",
            line.length, target.workgroup_bytes
        )));
    }
    let most = if target.precision == Precision::F64 { 8 } else { 12 };
    let radices = sizes::radices(line.length, most).or_else(|| sizes::radices(line.length, 17)).unwrap_or_default();
    let size = line.length.div_ceil(radices.first().copied().unwrap_or(8).max(6)).min(MOST_INVOCATIONS);
    // Lanes are neighbouring lines, and two of them fill a memory sector.
    let room = (PREFERRED_BYTES.max(2 * line_bytes).min(target.workgroup_bytes.into()) / line_bytes) as u32;
    let lanes = 1 << room.min(MOST_INVOCATIONS / size).min((128 / size).max(8)).ilog2();
    let mut team = Team { length: line.length, size, radices, code: Statements::default() };
    team.code.line("my_lane = lane;");
    team.code.line("let live = locate(item) && wanted();");
    for (index, phase) in line.phases.iter().enumerate() {
        match *phase {
            Phase::Each(hook, count) => team.each(hook, count),
            Phase::Once(hook) => team.code.line(format!("if live {{ {hook}(); }}")),
            Phase::Transform(direction, slot) => team.transform(slot * line.length, direction.sign()),
            Phase::Tridiagonal(bound) => team.cyclic_reduction(target.precision.epsilon().log(bound)),
        }
        if index + 1 < line.phases.len() {
            team.code.line(BARRIER);
        }
    }
    if line.phases.iter().any(|phase| matches!(phase, Phase::Transform(..))) {
        let root = |index| libm::sincos(TAU * f64::from(index) / f64::from(line.length));
        let roots: Vec<[f64; 4]> = (0..line.length).map(root).map(|(sine, cosine)| [cosine, sine, 0.0, 0.0]).collect();
        kernel = kernel.reads("roots", &recorder.table(&roots));
    }
    let storage = format!(
        "var<workgroup> held: array<Quad, {}>;\n\
         var<private> my_lane: u32;\n\
         fn peek(i: u32) -> Quad {{ return held[i * {lanes}u + my_lane]; }}\n\
         fn poke(i: u32, value: Quad) {{ held[i * {lanes}u + my_lane] = value; }}",
        line.slots() * line.length * lanes
    );
    recorder.dispatch(kernel.code(&storage).entry(lanes, size, team.code.text), domain);
}

impl Team {
    /// The index that an invocation takes in each round of sharing out `count`. Where the last round is short, the
    /// spare invocations read the last index, and the second string is the condition under which to write.
    fn rounds(&mut self, count: u32) -> Vec<(String, String)> {
        let round = |first: u32| match count - first {
            left if left < self.size => (format!("min(rank + {first}u, {}u)", count - 1), format!("rank < {left}u")),
            _ => (format!("rank + {first}u"), "true".to_owned()),
        };
        let rounds: Vec<_> = (0..count).step_by(self.size as usize).map(round).collect();
        rounds.into_iter().map(|(index, condition)| (self.code.value(index), condition)).collect()
    }

    /// Unrolled, so that the loads of all rounds are in flight together.
    fn each(&mut self, hook: &str, count: u32) {
        let call = |(index, condition): &(String, String)| format!("if {condition} {{ {hook}({index}); }}");
        let calls: Vec<String> = self.rounds(count).iter().map(call).collect();
        self.code.line(format!("if live {{ {} }}", calls.join(" ")));
    }

    /// Stockham stages, in place: all read, then all write.
    fn transform(&mut self, first: u32, sign: f64) {
        let mut done = 1;
        for radix in self.radices.clone() {
            let stride = self.length / radix;
            let mut writes = Vec::new();
            for (index, condition) in self.rounds(stride) {
                let k = self.code.value(format!("{index} % {done}u"));
                let mut inputs = Vec::new();
                for j in 0..radix {
                    let mut value = self.code.value(format!("peek({index} + {}u)", first + j * stride));
                    if done > 1 && j > 0 {
                        let root = self.code.value(format!("roots_at({k} * {}u)", j * stride / done));
                        let operator = if sign > 0.0 { '+' } else { '-' };
                        value = self.code.value(format!("{value} * {root}.x {operator} times_i({value}) * {root}.y"));
                    }
                    inputs.push(value);
                }
                let base = self.code.value(format!("({index} - {k}) * {radix}u + {k} + {first}u"));
                let outputs = self.code.transform(&inputs, sign);
                let pokes: String =
                    (0..).zip(outputs).map(|(j, v)| format!("poke({base} + {}u, {v}); ", j * done)).collect();
                writes.push(format!("if {condition} {{ {pokes}}}"));
            }
            done *= radix;
            self.exchange(&writes, done < self.length);
        }
    }

    /// Each round multiplies by (1 − r E)(1 − r/E), which squares r and doubles the reach, until r is round-off.
    fn cyclic_reduction(&mut self, memory: f64) {
        let length = self.length;
        let rounds = self.rounds(length);
        let mut own: Vec<String> = rounds.iter().map(|(index, _)| self.code.value(format!("peek({index})"))).collect();
        let mut weights = self.code.value("stencil()");
        let mut root = self.code.value(format!("{weights}.w"));
        let reductions = memory.log2().ceil() as u32;
        for step in 0..=reductions {
            let reach = (1 << step.saturating_sub(1)) % length;
            let mut writes = Vec::new();
            for ((index, condition), value) in rounds.iter().zip(&mut own) {
                let [before, after] = [length - reach, reach].map(|by| format!("peek(({index} + {by}u) % {length}u)"));
                *value =
                    self.code.value(format!("{weights}.x * {before} + {weights}.y * {value} + {weights}.z * {after}"));
                writes.push(format!("if {condition} {{ poke({index}, {value}); }}"));
            }
            self.exchange(&writes, step < reductions);
            weights = self.code.value(format!("Vector(-{root}, 1.0 + {root} * {root}, -{root})"));
            root = self.code.value(format!("-{root} * {root}"));
        }
    }

    fn exchange(&mut self, writes: &[String], more_follow: bool) {
        self.code.line(BARRIER);
        writes.iter().for_each(|write| self.code.line(write));
        if more_follow {
            self.code.line(BARRIER);
        }
    }
}
