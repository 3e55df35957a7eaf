//! Members that advance together on one device.

use std::collections::VecDeque;
use std::time::Duration;

use web_time::Instant;

use super::control::{self, Clock, MEASURED_QUADS, RING, gate};
use super::field::{Field, Volume};
use super::measurement::{ColumnName, history, scalar_lanes, scalars};
use super::member::{Member, Totals};
use super::results::{Results, Status, Summary};
use super::snapshot::Snapshot;
use super::solver::{Plan, STAGES};
use super::spec::{Initial, Spec};
use super::start::{Start, Velocity};
use super::statistics::{self, Doubts, Readings};
use super::{fit, transfer};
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
    /// Allocates room for `count` members with the structure of `spec`. Each is then admitted, and all are loaded.
    pub async fn allocate(device: &Device, spec: &Spec, count: usize) -> Result<Self> {
        let (program, plan) = fit::together(spec, device.target(spec.precision)?, device.usable_bytes, count)?;
        let machine = Machine::allocate(device, program).await?;
        Ok(Self { machine, plan, members: Vec::new(), steps_a_readback: 1 })
    }

    /// How many members' fields the host holds at once.
    pub fn at_once(spec: &Spec) -> usize {
        (POINTS_AT_ONCE / spec.points()).max(1) as usize
    }

    /// Adds a member at time 0, and sends its fields to where `load` takes them from. Returns its velocity, if that was
    /// given at the points.
    pub async fn admit(&mut self, start: Start) -> Result<Option<Field>> {
        let Start { mut member, velocity, scalars, .. } = start;
        let load = &self.plan.sequences.load;
        let index = self.members.len();
        let field = match velocity {
            Velocity::Points(field) => {
                transfer::upload(&self.machine, &load.array, index, &field, member.record.velocity_unit).await?;
                Some(field)
            }
            Velocity::Modes(bytes) => {
                self.machine.write_bytes(&load.array, index, &bytes).await?;
                None
            }
        };
        if let Some(array) = &load.scalars {
            transfer::upload(&self.machine, array, index, &Field::new(scalars), 1.0).await?;
        }
        member.record.tuning = Some(self.machine.program.target.tuning);
        self.members.push(member);
        Ok(field)
    }

    /// Makes the state of every member from its start. Members that go on from a snapshot are restored after this.
    pub fn load(&mut self) -> Result<()> {
        self.machine.run(&self.plan.sequences.load.sequence)
    }

    /// The rms change that the solver's projection has made to the fields that these members were given, over their own.
    pub async fn projection_changes(&mut self, given: &[(usize, &Field)]) -> Result<Vec<f64>> {
        if given.is_empty() {
            return Ok(Vec::new());
        }
        self.unload()?;
        let unit_of = |index: usize| self.members[index].record.velocity_unit;
        let fields: Vec<_> = given.iter().map(|&(index, field)| (index, unit_of(index), field)).collect();
        let squares = transfer::departures(&self.machine, &self.plan.sequences.unload.array, &fields).await?;
        let change = |(&(index, field), square): (&(usize, &Field), f64)| {
            let whole = field.speeds().rms.powi(2) + 2.0 * self.members[index].frame_energy();
            (square / whole.max(f64::MIN_POSITIVE)).sqrt()
        };
        Ok(given.iter().zip(squares).map(change).collect())
    }

    /// A batch of one at time 0, from a field on the case's own grid that is taken as it is. The case's scalars are the
    /// field's further parts, if it has any.
    pub async fn from_field(device: &Device, spec: &Spec, field: Field) -> Result<Self> {
        let planned = Spec { initial: Initial::Rest, ..spec.clone() };
        let mut batch = Self::allocate(device, &planned, 1).await?;
        batch.admit(Start::as_given(spec, field)).await?;
        batch.load()?;
        Ok(batch)
    }

    pub async fn snapshots(&self, indices: &[usize]) -> Result<Vec<Snapshot>> {
        Snapshot::take(&self.machine, &self.plan, &self.members, indices).await
    }

    pub async fn restore(&self, index: usize, snapshot: &Snapshot) -> Result<()> {
        snapshot.restore(&self.machine, &self.plan, index).await
    }

    /// The tables and the summary of a member that has just been measured, and what there is to doubt of them.
    pub fn results(&self, index: usize, readings: &Readings, status: Status) -> (Results, Doubts) {
        let member = &self.members[index];
        let averages = if member.has_diverged() { Default::default() } else { statistics::averages(member, readings) };
        let mut present: Vec<ColumnName> =
            [history::ENERGY, history::SUBGRID_ENERGY, history::DISSIPATION, history::SUBGRID_DISSIPATION]
                .map(ColumnName::from)
                .into();
        for scalar in &member.spec.scalars {
            let columns = [scalars::VARIANCE, scalars::DISSIPATION, scalars::SUBGRID_DISSIPATION];
            present.extend(columns.map(|column| column.of(&scalar.name).into()));
        }
        let present =
            present.into_iter().map(|name| (name.clone(), member.latest.last_value(name).unwrap_or(f64::NAN)));
        let summary = Summary {
            status: if member.has_diverged() { Status::Diverged } else { status },
            time: member.time(),
            steps: member.clock().step,
            stages_per_step: STAGES,
            figures: present.chain(averages.figures).chain(statistics::scales(member)).collect(),
            device: self.machine.device.summary.clone(),
            device_bytes: self.machine.program.device_bytes(),
            dispatches_per_step: self.dispatches_a_step(),
            wall_seconds: member.record.wall_seconds,
            seconds: member.record.seconds,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            warnings: member.record.warnings.clone(),
            members: Vec::new(),
            message: member.has_diverged().then(|| member.divergence_message()),
        };
        let results = Results {
            spec: member.spec.clone(),
            summary,
            history: member.history.clone(),
            spectra: member.spectra.clone(),
            mean_spectrum: averages.mean_spectrum,
            profiles: averages.profiles,
            budget: averages.budget,
            line_spectra: averages.line_spectra,
            probes: member.probes.clone(),
        };
        (results, averages.doubts)
    }

    /// Adds the present spectra of these members, which have just been measured, to their tables.
    pub async fn record_spectra(&mut self, indices: &[usize]) -> Result<()> {
        for (&index, readings) in indices.iter().zip(self.readings(indices, false).await?) {
            let member = &mut self.members[index];
            if member.spectra.last_value(history::TIME) != Some(member.time()) {
                for row in statistics::present_rows(member, &readings) {
                    member.spectra.push(row);
                }
            }
        }
        Ok(())
    }

    fn send_controls(&self, gates: impl Fn(usize, &Member) -> u32) {
        let control = &self.plan.control;
        let settings: Vec<u8> = self.members.iter().flat_map(|member| self.plan.parts.settings(member)).collect();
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
    async fn absorb(&mut self, pending: Pending, keep: impl Fn(&Member) -> bool) -> Result<()> {
        let (parts, target) = (pending.parts().await?, self.machine.program.target);
        let clock_at = |part: usize, index: usize| {
            bytemuck::pod_read_unaligned::<Clock>(&parts[part][index * size_of::<Clock>()..][..size_of::<Clock>()])
        };
        let row_bytes = self.plan.control.row_quads * target.quad_bytes() as usize;
        for (index, member) in self.members.iter_mut().enumerate() {
            let (mut clock, diverged) = (clock_at(0, index), member.has_diverged());
            if clock.diverged == control::CUT_SHORT {
                return Err(fit::cut_loops_error(&member.spec));
            }
            for slot in (member.clock().rows..clock.rows).map(|row| index * RING + row as usize % RING) {
                let (then, totals) =
                    (clock_at(1, slot), target.precision.decode(&parts[2][slot * row_bytes..][..row_bytes]));
                let (flow, rest) = totals.split_at(4 * MEASURED_QUADS);
                let (scalars, probes) = rest.split_at(4 * scalar_lanes::QUADS * member.spec.scalars.len());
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
                let row = self.plan.parts.history_row(member, &Totals { flow, scalars, clock: &then });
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
    pub async fn advance(&mut self, mut go_on: impl FnMut(&[Member]) -> bool) -> Result<()> {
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
                    self.machine.repeat(&self.plan.sequences.step, &masks)?;
                    queue.push_back((self.fetch_clocks(), count));
                    ahead += count;
                }
                let Some((pending, count)) = queue.pop_front() else { break };
                self.absorb(pending, |_| true).await?;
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
    pub async fn measure(&mut self, indices: &[usize]) -> Result<()> {
        let open = gate::STARTING | gate::HISTORY | gate::SAMPLE | gate::MEASURE;
        self.send_controls(|index, member| if indices.contains(&index) && !member.has_diverged() { open } else { 0 });
        self.machine.repeat(&self.plan.sequences.step, &[open])?;
        self.absorb(self.fetch_clocks(), |member| member.clock().remaining == 0).await
    }

    /// What these members have sampled at the last `measure`, and with `averages` what they have summed.
    pub async fn readings(&self, indices: &[usize], averages: bool) -> Result<Vec<Readings>> {
        let (observer, precision) = (&self.plan.sequences.observer, self.machine.program.target.precision);
        let wanted: Vec<_> = observer.samples.iter().chain(observer.averages.iter().filter(|_| averages)).collect();
        let (arrays, mut all) =
            (wanted.iter().map(|(_, array)| array).collect::<Vec<_>>(), vec![Readings::default(); indices.len()]);
        self.machine
            .read_planes(&arrays, indices, |(array, member), _, bytes| {
                let (name, shape) = (wanted[array].0, arrays[array].shape);
                let values = match array < observer.samples.len() {
                    true => all[member].samples.entry(name).or_default(),
                    false => &mut all[member].averages.entry(name).or_insert((shape.width as usize, Vec::new())).1,
                };
                values.extend(precision.decode(bytes));
            })
            .await?;
        Ok(all)
    }

    /// Puts the velocity and the scalars at the points, where they stay until another sequence runs.
    pub fn unload(&mut self) -> Result<()> {
        self.machine.run(&self.plan.sequences.unload.sequence)
    }

    /// The velocity of these members after `unload`, in their cases' units.
    pub async fn velocities(&self, indices: &[usize]) -> Result<Vec<Field>> {
        let units: Vec<_> = indices.iter().map(|&index| (index, self.members[index].record.velocity_unit)).collect();
        let parts = transfer::download(&self.machine, &self.plan.sequences.unload.array, &units, 0..3).await?;
        let members = indices.iter().map(|&index| &self.members[index]);
        Ok(parts
            .into_iter()
            .zip(members)
            .map(|(parts, member)| Field::new(parts).drifted(member.record.frame, member.drift()))
            .collect())
    }

    /// The scalars of these members after `unload`, in their cases' units.
    pub async fn scalars(&self, indices: &[usize]) -> Result<Vec<Vec<Volume>>> {
        let Some(array) = &self.plan.sequences.unload.scalars else { return Ok(vec![Vec::new(); indices.len()]) };
        let members: Vec<_> = indices.iter().map(|&index| (index, 1.0)).collect();
        let held = transfer::download(&self.machine, array, &members, 0..self.members[0].spec.scalars.len()).await?;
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
        self.members.iter_mut().for_each(|member| member.head_for(member.spec.time.end));
        self.send_controls(|_, _| gate::STARTING | gate::ADVANCING);
        self.machine.profile(&self.plan.sequences.step, open)
    }

    /// The gates of a step that writes history and takes no sample.
    pub const TYPICAL_STEP: u32 = gate::STARTING | gate::STEPPING | gate::ITERATING | gate::HISTORY | gate::MEASURE;

    pub fn dispatches_a_step(&self) -> usize {
        self.machine.program.dispatch_count(&self.plan.sequences.step, Self::TYPICAL_STEP)
    }
}
