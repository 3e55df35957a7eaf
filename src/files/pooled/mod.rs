//! Pools the members of a sweep that differ only in their seed, each set into a folder like a run's.

mod average;
mod summary;
mod sums;

use std::collections::HashMap;
use std::path::Path;

use crate::case::syntax::text::plain;
use crate::case::{CLOSURE_COPY, Case, DATA_COPY, TABLE_COPY};
use crate::engine::remarks::Remarks;
use crate::engine::results::{Results, Status, Summary};
use crate::error::marks::RESUME;
use crate::error::{Error, ErrorKind, Result, with_flags};
use crate::files::delivery;
use crate::files::results::pool_folder::{self, FIRST_COLUMN};
use crate::files::results::sweep::{SweepTable, is_seed, outcomes};
use crate::files::results::{Run, files, number, text_cell};
pub use summary::doubts;
use sums::PoolSums;

/// A pool that still lacks members is written again once it has grown by one part in so many.
const GROWTH_PARTS: usize = 8;
/// The sums of a pool with fewer members are not worth their memory.
const FEWEST_KEPT: usize = 16;

/// The sums of the pools that still await members, under their numbers.
pub type GrowingPools = HashMap<usize, PoolSums>;

/// Copies a member's case, with the user's files that go with it.
fn copy_case(from: &Path, to: &Path) -> Result<()> {
    for name in [TABLE_COPY, CLOSURE_COPY, DATA_COPY, files::CASE] {
        let source = from.join(name);
        if source.exists() {
            let bytes = std::fs::read(&source).map_err(|cause| Error::io("read", &source, cause))?;
            files::write_bytes(&to.join(name), &bytes)?;
        }
    }
    Ok(())
}

/// Writes the folder of the pool that has this summary. Returns the summary as it was written.
fn write(
    sweep: &Path,
    results: &SweepTable,
    folder: &Path,
    summary: Summary,
    sums: &mut PoolSums,
    remarks: &mut Remarks,
) -> Result<Summary> {
    let first = files::member_folder(sweep, summary.members[0]);
    sums.extend_to(sweep, results, &summary.members)?;
    files::create_folder(folder)?;
    pool_folder::vacate(folder)?;
    copy_case(&first, folder)?;

    let case = Case::stored(&folder.join(files::CASE))?;
    let mut run = Run::new(folder, &case, Results::new(case.spec.clone(), summary));
    for (name, table) in run.tables_mut() {
        *table = sums.table(name).unwrap_or_default();
    }
    run.section = Run::section_in(&first, &run.spec);
    if run.spec.is_channel() {
        summary::check_channel(&mut run);
    }
    let (written, of_delivery) = delivery::pool(run)?;
    remarks.join(of_delivery);
    Ok(written)
}

/// Whether a pool that was written holds what this one would. The wall time shows whether a member has run again.
fn is_current(stored: &Summary, fresh: &Summary) -> bool {
    stored.members == fresh.members
        && stored.time == fresh.time
        && stored.wall_seconds == fresh.wall_seconds
        && fresh.warnings.iter().all(|warning| stored.warnings.contains(&with_flags(warning)))
}

fn awaits_members(results: &SweepTable, members: &[usize]) -> bool {
    let has_yet_to_end = |summary: Option<&Summary>| summary.is_none_or(|summary| summary.status == Status::Stopped);
    members.iter().any(|&member| has_yet_to_end(results.summaries[member].as_ref()))
}

/// Whether a pool has grown, but too little to read all its members again while more are to come. Otherwise the cost of
/// many shards would grow as their square.
fn has_barely_grown(stored: &Summary, fresh: &Summary) -> bool {
    let count = stored.members.len();
    (count + 1..count + count / GROWTH_PARTS).contains(&fresh.members.len()) && stored.time == fresh.time
}

/// Whether whorls may write to a pool's folder or to the table of pools. If not, the user is told.
fn may_write(path: &Path, remarks: &mut Remarks) -> bool {
    let is_foreign = pool_folder::is_foreign(path);
    if is_foreign {
        remarks.warn(format!("whorls did not write {}, and leaves it. Move it away, and {RESUME}", path.display()));
    }
    !is_foreign
}

/// Brings one pool up to date, and returns its summary if it has one.
fn update_pool(
    sweep: &Path,
    results: &SweepTable,
    pool: usize,
    members: &[usize],
    growing: &mut GrowingPools,
    remarks: &mut Remarks,
) -> Result<Option<Summary>> {
    let folder = files::pool_folder(sweep, pool);
    if !may_write(&folder, remarks) {
        return Ok(None);
    }
    let Some(fresh) = summary::summarise(&results.summaries, members) else {
        pool_folder::clear(&folder)?;
        return Ok(None);
    };
    if let Ok(stored) = Summary::read(&folder) {
        let can_wait = has_barely_grown(&stored, &fresh) && awaits_members(results, members);
        if is_current(&stored, &fresh) || can_wait {
            return Ok(Some(stored));
        }
    }
    let mut sums = growing.remove(&pool).unwrap_or_default();
    match write(sweep, results, &folder, fresh, &mut sums, remarks) {
        Ok(written) => {
            if written.members.len() >= FEWEST_KEPT && awaits_members(results, members) {
                growing.insert(pool, sums);
            }
            Ok(Some(written))
        }
        // A member with a damaged file costs the sweep only that pool.
        Err(error) if error.kind() == ErrorKind::BadInput => {
            remarks.warn(format!("pool {pool} is left out: {}", error.message()));
            pool_folder::clear(&folder)?;
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

/// Brings the pools of a sweep up to date with its members, and returns the summary of each that has a finished one.
pub fn update(
    sweep: &Path,
    results: &SweepTable,
    growing: &mut GrowingPools,
    remarks: &mut Remarks,
) -> Result<Vec<Option<Summary>>> {
    let mut pools = Vec::new();
    for (pool, members) in results.definition.pooled_members().iter().enumerate() {
        pools.push(update_pool(sweep, results, pool, members, growing, remarks)?);
    }
    let table = sweep.join(files::POOLS);
    if !pools.is_empty() && may_write(&table, remarks) {
        delivery::tolerate(files::write_csv(&table, rows(results, &pools, number)), remarks)?;
    }
    Ok(pools)
}

/// The header and a row for each pool, with the numbers as `format` writes them.
pub fn rows(results: &SweepTable, pools: &[Option<Summary>], format: fn(f64) -> String) -> Vec<Vec<String>> {
    let definition = &results.definition;
    let shared_settings = |member: usize| definition.settings(member).into_iter().filter(|(key, _)| !is_seed(key));
    let mut outcomes = outcomes(pools, format);

    let mut header = vec![FIRST_COLUMN.to_owned()];
    header.extend(shared_settings(0).map(|(key, _)| text_cell(&key)));
    header.push("members".to_owned());
    header.extend(outcomes.next().unwrap_or_default());

    let mut rows = vec![header];
    for (pool, (members, mut outcome)) in definition.pooled_members().iter().zip(outcomes).enumerate() {
        let summary = pools[pool].as_ref();
        if summary.is_some() && awaits_members(results, members) {
            // An outcome begins with the status.
            outcome[0] = "partial".to_owned();
        }
        let mut row = vec![pool.to_string()];
        row.extend(shared_settings(members[0]).map(|(_, value)| text_cell(&plain(&value))));
        row.push(summary.map_or(0, |summary| summary.members.len()).to_string());
        row.extend(outcome);
        rows.push(row);
    }
    rows
}
