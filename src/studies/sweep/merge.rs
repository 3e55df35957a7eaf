//! Keeps a sweep's own files up to date: its tables, its pools and its report.

use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::engine::remarks::Remarks;
use crate::engine::results::Summary;
use crate::error::Result;
use crate::files::delivery;
use crate::files::pooled::{self, GrowingPools};
use crate::files::report;
use crate::files::results::folder::Folder;
use crate::files::results::sweep::{Definition, FreshSummary, SweepTable};
use crate::studies::run::console::Console;

/// A merge looks at every member, so after one a sweep works on for this many times as long.
const MERGE_PAUSE: u32 = 20;
/// Nobody who watches a sweep needs its files more often than this.
const SHORTEST_PAUSE: Duration = Duration::from_secs(10);

/// The sweep's own files, as they were last written.
pub struct Merged {
    pub table: SweepTable,
    /// The summary of each pool that has one.
    pub pools: Vec<Option<Summary>>,
    growing: GrowingPools,
    next_due: Instant,
}

/// Any lane may merge, one at a time.
pub struct Merger<'a> {
    folder: &'a Path,
    console: &'a Console,
    merged: Mutex<Merged>,
    /// What this process has written since the last merge. It has its own lock, so that no lane waits for a merge.
    fresh: Mutex<Vec<FreshSummary>>,
}

impl<'a> Merger<'a> {
    pub fn new(folder: &'a Path, definition: &Definition, console: &'a Console) -> Self {
        let merged = Merged {
            table: SweepTable::new(definition.clone()),
            pools: Vec::new(),
            growing: GrowingPools::new(),
            next_due: Instant::now(),
        };
        Self { folder, console, merged: Mutex::new(merged), fresh: Mutex::default() }
    }

    /// Takes the summary that a member has just written, so that no merge need read it.
    pub fn hear(&self, member: usize, summary: Summary) {
        let fresh = FreshSummary::new(self.folder, member, summary);
        self.fresh.lock().unwrap_or_else(PoisonError::into_inner).push(fresh);
    }

    /// Merges, unless another lane is at it or the last merge was too recent.
    pub fn merge_if_due(&self) -> Result<()> {
        match self.merged.try_lock() {
            Ok(mut merged) if merged.next_due <= Instant::now() => self.merge(&mut merged),
            _ => Ok(()),
        }
    }

    /// Merges for the last time.
    pub fn finish(self) -> Result<Merged> {
        self.merge(&mut self.merged.lock().unwrap_or_else(PoisonError::into_inner))?;
        Ok(self.merged.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// Rewrites the tables, the pools and the report for every member, whichever process ran it.
    fn merge(&self, merged: &mut Merged) -> Result<()> {
        let began = Instant::now();
        let _lock = Folder::lock(self.folder, true)?;
        let all_fresh = std::mem::take(&mut *self.fresh.lock().unwrap_or_else(PoisonError::into_inner));
        for fresh in all_fresh {
            merged.table.adopt(fresh);
        }
        merged.table.refresh(self.folder);

        let mut remarks = Remarks::default();
        delivery::tolerate(merged.table.write(self.folder), &mut remarks)?;
        merged.pools = pooled::update(self.folder, &merged.table, &mut merged.growing, &mut remarks)?;
        delivery::tolerate(report::write_sweep(self.folder, &merged.table), &mut remarks)?;
        self.console.remark(&remarks);
        merged.next_due = Instant::now() + SHORTEST_PAUSE.max(MERGE_PAUSE * began.elapsed());
        Ok(())
    }
}
