//! The time loop of one batch, with its outputs and checkpoints.

use std::time::{Duration, Instant};

use super::batch::Batch;
use super::folder::{self, Folder, Mode};
use super::job::{InputChecks, Job};
use super::member::Member;
use super::snapshot::Snapshot;
use super::{Context, checkpoint, fields, statistics};
use crate::case::{self};
use crate::error::{Error, ErrorKind, Result};
use crate::gpu::Device;
use crate::measurement::history;
use crate::output::summary::{Status, Summary};
use crate::output::{Run, delivery, files, vtk};
use crate::remarks::Remarks;
use crate::solver::STAGES;

struct Slot<'a> {
    job: &'a Job,
    folder: Folder,
    /// The last state that was known to be sound, which a diverged run keeps.
    good: Option<Snapshot>,
    damaged_checkpoint: bool,
    warned_of_tolerance: bool,
    /// Those of this session, in the order in which they were given.
    warnings: Vec<String>,
    summary: Option<Summary>,
}

impl Slot<'_> {
    fn warn(&mut self, warning: String, context: &Context) {
        context.console.warn(format!("{}{warning}", self.job.prefix));
        self.warnings.push(warning);
    }

    /// Says what the writing of its files has to say.
    fn hear(&mut self, remarks: Remarks, context: &Context) {
        context.console.remark(&remarks);
        self.warnings.extend(remarks.warnings);
    }
}

struct Session<'a> {
    batch: Batch,
    slots: Vec<Slot<'a>>,
    context: &'a Context,
    /// Up to when the members have been charged their wall time.
    charged: Instant,
}

/// Checks and runs one job.
pub fn run_alone(mut job: Job, open_device: impl FnOnce() -> Result<Device>, context: &Context) -> Result<Summary> {
    match job.check(context, &mut InputChecks::default())? {
        Some(summary) => Ok(summary),
        None => Ok(run(&open_device()?, &[&job], &job.case.spec.name, context)?.remove(0)),
    }
}

/// Runs jobs that share kernels until each is done, has diverged or must stop. A batch that the device cannot
/// allocate is halved.
pub fn run(device: &Device, jobs: &[&Job], label: &str, context: &Context) -> Result<Vec<Summary>> {
    let charged = Instant::now();
    let batch = match Batch::allocate(&jobs[0].tuned(device), &jobs[0].case, jobs.len()) {
        Err(error) if error.kind() == ErrorKind::Device && jobs.len() > 1 => {
            let (first, second) = jobs.split_at(jobs.len() / 2);
            return Ok([run(device, first, label, context)?, run(device, second, label, context)?].concat());
        }
        batch => batch?,
    };
    let mut session = Session { batch, slots: Vec::new(), context, charged };
    session.begin(jobs)?;
    session.run(label)?;
    Ok(session.slots.into_iter().filter_map(|slot| slot.summary).collect())
}

/// The share of its run that the slowest member has behind it, and where it stands.
fn slowest(members: &[Member]) -> (f64, String) {
    let share = |member: &Member| {
        if member.has_diverged() { 1.0 } else { (member.time() / member.case.spec.time.end).min(1.0) }
    };
    let member = members.iter().min_by(|a, b| share(a).total_cmp(&share(b))).unwrap_or(&members[0]);
    (share(member), format!("time {:.4}, step {}", member.time(), member.clock().step))
}

