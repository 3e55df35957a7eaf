//! Kernels in which a workgroup holds a whole plane, so that nothing is stored between the passes along y and x.
//!
//! Such a kernel has the phases and the hooks of one along x. Each hook is called for every row, with `here.y` set, and
//! each transform goes along both x and y. Before a transform to points, and after one to modes, a row is thus one ky.

use std::ops::Range;

use super::butterfly::{Statements, roots_of_unity};
use super::phase::rework_call;
use super::shape::TeamShape;
use super::{Line, Phase, sizes};
use crate::gpu::{Domain, Kernel, Recorder, Style, Target};

/// The most points that fall to one invocation, which holds their new quads in its registers.
const MOST_POINTS_EACH: u32 = 4;

/// Whether a workgroup can hold so many quads for each point of a plane with these sides.
pub fn can_hold(sides: [u32; 2], slots: u32, target: &Target) -> bool {
    let points = u64::from(sides[0]) * u64::from(sides[1]);
    let room = target.tuning.workgroup_bytes.min(target.workgroup_bytes);
    target.style == Style::Gpu
        && sides.into_iter().all(sizes::is_fast)
        && points <= u64::from(MOST_POINTS_EACH * target.invocations)
        && points * u64::from(slots) * target.quad_bytes() <= u64::from(room)
}

/// Records `kernel` for each plane of `points`.
pub fn record(recorder: &mut Recorder, kernel: Kernel, points: [u32; 3], phases: &[Phase]) {
    let [columns, rows, planes] = points;
    let target = recorder.target();
    let mut team = PlaneTeam {
        sides: [columns, rows],
        size: (columns * rows).min(target.invocations),
        largest_radix: TeamShape::largest_looped_radix(&target),
        code: Statements::default(),
    };
    team.code.line("_ = locate(item);");
    for phase in phases {
        team.run(phase);
    }
    let slots = Line { axis: 0, length: columns, phases: phases.to_vec() }.slots();
    let roots = [roots_of_unity(columns), roots_of_unity(rows)].concat();
    let kernel = kernel
        .named("xy")
        .import("gpu/fft/plane")
        .flag("WHOLE_PLANE", true)
        .uint("LENGTH", columns)
        .uint("ROWS", rows)
        .uint("HELD_QUADS", slots * columns * rows)
        .reads("roots", &recorder.table(&roots))
        .entry(1, team.size, team.code.text);
    recorder.dispatch(kernel, Domain::planes([1, 1, planes], 1));
}

/// Writes the statements of the invocations that share a plane. Each phase ends with a barrier.
struct PlaneTeam {
    sides: [u32; 2],
    /// The count of invocations.
    size: u32,
    largest_radix: u32,
    code: Statements,
}

impl PlaneTeam {
    fn run(&mut self, phase: &Phase) {
        match phase {
            Phase::Each(hook, count, _) => self.each(*count, &format!("{hook}(i);")),
            Phase::EachIn(slot, hook, count, _) => self.each(*count, &format!("{hook}({slot}u, i);")),
            Phase::Rework { hook, given } => self.rework(hook, given),
            Phase::Once(hook) => self.code.line(format!("{hook}();")),
            Phase::Transform(direction, slot) => {
                self.transform(*slot, 0, direction.sign());
                self.transform(*slot, 1, direction.sign());
            }
            _ => unreachable!("no kernel of whole planes has {phase:?}"),
        }
    }

    fn barrier(&mut self) {
        self.code.line("workgroupBarrier();");
    }

    /// The number of each round's first task, when the team shares out so many.
    fn rounds(&self, tasks: u32) -> impl Iterator<Item = u32> + use<> {
        (0..tasks).step_by(self.size as usize)
    }

    /// Runs the statements for the task `first + rank`, if there is one. It is position `i` of the row `here.y`, where
    /// each row has `count`.
    fn for_task(&self, first: &str, count: u32, statements: &str) -> String {
        let tasks = count * self.sides[1];
        format!(
            "if {first} + rank < {tasks}u {{ \
                 let i = ({first} + rank) % {count}u; \
                 here.y = ({first} + rank) / {count}u; \
                 {statements} \
             }}"
        )
    }

