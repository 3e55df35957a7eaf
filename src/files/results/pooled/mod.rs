//! Pools the members of a sweep that differ only in their seed, each set into a folder like a run's.

mod average;

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::sweep::{self as results, Definition, SweepTable, is_seed};
use super::{Run, delivery, files, number, text_cell};
use crate::case::syntax::text::{excerpt, plain};
use crate::case::{CLOSURE_COPY, DATA_COPY, TABLE_COPY};
use crate::engine::numerics::estimate::Samples;
use crate::engine::remarks::Remarks;
use crate::engine::results::Table;
use crate::engine::results::convergence::{MOST_SHEAR_ERROR, budget_residual, largest, scalar_doubt};
use crate::engine::results::{Status, Summary};
use crate::error::{Error, ErrorKind, Result};
use average::Average;

const FIRST_COLUMN: &str = "pool";
/// The figures that are worked out again from the pooled tables, since noise cancels in those.
const CHECKS: [&str; 2] = ["shear_stress_departure", "budget_residual"];

/// The members that are done, and that have come as far as any.
fn finished<'a>(results: &'a SweepTable, members: &[usize]) -> Vec<(usize, &'a Summary)> {
    let mut done: Vec<_> =
        members.iter().filter_map(|&member| Some((member, results.summaries[member].as_ref()?))).collect();
    done.retain(|(_, summary)| summary.status == Status::Done);
    let latest = done.iter().fold(0.0, |latest, (_, summary)| summary.time.max(latest));
    done.retain(|(_, summary)| summary.time == latest);
    done
}

fn summarise(results: &SweepTable, members: &[usize]) -> Option<Summary> {
    let done = finished(results, members);
    let (first, all) = (done.first()?.1, || done.iter().map(|(_, summary)| *summary));
    let mut pool = Summary { members: done.iter().map(|(member, _)| *member).collect(), ..first.clone() };
    pool.figures = Default::default();
    for name in first.figures.names().filter(|name| !name.ends_with("_error")) {
        let samples: Samples = all().map(|summary| summary.figure(name)).filter(|value| value.is_finite()).collect();
        let sum = (name == "averaged_time").then(|| samples.mean() * done.len() as f64);
        pool.figures.set(name, sum.unwrap_or(samples.mean()));
        if sum.is_none() && !CHECKS.contains(&name) {
            pool.figures.set(format!("{name}_error"), samples.error());
        }
    }
    pool.steps = all().map(|summary| f64::from(summary.steps)).collect::<Samples>().mean().round() as u32;
    for other in all().skip(1) {
        pool.wall_seconds += other.wall_seconds;
        pool.seconds += other.seconds;
        pool.warnings.retain(|warning| other.warnings.contains(warning));
    }
    let has_diverged =
        |member: &&usize| results.summaries[**member].as_ref().is_some_and(|own| own.status == Status::Diverged);
    let diverged: Vec<&usize> = members.iter().filter(has_diverged).collect();
    if !diverged.is_empty() {
        let list = excerpt(&format!("{diverged:?}"));
        pool.warnings.push(format!("the members {list} diverged and are left out, which may bias the mean"));
    }
    Some(pool)
}

/// Why a pool's averages need more time or more seeds.
pub fn doubts(pool: &Summary) -> Vec<String> {
    let departure = pool.figure(CHECKS[0]);
    let of_flow = (departure > MOST_SHEAR_ERROR).then(|| {
        format!(
            "the pooled averages have not converged: the total shear stress departs from a line by {:.1} % of the wall stress. \
             Raise `statistics.start` and `time.end`, or add seeds",
            100.0 * departure
        )
    });
    of_flow.into_iter().chain(pool.figures.names().filter_map(|name| scalar_doubt(name, pool.figure(name)))).collect()
}

fn check_channel(run: &mut Run) {
    let departures = run.profiles.points("z", "total_shear_stress").into_iter().map(|[z, stress]| stress - (1.0 - z));
    let residual = budget_residual(&run.spec, &run.budget);
    for (name, value) in CHECKS.into_iter().zip([largest(departures), residual]) {
        run.summary.figures.set(name.to_owned(), value);
    }
    let doubts = doubts(&run.summary);
    run.summary.add_warnings(&doubts);
}

