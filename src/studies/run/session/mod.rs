//! The time loop of one batch, with its outputs and checkpoints.

mod slot;
mod writer;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};
use std::time::{Duration, Instant};

use pollster::block_on;
use rayon::prelude::*;

use super::Context;
use super::console::Progress;
use super::job::{InputChecks, Job};
use super::replacement::Replacement;
use super::shard::Shard;
use crate::engine::batch::Batch;
use crate::engine::member::Member;
use crate::engine::results::{Seconds, Status, Summary};
use crate::engine::statistics;
use crate::error::{ErrorKind, Result};
use crate::files::results::delivery;
use crate::files::results::{planes, vtk};
use crate::files::starts;
use crate::gpu::Device;
use slot::Slot;
use writer::Writer;

/// What the batches on one device share.
#[derive(Default)]
pub struct Turn {
    /// Held by the batch that steps. Meanwhile another makes its starts, or writes its results.
    stepping: Mutex<()>,
    /// Each batch holds it, and one that needs all of the device's memory holds it alone.
    memory: RwLock<()>,
}

/// The part of the wall time to which a span is charged.
type Account = fn(&mut Seconds) -> &mut f64;
const STARTING: Account = |seconds| &mut seconds.starting;
const STEPPING: Account = |seconds| &mut seconds.stepping;
const WRITING: Account = |seconds| &mut seconds.writing;

struct Session<'a> {
    /// It comes first, so that it has ended before the folders are unlocked.
    writer: Writer,
    batch: Batch,
    slots: Vec<Slot<'a>>,
    context: &'a Context,
    turn: Option<MutexGuard<'a, ()>>,
    /// Up to when the members have been charged their wall time.
    charged: Instant,
}

/// Checks and runs one job.
pub fn run_alone(mut job: Job, open_device: impl FnOnce() -> Result<Device>, context: &Context) -> Result<Summary> {
    let replacement = Replacement::new(&job.folder, Shard::WHOLE, &job.case.document.value);
    let context = &context.in_mode(replacement.mode(context.mode));
    if let Some(summary) = job.check(context, &mut InputChecks::default())? {
        return Ok(summary);
    }
    job.replacement = Some(replacement.clone());
    replacement.during(context.mode, || {
        let device = open_device()?;
        Ok(run((&device, &Turn::default()), &[&job], &job.case.spec.name, context)?.remove(0))
    })
}

/// Runs jobs that share kernels until each is done, has diverged or must stop. A batch that the device cannot
/// allocate is halved, and one that must stop while it waits for its turn gives no summaries.
pub fn run((device, turn): (&Device, &Turn), jobs: &[&Job], label: &str, context: &Context) -> Result<Vec<Summary>> {
    let charged = Instant::now();
    let allocate = || block_on(Batch::allocate(&jobs[0].tuned(device), &jobs[0].case.spec, jobs.len()));
    let (shared, _alone);
    shared = turn.memory.read();
    let batch = match allocate() {
        Err(error) if error.kind() == ErrorKind::Device && jobs.len() > 1 => {
            drop(shared);
            let (first, second) = jobs.split_at(jobs.len() / 2);
            return Ok(
                [run((device, turn), first, label, context)?, run((device, turn), second, label, context)?].concat()
            );
        }
        Err(error) if error.kind() == ErrorKind::Device => {
            drop(shared);
            _alone = turn.memory.write();
            allocate()?
        }
        batch => batch?,
    };
    let slots = jobs.iter().map(|job| Slot::open(job, &batch, context)).collect::<Result<_>>()?;
    let mut session = Session { writer: Writer::default(), batch, slots, context, turn: None, charged };
    let mut progress = context.console.progress(label);
    session.begin(&mut progress)?;
    session.turn = turn.stepping.try_lock().ok();
    if session.turn.is_none() {
        progress.prepare("waiting for the device");
        session.turn = Some(turn.stepping.lock().unwrap_or_else(PoisonError::into_inner));
        session.charged = Instant::now();
        if context.must_stop(session.charged) {
            return Ok(Vec::new());
        }
    }
    session.run(&mut progress)?;
    Ok(session.slots.into_iter().filter_map(|slot| slot.summary).collect())
}

