//! Queues the steps of a batch, and reads back the clocks and the rows of history that they leave.

use std::collections::VecDeque;
use std::time::Duration;

use web_time::Instant;

use super::Batch;
use crate::engine::control::{self, Clock, MEASURED_QUADS, RING, gate};
use crate::engine::fit;
use crate::engine::measurement::{history, scalar_lanes};
use crate::engine::member::{Member, Totals, is_steady};
use crate::error::Result;
use crate::gpu::{OrderChoice, Pending};

/// How long the steps between two readbacks should take.
const READBACK_INTERVAL: Duration = Duration::from_millis(150);
/// So many runs of steps are queued, so that the device works on one while the host reads another.
const QUEUED_RUNS: usize = 2;

/// Some steps that have been queued, and the readback that follows them.
struct QueuedSteps {
    count: u32,
    readback: Pending,
    choice: OrderChoice,
    /// When the host began to queue them, but later by the time that it took to compile and bind their kernels.
    began: Instant,
}

fn clock_at(clocks: &[u8], index: usize) -> Clock {
    bytemuck::pod_read_unaligned(&clocks[index * size_of::<Clock>()..][..size_of::<Clock>()])
}

/// Whether these totals show a member to have diverged. Notes the scalar that is to blame, if the flow is not.
fn detect_divergence(member: &mut Member, totals: &Totals) -> bool {
    if member.has_blown_up(totals.flow) {
        return true;
    }
    let Some(scalar) = member.runaway_scalar(totals.scalars, member.time_of(totals.clock)) else { return false };
    // A flow that is about to blow up takes its scalars with it.
    let is_flow_sound = is_steady(totals.clock) || totals.clock.step == 0;
    if is_flow_sound && !member.has_diverged() {
        member.record.runaway.get_or_insert(scalar);
    }
    true
}

impl Batch {
    /// Sends each member's settings and clock, and the gates that `gates` opens for it.
    pub(super) fn write_controls(&self, gates: impl Fn(usize, &Member) -> u32) {
        let control = &self.plan.control;
        let settings: Vec<u8> = self.members.iter().flat_map(|member| self.plan.parts.settings(member)).collect();
        let clocks: Vec<Clock> = self.members.iter().map(|member| *member.clock()).collect();
        let gates: Vec<u32> = self.members.iter().enumerate().map(|(index, member)| gates(index, member)).collect();
        self.machine.write_raw(&control.settings, 0, &settings);
        self.machine.write_raw(&control.clocks, 0, bytemuck::cast_slice(&clocks));
        self.machine.write_raw(&control.gates, 0, bytemuck::cast_slice(&gates));
    }

    /// As `write_controls`, and then renews what follows from the settings. That takes scratch memory.
    fn send_controls(&mut self, gates: impl Fn(usize, &Member) -> u32) -> Result<()> {
        self.write_controls(gates);
        self.plan.sequences.refresh.as_ref().map_or(Ok(()), |refresh| self.machine.run(refresh))
    }

    /// Asks for the present clocks, and for the ring of buffered rows with the clock of each.
    fn fetch_clocks(&self) -> Pending {
        let control = &self.plan.control;
        let members = self.members.len() as u64;
        let clock_bytes = members * size_of::<Clock>() as u64;
        let row_bytes = members * control.row_quads as u64 * self.machine.program.target.quad_bytes();
        let ring = RING as u64;
        self.machine.fetch(&[
            (&control.clocks, 0..clock_bytes),
            (&control.ring_clocks, 0..ring * clock_bytes),
            (&control.ring, 0..ring * row_bytes),
        ])
    }

    /// Takes in the clocks and the buffered rows. Those of the members for which `keep` holds join their history.
    async fn absorb(&mut self, readback: Pending, keep: impl Fn(&Member) -> bool) -> Result<()> {
        let parts = readback.parts().await?;
        let [clocks, ring_clocks, ring] = &parts[..] else { unreachable!("`fetch_clocks` asks for three parts") };
        let target = self.machine.program.target;
        let row_bytes = self.plan.control.row_quads * target.quad_bytes() as usize;
        for (index, member) in self.members.iter_mut().enumerate() {
            let mut clock = clock_at(clocks, index);
            if clock.diverged == control::CUT_SHORT {
                return Err(fit::cut_loops_error(&member.spec));
            }
            for row in member.clock().rows..clock.rows {
                let slot = index * RING + row as usize % RING;
                let row_clock = clock_at(ring_clocks, slot);
                let values = target.precision.decode(&ring[slot * row_bytes..][..row_bytes]);
                let (flow, rest) = values.split_at(4 * MEASURED_QUADS);
                let (scalars, rest) = rest.split_at(4 * scalar_lanes::QUADS * member.spec.scalars.len());
                let (probes, diagnostics) = rest.split_at(rest.len() - 4 * member.spec.model.diagnostic_quads());
                let totals = Totals { flow, scalars, diagnostics, clock: &row_clock };
                if detect_divergence(member, &totals) {
                    clock.diverged = 1;
                    break;
                }
                let cells = self.plan.parts.history_row(member, &totals);
                member.latest.rows.clear();
                member.latest.push(cells.clone());
                let output = &member.spec.output;
                let every = output.probes_every;
                let is_due = u64::from(row_clock.step).is_multiple_of(output.history_steps) || row_clock.remaining == 0;
                let is_new = member.history.last_value(history::STEP) != Some(f64::from(row_clock.step));
                if keep(member) && is_due && is_new {
                    member.history.push(cells);
                    if every.is_none() {
                        member.record_probes(probes, member.time_of(&row_clock));
                    }
                }
                if let Some(every) = every {
                    member.record_probes_evenly(probes, &row_clock, every);
                }
            }
            // A member that has diverged keeps the clock of that moment.
            if !member.has_diverged() {
                member.record.clock = clock;
            }
        }
        Ok(())
    }