fn write(
    sweep: &Path,
    results: &SweepTable,
    folder: &Path,
    summary: Summary,
    remarks: &mut Remarks,
) -> Result<Summary> {
    let first = files::member_folder(sweep, summary.members[0]);
    let mut averages: Vec<(&str, Average)> = Run::TABLES.into_iter().map(|name| (name, Average::default())).collect();
    averages.retain(|(name, _)| first.join(name).exists());
    for &member in &summary.members {
        let re_tau = results.summaries[member].as_ref().map_or(f64::NAN, |own| own.figure("re_tau"));
        for (name, average) in &mut averages {
            let sheet = Table::read_newest(&files::member_folder(sweep, member).join(&**name))?;
            if *name == files::HISTORY { average.add_history(&sheet) } else { average.add_rows(&sheet, re_tau) }
        }
    }
    averages.iter_mut().for_each(|(_, average)| average.complete_spectrum());
    files::create_folder(folder)?;
    vacate(folder)?;
    for name in [TABLE_COPY, CLOSURE_COPY, DATA_COPY, files::CASE].into_iter().filter(|name| first.join(name).exists())
    {
        let bytes = std::fs::read(first.join(name)).map_err(|cause| Error::io("read", &first.join(name), cause))?;
        files::write_bytes(&folder.join(name), &bytes)?;
    }
    let case = crate::Case::stored(&folder.join(files::CASE))?;
    let mut run = Run::new(folder, &case, crate::Results::new(case.spec.clone(), summary));
    for (name, table) in run.tables_mut() {
        if let Some((_, average)) = averages.iter().find(|(averaged, _)| *averaged == name) {
            *table = average.sheet();
        }
    }
    run.section = Run::section_in(&first, &run.spec);
    if run.spec.is_channel() {
        check_channel(&mut run);
    }
    let (summary, own) = delivery::pool(run)?;
    remarks.join(own);
    Ok(summary)
}

/// Whether a pool that was written holds what this one would.
fn is_current(stored: &Summary, summary: &Summary) -> bool {
    let sources = |own: &Summary| json!([own.members, own.time, own.wall_seconds]);
    sources(stored) == sources(summary) && summary.warnings.iter().all(|warning| stored.warnings.contains(warning))
}

fn awaits_members(results: &SweepTable, members: &[usize]) -> bool {
    members.iter().any(|&member| results.summaries[member].as_ref().is_none_or(|own| own.status == Status::Stopped))
}

/// Whether a pool that still lacks members has grown too little to read all of them again. Otherwise the cost of many
/// shards would grow as their square.
fn can_wait(stored: &Summary, summary: &Summary, results: &SweepTable, members: &[usize]) -> bool {
    let count = stored.members.len();
    (count + 1..count + count / 8).contains(&summary.members.len())
        && stored.time == summary.time
        && awaits_members(results, members)
}

/// Shows that a folder without a summary is a pool's. The summary takes its place.
fn mark(folder: &Path) -> PathBuf {
    files::partial(&folder.join(files::SUMMARY))
}

/// Whether a folder or the table in the place of a pool's is the user's own.
fn is_foreign(path: &Path) -> bool {
    match path.is_file() {
        true => !std::fs::read(path).is_ok_and(|bytes| bytes.starts_with(format!("{FIRST_COLUMN},").as_bytes())),
        false if path.is_symlink() => true,
        false if mark(path).exists() => false,
        false if path.join(files::SUMMARY).exists() => {
            !Summary::read(path).is_ok_and(|summary| !summary.members.is_empty())
        }
        false => files::ALL.iter().any(|name| path.join(name).exists()),
    }
}

