//! Which runs of a validation start again. That outlasts a kill, so the next call does not take old runs for new ones.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::files::results::files;
use crate::files::results::folder::{self, Folder, Mode};

const RECORD: &str = ".whorls-renewing.json";

#[derive(Default, Serialize, Deserialize)]
pub struct Renewal {
    #[serde(skip)]
    folder: PathBuf,
    /// The sets that were told to start afresh, and have not finished since.
    sets: BTreeSet<String>,
    /// The runs that have started again, each with the set that did so. Sets share runs, and none starts twice.
    renewed: BTreeMap<String, String>,
}

impl Renewal {
    /// Goes on with the renewal that the folder records. The newly `forced` sets start from their first run.
    pub fn open(folder: &Path, forced: &[&str]) -> Self {
        let mut renewal = Self::read(folder).unwrap_or_default();
        renewal.folder = folder.to_owned();
        renewal.sets.extend(forced.iter().map(|set| (*set).to_owned()));
        renewal.renewed.retain(|_, set| !forced.contains(&set.as_str()));
        renewal
    }

    fn read(folder: &Path) -> Option<Self> {
        let record = files::read_json(&folder.join(RECORD)).ok()?;
        serde_json::from_value(record).ok()
    }

    fn save(&self) -> Result<()> {
        if self.sets.is_empty() {
            return files::remove(&self.folder, &[RECORD]);
        }
        files::create_folder(&self.folder)?;
        files::write_json(&self.folder.join(RECORD), &serde_json::json!(self))
    }

    /// Whether a run belongs to a forced set, and still has its old results.
    pub fn is_due(&self, set: &str, run: &str) -> bool {
        self.sets.contains(set) && !self.renewed.contains_key(run)
    }

    /// Has `remove` clear away the results of a run that is due.
    pub fn renew_by(&mut self, set: &str, run: &str, remove: impl FnOnce() -> Result<()>) -> Result<()> {
        if !self.is_due(set, run) {
            return Ok(());
        }
        // The forced sets are on record before anything goes, in case the process is killed in between.
        self.save()?;
        remove()?;
        self.renewed.insert(run.to_owned(), set.to_owned());
        self.save()
    }

    /// The same for the folder of a run or of a sweep.
    pub fn renew(&mut self, set: &str, run: &str) -> Result<()> {
        let path = self.folder.join(run);
        self.renew_by(set, run, || {
            folder::check(&path, Mode::Force)?;
            if path.is_dir() {
                Folder::lock(&path, false)?.remove()?;
            }
            Ok(())
        })
    }

    pub fn finish(&mut self, set: &str) -> Result<()> {
        let was_forced = self.sets.remove(set);
        if was_forced {
            self.save()?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forced_set_that_was_cut_off_renews_its_later_runs_and_keeps_the_earlier() {
        let top = tempfile::tempdir().unwrap();
        let history = |run: &str| top.path().join(run).join(files::HISTORY);
        let fill = |run: &str| {
            drop(Folder::lock(&top.path().join(run), false).unwrap());
            std::fs::write(history(run), "time").unwrap();
        };
        fill("first");
        fill("second");
        fill("other");
        Renewal::open(top.path(), &["decay"]).renew("decay", "first").unwrap();
        assert!(!history("first").exists());

        fill("first");
        let mut later = Renewal::open(top.path(), &[]);
        later.renew("decay", "first").unwrap();
        later.renew("decay", "second").unwrap();
        later.renew("walls", "other").unwrap();
        assert!(history("first").exists());
        assert!(!history("second").exists());
        assert!(history("other").exists());

        later.finish("decay").unwrap();
        assert!(!top.path().join(RECORD).exists());
    }
}