impl<'a> Session<'a> {
    fn begin(&mut self, jobs: &[&'a Job]) -> Result<()> {
        let (mode, console) = (self.context.mode, &self.context.console);
        for &job in jobs {
            let folder = Folder::lock(&job.folder, false)?;
            folder::check(&job.folder, mode)?;
            let mut found = if mode == Mode::Resume { job.resumable()? } else { Default::default() };
            let cautions = found.damage.iter().chain(&folder.caution).chain(&self.batch.machine.device.cautions);
            let warnings: Vec<String> =
                case::remarks(&job.case).warnings.into_iter().chain(cautions.cloned()).collect();
            warnings.iter().for_each(|warning| console.warn(warning));
            if let Some(snapshot) = &mut found.snapshot {
                if !snapshot.fits(&self.batch.machine, &self.batch.plan) {
                    return Err(Error::failed(format!(
                        "the checkpoint in {} does not fit its case. Start again with --force",
                        job.folder.display()
                    )));
                }
                if snapshot.restart_averages() {
                    console.note(format!("{}`statistics.start` has changed, so the averages start again", job.prefix));
                }
            }
            let damaged_checkpoint = found.damage.is_some();
            self.slots.push(Slot {
                job,
                folder,
                good: found.snapshot,
                damaged_checkpoint,
                warned_of_tolerance: false,
                warnings,
                summary: None,
            });
        }
        let starts: Vec<_> = self.slots.iter().map(|slot| (&slot.job.case, slot.good.as_ref())).collect();
        for (remarks, member) in self.batch.fill(&starts)?.into_iter().zip(&mut self.batch.members) {
            console.remark(&remarks);
            member.record.warnings.extend(remarks.warnings);
        }
        jobs.iter().try_for_each(|job| folder::check_uninterrupted(&job.folder, self.context))?;
        for (index, slot) in self.slots.iter_mut().enumerate() {
            if slot.good.is_none() {
                slot.good = Some(self.batch.snapshot(index)?);
                slot.folder.clear()?;
            } else if let Ok(summary) = Summary::read(&slot.folder.path) {
                // A kill must not leave the old outcome beside the new case.
                Summary { status: Status::Stopped, message: None, ..summary }.write(&slot.folder.path)?;
            }
            delivery::begin(&slot.folder.path, &slot.job.case)?;
            let member = &mut self.batch.members[index];
            if member.clock().remaining > 0 {
                member.head_for(member.case.spec.next_output(member.time()));
            }
        }
        Ok(())
    }

    fn active(&self, condition: impl Fn(&Member) -> bool) -> Vec<usize> {
        (0..self.slots.len())
            .filter(|&index| self.slots[index].summary.is_none() && condition(&self.batch.members[index]))
            .collect()
    }

    fn run(&mut self, label: &str) -> Result<()> {
        let context = self.context;
        let mut progress = context.console.progress(label);
        let interval =
            self.slots.iter().map(|slot| slot.job.case.spec.output.checkpoint_seconds()).fold(f64::INFINITY, f64::min);
        let (mut saved, mut saving, mut stopping) = (Instant::now(), Duration::ZERO, false);
        loop {
            self.observe_arrivals()?;
            let active = self.active(|_| true);
            if active.is_empty() {
                return Ok(());
            } else if stopping {
                return self.end(&active, Status::Stopped);
            } else if saved.elapsed().as_secs_f64() >= interval {
                let began = Instant::now();
                self.save(&active)?;
                (saved, saving) = (Instant::now(), began.elapsed());
            }
            let (mut last, slots) = (None::<Instant>, &mut self.slots);
            self.batch.advance(|members| {
                let (done, state) = slowest(members);
                progress.report(done, &state);
                warn_of_tolerance(slots, members, context);
                // Two more readbacks are on their way before a checkpoint can be written.
                let pace = last.replace(Instant::now()).map_or(Duration::ZERO, |last| last.elapsed());
                stopping |= context.must_stop(Instant::now() + 3 * pace + saving);
                !stopping && saved.elapsed().as_secs_f64() < interval
            })?;
        }
    }

    /// Records the members that have reached an output time, and sends them on or ends them.
    fn observe_arrivals(&mut self) -> Result<()> {
        let arrived = self.active(|member| member.clock().remaining == 0);
        if !arrived.is_empty() {
            self.batch.measure(&arrived)?;
        }
        self.end(&self.active(Member::has_diverged), Status::Diverged)?;
        let arrived = self.active(|member| member.clock().remaining == 0);
        for &index in &arrived {
            let (time, spectrum) =
                (self.batch.members[index].time(), statistics::present_spectrum(&self.batch, index)?);
            let spectra = &mut self.batch.members[index].spectra;
            if spectra.last("time") != time {
                spectrum.into_iter().for_each(|[k, energy, part]| {
                    spectra.push([("time", time), ("k", k), ("energy", energy), ("part", part)])
                });
            }
        }
        let mut unviewed = self.active(|member| {
            member.case.spec.output.fields && member.record.field_times.last() != Some(&member.time())
        });
        unviewed.retain(|index| arrived.contains(index));
        for &index in &unviewed {
            let member = &mut self.batch.members[index];
            member.record.field_times.push(member.time());
        }
        self.batch.views(&unviewed, |index, member, quads| {
            let (spec, data) = (&member.case.spec, fields::point_data(member, &quads));
            vtk::write(
                &self.slots[index].folder.path,
                &member.record.field_times,
                &spec.coordinates(),
                &data,
                spec.precision,
            )
        })?;
        let (ended, going): (Vec<usize>, Vec<usize>) = arrived
            .iter()
            .partition(|&&index| self.batch.members[index].time() >= self.slots[index].job.case.spec.time.end);
        self.end(&ended, Status::Done)?;
        for index in going {
            let member = &mut self.batch.members[index];
            member.head_for(member.case.spec.next_output(member.time()));
            if member.clock().step == 0 || member.is_sound() {
                self.slots[index].good = Some(self.batch.snapshot(index)?);
            }
        }
        Ok(())
    }

    /// Shares the time since the last call among the members that were running.
    fn charge_wall_time(&mut self) {
        let active = self.active(|_| true);
        let seconds =
            std::mem::replace(&mut self.charged, Instant::now()).elapsed().as_secs_f64() / active.len() as f64;
        active.into_iter().for_each(|index| self.batch.members[index].record.wall_seconds += seconds);
    }

    /// The periodic checkpoint.
    fn save(&mut self, indices: &[usize]) -> Result<()> {
        self.charge_wall_time();
        self.batch.measure(indices)?;
        for &index in indices {
            if self.batch.members[index].is_sound() {
                self.slots[index].good = Some(self.batch.snapshot(index)?);
                self.write_checkpoint(index)?;
                let remarks = delivery::progress(&self.results(index, Status::Stopped)?)?;
                self.slots[index].hear(remarks, self.context);
            }
        }
        Ok(())
    }

    fn write_checkpoint(&mut self, index: usize) -> Result<()> {
        let slot = &mut self.slots[index];
        let written =
            slot.good.iter().try_for_each(|good| checkpoint::write(&slot.folder.path, good, slot.damaged_checkpoint));
        let mut remarks = Remarks::default();
        delivery::tolerate(written, &mut remarks)?;
        slot.damaged_checkpoint = false;
        slot.hear(remarks, self.context);
        Ok(())
    }

    /// Hands over the results of these members.
    fn end(&mut self, indices: &[usize], status: Status) -> Result<()> {
        if indices.is_empty() {
            return Ok(());
        }
        self.charge_wall_time();
        if status == Status::Stopped {
            self.batch.measure(indices)?;
        }
        for &index in indices {
            let member = &self.batch.members[index];
            if member.has_diverged() {
                self.slots[index].good.iter().for_each(|good| self.batch.restore(index, good));
            } else if status == Status::Done || member.is_sound() {
                self.slots[index].good = Some(self.batch.snapshot(index)?);
            }
            self.write_checkpoint(index)?;
        }
        let mut runs = Vec::new();
        for &index in indices.iter().rev() {
            runs.push(
                self.results(index, if self.batch.members[index].has_diverged() { Status::Diverged } else { status })?,
            );
        }
        self.batch.velocities(indices, |index, field| {
            let ((summary, remarks), slot) =
                (delivery::finish(runs.pop().expect("each has its run"), &field)?, &mut self.slots[index]);
            slot.hear(remarks, self.context);
            (slot.summary, slot.good) = (Some(summary), None);
            Ok(())
        })
    }

    /// The tables and the summary of a member that has just been measured.
    fn results(&mut self, index: usize, status: Status) -> Result<Run> {
        let (slot, member, machine) = (&mut self.slots[index], &self.batch.members[index], &self.batch.machine);
        let statistics =
            if status == Status::Diverged { Default::default() } else { statistics::averages(&self.batch, index)? };
        let warning = statistics.fault.or(statistics.doubt.filter(|_| !self.context.judges_averages));
        if let (Status::Done, Some(warning)) = (status, warning) {
            slot.warn(warning, self.context);
        }
        let present = [history::ENERGY, history::SUBGRID_ENERGY, history::DISSIPATION, history::SUBGRID_DISSIPATION]
            .map(|column| (column.name.to_owned(), member.latest.last(column.name)));
        let kept = slot.good.as_ref().map_or(0.0, |good| good.member.time());
        let mut summary = Summary {
            format: files::FORMAT,
            status,
            time: member.time(),
            steps: member.clock().step,
            stages_per_step: STAGES,
            figures: present.into_iter().chain(statistics.figures).map(|(name, value)| (name, value.into())).collect(),
            device: serde_json::json!(machine.device.summary),
            device_bytes: machine.program.device_bytes(),
            dispatches_per_step: self.batch.dispatches_a_step(),
            wall_seconds: member.record.wall_seconds,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            warnings: member.record.warnings.clone(),
            message: member.has_diverged().then(|| {
                format!(
                    "{}. The state at time {kept} is kept, and --resume with a smaller step goes on from it",
                    member.divergence_message()
                )
            }),
        };
        summary.add_warnings(&slot.warnings);
        let rows = [(files::HISTORY, member.history.clone()), (files::SPECTRA, member.spectra.clone())];
        Ok(Run::new(
            &slot.folder.path,
            member.case.spec.clone(),
            summary,
            rows.into_iter().chain(statistics.sheets).collect(),
        ))
    }
}

fn warn_of_tolerance(slots: &mut [Slot], members: &[Member], context: &Context) {
    for (slot, member) in
        slots.iter_mut().zip(members).filter(|(_, member)| member.clock().misses > 0 && member.is_sound())
    {
        if let Some(tolerance) = member.case.spec.pressure_tolerance()
            && !std::mem::replace(&mut slot.warned_of_tolerance, true)
        {
            let warning = format!(
                "the pressure solve cannot reach `solver.tolerance` = {tolerance:e}: it has left up to {:.1e}. Raise the tolerance, or set precision to f64",
                member.clock().worst_residual
            );
            slot.warn(warning, context);
        }
    }
}
