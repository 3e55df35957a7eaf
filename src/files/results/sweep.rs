//! A sweep's own files: `sweep.json`, which defines it, and `results.csv`.

use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{files, number, text_cell};
use crate::case::syntax::text::plain;
use crate::engine::measurement::{ColumnName, history};
use crate::engine::results::{Status, Summary};
use crate::error::marks::FORCE;
use crate::error::{Error, Result};

pub const MOST_MEMBERS: usize = 100_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variation {
    pub key: String,
    pub values: Vec<Value>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Definition {
    format: u64,
    pub name: String,
    pub vary: Vec<Variation>,
    /// What a resume must keep of member 0's case.
    pub case: Value,
    /// The edition of the defaults that its members have.
    #[serde(default = "first_edition")]
    pub defaults: u32,
}

fn first_edition() -> u32 {
    1
}

pub fn is_seed(key: &str) -> bool {
    key.ends_with("seed")
}

impl Definition {
    pub fn new(vary: Vec<Variation>) -> Self {
        Self { format: files::FORMAT, name: String::new(), vary, case: Value::Null, defaults: crate::case::EDITION }
    }

    pub fn members(&self) -> usize {
        self.vary.iter().map(|variation| variation.values.len()).fold(1, usize::saturating_mul)
    }

    /// Which of each key's values a member has. These are the digits of its number, of which the last changes fastest.
    pub fn choices(&self, member: usize) -> Vec<usize> {
        let mut stride = self.members();
        let mut choices = Vec::new();
        for variation in &self.vary {
            stride /= variation.values.len();
            choices.push(member / stride % variation.values.len());
        }
        choices
    }

    /// How many sets of members differ only in their seed. It is 0 if no seed varies.
    pub fn pools(&self) -> usize {
        let others = self.vary.iter().filter(|variation| !is_seed(&variation.key));
        let combinations = others.map(|variation| variation.values.len()).product();
        if combinations < self.members() { combinations } else { 0 }
    }

    /// The number that a member's choices give without those of its seeds.
    fn pool_of(&self, member: usize) -> usize {
        let mut pool = 0;
        for (variation, choice) in self.vary.iter().zip(self.choices(member)) {
            if !is_seed(&variation.key) {
                pool = pool * variation.values.len() + choice;
            }
        }
        pool
    }

    /// The members of each pool. The pools are in the order of their first members.
    pub fn pooled_members(&self) -> Vec<Vec<usize>> {
        let mut pools = vec![Vec::new(); self.pools()];
        if !pools.is_empty() {
            for member in 0..self.members() {
                pools[self.pool_of(member)].push(member);
            }
        }
        pools
    }

    /// Each varied key with this member's value.
    pub fn settings(&self, member: usize) -> Vec<(String, Value)> {
        let chosen = self.vary.iter().zip(self.choices(member));
        chosen.map(|(variation, choice)| (variation.key.clone(), variation.values[choice].clone())).collect()
    }

    /// A member's values of the keys for which `shown` holds.
    pub fn label(&self, member: usize, shown: impl Fn(&str) -> bool) -> String {
        let mut parts = Vec::new();
        for (key, value) in self.settings(member) {
            if shown(&key) {
                parts.push(format!("{key}={}", plain(&value)));
            }
        }
        parts.join(", ")
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(files::SWEEP);
        let cure = format!("Run the sweep again with {FORCE}");
        let definition: Self = files::read_stored(&path, &cure)?;
        if !(1..=MOST_MEMBERS).contains(&definition.members()) {
            return Err(Error::input(format!("{} is damaged. {cure}", path.display())));
        }
        Ok(definition)
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        files::write_json(&folder.join(files::SWEEP), &serde_json::json!(self))
    }
}

/// The name of every figure that some of these have, with the energy first.
fn figure_names(summaries: &[Option<Summary>]) -> Vec<ColumnName> {
    let mut names = vec![ColumnName::from(history::ENERGY)];
    for summary in summaries.iter().flatten() {
        for (name, _) in summary.figures.iter() {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
    }
    names
}

fn outcome_cells(summary: &Summary, figures: &[ColumnName], format: fn(f64) -> String) -> Vec<String> {
    let mut cells = vec![summary.status.name().to_owned(), format(summary.time), format(summary.steps.into())];
    for name in figures {
        cells.push(format(summary.figures.get(name).unwrap_or(f64::NAN)));
    }
    cells
}

/// The header's last cells, and the same cells for each summary: its status, its time, its steps and its figures.
pub fn outcomes(summaries: &[Option<Summary>], format: fn(f64) -> String) -> impl Iterator<Item = Vec<String>> {
    let figures = figure_names(summaries);
    let mut header = vec!["status".to_owned(), "time".to_owned(), "steps".to_owned()];
    header.extend(figures.iter().map(|name| text_cell(name.as_str())));
    let mut pending = vec![String::new(); header.len()];
    pending[0] = "pending".to_owned();

    let rows = summaries.iter().map(move |summary| match summary {
        Some(summary) => outcome_cells(summary, &figures, format),
        None => pending.clone(),
    });
    std::iter::once(header).chain(rows)
}

/// When the summary in a member's folder was last written. None if it has none.
fn summary_stamp(member_folder: &Path) -> Option<SystemTime> {
    member_folder.join(files::SUMMARY).metadata().ok()?.modified().ok()
}

/// A summary that this process has just written, with the time stamp of its file.
pub struct FreshSummary {
    member: usize,
    summary: Summary,
    stamp: Option<SystemTime>,
}

impl FreshSummary {
    pub fn new(sweep_folder: &Path, member: usize, summary: Summary) -> Self {
        Self { member, summary, stamp: summary_stamp(&files::member_folder(sweep_folder, member)) }
    }
}

/// How every member of a sweep stands, as `results.csv` has it.
pub struct SweepTable {
    pub definition: Definition,
    /// None for a member that has not begun.
    pub summaries: Vec<Option<Summary>>,
    /// The time stamp that the file of each summary had.
    stamps: Vec<Option<SystemTime>>,
}

impl SweepTable {
    pub fn new(definition: Definition) -> Self {
        let members = definition.members();
        Self { definition, summaries: vec![None; members], stamps: vec![None; members] }
    }

    /// Takes a summary from memory. If its member has ended, `refresh` reads the file only once that changes again.
    pub fn adopt(&mut self, fresh: FreshSummary) {
        self.summaries[fresh.member] = Some(fresh.summary);
        self.stamps[fresh.member] = fresh.stamp;
    }

    /// Reads the summaries that may have changed since the last call.
    pub fn refresh(&mut self, folder: &Path) {
        for (member, summary) in self.summaries.iter_mut().enumerate() {
            let member_folder = files::member_folder(folder, member);
            let stamp = summary_stamp(&member_folder);
            // Time stamps are coarse, so only a final status is trusted to stay.
            let may_go_on = summary.as_ref().is_some_and(|known| known.status == Status::Stopped);
            if may_go_on || stamp != self.stamps[member] {
                self.stamps[member] = stamp;
                *summary = Summary::read(&member_folder).ok();
            }
        }
    }

    /// The header and a row for each member, with the numbers as `format` writes them.
    pub fn rows(&self, format: fn(f64) -> String) -> Vec<Vec<String>> {
        let mut header = vec!["member".to_owned()];
        header.extend(self.definition.vary.iter().map(|variation| text_cell(&variation.key)));
        let mut rows = vec![header];
        for member in 0..self.summaries.len() {
            let mut row = vec![member.to_string()];
            row.extend(self.definition.settings(member).iter().map(|(_, value)| text_cell(&plain(value))));
            rows.push(row);
        }
        for (row, last_cells) in rows.iter_mut().zip(outcomes(&self.summaries, format)) {
            row.extend(last_cells);
        }
        rows
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        files::write_csv(&folder.join(files::RESULTS), self.rows(number))
    }
}