    fn each(&mut self, count: u32, statements: &str) {
        for first in self.rounds(count * self.sides[1]) {
            self.code.line(self.for_task(&format!("{first}u"), count, statements));
        }
        self.barrier();
    }

    /// The hook may read the quads of other points, so the new ones wait in registers until all have been formed.
    fn rework(&mut self, hook: &str, given: &Range<u32>) {
        let [columns, rows] = self.sides;
        let points = columns * rows;
        let rounds: Vec<u32> = self.rounds(points).collect();
        let mut moving = String::new();
        let mut forming = rework_call(hook, given, |slot| format!("peek({slot}u, i)"));
        let mut pokes = vec![String::new(); rounds.len()];
        for slot in 0..given.end {
            // Each round moves a queue on by one and fills its end, which so takes no registers while the hook runs.
            let queue: Vec<String> = rounds.iter().map(|_| self.code.variable("Quad")).collect();
            for pair in queue.windows(2) {
                moving += &format!("{} = {}; ", pair[0], pair[1]);
            }
            let end = &queue[queue.len() - 1];
            moving += &format!("{end} = Quad(); ");
            forming += &format!(" {end} = quads[{slot}];");
            for (of_round, waiting) in pokes.iter_mut().zip(&queue) {
                *of_round += &format!("poke({slot}u, i, {waiting}); ");
            }
        }
        let head = format!("for (var first = 0u; first < {points}u; first += {}u)", self.size);
        self.code.line(format!("{head} {{ {moving}{} }}", self.for_task("first", columns, &forming)));
        self.barrier();
        for (first, of_round) in rounds.iter().zip(&pokes) {
            self.code.line(self.for_task(&format!("{first}u"), columns, of_round));
        }
        self.barrier();
    }

    fn transform(&mut self, slot: u32, axis: usize, sign: f64) {
        let mut done = 1;
        for radix in sizes::stages(self.sides[axis], self.largest_radix) {
            self.stage(slot, axis, radix, done, sign);
            done *= radix;
        }
    }

    /// One of the Stockham stages that `RegisterTeam::stage` describes, for all lines along `axis`. Neighbouring
    /// invocations take neighbouring lines.
    fn stage(&mut self, slot: u32, axis: usize, radix: u32, done: u32, sign: f64) {
        let stride = self.sides[axis] / radix;
        let lines = self.sides[1 - axis];
        let butterflies = stride * lines;
        let first_root = if axis == 0 { 0 } else { self.sides[0] };
        let mut storing = Vec::new();
        for first in self.rounds(butterflies) {
            let butterfly = self.code.value(format!("min(rank + {first}u, {}u)", butterflies - 1));
            let line = self.code.value(format!("{butterfly} % {lines}u"));
            let i = self.code.value(format!("{butterfly} / {lines}u"));
            let k = self.code.value(format!("{i} % {done}u"));
            let quad_at = |position: String| match axis {
                0 => format!("held[held_at({slot}u, {position}, {line})]"),
                _ => format!("held[held_at({slot}u, {line}, {position})]"),
            };
            let mut inputs = Vec::new();
            for j in 0..radix {
                let mut value = self.code.value(quad_at(format!("{i} + {}u", j * stride)));
                if j > 0 && done > 1 {
                    value = self.code.twiddled(&value, &format!("{first_root}u + {k} * {}u", j * stride / done), sign);
                }
                inputs.push(value);
            }
            let mut stores = String::new();
            for (j, output) in (0..).zip(self.code.transform(&inputs, sign)) {
                stores += &format!("{} = {output}; ", quad_at(format!("({i} - {k}) * {radix}u + {k} + {}u", j * done)));
            }
            storing.push(format!("if rank + {first}u < {butterflies}u {{ {stores}}}"));
        }
        self.barrier();
        self.code.line(storing.join(" "));
        self.barrier();
    }
}
