//! How a process's members of a sweep have ended.

use super::{Merged, Standings};
use crate::error::{Error, ErrorKind, Result};
use crate::output::pooled;
use crate::output::summary::Status;
use crate::run::console::Console;
use crate::run::job;

const MOST_MESSAGES: usize = 10;

pub struct Tally {
    pub done: usize,
    pub diverged: usize,
    pub left: usize,
}

impl Tally {
    /// Counts the members, and warns of the first few that diverged and of pools that need more time.
    pub fn new(members: &Standings, merged: &Merged, console: &Console) -> Self {
        let ended = || members.iter().filter_map(|(member, summary)| Some((member, summary.as_ref()?)));
        let diverged: Vec<_> = ended().filter(|(_, summary)| summary.status == Status::Diverged).collect();
        for (member, summary) in diverged.iter().take(MOST_MESSAGES) {
            console.warn(format!("member {member} {}", summary.message.as_deref().unwrap_or_default()));
        }
        let doubts = merged.pools.iter().enumerate().flat_map(|(pool, summary)| {
            summary.iter().flat_map(pooled::doubts).map(move |doubt| format!("pool {pool}: {doubt}"))
        });
        doubts.take(MOST_MESSAGES).for_each(|doubt| console.warn(doubt));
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
