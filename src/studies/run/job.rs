//! A case with the folder for its results, checked before any work starts or anything is replaced.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::Context;
use super::replacement::Replacement;
use crate::case::{self, Case, DataFile};
use crate::engine::fit;
use crate::engine::remarks::Remarks;
use crate::engine::results::{Status, Summary};
use crate::engine::structure::Structure;
use crate::error::marks::{FORCE, OUTPUT, RESUME};
use crate::error::{Error, ErrorKind, Result};
use crate::files::results::folder::{self, Folder, Mode};
use crate::files::results::{checkpoint, files, vtk};
use crate::files::{changes, reference, starts};
use crate::gpu::{Device, Tuning};

#[derive(Clone)]
pub struct Job {
    pub case: Case,
    pub folder: PathBuf,
    /// Its number in its sweep, and 0 if it runs alone.
    pub member: usize,
    /// Goes in front of a sweep member's messages.
    pub prefix: String,
    /// That of the checkpoint from which it goes on, once it has been checked.
    pub tuning: Option<Tuning>,
    /// Whether its averages are judged together with those of other seeds.
    pub is_pooled: bool,
    /// Whether its tables are handed over in memory, besides being written.
    pub keeps_results: bool,
    /// That of a run which is a command of its own, and no member of a sweep.
    pub replacement: Option<Replacement>,
}

/// Reads the files that cases name, each once.
#[derive(Default)]
pub struct InputChecks {
    /// A description of each start and each reference that has been read.
    seen: HashSet<String>,
    /// Those with a user's closure that has been compiled.
    compiled: HashSet<Structure>,
}

/// A text that two cases share only if their starts are read alike.
fn describe_start(case: &Case) -> String {
    let spec = &case.spec;
    let scalars: Vec<_> = spec.scalars.iter().map(|scalar| (&scalar.name, &scalar.initial, &scalar.walls)).collect();
    let parts = (&spec.initial, &case.sources, spec.periodic_axes(), spec.grid, spec.domain, spec.forcing, scalars);
    format!("{parts:?}")
}

impl InputChecks {
    /// With `starting`, the case will need its start. Returns what there is to say of one that is new.
    pub fn check(&mut self, case: &Case, starting: bool) -> Result<Remarks> {
        if case.spec.model.source().is_some() && self.compiled.insert(case.spec.structure()) {
            fit::check_closure(&case.spec)?;
        }
        let mut remarks = Remarks::default();
        if starting && self.seen.insert(describe_start(case)) {
            remarks = starts::check(case)?;
        }
        for entry in &case.references {
            if self.seen.insert(format!("{entry:?}")) {
                reference::read(entry)?;
            }
        }
        Ok(remarks)
    }
}

pub fn stopped() -> Error {
    let message = format!("stopped early, with all work so far in a checkpoint. Continue with {RESUME}");
    Error::new(ErrorKind::Stopped, message)
}

/// The error of a run that did not reach its end.
pub fn outcome(summary: &Summary) -> Result<()> {
    match summary.status {
        Status::Done => Ok(()),
        Status::Stopped => Err(stopped()),
        Status::Diverged => Err(Error::new(ErrorKind::Diverged, summary.message.clone().unwrap_or_default())),
    }
}

/// Whether a change of this dotted key means anything to a run that is done and has no checkpoint. What bears only on
/// steps that are still to come does not.
fn matters_after_the_end(key: &str) -> bool {
    match key.split('.').next() {
        Some("name" | "reference" | "time" | "output") => key == "time.end" || key == "output.keep",
        _ => true,
    }
}

/// If a start's path leads to a field that a run has written, the folder of that run.
fn run_that_wrote(path: &Path) -> Option<PathBuf> {
    let file = if path.is_dir() { path.join(files::FINAL) } else { path.to_owned() };
    let file = file.canonicalize().ok()?;
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let parent = file.parent()?;
    if vtk::is_file_name(&name) {
        // The ParaView files lie one folder further down.
        return parent.parent().map(Path::to_owned);
    }
    let is_scalar = name.starts_with("final-") && files::written_in(parent).iter().any(|written| *written == name);
    (is_scalar || name == files::FINAL).then(|| parent.to_owned())
}

