//! Members that advance together on one device.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::member::Member;
use super::snapshot::Snapshot;
use super::start::{self, Start, Velocity};
use super::statistics::Readings;
use super::{fit, transfer};
use crate::case::{Case, Initial};
use crate::engine::field::{Field, Volume};
use crate::engine::measurement::history;
use crate::engine::remarks::Remarks;
use crate::engine::solver::control::{self, Clock, MEASURED_QUADS, RING, gate};
use crate::engine::solver::{Plan, scalar_lanes};
use crate::error::Result;
use crate::gpu::{Device, Machine, Pending};

/// The points of the fields that the host works on at once, unless one member has more.
const POINTS_AT_ONCE: u64 = 1 << 20;
/// How long the steps between two readbacks should take. Two such runs of steps are always queued.
const READBACK_INTERVAL: Duration = Duration::from_millis(150);

pub struct Batch {
    pub machine: Machine,
    pub plan: Plan,
    pub members: Vec<Member>,
    steps_a_readback: u32,
}

impl Batch {
    /// Allocates room for `count` members like `case`.
    pub fn allocate(device: &Device, case: &Case, count: usize) -> Result<Self> {
        let (program, plan) = fit::together(case, device.target(case.spec.precision)?, device.usable_bytes, count)?;
        Ok(Self { machine: Machine::load(device, program)?, plan, members: Vec::new(), steps_a_readback: 1 })
    }

    /// How many members' fields the host holds at once.
    pub fn at_once(case: &Case) -> usize {
        (POINTS_AT_ONCE / case.spec.points()).max(1) as usize
    }

    /// Fills the batch. A member with a snapshot goes on from it. Returns what there is to say of each start.
    pub fn fill(&mut self, starts: &[(&Case, Option<&Snapshot>)]) -> Result<Vec<Remarks>> {
        let (mut given, mut remarks, shape) = (Vec::new(), Vec::new(), self.plan.load.array.shape);
        // A file may be far larger than the grid, so only one is read at a time.
        let reads_files = starts.iter().any(|(case, _)| case.spec.field_sources().next().is_some());
        for group in starts.chunks(if reads_files { 1 } else { Self::at_once(starts[0].0) }) {
            let prepare = |&(case, snapshot): &(&Case, Option<&Snapshot>)| {
                snapshot.is_none().then(|| start::prepare(case, shape))
            };
            for ((_, snapshot), start) in group.iter().zip(group.par_iter().map(prepare).collect::<Vec<_>>()) {
                let Some(start) = start.transpose()? else {
                    self.members.extend(snapshot.map(|snapshot| snapshot.member.clone()));
                    remarks.push(Remarks::default());
                    continue;
                };
                self.admit(start.member, &start.velocity, start.scalars)?;
                if let (Some(flaw), Velocity::Points(field)) = (start.flaw, start.velocity) {
                    given.push((remarks.len(), field, flaw));
                }
                remarks.push(start.remarks);
            }
        }
        if starts.iter().any(|(_, snapshot)| snapshot.is_none()) {
            self.machine.run(&self.plan.load.sequence)?;
        }
        for (index, (_, snapshot)) in starts.iter().enumerate() {
            snapshot.iter().try_for_each(|snapshot| self.restore(index, snapshot))?;
        }
        if !given.is_empty() {
            self.unload()?;
        }
        let fields: Vec<_> =
            given.iter().map(|(index, field, _)| (*index, self.members[*index].record.velocity_unit, field)).collect();
        for ((index, field, flaw), square) in
            given.iter().zip(transfer::departures(&self.machine, &self.plan.unload.array, &fields)?)
        {
            let whole = field.speeds().rms.powi(2) + 2.0 * self.members[*index].frame_energy();
            let change = (square / whole.max(f64::MIN_POSITIVE)).sqrt();
            start::remark_on_projection(&starts[*index].0.spec, flaw, change, &mut remarks[*index]);
        }
        Ok(remarks)
    }

    /// Adds a member at time 0, and sends its fields to where the plan's `load` takes them from.
    fn admit(&mut self, mut member: Member, velocity: &Velocity, scalars: Vec<Volume>) -> Result<()> {
        let (machine, array, index) = (&self.machine, &self.plan.load.array, self.members.len());
        match velocity {
            Velocity::Points(field) => transfer::upload(machine, array, index, field, member.record.velocity_unit)?,
            Velocity::Modes(bytes) => pollster::block_on(machine.write_bytes(array, index, bytes))?,
        }
        if let Some(array) = &self.plan.load.scalars {
            transfer::upload(machine, array, index, &Field::new(scalars), 1.0)?;
        }
        member.record.tuning = Some(machine.program.target.tuning);
        self.members.push(member);
        Ok(())
    }

    /// A batch of one at time 0, from a field on the case's own grid and in the frame of the box. The case's scalars
    /// are the field's further parts, if it has any.
    pub fn from_field(device: &Device, case: &Case, field: Field) -> Result<Self> {
        let mut planned = case.clone();
        planned.spec.initial = Initial::Rest;
        let (velocity, scalars) = field.parts().split_at(3);
        let scalars = match scalars.is_empty() {
            true => start::scalars::prepare(&case.spec, None, &mut Remarks::default())?,
            false => scalars.to_vec(),
        };
        let start = Start::new(case, Field::new(velocity.to_vec()), [0.0; 3]).carrying(scalars);
        let mut batch = Self::allocate(device, &planned, 1)?;
        batch.admit(start.member, &start.velocity, start.scalars)?;
        batch.machine.run(&batch.plan.load.sequence).map(|()| batch)
    }