/// The share of its run that the slowest member has behind it, and where it stands.
fn slowest(members: &[Member]) -> (f64, String) {
    let share = |member: &Member| {
        if member.has_diverged() { 1.0 } else { (member.time() / member.spec.time.end).min(1.0) }
    };
    let member = members.iter().min_by(|a, b| share(a).total_cmp(&share(b))).unwrap_or(&members[0]);
    (share(member), format!("time {:.4}, step {}", member.time(), member.clock().step))
}

impl Session<'_> {
    fn begin(&mut self, progress: &mut Progress) -> Result<()> {
        let (plan, slots) = (&self.batch.plan.sequences, &self.slots);
        let needed = [
            Some(&plan.step),
            slots.iter().any(|slot| slot.good.is_none()).then_some(&plan.load.sequence),
            slots.iter().any(|slot| !slot.is_lean()).then_some(&plan.unload.sequence),
            plan.view.as_ref().map(|view| &view.sequence),
            plan.planes.as_ref().map(|(sequence, _)| sequence),
        ];
        self.batch
            .machine
            .compile(&Vec::from_iter(needed.into_iter().flatten()), |done, all| progress.compiling(done, all))?;
        progress.prepare("starting");
        let starts: Vec<_> = slots.iter().map(|slot| (&slot.job.case, slot.good.as_deref())).collect();
        for (remarks, member) in
            block_on(starts::fill(&mut self.batch, &starts))?.into_iter().zip(&mut self.batch.members)
        {
            self.context.console.remark(&remarks);
            member.record.warnings.extend(remarks.warnings);
        }
        // A loop that does not end, or that the driver cuts short, must show before any result is replaced.
        if slots[0].job.case.spec.model.has_user_loop() {
            self.measure(&self.active(|member| member.clock().step == 0))?;
        }
        self.slots.iter().try_for_each(|slot| {
            crate::studies::run::replacement::check_uninterrupted(&slot.job.folder, self.context)
        })?;
        for (slot, member) in self.slots.iter_mut().zip(&mut self.batch.members) {
            slot.begin()?;
            if member.clock().remaining > 0 {
                member.head_for(member.spec.next_output(member.time()));
            }
        }
        self.charge(STARTING);
        Ok(())
    }

    fn measure(&mut self, indices: &[usize]) -> Result<()> {
        let _waiting = self.context.watch.wait_for(&self.slots[0].job.case.spec);
        block_on(self.batch.measure(indices))
    }

    fn active(&self, condition: impl Fn(&Member) -> bool) -> Vec<usize> {
        (0..self.slots.len())
            .filter(|&index| self.slots[index].summary.is_none() && condition(&self.batch.members[index]))
            .collect()
    }

    /// Shares the time since the last call among the members that were running.
    fn charge(&mut self, account: Account) {
        let (active, span) = (self.active(|_| true), std::mem::replace(&mut self.charged, Instant::now()).elapsed());
        let [whole, compiling] = [span, std::mem::take(&mut self.batch.machine.compiling)]
            .map(|span| span.as_secs_f64() / active.len() as f64);
        let mut share = Seconds { compiling, ..Seconds::default() };
        *account(&mut share) += whole - compiling;
        for index in active {
            let record = &mut self.batch.members[index].record;
            record.wall_seconds += whole;
            record.seconds += share;
        }
    }

    fn run(&mut self, progress: &mut Progress) -> Result<()> {
        let interval = self.slots.iter().map(|slot| slot.job.case.checkpoint_seconds).fold(f64::INFINITY, f64::min);
        let (mut saved, mut stopping) = (Instant::now(), false);
        loop {
            self.observe_arrivals()?;
            let active = self.active(|_| true);
            if active.is_empty() {
                return Ok(());
            } else if stopping {
                return self.end(&active, Status::Stopped);
            } else if saved.elapsed().as_secs_f64() >= interval {
                self.save(&active)?;
                saved = Instant::now();
            } else if self.writer.has_news() {
                self.wait_for_writer()?;
            }
            let (mut last, slots, writer, context) = (None::<Instant>, &mut self.slots, &self.writer, self.context);
            let waiting = context.watch.wait_for(&slots[0].job.case.spec);
            block_on(self.batch.advance(|members| {
                waiting.answered();
                let (done, state) = slowest(members);
                progress.report(done, &state);
                slots.iter_mut().zip(members).for_each(|(slot, member)| slot.watch_tolerance(member));
                // Two more readbacks are on their way before a checkpoint can be written.
                let pace = last.replace(Instant::now()).map_or(Duration::ZERO, |last| last.elapsed());
                stopping |= context.must_stop(Instant::now() + 3 * pace + writer.duration);
                !stopping && !writer.has_news() && saved.elapsed().as_secs_f64() < interval
            }))?;
        }
    }

    /// Records the members that have reached an output time, and sends them on or ends them.
    fn observe_arrivals(&mut self) -> Result<()> {
        let arrived = self.active(|member| member.clock().remaining == 0);
        if !arrived.is_empty() {
            self.measure(&arrived)?;
        }
        self.end(&self.active(Member::has_diverged), Status::Diverged)?;
        let arrived = self.active(|member| member.clock().remaining == 0);
        block_on(self.batch.record_spectra(&arrived))?;
        self.charge(STEPPING);
        let (ended, going): (Vec<usize>, Vec<usize>) = arrived
            .iter()
            .partition(|&&index| self.batch.members[index].time() >= self.slots[index].job.case.spec.time.end);
        let mut kept = going.clone();
        kept.retain(|&index| {
            let member = &self.batch.members[index];
            !self.slots[index].is_lean() && (member.clock().step == 0 || member.is_sound())
        });
        self.let_go(&[&ended[..], &kept].concat())?;
        self.write_fields(&arrived)?;
        self.write_planes(&arrived)?;
        self.end(&ended, Status::Done)?;
        for index in going {
            let member = &mut self.batch.members[index];
            member.head_for(member.spec.next_output(member.time()));
        }
        self.keep_states(&kept)?;
        self.charge(WRITING);
        Ok(())
    }

    /// Writes the ParaView files that these members ask for and lack.
    fn write_fields(&mut self, indices: &[usize]) -> Result<()> {
        let lacks =
            |member: &Member| member.spec.output.fields && member.record.field_times.last() != Some(&member.time());
        let lacking: Vec<usize> = indices.iter().copied().filter(|&index| lacks(&self.batch.members[index])).collect();
        if !lacking.is_empty() {
            self.batch.form_views()?;
        }
        for index in lacking {
            let time = self.batch.members[index].time();
            self.batch.members[index].record.field_times.push(time);
            let member = &self.batch.members[index];
            let viewed = member.viewed();
            let arrays: Vec<(&str, usize)> = viewed.iter().map(|&(_, name, components)| (name, components)).collect();
            let fetch = |array: usize| block_on(self.batch.view(index, viewed[array].0));
            let folder = &self.slots[index].folder.path;
            let spec = &member.spec;
            vtk::write(folder, &member.record.field_times, &spec.coordinates(), &arrays, spec.precision, fetch)?;
        }
        Ok(())
    }

    /// As `write_fields`, for the planes.
    fn write_planes(&mut self, indices: &[usize]) -> Result<()> {
        let lacks = |member: &Member| {
            !member.spec.output.planes.is_empty() && member.record.plane_times.last() != Some(&member.time())
        };
        let lacking: Vec<usize> = indices.iter().copied().filter(|&index| lacks(&self.batch.members[index])).collect();
        if !lacking.is_empty() {
            self.batch.cut_planes()?;
        }
        for index in lacking {
            let time = self.batch.members[index].time();
            self.batch.members[index].record.plane_times.push(time);
            let Member { spec, record, .. } = &self.batch.members[index];
            let folder = &self.slots[index].folder.path;
            for plane in 0..spec.output.planes.len() {
                let parts = block_on(self.batch.plane(index, plane))?;
                planes::write(folder, [plane, record.plane_times.len() - 1], &parts, spec.precision)?;
            }
            planes::write_index(folder, &spec.output.planes, &record.plane_times)?;
        }
        Ok(())
    }

    fn wait_for_writer(&mut self) -> Result<()> {
        self.writer.wait()?.into_iter().for_each(|(index, remarks)| self.slots[index].hear(remarks));
        Ok(())
    }

    /// Frees the states of members that are about to have newer ones, so that the host never holds both.
    fn let_go(&mut self, indices: &[usize]) -> Result<()> {
        indices.iter().for_each(|&index| self.slots[index].good = None);
        if indices.is_empty() { Ok(()) } else { self.wait_for_writer() }
    }

    fn keep_states(&mut self, indices: &[usize]) -> Result<()> {
        self.let_go(indices)?;
        for (&index, snapshot) in indices.iter().zip(block_on(self.batch.snapshots(indices))?) {
            self.slots[index].good = Some(Arc::new(snapshot));
        }
        Ok(())
    }

    /// Starts the periodic checkpoint.
    fn save(&mut self, indices: &[usize]) -> Result<()> {
        self.measure(indices)?;
        self.charge(STEPPING);
        self.wait_for_writer()?;
        let (began, mut sound, mut tasks) = (Instant::now(), indices.to_vec(), Vec::new());
        sound.retain(|&index| self.batch.members[index].is_sound());
        self.keep_states(&sound)?;
        for (&index, readings) in sound.iter().zip(block_on(self.batch.readings(&sound, true))?) {
            let slot = &mut self.slots[index];
            tasks.push((index, slot.checkpoint(), slot.results(&self.batch, index, &readings, Status::Stopped)));
            slot.let_go_if_lean();
        }
        self.writer.start(began, move || {
            let written = tasks.into_iter().map(|(index, checkpoint, run)| {
                let mut remarks = checkpoint()?;
                remarks.join(delivery::progress(&run)?);
                Ok((index, remarks))
            });
            written.collect()
        });
        self.charge(WRITING);
        Ok(())
    }

    /// Hands over the results of these members.
    fn end(&mut self, indices: &[usize], status: Status) -> Result<()> {
        if indices.is_empty() {
            return Ok(());
        } else if status == Status::Stopped {
            self.measure(indices)?;
        }
        self.charge(if status == Status::Done { WRITING } else { STEPPING });
        self.wait_for_writer()?;
        for &index in indices.iter().filter(|&&index| self.batch.members[index].has_diverged()) {
            self.slots[index].good.iter().try_for_each(|good| block_on(self.batch.restore(index, good)))?;
        }
        let readings = block_on(self.batch.readings(indices, true))?;
        if indices.iter().any(|&index| !self.slots[index].is_lean()) {
            self.batch.unload()?;
        }
        if indices.len() == self.active(|_| true).len() {
            self.turn = None;
        }
        let at_once = Batch::at_once(&self.slots[0].job.case.spec);
        indices
            .chunks(at_once)
            .zip(readings.chunks(at_once))
            .try_for_each(|(group, own)| self.deliver(group, own, status))
    }

    /// Writes the checkpoints of a few members that end, and then their other files.
    fn deliver(&mut self, indices: &[usize], readings: &[statistics::Readings], status: Status) -> Result<()> {
        let mut kept = indices.to_vec();
        kept.retain(|&index| match status {
            Status::Done => !self.slots[index].is_lean(),
            _ => self.batch.members[index].is_sound(),
        });
        self.keep_states(&kept)?;
        let checkpoints: Vec<_> = indices.iter().map(|&index| self.slots[index].checkpoint()).collect();
        for (&index, remarks) in
            indices.iter().zip(checkpoints.into_par_iter().map(|write| write()).collect::<Vec<_>>())
        {
            self.slots[index].hear(remarks?);
        }
        self.charge(WRITING);
        let results = |(&index, readings): (&usize, _)| {
            let run = self.slots[index].results(&self.batch, index, readings, status);
            self.slots[index].good = None;
            run
        };
        let runs: Vec<_> = indices.iter().zip(readings).map(results).collect();
        let with_fields: Vec<usize> = indices.iter().copied().filter(|&index| !self.slots[index].is_lean()).collect();
        let mut fields =
            block_on(self.batch.velocities(&with_fields))?.into_iter().zip(block_on(self.batch.scalars(&with_fields))?);
        let fetching = self.charged.elapsed().as_secs_f64() / indices.len() as f64;
        let runs = runs.into_iter().map(|mut run| {
            run.summary.charge_writing(fetching);
            (if run.spec.output.is_lean() { None } else { fields.next() }, run)
        });
        let writers = rayon::current_num_threads().min(indices.len());
        let finished =
            runs.collect::<Vec<_>>().into_par_iter().map(|(field, run)| delivery::finish(run, field, writers));
        for (&index, finished) in indices.iter().zip(finished.collect::<Vec<_>>()) {
            let ((summary, remarks), slot) = (finished?, &mut self.slots[index]);
            slot.hear(remarks);
            if slot.is_lean() && summary.status != Status::Stopped {
                slot.folder.prune()?;
            }
            slot.summary = Some(summary);
        }
        self.charged = Instant::now();
        Ok(())
    }
}
