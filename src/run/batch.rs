//! Members that advance together on one device, and all that crosses between it and the host.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::fit;
use super::member::Member;
use super::snapshot::Snapshot;
use super::start::{self, Start};
use crate::case::Case;
use crate::error::Result;
use crate::field::Field;
use crate::gpu::{Array, Device, Machine, Pending};
use crate::measurement::history;
use crate::remarks::Remarks;
use crate::solver::control::{self, Clock, MEASURED_QUADS, RING, gate};
use crate::solver::{Plan, Transfer};

/// How long the steps between two readbacks should take. Two such runs of steps are always queued.
const READBACK_INTERVAL: Duration = Duration::from_millis(150);

pub struct Batch {
    pub machine: Machine,
    pub plan: Plan,
    pub members: Vec<Member>,
    steps_a_readback: u32,
}

/// The field as one quad at each point, divided by `unit`.
pub fn upload(machine: &Machine, array: &Array, member: usize, field: &Field, unit: f64) {
    let (precision, [nx, ny, nz]) = (machine.program.target.precision, field.size);
    let mut bytes = Vec::with_capacity(field.points() * machine.program.target.quad_bytes() as usize);
    for (z, y) in (0..nz).flat_map(|z| (0..ny).map(move |y| (z, y))) {
        let quad = |x: usize| {
            [field.at(0, [x, y, z]) / unit, field.at(1, [x, y, z]) / unit, field.at(2, [x, y, z]) / unit, 0.0]
        };
        bytes.extend(precision.encode(&(0..nx).flat_map(quad).collect::<Vec<f64>>()));
    }
    machine.write_bytes(array, member, &bytes);
}

impl Batch {
    /// Allocates room for `count` members like `case`.
    pub fn allocate(device: &Device, case: &Case, count: usize) -> Result<Self> {
        let (program, plan) = fit::together(case, device.target(case.spec.precision)?, device.usable_bytes, count)?;
        Ok(Self { machine: Machine::load(device, program)?, plan, members: Vec::new(), steps_a_readback: 1 })
    }

    /// Fills the batch. A member with a snapshot goes on from it. Returns what there is to say of each start.
    pub fn fill(&mut self, starts: &[(&Case, Option<&Snapshot>)]) -> Result<Vec<Remarks>> {
        let (mut given, mut remarks) = (Vec::new(), vec![Remarks::default(); starts.len()]);
        for (index, (case, snapshot)) in starts.iter().enumerate() {
            if let Some(snapshot) = snapshot {
                self.members.push(snapshot.member.clone());
                continue;
            }
            let start = start::prepare(case)?;
            self.admit(case, &start);
            remarks[index] = start.remarks;
            given.extend(start.flaw.map(|flaw| (index, (start.field.drifted(start.frame, [0.0; 3]), flaw))));
        }
        if starts.iter().any(|(_, snapshot)| snapshot.is_none()) {
            self.machine.run(&self.plan.load.sequence)?;
        }
        for (index, (_, snapshot)) in starts.iter().enumerate() {
            snapshot.iter().for_each(|snapshot| self.restore(index, snapshot));
        }
        let (indices, given): (Vec<usize>, Vec<_>) = given.into_iter().unzip();
        let mut given = given.into_iter();
        self.velocities(&indices, |index, kept| {
            given.next().into_iter().for_each(|(field, flaw)| {
                let change = field.relative_difference(&kept);
                start::remark_on_projection(&starts[index].0.spec, &flaw, change, &mut remarks[index]);
            });
            Ok(())
        })?;
        Ok(remarks)
    }

    /// Adds a member at time 0, and sends its field to where the plan's `load` takes it from.
    fn admit(&mut self, case: &Case, start: &Start) {
        let mut member = Member::new(case, &start.field, start.frame);
        member.record.tuning = Some(self.machine.program.target.tuning);
        upload(&self.machine, &self.plan.load.array, self.members.len(), &start.field, member.record.velocity_unit);
        self.members.push(member);
    }

