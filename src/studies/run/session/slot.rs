//! One member's folder while it runs, and the results that go into it.

use std::sync::Arc;

use crate::case;
use crate::engine::batch::Batch;
use crate::engine::member::Member;
use crate::engine::remarks::Remarks;
use crate::engine::results::{Status, Summary};
use crate::engine::snapshot::Snapshot;
use crate::engine::statistics::Readings;
use crate::error::marks::RESUME;
use crate::error::{Error, Result};
use crate::files::results::checkpoint;
use crate::files::results::folder::{self, Folder, Mode};
use crate::files::results::{Run, delivery};
use crate::studies::run::Context;
use crate::studies::run::job::Job;

pub struct Slot<'a> {
    pub job: &'a Job,
    pub folder: Folder,
    /// The last state that was known to be sound, which a diverged run keeps.
    pub good: Option<Arc<Snapshot>>,
    pub summary: Option<Summary>,
    context: &'a Context,
    damaged_checkpoint: bool,
    warned_of_tolerance: bool,
    /// Those of this session, in the order in which they were given.
    warnings: Vec<String>,
}

impl<'a> Slot<'a> {
    /// Locks the job's folder, and reads its checkpoint if it resumes.
    pub fn open(job: &'a Job, batch: &Batch, context: &'a Context) -> Result<Self> {
        let folder = Folder::lock(&job.folder, false)?;
        folder::check(&job.folder, context.mode)?;
        let mut found = if context.mode == Mode::Resume { job.resumable()? } else { Default::default() };
        let cautions = found.damage.iter().chain(&folder.caution).chain(&batch.machine.device.cautions);
        let warnings: Vec<String> = case::remarks(&job.case).warnings.into_iter().chain(cautions.cloned()).collect();
        warnings.iter().for_each(|warning| context.console.warn(warning));
        if let Some(snapshot) = &mut found.snapshot {
            if !snapshot.fits(&batch.machine, &batch.plan) {
                let folder = job.folder.display();
                return Err(Error::failed(format!(
                    "{}the checkpoint in {folder} does not fit its case. Restore a copy, or {}",
                    job.prefix,
                    job.restart_cure()
                )));
            }
            if snapshot.restart_averages() {
                context
                    .console
                    .note(format!("{}`statistics.start` has changed, so the averages start again", job.prefix));
            }
        }
        let (good, damaged_checkpoint) = (found.snapshot.map(Arc::new), found.damage.is_some());
        Ok(Self { job, folder, good, summary: None, context, damaged_checkpoint, warned_of_tolerance: false, warnings })
    }

    pub fn is_lean(&self) -> bool {
        self.job.case.spec.output.is_lean()
    }

    /// Makes the folder this job's.
    pub fn begin(&mut self) -> Result<()> {
        if self.good.is_none() {
            self.folder.clear()?;
        } else if let Ok(summary) = Summary::read(&self.folder.path) {
            // A kill must not leave the old outcome beside the new case.
            Summary { status: Status::Stopped, message: None, ..summary }.write(&self.folder.path)?;
        }
        if let Some(replacement) = &self.job.replacement {
            replacement.finish();
        }
        self.let_go_if_lean();
        delivery::begin(&self.folder.path, &self.job.case)
    }

    /// A run that keeps no field needs its state only while a checkpoint is written.
    pub fn let_go_if_lean(&mut self) {
        self.good = self.good.take().filter(|_| !self.is_lean());
    }

    fn warn(&mut self, warning: String) {
        self.context.console.warn(format!("{}{warning}", self.job.prefix));
        self.warnings.push(warning);
    }

    /// Says what the writing of its files has to say.
    pub fn hear(&mut self, remarks: Remarks) {
        self.context.console.remark(&remarks);
        self.warnings.extend(remarks.warnings);
    }

    pub fn watch_tolerance(&mut self, member: &Member) {
        if let Some(tolerance) = member.spec.solver.pressure_tolerance()
            && member.clock().misses > 0
            && member.is_sound()
            && !std::mem::replace(&mut self.warned_of_tolerance, true)
        {
            self.warn(format!(
                "the pressure solve cannot reach `solver.tolerance` = {tolerance:e}: it has left up to {:.1e}. Raise the tolerance, or set precision to f64",
                member.clock().worst_residual
            ));
        }
    }

    /// The writing of its last sound state, if it has one, which any thread can do.
    pub fn checkpoint(&mut self) -> impl FnOnce() -> Result<Remarks> + Send + use<> {
        let (path, good, damaged) = (self.folder.path.clone(), self.good.clone(), self.damaged_checkpoint);
        let identity = self.job.case.identity();
        self.damaged_checkpoint &= good.is_none();
        move || {
            let mut remarks = Remarks::default();
            delivery::tolerate(
                good.map_or(Ok(()), |good| checkpoint::write(&path, &good, &identity, damaged)),
                &mut remarks,
            )?;
            Ok(remarks)
        }
    }

    /// What there is to say of a resume after a divergence.
    fn resume_advice(&self) -> String {
        if self.is_lean() {
            return format!("No state is kept, and {RESUME} with a smaller step starts it again");
        }
        let kept = self.good.as_ref().map_or(0.0, |good| good.member.time());
        format!("The state at time {kept} is kept, and {RESUME} with a smaller step goes on from it")
    }

    /// The results of a member that has just been measured, with all that this session has warned of.
    pub fn results(&mut self, batch: &Batch, index: usize, readings: &Readings, status: Status) -> Run {
        let (mut results, doubts) = batch.results(index, readings, status);
        if results.status() == Status::Done {
            if let Some(fault) = doubts.of_flow {
                self.warn(fault);
            }
            for doubt in doubts.of_averages.into_iter().filter(|_| !self.context.judges_averages) {
                if self.job.is_pooled { self.warnings.push(doubt) } else { self.warn(doubt) }
            }
        }
        if let Some(message) = &mut results.summary.message {
            *message = format!("{message}. {}", self.resume_advice());
        }
        results.summary.add_warnings(&self.warnings);
        Run::new(&self.folder.path, &self.job.case, results)
    }
}
