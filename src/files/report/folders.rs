//! Reads the runs that a report draws of a folder.

use std::path::{Path, PathBuf};

use super::sweep_figures::thinned;
use crate::engine::results::Summary;
use crate::error::{Error, Result};
use crate::files::results::sweep::{Definition, SweepTable, is_seed};
use crate::files::results::{Run, files};

/// The most members of one sweep that are drawn. `results.csv` has them all.
const MOST_DRAWN: usize = 256;

/// A pool or a member of a sweep, whose tables have not been read yet.
struct Drawable {
    /// The member, or the first one of the pool.
    member: usize,
    pool: Option<usize>,
    folder: PathBuf,
    summary: Summary,
}

/// The pools of a sweep, and those of its members with results that no pool stands for.
fn drawables(sweep: &Path, results: &SweepTable) -> Vec<Drawable> {
    let mut found = Vec::new();
    let mut is_pooled = vec![false; results.definition.members()];
    for (pool, members) in results.definition.pooled_members().iter().enumerate() {
        let folder = files::pool_folder(sweep, pool);
        let Ok(summary) = Summary::read(&folder) else { continue };
        if summary.members.is_empty() {
            continue;
        }
        for &member in members {
            is_pooled[member] = true;
        }
        found.push(Drawable { member: members[0], pool: Some(pool), folder, summary });
    }
    for (member, summary) in results.summaries.iter().enumerate() {
        let Some(summary) = summary else { continue };
        if !is_pooled[member] {
            let folder = files::member_folder(sweep, member);
            found.push(Drawable { member, pool: None, folder, summary: summary.clone() });
        }
    }
    found
}

impl Drawable {
    /// Reads its tables, and labels it by the values of the sweep's keys.
    fn read(&self, sweep: &Path, definition: &Definition) -> Result<Run> {
        let mut run = Run::read(&self.folder, self.summary.clone())?;
        let settings = definition.label(self.member, |key| !is_seed(key));
        if !settings.is_empty() {
            run.group = settings;
        }
        run.label = match self.pool {
            Some(pool) => format!("pool {pool}: {}, {} seeds", run.group, self.summary.members.len()),
            None => format!("{}: {}", self.member, definition.label(self.member, |_| true)),
        };
        // A pool has no field, so its picture is that of its first member.
        if let Some(&first) = self.summary.members.first() {
            run.folder = files::member_folder(sweep, first);
        }
        Ok(run)
    }
}

/// The runs that stand for a sweep, evenly thinned.
pub fn drawn_runs(sweep: &Path, results: &SweepTable) -> Vec<Run> {
    let drawables = drawables(sweep, results);
    let chosen = thinned(drawables.len(), MOST_DRAWN);
    // One that cannot be read is left out, since another shard may be replacing it.
    chosen.into_iter().filter_map(|index| drawables[index].read(sweep, &results.definition).ok()).collect()
}

/// The runs in a folder, and the sweep if it holds one.
pub fn read_folder(folder: &Path) -> Result<(Vec<Run>, Option<SweepTable>)> {
    if folder.join(files::SWEEP).exists() {
        let mut results = SweepTable::new(Definition::read(folder)?);
        results.refresh(folder);
        Ok((drawn_runs(folder, &results), Some(results)))
    } else if folder.join(files::SUMMARY).exists() {
        Ok((vec![Run::read(folder, Summary::read(folder)?)?], None))
    } else {
        Err(Error::input(format!("{} holds no results. Name the folder of a run or of a sweep", folder.display())))
    }
}