/// Brings the pools of a sweep up to date with its members, and returns the summary of each that has a finished one.
pub fn update(sweep: &Path, results: &SweepTable, remarks: &mut Remarks) -> Result<Vec<Option<Summary>>> {
    let (mut pools, table) = (Vec::new(), sweep.join(files::POOLS));
    let is_free = |path: &Path, remarks: &mut Remarks| {
        let foreign = is_foreign(path);
        let warning = || format!("whorls did not write {}, and leaves it. Move it away, and --resume", path.display());
        remarks.warnings.extend(foreign.then(warning));
        !foreign
    };
    for (pool, members) in results.definition.pooled_members().iter().enumerate() {
        let folder = files::pool_folder(sweep, pool);
        pools.push(match (summarise(results, members), Summary::read(&folder)) {
            _ if !is_free(&folder, remarks) => None,
            (None, _) => clear_pool(&folder).map(|()| None)?,
            (Some(summary), Ok(stored)) if is_current(&stored, &summary) => Some(stored),
            (Some(summary), Ok(stored)) if can_wait(&stored, &summary, results, members) => Some(stored),
            (Some(summary), _) => match write(sweep, results, &folder, summary, remarks) {
                Err(error) if error.kind() == ErrorKind::BadInput => {
                    remarks.warn(format!("pool {pool} is left out: {error}"));
                    clear_pool(&folder).map(|()| None)?
                }
                written => Some(written?),
            },
        });
    }
    if !pools.is_empty() && is_free(&table, remarks) {
        delivery::tolerate(files::write_csv(&table, rows(results, &pools, number)), remarks)?;
    }
    Ok(pools)
}

/// The header and a row for each pool, with the numbers as `format` writes them.
pub fn rows(results: &SweepTable, pools: &[Option<Summary>], format: fn(f64) -> String) -> Vec<Vec<String>> {
    let (definition, members) = (&results.definition, results.definition.pooled_members());
    let others = |member: usize| definition.settings(member).into_iter().filter(|(key, _)| !is_seed(key));
    let cells = |first: String, member: usize, cell: fn((String, Value)) -> String, last: String| -> Vec<String> {
        [first].into_iter().chain(others(member).map(|setting| text_cell(&cell(setting)))).chain([last]).collect()
    };
    let start = |(pool, members): (usize, &Vec<usize>)| {
        let count = pools[pool].as_ref().map_or(0, |summary| summary.members.len());
        cells(pool.to_string(), members[0], |(_, value)| plain(&value), count.to_string())
    };
    let header = cells(FIRST_COLUMN.to_owned(), 0, |(key, _)| key, "members".to_owned());
    let starts = [header].into_iter().chain(members.iter().enumerate().map(start));
    let mut outcomes = Vec::from_iter(results::outcomes(pools, format));
    for ((outcome, members), pool) in outcomes[1..].iter_mut().zip(&members).zip(pools) {
        if pool.is_some() && awaits_members(results, members) {
            outcome[0] = "partial".to_owned();
        }
    }
    starts.zip(outcomes).map(|(start, end)| [start, end].concat()).collect()
}

/// Leaves only the mark. The summary goes first, since it says that the rest is there.
fn vacate(folder: &Path) -> Result<()> {
    let summary = folder.join(files::SUMMARY);
    let marked =
        if summary.exists() { files::rename(&summary, &mark(folder)) } else { std::fs::write(mark(folder), "") };
    marked.map_err(|cause| Error::io("write", &summary, cause))?;
    files::remove(
        folder,
        &[&[files::CASE, files::REPORT, TABLE_COPY, CLOSURE_COPY, DATA_COPY][..], &Run::TABLES].concat(),
    )
}

fn clear_pool(folder: &Path) -> Result<()> {
    if folder.exists() {
        vacate(folder)?;
        let _ = std::fs::remove_file(mark(folder)).and_then(|()| std::fs::remove_dir(folder));
    }
    Ok(())
}

/// Removes the pools of the sweep in a folder, if there is one.
pub fn clear(sweep: &Path) -> Result<()> {
    let pools =
        sweep.join(files::SWEEP).exists().then(|| Definition::read(sweep).ok()).flatten().map_or(0, |own| own.pools());
    if pools > 0 && !is_foreign(&sweep.join(files::POOLS)) {
        files::remove(sweep, &[files::POOLS])?;
    }
    let mut folders = (0..pools).map(|pool| files::pool_folder(sweep, pool)).filter(|folder| !is_foreign(folder));
    folders.try_for_each(|folder| clear_pool(&folder))?;
    if pools > 0 {
        let _ = std::fs::remove_dir(sweep.join(files::POOLED));
    }
    Ok(())
}
