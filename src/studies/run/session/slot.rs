//! One member's folder while it runs, and the results that go into it.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::Value;

use super::handover::Handover;
use crate::case;
use crate::engine::batch::Batch;
use crate::engine::member::Member;
use crate::engine::remarks::Remarks;
use crate::engine::results::{Status, Summary};
use crate::engine::snapshot::Snapshot;
use crate::engine::statistics::Readings;
use crate::error::marks::RESUME;
use crate::error::{Error, Result};
use crate::files::delivery;
use crate::files::results::folder::{self, Folder};
use crate::files::results::{Run, checkpoint};
use crate::studies::run::Context;
use crate::studies::run::job::Job;

pub struct Slot<'a> {
    pub job: &'a Job,
    pub folder: Folder,
    /// The last state that was known to be sound, which a diverged run keeps.
    pub sound_state: Option<Arc<Snapshot>>,
    /// None until the member has ended.
    pub handover: Option<Handover>,
    context: &'a Context,
    has_damaged_checkpoint: bool,
    has_warned_of_tolerance: bool,
    /// Those of this session, in the order in which they were given.
    warnings: Vec<String>,
}

/// A checkpoint that any thread can write.
pub struct PendingCheckpoint {
    folder: PathBuf,
    state: Arc<Snapshot>,
    case_identity: Value,
    replaces_damaged: bool,
}

impl PendingCheckpoint {
    pub fn write(self) -> Result<Remarks> {
        let mut remarks = Remarks::default();
        let outcome = checkpoint::write(&self.folder, &self.state, &self.case_identity, self.replaces_damaged);
        delivery::tolerate(outcome, &mut remarks)?;
        Ok(remarks)
    }
}

impl<'a> Slot<'a> {
    /// Locks the job's folder, and reads its checkpoint if it resumes.
    pub fn open(job: &'a Job, batch: &Batch, context: &'a Context) -> Result<Self> {
        let folder = Folder::lock(&job.folder, false)?;
        folder::check(&job.folder, context.mode)?;
        let mut found = if job.may_go_on(context) { job.resumable()? } else { checkpoint::Found::default() };

        let mut warnings = case::remarks(&job.case).warnings;
        warnings.extend(found.damage.clone());
        warnings.extend(folder.caution.clone());
        warnings.extend(batch.machine.device.cautions.clone());
        for warning in &warnings {
            context.console.warn(warning);
        }

        if let Some(snapshot) = &mut found.snapshot {
            let prefix = &job.prefix;
            for key in snapshot.drop_changed_statistics() {
                context.console.note(format!("{prefix}`statistics.{key}` has changed, so its average starts again"));
            }
            if !snapshot.fits(&batch.machine, &batch.plan) {
                return Err(Error::failed(format!(
                    "{prefix}the checkpoint in {} does not fit its case. Restore a copy, or {}",
                    job.folder.display(),
                    job.restart_cure()
                )));
            }
            if snapshot.restart_averages() {
                context.console.note(format!("{prefix}`statistics.start` has changed, so the averages start again"));
            }
        }
        Ok(Self {
            job,
            folder,
            sound_state: found.snapshot.map(Arc::new),
            handover: None,
            context,
            has_damaged_checkpoint: found.damage.is_some(),
            has_warned_of_tolerance: false,
            warnings,
        })
    }

    /// Whether the job keeps only its tables.
    pub fn is_lean(&self) -> bool {
        self.job.case.spec.output.is_lean()
    }

    /// Makes the folder this job's.
    pub fn begin(&mut self) -> Result<()> {
        if self.sound_state.is_none() {
            self.folder.clear()?;
        } else if let Ok(summary) = Summary::read(&self.folder.path) {
            // A kill must not leave the old outcome beside the new case.
            Summary { status: Status::Stopped, message: None, ..summary }.write(&self.folder.path)?;
        }
        if let Some(replacement) = &self.job.replacement {
            replacement.finish();
        }
        self.drop_state_if_lean();
        delivery::begin(&self.folder.path, &self.job.case)
    }

    /// A run that keeps no field needs its state only while a checkpoint is written.
    pub fn drop_state_if_lean(&mut self) {
        if self.is_lean() {
            self.sound_state = None;
        }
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

    /// Warns once if the pressure solve has missed its tolerance.
    pub fn watch_tolerance(&mut self, member: &Member) {
        let Some(tolerance) = member.spec.solver.pressure_tolerance() else { return };
        if self.has_warned_of_tolerance || member.clock().misses == 0 || !member.is_sound() {
            return;
        }
        self.has_warned_of_tolerance = true;
        let residual = member.clock().worst_residual;
        self.warn(format!(
            "the pressure solve cannot reach `solver.tolerance` = {tolerance:e}: it has left up to {residual:.1e}. \
             Raise the tolerance, or set precision to f64"
        ));
    }

    /// The checkpoint of its last sound state, if it has one.
    pub fn checkpoint(&mut self) -> Option<PendingCheckpoint> {
        let state = self.sound_state.clone()?;
        Some(PendingCheckpoint {
            folder: self.folder.path.clone(),
            state,
            case_identity: self.job.case.identity(),
            replaces_damaged: std::mem::take(&mut self.has_damaged_checkpoint),
        })
    }

    /// What there is to say of a resume after a divergence.
    fn resume_advice(&self) -> String {
        if self.is_lean() {
            return format!("No state is kept, and {RESUME} with a smaller step starts it again");
        }
        let kept = self.sound_state.as_ref().map_or(0.0, |state| state.member.time());
        format!("The state at time {kept} is kept, and {RESUME} with a smaller step goes on from it")
    }

    fn doubt_averages(&mut self, doubts: Vec<String>) {
        if self.context.judges_averages {
            return;
        }
        for doubt in doubts {
            if self.job.is_pooled {
                // The user hears of the pool's averages instead, so only the summary has this.
                self.warnings.push(doubt);
            } else {
                self.warn(doubt);
            }
        }
    }

    /// The results of a member that has just been measured, with all that this session has warned of.
    pub fn results(&mut self, batch: &Batch, index: usize, readings: &Readings, status: Status) -> Run {
        let (mut results, doubts) = batch.results(index, readings, status);
        if results.status() == Status::Done {
            if let Some(fault) = doubts.of_flow {
                self.warn(fault);
            }
            self.doubt_averages(doubts.of_averages);
        }
        if let Some(message) = &mut results.summary.message {
            *message = format!("{message}. {}", self.resume_advice());
        }
        results.summary.add_warnings(&self.warnings);
        Run::new(&self.folder.path, &self.job.case, results)
    }
}
