//! The sums over a pool's members so far. A sweep keeps them while the pool grows, and so reads each member once.

use std::path::Path;

use super::average::Average;
use crate::engine::measurement::figures;
use crate::engine::results::{Summary, Table};
use crate::error::Result;
use crate::files::results::sweep::SweepTable;
use crate::files::results::{Run, files};

/// A member's number and its wall time, which shows whether it has run again.
type MemberMark = (usize, Option<f64>);

#[derive(Default)]
pub struct PoolSums {
    added: Vec<MemberMark>,
    /// One for each table that the first member has, with the name of its file.
    averages: Vec<(&'static str, Average)>,
}

impl PoolSums {
    /// Makes them the sums over `members`. The order of a sum decides its bits, so they begin again unless those that
    /// they have come first among these.
    pub fn extend_to(&mut self, sweep: &Path, results: &SweepTable, members: &[usize]) -> Result<()> {
        let summary = |member: usize| results.summaries[member].as_ref();
        let mark = |&member: &usize| (member, summary(member).map(|summary| summary.wall_seconds));
        let marks: Vec<MemberMark> = members.iter().map(mark).collect();
        if self.added.is_empty() || !marks.starts_with(&self.added) {
            let first = files::member_folder(sweep, members[0]);
            let names = Run::TABLES.into_iter().filter(|name| files::is_our_table(&first, name));
            *self = Self { added: Vec::new(), averages: names.map(|name| (name, Average::default())).collect() };
        }
        for &member in &members[self.added.len()..] {
            self.add(&files::member_folder(sweep, member), summary(member))?;
        }
        self.added = marks;
        Ok(())
    }

    fn add(&mut self, folder: &Path, summary: Option<&Summary>) -> Result<()> {
        for (name, average) in &mut self.averages {
            let table = Table::read_newest(&folder.join(*name))?;
            if *name == files::HISTORY {
                average.add_history(&table);
            } else {
                average.add_rows(&table, summary.and_then(|summary| summary.figures.get(figures::RE_TAU)));
            }
        }
        Ok(())
    }

    /// The average of the table with this file name, if the first member has it.
    pub fn table(&self, name: &str) -> Option<Table> {
        let (_, average) = self.averages.iter().find(|(averaged, _)| *averaged == name)?;
        // Completing a spectrum moves its rows, after which no member could be added.
        let mut completed = average.clone();
        completed.complete_spectrum();
        Some(completed.table())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::results::sweep::Definition;

    #[test]
    fn sums_that_have_grown_are_those_made_at_once_in_whatever_order_the_members_end() {
        let sweep = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/0.2.0/pool");
        let mut results = SweepTable::new(Definition::read(&sweep).unwrap());
        results.refresh(&sweep);
        let tables_after = |stages: &[&[usize]]| {
            let mut sums = PoolSums::default();
            let mut tables = Vec::new();
            for members in stages {
                sums.extend_to(&sweep, &results, members).unwrap();
                tables = [files::HISTORY, files::SPECTRA].map(|name| sums.table(name).unwrap().to_csv()).to_vec();
            }
            tables
        };
        let at_once = tables_after(&[&[0, 1]]);
        assert_ne!(tables_after(&[&[0]]), at_once);
        assert_eq!(tables_after(&[&[0], &[0, 1]]), at_once);
        assert_eq!(tables_after(&[&[1], &[0, 1]]), at_once);
    }
}
