//! A sweep's own files: `sweep.json`, which defines it, and `results.csv`.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{files, number, text_cell};
use crate::case::syntax::text::plain;
use crate::engine::results::Summary;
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

pub fn is_seed(key: &str) -> bool {
    key.ends_with("seed")
}

/// The name of every figure that some of these have.
fn figure_names(summaries: &[Option<Summary>]) -> Vec<&str> {
    let mut names = vec!["energy"];
    for name in summaries.iter().flatten().flat_map(|summary| summary.figures.names()) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    names
}

/// The header's last cells, and the same cells for each summary: its status, its time, its steps and its figures.
pub fn outcomes(summaries: &[Option<Summary>], format: fn(f64) -> String) -> impl Iterator<Item = Vec<String>> {
    let figures = figure_names(summaries);
    let header = ["status", "time", "steps"].into_iter().chain(figures.clone()).map(text_cell).collect();
    let row = move |summary: &Option<Summary>| {
        let mut row = vec![summary.as_ref().map_or("pending", |summary| summary.status.name()).to_owned()];
        let numbers = summary.iter().flat_map(|summary| {
            [summary.time, summary.steps.into()].into_iter().chain(figures.iter().map(|name| summary.figure(name)))
        });
        row.extend(numbers.map(format).chain(std::iter::repeat(String::new())).take(2 + figures.len()));
        row
    };
    [header].into_iter().chain(summaries.iter().map(row))
}

fn first_edition() -> u32 {
    1
}

impl Definition {
    pub fn new(vary: Vec<Variation>) -> Self {
        Self { format: files::FORMAT, name: String::new(), vary, case: Value::Null, defaults: crate::case::EDITION }
    }

    pub fn members(&self) -> usize {
        self.vary.iter().map(|variation| variation.values.len()).fold(1, usize::saturating_mul)
    }

    /// Which of each key's values a member has.
    pub fn choices(&self, member: usize) -> Vec<usize> {
        let mut stride = self.members();
        let choose = |variation: &Variation| {
            stride /= variation.values.len();
            member / stride % variation.values.len()
        };
        self.vary.iter().map(choose).collect()
    }

    /// How many sets of members differ only in their seed. It is 0 if no seed varies.
    pub fn pools(&self) -> usize {
        let others = self.vary.iter().filter(|variation| !is_seed(&variation.key));
        Some(others.map(|variation| variation.values.len()).product())
            .filter(|&pools| pools < self.members())
            .unwrap_or(0)
    }

    /// The members of each pool. The pools are in the order of their first members.
    pub fn pooled_members(&self) -> Vec<Vec<usize>> {
        let mut pools = vec![Vec::new(); self.pools()];
        for member in (0..self.members()).take(if pools.is_empty() { 0 } else { usize::MAX }) {
            let others = self.vary.iter().zip(self.choices(member)).filter(|(variation, _)| !is_seed(&variation.key));
            pools[others.fold(0, |pool, (variation, choice)| pool * variation.values.len() + choice)].push(member);
        }
        pools
    }

    pub fn settings(&self, member: usize) -> Vec<(String, Value)> {
        self.vary
            .iter()
            .zip(self.choices(member))
            .map(|(variation, choice)| (variation.key.clone(), variation.values[choice].clone()))
            .collect()
    }

    /// A member's values of the keys for which `shown` holds.
    pub fn label(&self, member: usize, shown: impl Fn(&str) -> bool) -> String {
        let settings = self.settings(member).into_iter().filter(|(key, _)| shown(key));
        settings.map(|(key, value)| format!("{key}={}", plain(&value))).collect::<Vec<_>>().join(", ")
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let (path, cure) = (folder.join(files::SWEEP), "Run the sweep again with --force");
        Some(files::read_stored(&path, cure)?)
            .filter(|read: &Self| (1..=MOST_MEMBERS).contains(&read.members()))
            .ok_or_else(|| Error::input(format!("{} is damaged. {cure}", path.display())))
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        files::write_json(&folder.join(files::SWEEP), &serde_json::json!(self))
    }
}

pub struct Results {
    pub definition: Definition,
    /// None for a member that has not begun.
    pub summaries: Vec<Option<Summary>>,
    read_at: Vec<Option<std::time::SystemTime>>,
}

impl Results {
    pub fn new(definition: Definition) -> Self {
        Self { summaries: vec![None; definition.members()], read_at: vec![None; definition.members()], definition }
    }

    /// Reads the summaries that may have changed since the last call.
    pub fn refresh(&mut self, folder: &Path) {
        for (member, (summary, read_at)) in self.summaries.iter_mut().zip(&mut self.read_at).enumerate() {
            let folder = files::member_folder(folder, member);
            let modified = folder.join(files::SUMMARY).metadata().and_then(|about| about.modified()).ok();
            // Time stamps are coarse, so only a final status is trusted to stay.
            if std::mem::replace(read_at, modified) != modified
                || summary.as_ref().is_some_and(|known| known.status == crate::engine::results::Status::Stopped)
            {
                *summary = Summary::read(&folder).ok();
            }
        }
    }

    /// The header and a row for each member, with the numbers as `format` writes them.
    pub fn rows(&self, format: fn(f64) -> String) -> Vec<Vec<String>> {
        let keys = self.definition.vary.iter().map(|variation| text_cell(&variation.key));
        let start = |member: usize| {
            let values = self.definition.settings(member).into_iter().map(|(_, value)| text_cell(&plain(&value)));
            [member.to_string()].into_iter().chain(values).collect::<Vec<_>>()
        };
        let starts = [["member".to_owned()].into_iter().chain(keys).collect()].into_iter().chain((0..).map(start));
        outcomes(&self.summaries, format).zip(starts).map(|(end, start)| [start, end].concat()).collect()
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        files::write_csv(&folder.join(files::RESULTS), self.rows(number))
    }
}