    /// The gates that any running member may open, so many steps from now.
    fn gates_ahead(&self, step: u32) -> u32 {
        let running = self.members.iter().map(Member::clock).filter(|clock| clock.is_running());
        control::reachable(running.fold(0, |open, clock| open | clock.opening_gates(step)))
    }

    /// Queues `count` steps behind the `ahead` that are queued already.
    fn queue_steps(&mut self, ahead: u32, count: u32, choice: OrderChoice) -> Result<QueuedSteps> {
        let masks: Vec<u32> = (ahead..ahead + count).map(|step| self.gates_ahead(step)).collect();
        let compiling_before = self.machine.compiling;
        let now = Instant::now();
        self.queue_ordered(choice, &masks)?;
        let began = now + (self.machine.compiling - compiling_before);
        Ok(QueuedSteps { count, readback: self.fetch_clocks(), choice, began })
    }

    fn steps_of_all(&self) -> u64 {
        self.members.iter().map(|member| u64::from(member.clock().step)).sum()
    }

    /// Waits for some steps, and tells the trial of orderings how long they took. The steps before them ended at
    /// `last_readback`.
    async fn complete(&mut self, queued: QueuedSteps, last_readback: Instant) -> Result<()> {
        let steps_before = self.steps_of_all();
        self.absorb(queued.readback, |_| true).await?;
        if let Some(mut trial) = self.orderings.trial() {
            let elapsed = queued.began.max(last_readback).elapsed();
            trial.note(queued.choice, elapsed, self.steps_of_all() - steps_before);
        }
        self.adapt_readbacks(queued.count, last_readback.elapsed());
        Ok(())
    }

    /// Chooses the steps between readbacks from how long `count` took. They at most double, and never overrun the ring.
    fn adapt_readbacks(&mut self, count: u32, elapsed: Duration) {
        let suitable = f64::from(count) * READBACK_INTERVAL.div_duration_f64(elapsed);
        let most = (2 * self.steps_a_readback).min(RING as u32);
        self.steps_a_readback = (suitable as u32).clamp(1, most);
    }

    /// Steps until every member has paused or stopped. Returns false if `go_on` has ended it early.
    async fn step_until_halted(&mut self, go_on: &mut impl FnMut(&[Member]) -> bool) -> Result<bool> {
        let mut going = true;
        let mut queue = VecDeque::new();
        let mut ahead = 0;
        let mut last_readback = Instant::now();
        loop {
            let wanted = self.members.iter().map(Member::steps_ahead).max().unwrap_or(0);
            let choice = self.next_choice().await;
            let most_runs = if choice.is_timed { 1 } else { QUEUED_RUNS };
            while going && queue.len() < most_runs && wanted > u64::from(ahead) {
                let count = (wanted - u64::from(ahead)).min(self.steps_a_readback.into()) as u32;
                queue.push_back(self.queue_steps(ahead, count, choice)?);
                ahead += count;
            }
            let Some(queued) = queue.pop_front() else { return Ok(going) };
            ahead -= queued.count;
            self.complete(queued, last_readback).await?;
            last_readback = Instant::now();
            going &= go_on(&self.members);
        }
    }

    /// Steps until every member has reached its stop, or until `go_on`, which is asked at each readback, says no.
    pub async fn advance(&mut self, mut go_on: impl FnMut(&[Member]) -> bool) -> Result<()> {
        let mut going = true;
        while going && self.members.iter().any(|member| member.clock().is_running()) {
            self.send_controls(|_, member| {
                let clock = member.clock();
                if clock.is_running() { clock.opening_gates(0) } else { 0 }
            })?;
            going = self.step_until_halted(&mut go_on).await?;
            // Those that paused for the start of the averages go on.
            for member in &mut self.members {
                member.set_clock();
            }
        }
        Ok(())
    }

    /// Measures and samples these members without stepping. Those at their stop gain a row of history.
    pub async fn measure(&mut self, indices: &[usize]) -> Result<()> {
        let open = gate::STARTING | gate::HISTORY | gate::SAMPLE | gate::MEASURE;
        self.send_controls(|index, member| if indices.contains(&index) && !member.has_diverged() { open } else { 0 })?;
        self.machine.repeat(&self.plan.sequences.step, &[open])?;
        self.absorb(self.fetch_clocks(), |member| member.clock().remaining == 0).await
    }

    /// The seconds of each dispatch of a step. The members are of no use afterwards.
    pub fn profile(&mut self, open: u32) -> Result<Vec<f64>> {
        for member in &mut self.members {
            member.head_for(member.spec.time.end);
        }
        self.send_controls(|_, _| gate::STARTING | gate::ADVANCING)?;
        self.machine.profile(&self.plan.sequences.step, open)
    }
}
