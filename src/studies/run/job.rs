//! A case with the folder for its results, checked before any work starts or anything is replaced.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::Context;
use super::replacement::Replacement;
use crate::case::DataFile;
use crate::case::{self, Case};
use crate::engine::remarks::Remarks;
use crate::engine::results::{Status, Summary};
use crate::engine::snapshot::Snapshot;
use crate::error::{Error, ErrorKind, Result};
use crate::files::reference;
use crate::files::results::checkpoint;
use crate::files::results::folder::{self, Folder, Mode};
use crate::files::results::{files, vtk};
use crate::gpu::{Device, Tuning};

#[derive(Clone)]
pub struct Job {
    pub case: Case,
    pub folder: PathBuf,
    /// Goes in front of a sweep member's messages.
    pub prefix: String,
    /// That of the checkpoint from which it goes on, once it has been checked.
    pub tuning: Option<Tuning>,
    /// Whether its averages are judged together with those of other seeds.
    pub is_pooled: bool,
    /// That of a run which is a command of its own, and no member of a sweep.
    pub replacement: Option<Replacement>,
}

/// Reads the files that cases name, each once.
#[derive(Default)]
pub struct InputChecks(HashSet<String>);

impl InputChecks {
    /// With `starting`, the case will need its start. Returns what there is to say of one that is new.
    pub fn check(&mut self, case: &Case, starting: bool) -> Result<Remarks> {
        let spec = &case.spec;
        let scalars: Vec<_> = spec.scalars.iter().map(|scalar| (&scalar.name, &scalar.initial, scalar.walls)).collect();
        let start = || {
            format!(
                "{:?}",
                (&spec.initial, &case.sources, spec.periodic_axes(), spec.grid, spec.domain, spec.forcing, &scalars)
            )
        };
        let remarks =
            if starting && self.0.insert(start()) { crate::files::starts::check(case)? } else { Remarks::default() };
        let fresh = case.references.iter().filter(|entry| self.0.insert(format!("{entry:?}")));
        fresh.map(reference::read).try_for_each(|read| read.map(drop)).map(|()| remarks)
    }
}

pub fn stopped() -> Error {
    Error::new(ErrorKind::Stopped, "stopped early, with all work so far in a checkpoint. Continue with --resume")
}

/// The error of a run that did not reach its end.
pub fn outcome(summary: &Summary) -> Result<()> {
    match summary.status {
        Status::Done => Ok(()),
        Status::Stopped => Err(stopped()),
        Status::Diverged => Err(Error::new(ErrorKind::Diverged, summary.message.clone().unwrap_or_default())),
    }
}

impl Job {
    pub fn new(case: Case, folder: PathBuf, prefix: String) -> Self {
        Self { case, folder, prefix, tuning: None, is_pooled: false, replacement: None }
    }

    /// How to give up what its folder holds. For a member, `--force` would give up all the others too.
    pub fn restart_cure(&self) -> String {
        if self.folder.parent().is_some_and(|parent| parent.ends_with(files::MEMBERS)) {
            format!("remove the folder {} and resume, which runs only this member again", self.folder.display())
        } else {
            "start again with --force".to_owned()
        }
    }

    /// The device, as this job plans for it.
    pub fn tuned(&self, device: &Device) -> Device {
        device.tuned(self.tuning.unwrap_or(device.tuning))
    }