    /// A batch of one at time 0, from a field on the case's own grid and in the frame of the box.
    pub fn from_field(device: &Device, case: &Case, field: Field) -> Result<Self> {
        let mut batch = Self::allocate(device, case, 1)?;
        batch.admit(case, &Start::at_rest(field));
        batch.machine.run(&batch.plan.load.sequence).map(|()| batch)
    }

    pub fn snapshot(&self, index: usize) -> Result<Snapshot> {
        Snapshot::take(&self.machine, &self.plan, index, &self.members[index])
    }

    pub fn restore(&self, index: usize, snapshot: &Snapshot) {
        snapshot.restore(&self.machine, &self.plan, index);
    }

    fn send_controls(&self, gates: impl Fn(usize, &Member) -> u32) {
        let (control, precision) = (&self.plan.control, self.machine.program.target.precision);
        let settings: Vec<u8> = self.members.iter().flat_map(|member| member.settings().encode(precision)).collect();
        let clocks: Vec<Clock> = self.members.iter().map(|member| *member.clock()).collect();
        let gates: Vec<u32> = self.members.iter().enumerate().map(|(index, member)| gates(index, member)).collect();
        self.machine.write_raw(&control.settings, 0, &settings);
        self.machine.write_raw(&control.clocks, 0, bytemuck::cast_slice(&clocks));
        self.machine.write_raw(&control.gates, 0, bytemuck::cast_slice(&gates));
    }

    fn fetch_clocks(&self) -> Pending {
        let (control, count) = (&self.plan.control, self.members.len() as u64);
        let (clocks, totals) = (
            count * size_of::<Clock>() as u64,
            count * MEASURED_QUADS as u64 * self.machine.program.target.quad_bytes(),
        );
        let ring = RING as u64;
        self.machine.fetch(&[
            (&control.clocks, 0..clocks),
            (&control.ring_clocks, 0..ring * clocks),
            (&control.ring, 0..ring * totals),
        ])
    }

    /// Takes in the clocks and the buffered rows. Those of the members for which `keep` holds join their history.
    fn absorb(&mut self, pending: Pending, keep: impl Fn(&Member) -> bool) -> Result<()> {
        let (parts, target) = (pending.wait()?, self.machine.program.target);
        let clock_at = |part: usize, index: usize| {
            bytemuck::pod_read_unaligned::<Clock>(&parts[part][index * size_of::<Clock>()..][..size_of::<Clock>()])
        };
        let row_bytes = MEASURED_QUADS * target.quad_bytes() as usize;
        for (index, member) in self.members.iter_mut().enumerate() {
            let (mut clock, diverged) = (clock_at(0, index), member.has_diverged());
            for slot in (member.clock().rows..clock.rows).map(|row| index * RING + row as usize % RING) {
                let (then, totals) =
                    (clock_at(1, slot), target.precision.decode(&parts[2][slot * row_bytes..][..row_bytes]));
                if member.has_blown_up(&totals) {
                    clock.diverged = 1;
                    break;
                }
                let row = member.history_row(&totals, &then);
                member.latest.rows.clear();
                member.latest.push(row.clone());
                if keep(member) && member.history.last(history::STEP.name) != f64::from(then.step) {
                    member.history.push(row);
                }
            }
            if !diverged {
                member.record.clock = clock;
            }
        }
        Ok(())
    }

