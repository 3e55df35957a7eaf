//! How a process's members of a sweep have ended.

use super::{Merged, Standings};
use crate::engine::results::{Status, Summary};
use crate::error::{Error, ErrorKind, Result};
use crate::files::results::pooled;
use crate::studies::run::console::Console;
use crate::studies::run::job;

const MOST_MESSAGES: usize = 10;

pub struct Tally {
    pub done: usize,
    pub diverged: usize,
    pub left: usize,
}

/// The first few reasons why pools need more time or more seeds.
fn doubts_of(pools: &[Option<Summary>]) -> impl Iterator<Item = String> {
    let doubts = pools.iter().enumerate().flat_map(|(pool, summary)| {
        summary.iter().flat_map(pooled::doubts).map(move |doubt| format!("pool {pool}: {doubt}"))
    });
    doubts.take(MOST_MESSAGES)
}

impl Tally {
    /// Counts the members, and warns of the first few that diverged and of pools that need more time.
    pub fn new(members: &Standings, merged: &Merged, console: &Console) -> Self {
        let ended = || members.iter().filter_map(|(member, summary)| Some((member, summary.as_ref()?)));
        let diverged: Vec<_> = ended().filter(|(_, summary)| summary.status == Status::Diverged).collect();
        for (member, summary) in diverged.iter().take(MOST_MESSAGES) {
            console.warn(format!("member {member} {}", summary.message.as_deref().unwrap_or_default()));
        }
        doubts_of(&merged.pools).for_each(|doubt| console.warn(doubt));
        Self { done: ended().count() - diverged.len(), diverged: diverged.len(), left: members.len() - ended().count() }
    }

    pub fn outcome(&self) -> Result<()> {
        match (self.left, self.diverged) {
            (0, 0) => Ok(()),
            (0, count) => Err(Error::new(
                ErrorKind::Diverged,
                format!("{count} of {} members diverged, and are marked in the table", self.done + count),
            )),
            _ => Err(job::stopped()),
        }
    }
}

#[cfg(test)]
#[test]
fn a_doubtful_pool_is_named_however_many_sound_ones_come_before_it() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1/channel");
    let pool = |departure: f64| {
        let mut summary = Summary::read(&folder).unwrap();
        summary.figures.set("shear_stress_departure", departure);
        Some(summary)
    };
    let doubts = Vec::from_iter(doubts_of(&[vec![pool(0.0); 12], vec![pool(0.5); 12]].concat()));
    assert!(doubts.len() == MOST_MESSAGES && doubts[0].starts_with("pool 12: "), "{doubts:?}");
}
