//! The start of a batch, and its time loop.

use std::time::{Duration, Instant};

use pollster::block_on;

use super::{Activity, Session};
use crate::engine::member::Member;
use crate::engine::results::Status;
use crate::error::Result;
use crate::files::starts;
use crate::studies::run::console::Progress;
use crate::studies::run::replacement::check_uninterrupted;

/// A stop takes this many readbacks: the next one, and two more that are on their way before a checkpoint can begin.
const READBACKS_TO_STOP: u32 = 3;

/// The share of its run that a member has behind it.
fn share_done(member: &Member) -> f64 {
    if member.has_diverged() { 1.0 } else { (member.time() / member.spec.time.end).min(1.0) }
}

fn report_slowest(members: &[Member], progress: &mut Progress) {
    let slowest = members.iter().min_by(|a, b| share_done(a).total_cmp(&share_done(b))).unwrap_or(&members[0]);
    progress.report(share_done(slowest), &format!("time {:.4}, step {}", slowest.time(), slowest.clock().step));
}

fn is_at_output_time(member: &Member) -> bool {
    member.clock().remaining == 0
}

fn head_for_next_output(member: &mut Member) {
    member.head_for(member.spec.next_output(member.time()));
}

/// When the periodic checkpoint is due.
struct CheckpointTimer {
    interval_seconds: f64,
    last: Instant,
}

impl CheckpointTimer {
    fn is_due(&self) -> bool {
        self.last.elapsed().as_secs_f64() >= self.interval_seconds
    }
}

impl Session<'_> {
    /// Puts each member's start or checkpoint on the device, and only then takes its folder over.
    pub(super) fn begin(&mut self, progress: &mut Progress) -> Result<()> {
        self.compile(progress)?;
        progress.prepare("starting");
        self.fill()?;
        // A loop that does not end, or that the driver cuts short, must show before any result is replaced.
        if self.slots[0].job.case.spec.model.has_user_loop() {
            let fresh = self.running_where(|member| member.clock().step == 0);
            self.measure(&fresh)?;
        }
        for slot in &self.slots {
            check_uninterrupted(&slot.job.folder, self.context)?;
        }
        for (slot, member) in self.slots.iter_mut().zip(&mut self.batch.members) {
            slot.begin()?;
            if !is_at_output_time(member) {
                head_for_next_output(member);
            }
        }
        self.charge(Activity::Starting);
        Ok(())
    }

    /// Compiles all the kernels that these jobs will need.
    fn compile(&mut self, progress: &mut Progress) -> Result<()> {
        let sequences = &self.batch.plan.sequences;
        let mut needed = vec![&sequences.step];
        if self.slots.iter().any(|slot| slot.sound_state.is_none()) {
            needed.push(&sequences.load.sequence);
        }
        if self.slots.iter().any(|slot| !slot.is_lean()) {
            needed.push(&sequences.unload.sequence);
        }
        if let Some(view) = &sequences.view {
            needed.push(&view.sequence);
        }
        if let Some((sequence, _)) = &sequences.planes {
            needed.push(sequence);
        }
        self.batch.machine.compile(&needed, |done, count| progress.compiling(done, count))
    }

    fn fill(&mut self) -> Result<()> {
        let openings: Vec<_> = self.slots.iter().map(|slot| (&slot.job.case, slot.sound_state.as_deref())).collect();
        let all_remarks = block_on(starts::fill(&mut self.batch, &openings))?;
        for (remarks, member) in all_remarks.into_iter().zip(&mut self.batch.members) {
            self.context.console.remark(&remarks);
            member.record.warnings.extend(remarks.warnings);
        }
        Ok(())
    }

    /// Steps until every member is done, has diverged or has stopped.
    pub(super) fn step_to_the_end(&mut self, progress: &mut Progress) -> Result<()> {
        let intervals = self.slots.iter().map(|slot| slot.job.case.checkpoint_seconds);
        let interval_seconds = intervals.fold(f64::INFINITY, f64::min);
        let mut timer = CheckpointTimer { interval_seconds, last: Instant::now() };
        let mut must_stop = false;
        loop {
            self.observe_arrivals()?;
            let running = self.running();
            if running.is_empty() {
                return Ok(());
            }
            if must_stop {
                return self.end(&running, Status::Stopped);
            }
            if timer.is_due() {
                self.start_checkpoints(&running)?;
                timer.last = Instant::now();
            } else if self.writer.has_news() {
                self.wait_for_writer()?;
            }
            must_stop = self.advance(&timer, progress)?;
        }
    }

    /// Steps until the host has something to do. Returns whether the run must stop.
    fn advance(&mut self, timer: &CheckpointTimer, progress: &mut Progress) -> Result<bool> {
        let waiting = self.context.watch.wait_for(&self.slots[0].job.case.spec);
        let mut last_readback: Option<Instant> = None;
        let mut must_stop = false;
        block_on(self.batch.advance(|members| {
            waiting.answered();
            report_slowest(members, progress);
            for (slot, member) in self.slots.iter_mut().zip(members) {
                slot.watch_tolerance(member);
            }
            let pace = last_readback.map_or(Duration::ZERO, |last| last.elapsed());
            last_readback = Some(Instant::now());
            let time_to_stop = READBACKS_TO_STOP * pace + self.writer.last_duration;
            must_stop |= self.context.must_stop(Instant::now() + time_to_stop);
            !must_stop && !self.writer.has_news() && !timer.is_due()
        }))?;
        Ok(must_stop)
    }

    /// Records the members that have reached an output time, and sends them on or ends them.
    fn observe_arrivals(&mut self) -> Result<()> {
        let arrived = self.running_where(is_at_output_time);
        if !arrived.is_empty() {
            self.measure(&arrived)?;
        }
        let diverged = self.running_where(Member::has_diverged);
        self.end(&diverged, Status::Diverged)?;

        // Those that have just diverged no longer count.
        let arrived = self.running_where(is_at_output_time);
        block_on(self.batch.record_spectra(&arrived))?;
        block_on(self.batch.record_means(&arrived))?;
        self.charge(Activity::Stepping);

        let is_done = |index: usize| self.batch.members[index].time() >= self.slots[index].job.case.spec.time.end;
        let (done, going_on): (Vec<usize>, Vec<usize>) = arrived.iter().partition(|&&index| is_done(index));
        let sound = self.select(&going_on, |member| member.clock().step == 0 || member.is_sound());
        let to_keep = self.keeping_fields(&sound);
        self.drop_states(&[done.as_slice(), &to_keep].concat())?;

        self.write_fields(&arrived)?;
        self.write_planes(&arrived)?;
        self.end(&done, Status::Done)?;
        for index in going_on {
            head_for_next_output(&mut self.batch.members[index]);
        }
        self.keep_states(&to_keep)?;
        self.charge(Activity::Writing);
        Ok(())
    }
}