impl Job {
    pub fn new(case: Case, folder: PathBuf, prefix: String) -> Self {
        Self {
            case,
            folder,
            member: 0,
            prefix,
            tuning: None,
            is_pooled: false,
            keeps_results: false,
            replacement: None,
        }
    }

    /// How to give up what its folder holds. For a member, a force would give up all the others too.
    pub fn restart_cure(&self) -> String {
        if self.folder.parent().is_some_and(|parent| parent.ends_with(files::MEMBERS)) {
            format!("remove the folder {} and resume, which runs only this member again", self.folder.display())
        } else {
            format!("start again with {FORCE}")
        }
    }

    /// The device, as this job plans for it.
    pub fn tuned(&self, device: &Device) -> Device {
        device.tuned(self.tuning.unwrap_or(device.tuning))
    }

    /// Whether it is to go on from what its folder holds, and that holds anything.
    pub(super) fn may_go_on(&self, context: &Context) -> bool {
        context.mode == Mode::Resume && !folder::is_vacant(&self.folder)
    }

    /// Checks the job against its folder. Returns the summary if it has run to its end there already.
    pub fn check(&mut self, context: &Context, inputs: &mut InputChecks) -> Result<Option<Summary>> {
        Folder::check_free(&self.folder)?;
        folder::check(&self.folder, context.mode)?;
        let mut starting = true;
        if self.may_go_on(context) {
            let mut ended = None;
            if let Ok(stored) = files::read_json(&self.folder.join(files::CASE)) {
                self.case = self.case.continuing(&stored)?;
                self.refuse_moved_probes(&stored)?;
                ended = self.summary_if_ended(&stored);
            }
            if ended.is_some() && self.case.spec.output.is_lean() {
                Folder::finish_pruning(&self.folder)?;
                return Ok(ended);
            }
            let snapshot = self.resumable()?.snapshot;
            starting = snapshot.is_none();
            let tuning = snapshot.and_then(|snapshot| snapshot.member.record.tuning);
            self.tuning = tuning.filter(|tuning| tuning.is_candidate());
            if ended.is_some() {
                return Ok(ended);
            }
        }
        if starting {
            self.refuse_own_start(&self.folder)?;
        }
        self.refuse_foreign_files()?;
        inputs.check(&self.case, starting)?;
        context.console.remark(&case::remarks(&self.case));
        Ok(None)
    }

    fn refuse_moved_probes(&self, stored: &Value) -> Result<()> {
        let earlier: Vec<[f64; 3]> = serde_json::from_value(stored["output"]["probes"].clone()).unwrap_or_default();
        if earlier.iter().zip(&self.case.spec.output.probes).any(|(old, new)| old != new) {
            let message = "a probe has moved, and its rows would mix two points. Keep the earlier probes, and add new \
                           ones after them";
            return Err(self.case.error("output.probes", message));
        }
        Ok(())
    }

    /// The folder's summary, if it is this very case that has ended there. `stored` is the folder's case.
    fn summary_if_ended(&self, stored: &Value) -> Option<Summary> {
        let summary = Summary::read(&self.folder).ok()?;
        if summary.status == Status::Stopped {
            return None;
        }
        let is_lean = self.case.spec.output.is_lean();

        // The folder's own case may have been edited since that end, and a comparison with itself would not show it.
        let is_folders_case = self.case.document.is_from(&self.folder.join(files::CASE));
        if is_folders_case && !(is_lean && summary.time == self.case.spec.time.end) {
            return None;
        }

        let (portable, copies) = self.case.portable(&self.folder);
        let mut changed_keys = changes::changes(stored, &portable);
        if is_lean && summary.status == Status::Done {
            changed_keys.retain(|key| matters_after_the_end(key));
        }
        if !changed_keys.is_empty() {
            return None;
        }

        // Without a checkpoint, only the folder's copies can show that the user's files are the same.
        if is_lean && !copies.iter().all(|(name, bytes)| self.has_copy(name, bytes)) {
            return None;
        }
        Some(summary)
    }