    /// Checks the job against its folder. Returns the summary if it has run to its end there already.
    pub fn check(&mut self, context: &Context, inputs: &mut InputChecks) -> Result<Option<Summary>> {
        Folder::check_free(&self.folder)?;
        folder::check(&self.folder, context.mode)?;
        let mut starting = true;
        if context.mode == Mode::Resume {
            let stored = files::read_json(&self.folder.join(files::CASE)).ok();
            if let Some(stored) = &stored {
                self.case = self.case.continuing(stored)?;
                let before: Vec<[f64; 3]> =
                    serde_json::from_value(stored["output"]["probes"].clone()).unwrap_or_default();
                if before.iter().zip(&self.case.spec.output.probes).any(|(old, new)| old != new) {
                    let message = "a probe has moved, and its rows would mix two points. Keep the earlier probes, and add new ones after them";
                    return Err(self.case.error("output.probes", message));
                }
            }
            let ended = Summary::read(&self.folder).ok().filter(|summary| summary.status != Status::Stopped);
            let ended =
                ended.filter(|summary| stored.as_ref().is_some_and(|stored| self.has_ended_as(stored, summary)));
            if ended.is_some() && self.case.spec.output.is_lean() {
                return Folder::finish_pruning(&self.folder).map(|()| ended);
            }
            let snapshot = self.resumable()?.snapshot;
            starting = snapshot.is_none();
            self.tuning = snapshot.and_then(|snapshot| snapshot.member.record.tuning).filter(|own| own.is_candidate());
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

    /// Whether it is this very case that has ended in the folder, with this summary.
    fn has_ended_as(&self, stored: &Value, summary: &Summary) -> bool {
        let (spec, (portable, copies)) = (&self.case.spec, self.case.portable(&self.folder));
        // The folder's own case may have been edited since that end.
        let is_own = self.case.document.is_from(&self.folder.join(files::CASE));
        // What only bears on steps that are still to come means nothing to a run that is done and cannot go on.
        let is_final = spec.output.is_lean() && summary.status == Status::Done;
        let matters = |key: &String| match key.split('.').next() {
            Some("name" | "reference" | "time" | "output") if is_final => {
                ["time.end", "output.keep"].contains(&key.as_str())
            }
            _ => true,
        };
        let is_kept =
            |&(name, bytes): &(&str, &[u8])| match self.case.data_file.as_ref().filter(|_| name == case::DATA_COPY) {
                Some(data) => DataFile::read(&self.folder.join(name)).is_ok_and(|own| own.data == data.data),
                None => std::fs::read(self.folder.join(name)).is_ok_and(|own| own == bytes),
            };
        (!is_own || spec.output.is_lean() && summary.time == spec.time.end)
            && !crate::files::changes::changes(stored, &portable).iter().any(matters)
            && (!spec.output.is_lean() || copies.iter().all(is_kept))
    }

    /// Refuses a start from results that this job would replace in `folder`.
    pub fn refuse_own_start(&self, folder: &Path) -> Result<()> {
        let Ok(folder) = folder.canonicalize() else { return Ok(()) };
        let sources = self.case.field_sources();
        for (key, path) in
            sources.flat_map(|(key, source)| source.path.all().iter().map(move |path| (key.clone(), path)))
        {
            let path = if path.is_dir() { path.join(files::FINAL) } else { path.clone() };
            let Ok(file) = path.canonicalize() else { continue };
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            let is_view = vtk::is_file_name(&name);
            let Some(owner) = file.ancestors().nth(if is_view { 2 } else { 1 }) else { continue };
            let is_scalar = name.starts_with("final-") && files::written_in(owner).iter().any(|own| *own == name);
            let is_result = is_view || is_scalar || name == files::FINAL;
            if is_result && (owner == folder || owner.starts_with(folder.join(files::MEMBERS))) {
                let message = "the run would replace the field that it starts from. Choose another folder with -o";
                return Err(self.case.error(&key, message));
            }
        }
        Ok(())
    }

    /// Refuses to write a scalar or the probes over a file of the user's.
    fn refuse_foreign_files(&self) -> Result<()> {
        let probes = (!self.case.spec.output.probes.is_empty()).then(|| files::PROBES.to_owned());
        let mut names = self.case.spec.scalars.iter().map(|scalar| files::final_scalar(&scalar.name)).chain(probes);
        let foreign =
            names.find(|name| self.folder.join(name).exists() && !files::written_in(&self.folder).contains(name));
        foreign.map_or(Ok(()), |name| Err(folder::not_ours(&self.folder, &name)))
    }

    /// The checkpoint from which this job can go on.
    pub(super) fn resumable(&self) -> Result<checkpoint::Found> {
        let folder = self.folder.display();
        if folder::holds_sweep(&self.folder) {
            return Err(Error::input(format!(
                "{folder} holds a sweep. Resume it with `whorls sweep`, or choose another folder with -o"
            )));
        }
        let found = checkpoint::read(&self.folder, &self.case, &self.restart_cure())?;
        match found.snapshot.as_ref().map(|snapshot: &Snapshot| snapshot.member.time()) {
            Some(time) if time > self.case.spec.time.end => {
                Err(self.case.error("time.end", format!("{folder} has reached time {time} already. Raise `time.end`")))
            }
            Some(_) => Ok(found),
            None => self.refuse_to_start_again().map(|()| found),
        }
    }

    /// Refuses a folder without a checkpoint whose results a new start would lose.
    fn refuse_to_start_again(&self) -> Result<()> {
        let Some(summary) = Summary::read(&self.folder).ok().filter(|summary| summary.steps > 0) else { return Ok(()) };
        let (folder, stored) =
            (self.folder.display(), files::read_json(&self.folder.join(files::CASE)).unwrap_or_default());
        if stored["output"]["keep"] != "tables" {
            return Err(Error::input(format!(
                "{folder} holds results but no checkpoint. Restore it, or {}",
                self.restart_cure()
            )));
        }
        crate::files::changes::refuse_changes(
            &self.folder,
            &case::lasting_keys(stored),
            &case::lasting_keys(self.case.portable(&self.folder).0),
        )?;
        if summary.status == Status::Done {
            return Err(Error::input(format!(
                "{folder} has ended with `output.keep` tables, so it has no checkpoint from which a changed case could go on. \
                 Choose another folder with -o, or start again with --force"
            )));
        }
        Ok(())
    }
}
