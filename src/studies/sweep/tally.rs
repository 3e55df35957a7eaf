//! How a process's members of a sweep have ended.

use super::Merged;
use crate::engine::results::{Status, Summary};
use crate::error::{Error, ErrorKind, Result};
use crate::files::pooled;
use crate::studies::run::console::Console;
use crate::studies::run::job;

const MOST_MESSAGES: usize = 10;

/// How many of a process's members have ended in each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Those that have reached their end.
    pub done: usize,
    /// Those that have blown up.
    pub diverged: usize,
    /// Those that a resume would go on with.
    pub left: usize,
}

/// The first few reasons why pools need more time or more seeds.
fn doubts_of(pools: &[Option<Summary>]) -> Vec<String> {
    let mut doubts = Vec::new();
    for (pool, summary) in pools.iter().enumerate() {
        let Some(summary) = summary else { continue };
        for doubt in pooled::doubts(summary) {
            doubts.push(format!("pool {pool}: {doubt}"));
        }
    }
    doubts.truncate(MOST_MESSAGES);
    doubts
}

impl Tally {
    /// Counts the members, and warns of the first few that diverged and of pools that need more time.
    pub(crate) fn new(standings: &[(usize, Option<Status>)], merged: &Merged, console: &Console) -> Self {
        let mut tally = Self::default();
        for &(member, status) in standings {
            match status {
                None => tally.left += 1,
                Some(Status::Diverged) => {
                    tally.diverged += 1;
                    if tally.diverged <= MOST_MESSAGES {
                        let summary = merged.table.summaries[member].as_ref();
                        let message = summary.and_then(|summary| summary.message.as_deref()).unwrap_or_default();
                        console.warn(format!("member {member} {message}"));
                    }
                }
                Some(_) => tally.done += 1,
            }
        }
        for doubt in doubts_of(&merged.pools) {
            console.warn(doubt);
        }
        tally
    }

    /// An error unless every member has reached its end.
    pub fn require_done(&self) -> Result<()> {
        if self.left > 0 {
            return Err(job::stopped());
        }
        if self.diverged > 0 {
            let all = self.done + self.diverged;
            let message = format!("{} of {all} members diverged, and are marked in the table", self.diverged);
            return Err(Error::new(ErrorKind::Diverged, message));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::engine::measurement::figures::SHEAR_STRESS_DEPARTURE;

    #[test]
    fn a_doubtful_pool_is_named_however_many_sound_ones_come_before_it() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1/channel");
        let pool = |departure: f64| {
            let mut summary = Summary::read(&folder).unwrap();
            summary.figures.set(SHEAR_STRESS_DEPARTURE, departure);
            Some(summary)
        };
        let sound = vec![pool(0.0); 12];
        let doubtful = vec![pool(0.5); 12];
        let doubts = doubts_of(&[sound, doubtful].concat());
        assert_eq!(doubts.len(), MOST_MESSAGES);
        assert!(doubts[0].starts_with("pool 12: "), "{doubts:?}");
    }
}