    pub fn snapshots(&self, indices: &[usize]) -> Result<Vec<Snapshot>> {
        Snapshot::take(&self.machine, &self.plan, &self.members, indices)
    }

    pub fn restore(&self, index: usize, snapshot: &Snapshot) -> Result<()> {
        snapshot.restore(&self.machine, &self.plan, index)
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
            count * control.row_quads as u64 * self.machine.program.target.quad_bytes(),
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
        let row_bytes = self.plan.control.row_quads * target.quad_bytes() as usize;
        for (index, member) in self.members.iter_mut().enumerate() {
            let (mut clock, diverged) = (clock_at(0, index), member.has_diverged());
            if clock.diverged == control::CUT_SHORT {
                return Err(member.case.model.cut_loops_error());
            }
            for slot in (member.clock().rows..clock.rows).map(|row| index * RING + row as usize % RING) {
                let (then, totals) =
                    (clock_at(1, slot), target.precision.decode(&parts[2][slot * row_bytes..][..row_bytes]));
                let (flow, rest) = totals.split_at(4 * MEASURED_QUADS);
                let (scalars, probes) = rest.split_at(4 * scalar_lanes::QUADS * member.case.spec.scalars.len());
                let has_blown_up = member.has_blown_up(flow);
                // A flow that is about to blow up takes its scalars with it.
                let is_steady = then.advection <= 1.5 * then.steady_advection || then.step == 0;
                let runaway = member.runaway_scalar(scalars, member.time_of(&then));
                if has_blown_up || runaway.is_some() {
                    member.record.runaway =
                        member.record.runaway.or(runaway.filter(|_| is_steady && !has_blown_up && !diverged));
                    clock.diverged = 1;
                    break;
                }
                let row = member.history_row([flow, scalars], &then);
                member.latest.rows.clear();
                member.latest.push(row.clone());
                if keep(member) && member.history.last(history::STEP.name) != f64::from(then.step) {
                    member.history.push(row);
                    member.record_probes(probes, &then);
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

    /// What these members have sampled at the last `measure`, and with `averages` what they have summed.
    pub fn readings(&self, indices: &[usize], averages: bool) -> Result<Vec<Readings>> {
        let (observer, precision) = (&self.plan.observer, self.machine.program.target.precision);
        let wanted: Vec<_> = observer.samples.iter().chain(observer.averages.iter().filter(|_| averages)).collect();
        let (arrays, mut all) =
            (wanted.iter().map(|(_, array)| array).collect::<Vec<_>>(), vec![Readings::default(); indices.len()]);
        pollster::block_on(self.machine.read_planes(&arrays, indices, |(array, member), _, bytes| {
            let (name, shape) = (wanted[array].0, arrays[array].shape);
            let values = match array < observer.samples.len() {
                true => all[member].samples.entry(name).or_default(),
                false => &mut all[member].averages.entry(name).or_insert((shape.width as usize, Vec::new())).1,
            };
            values.extend(precision.decode(bytes));
        }))?;
        Ok(all)
    }

    /// Puts the velocity and the scalars at the points, where they stay until another sequence runs.
    pub fn unload(&mut self) -> Result<()> {
        self.machine.run(&self.plan.unload.sequence)
    }

    /// The velocity of these members after `unload`, in their cases' units.
    pub fn velocities(&self, indices: &[usize]) -> Result<Vec<Field>> {
        let units: Vec<_> = indices.iter().map(|&index| (index, self.members[index].record.velocity_unit)).collect();
        let parts = transfer::download(&self.machine, &self.plan.unload.array, &units, 0..3)?;
        let members = indices.iter().map(|&index| &self.members[index]);
        Ok(parts
            .into_iter()
            .zip(members)
            .map(|(parts, member)| Field::new(parts).drifted(member.record.frame, member.drift()))
            .collect())
    }

    /// The scalars of these members after `unload`, in their cases' units.
    pub fn scalars(&self, indices: &[usize]) -> Result<Vec<Vec<Volume>>> {
        let Some(array) = &self.plan.unload.scalars else { return Ok(vec![Vec::new(); indices.len()]) };
        let members: Vec<_> = indices.iter().map(|&index| (index, 1.0)).collect();
        let held = transfer::download(&self.machine, array, &members, 0..self.members[0].case.spec.scalars.len())?;
        let restore = |(volumes, &index): (Vec<Volume>, &usize)| {
            volumes
                .into_iter()
                .enumerate()
                .map(|(scalar, own)| self.members[index].restore_scalar(scalar, own))
                .collect()
        };
        Ok(held.into_iter().zip(indices).map(restore).collect())
    }

    /// The seconds of each dispatch of a step. The members are of no use afterwards.
    pub fn profile(&mut self, open: u32) -> Result<Vec<f64>> {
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