    /// Steps until every member has reached its stop, or until `go_on`, which is asked at each readback, says no.
    pub fn advance(&mut self, mut go_on: impl FnMut(&[Member]) -> bool) -> Result<()> {
        let mut going = true;
        while going && self.members.iter().any(|member| member.clock().is_running()) {
            self.send_controls(
                |_, member| if member.clock().is_running() { member.clock().opening_gates(0) } else { 0 },
            );
            let (mut queue, mut ahead, mut last) = (VecDeque::new(), 0, Instant::now());
            loop {
                let wanted = self.members.iter().map(Member::steps_ahead).max().unwrap_or(0);
                while going && queue.len() < 2 && wanted > u64::from(ahead) {
                    let count = (wanted - u64::from(ahead)).min(self.steps_a_readback.into()) as u32;
                    let running = || self.members.iter().map(Member::clock).filter(|clock| clock.is_running());
                    let open = |step: u32| {
                        control::reachable(running().fold(0, |open, clock| open | clock.opening_gates(step)))
                    };
                    let masks: Vec<u32> = (ahead..ahead + count).map(open).collect();
                    self.machine.repeat(&self.plan.step, &masks)?;
                    queue.push_back((self.fetch_clocks(), count));
                    ahead += count;
                }
                let Some((pending, count)) = queue.pop_front() else { break };
                self.absorb(pending, |_| true)?;
                let suitable = f64::from(count)
                    * READBACK_INTERVAL.div_duration_f64(std::mem::replace(&mut last, Instant::now()).elapsed());
                self.steps_a_readback = (suitable as u32).clamp(1, (2 * self.steps_a_readback).min(RING as u32));
                ahead -= count;
                going &= go_on(&self.members);
            }
            // Those that paused for the start of the averages go on.
            self.members.iter_mut().for_each(Member::set_clock);
        }
        Ok(())
    }

    /// Measures and samples these members without stepping. Those at their stop gain a row of history.
    pub fn measure(&mut self, indices: &[usize]) -> Result<()> {
        let open = gate::STARTING | gate::HISTORY | gate::SAMPLE | gate::MEASURE;
        self.send_controls(|index, member| if indices.contains(&index) && !member.has_diverged() { open } else { 0 });
        self.machine.repeat(&self.plan.step, &[open])?;
        self.absorb(self.fetch_clocks(), |member| member.clock().remaining == 0)
    }

    /// A sample of the last `measure`, if the case has one of that name.
    pub fn sample(&self, index: usize, name: &str) -> Result<Option<Vec<f64>>> {
        self.plan.observer.sample(name).map(|array| self.machine.read(array, index)).transpose()
    }

    fn read_each(
        &mut self,
        which: fn(&Plan) -> Option<&Transfer>,
        indices: &[usize],
        mut take: impl FnMut(usize, &Member, Vec<f64>) -> Result<()>,
    ) -> Result<()> {
        let Some(transfer) = which(&self.plan).filter(|_| !indices.is_empty()) else { return Ok(()) };
        self.machine.run(&transfer.sequence)?;
        indices
            .iter()
            .try_for_each(|&index| take(index, &self.members[index], self.machine.read(&transfer.array, index)?))
    }

    /// Hands over the velocity of each of these members in turn, in its case's units.
    pub fn velocities(&mut self, indices: &[usize], mut take: impl FnMut(usize, Field) -> Result<()>) -> Result<()> {
        let shape = self.plan.unload.array.shape;
        self.read_each(
            |plan| Some(&plan.unload),
            indices,
            |index, member, quads| {
                let unit = member.record.velocity_unit;
                let value = |component, at| quads[shape.offset(at, 0) + component] * unit;
                let field = Field::from_fn(member.case.spec.size(), value);
                drop(quads);
                take(index, field.drifted(member.record.frame, member.drift()))
            },
        )
    }

    /// Hands over the quads of `solver/view.wgsl`, if the case asks for fields.
    pub fn views(&mut self, indices: &[usize], take: impl FnMut(usize, &Member, Vec<f64>) -> Result<()>) -> Result<()> {
        self.read_each(|plan| plan.view.as_ref(), indices, take)
    }

    /// The name, seconds and bytes of each dispatch of a step. The members are of no use afterwards.
    pub fn profile(&mut self, open: u32) -> Result<Vec<(String, f64, u64)>> {
        self.members.iter_mut().for_each(|member| member.head_for(member.case.spec.time.end));
        self.send_controls(|_, _| gate::STARTING | gate::ADVANCING);
        self.machine.profile(&self.plan.step, open)
    }

    /// The gates of a step that writes history and takes no sample.
    pub const TYPICAL_STEP: u32 = gate::STARTING | gate::STEPPING | gate::ITERATING | gate::HISTORY | gate::MEASURE;

    pub fn dispatches_a_step(&self) -> usize {
        self.machine.program.dispatch_count(&self.plan.step, Self::TYPICAL_STEP)
    }
}
