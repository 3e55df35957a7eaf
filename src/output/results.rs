//! A sweep's own files: `sweep.json`, which defines it, and `results.csv`.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::summary::Summary;
use super::{files, number, text_cell};
use crate::error::{Error, Result};
use crate::syntax::text::plain;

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
                || summary.as_ref().is_some_and(|known| known.status == super::summary::Status::Stopped)
            {
                *summary = Summary::read(&folder).ok();
            }
        }
    }

    /// The name of every figure that some member has.
    pub fn figure_names(&self) -> Vec<&str> {
        let mut names = vec!["energy"];
        for name in self.summaries.iter().flatten().flat_map(|summary| summary.figures.keys()) {
            names.extend((!names.contains(&name.as_str())).then_some(name.as_str()));
        }
        names
    }

    /// The header and a row for each member, with the numbers as `format` writes them.
    pub fn rows(&self, format: fn(f64) -> String) -> Vec<Vec<String>> {
        let (keys, figures) =
            (self.definition.vary.iter().map(|variation| variation.key.as_str()), self.figure_names());
        let header = ["member"].into_iter().chain(keys).chain(["status", "time", "steps"]).chain(figures.clone());
        let row = |(member, summary): (usize, &Option<Summary>)| {
            let mut row = vec![member.to_string()];
            row.extend(self.definition.settings(member).iter().map(|(_, value)| text_cell(&plain(value))));
            row.push(summary.as_ref().map_or("pending", |summary| summary.status.name()).to_owned());
            let numbers = summary.iter().flat_map(|summary| {
                [summary.time, summary.steps.into()].into_iter().chain(figures.iter().map(|name| summary.figure(name)))
            });
            row.extend(numbers.map(format).chain(std::iter::repeat(String::new())).take(2 + figures.len()));
            row
        };
        [header.map(text_cell).collect()].into_iter().chain(self.summaries.iter().enumerate().map(row)).collect()
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        files::write_csv(&folder.join(files::RESULTS), self.rows(number))
    }
}
