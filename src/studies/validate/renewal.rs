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
    /// The sets that a `--force` has not finished.
    sets: BTreeSet<String>,
    /// The runs that it has started again, each with the set that did so. Sets share runs, and none starts twice.
    renewed: BTreeMap<String, String>,
}

impl Renewal {
    /// Goes on with the renewal that the folder records. The newly `forced` sets start from their first run.
    pub fn open(folder: &Path, forced: &[&str]) -> Self {
        let stored = files::read_json(&folder.join(RECORD)).ok().and_then(|value| serde_json::from_value(value).ok());
        let mut renewal: Self = stored.unwrap_or_default();
        renewal.folder = folder.to_owned();
        renewal.sets.extend(forced.iter().map(|set| (*set).to_owned()));
        renewal.renewed.retain(|_, set| !forced.contains(&set.as_str()));
        renewal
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
            if path.is_dir() { Folder::lock(&path, false)?.remove() } else { Ok(()) }
        })
    }

    pub fn finish(&mut self, set: &str) -> Result<()> {
        if self.sets.remove(set) { self.save() } else { Ok(()) }
    }
}

#[cfg(test)]
#[test]
fn a_forced_set_that_was_cut_off_renews_its_later_runs_and_keeps_the_earlier() {
    let top = tempfile::tempdir().unwrap();
    let history = |run: &str| top.path().join(run).join(files::HISTORY);
    let fill = |run: &str| {
        drop(Folder::lock(&top.path().join(run), false).unwrap());
        std::fs::write(history(run), "time").unwrap();
    };
    ["first", "second", "other"].into_iter().for_each(fill);
    Renewal::open(top.path(), &["decay"]).renew("decay", "first").unwrap();
    assert!(!history("first").exists());
    fill("first");
    let mut later = Renewal::open(top.path(), &[]);
    for (set, run) in [("decay", "first"), ("decay", "second"), ("walls", "other")] {
        later.renew(set, run).unwrap();
    }
    assert_eq!(["first", "second", "other"].map(|run| history(run).exists()), [true, false, true]);
    later.finish("decay").unwrap();
    assert!(!top.path().join(RECORD).exists());
}