    /// Whether the folder holds this copy of a user's file. Of a closure's data only the arrays count.
    fn has_copy(&self, name: &str, bytes: &[u8]) -> bool {
        let path = self.folder.join(name);
        match &self.case.data_file {
            Some(given) if name == case::DATA_COPY => DataFile::read(&path).is_ok_and(|copy| copy.data == given.data),
            _ => std::fs::read(path).is_ok_and(|copy| copy == bytes),
        }
    }

    /// Refuses a start from results that this job would replace in `folder`.
    pub fn refuse_own_start(&self, folder: &Path) -> Result<()> {
        if !self.case.reads_fields() {
            return Ok(());
        }
        let Ok(folder) = folder.canonicalize() else { return Ok(()) };
        for (key, source) in self.case.field_sources() {
            for path in source.path.all() {
                let Some(owner) = run_that_wrote(path) else { continue };
                if owner == folder || owner.starts_with(folder.join(files::MEMBERS)) {
                    let message = format!(
                        "the run would replace the field that it starts from. Choose another folder with {OUTPUT}"
                    );
                    return Err(self.case.error(&key, message));
                }
            }
        }
        Ok(())
    }

    /// Refuses to write a scalar or an optional table over a file of the user's.
    fn refuse_foreign_files(&self) -> Result<()> {
        let spec = &self.case.spec;
        let mut names: Vec<String> = spec.scalars.iter().map(|scalar| files::final_scalar(&scalar.name)).collect();
        let optional_tables = [
            (files::PROBES, !spec.output.probes.is_empty()),
            (files::MEANS, spec.output.means),
            (files::HISTOGRAMS, spec.statistics.histograms.is_some()),
            (files::CORRELATIONS, spec.statistics.correlations),
            (files::PLANE_SPECTRA, spec.statistics.spectra_2d),
        ];
        names.extend(optional_tables.into_iter().filter(|(_, is_asked)| *is_asked).map(|(name, _)| name.to_owned()));
        for name in &names {
            if self.folder.join(name).exists() && !files::written_in(&self.folder).contains(name) {
                return Err(folder::not_ours(&self.folder, name));
            }
        }
        Ok(())
    }

    /// The checkpoint from which this job can go on.
    pub(super) fn resumable(&self) -> Result<checkpoint::Found> {
        let folder = self.folder.display();
        if folder::holds_sweep(&self.folder) {
            return Err(Error::input(format!(
                "{folder} holds a sweep. Resume it with `whorls sweep`, or choose another folder with {OUTPUT}"
            )));
        }
        let found = checkpoint::read(&self.folder, &self.case, &self.restart_cure())?;
        let Some(snapshot) = &found.snapshot else {
            self.refuse_to_start_again()?;
            return Ok(found);
        };
        let time = snapshot.member.time();
        if time > self.case.spec.time.end {
            let message = format!("{folder} has reached time {time} already. Raise `time.end`");
            return Err(self.case.error("time.end", message));
        }
        Ok(found)
    }

    /// Refuses a folder without a checkpoint whose results a new start would lose.
    fn refuse_to_start_again(&self) -> Result<()> {
        let Ok(summary) = Summary::read(&self.folder) else { return Ok(()) };
        if summary.steps == 0 {
            return Ok(());
        }
        let folder = self.folder.display();
        let stored = files::read_json(&self.folder.join(files::CASE)).unwrap_or_default();
        if stored["output"]["keep"] != "tables" {
            let cure = self.restart_cure();
            return Err(Error::input(format!("{folder} holds results but no checkpoint. Restore it, or {cure}")));
        }
        let (portable, _) = self.case.portable(&self.folder);
        changes::refuse_changes(&self.folder, &case::lasting_keys(stored), &case::lasting_keys(portable))?;
        if summary.status == Status::Done {
            return Err(Error::input(format!(
                "{folder} has ended with `output.keep` tables, so it has no checkpoint from which a changed case could \
                 go on. Choose another folder with {OUTPUT}, or start again with {FORCE}"
            )));
        }
        Ok(())
    }
}
