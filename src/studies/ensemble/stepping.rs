//! Takes the members of an ensemble forward in time.

use std::time::Instant;

use pollster::block_on;

use super::Ensemble;
use crate::engine::batch::Batch;
use crate::engine::member::Member;
use crate::engine::numerics::digits::tidy;
use crate::error::{Error, Result};
use crate::studies::run::Context;

/// Where the members are to stop.
#[derive(Clone, Copy, Debug)]
pub enum Stop {
    /// All at this time.
    At(f64),
    /// Each this much later than its own time.
    After(f64),
}

impl Stop {
    fn time_of(self, member: &Member) -> f64 {
        match self {
            Self::At(time) => time,
            Self::After(duration) => tidy(member.time() + duration).max(member.time()),
        }
    }
}

/// Measures the members with these indices where they stand.
pub(super) async fn observe(batch: &mut Batch, indices: &[usize]) -> Result<()> {
    batch.measure(indices).await?;
    batch.record_means(indices).await
}

/// The time of the member that is furthest behind, of those that have not diverged.
fn earliest_time<'a>(members: impl IntoIterator<Item = &'a Member>) -> Option<f64> {
    members.into_iter().filter(|member| !member.has_diverged()).map(Member::time).reduce(f64::min)
}

impl Ensemble {
    /// Steps every member until exactly `time`, whatever its `time.end`. One that diverges stays behind, and its
    /// [results](Self::results) say so.
    pub fn advance_to(&mut self, time: f64) -> Result<()> {
        block_on(self.advance_to_async(time))
    }

    /// As `advance_to`, as a future.
    pub async fn advance_to_async(&mut self, time: f64) -> Result<()> {
        self.step(Stop::At(time), |_| true).await
    }

    /// Steps every member on by exactly `duration` from its own time, which a [restore](Self::restore) may have moved.
    pub fn advance(&mut self, duration: f64) -> Result<()> {
        block_on(self.step(Stop::After(duration), |_| true))
    }

    /// As `advance_to`, but stops early once `go_on` says no. That hears the time which has been reached, several times
    /// a second.
    pub fn advance_while(&mut self, time: f64, go_on: impl FnMut(f64) -> bool) -> Result<()> {
        block_on(self.step(Stop::At(time), go_on))
    }

    /// Steps to a stop. The context hears the progress, and may end it early.
    pub fn advance_in_context(&mut self, stop: Stop, context: &Context) -> Result<()> {
        let Some(case) = self.cases.first() else { return Ok(()) };
        let start = earliest_time(self.all_members()).unwrap_or_default();
        let duration = match stop {
            Stop::At(time) => time - start,
            Stop::After(duration) => duration,
        };
        let mut progress = context.console.progress(&case.spec.name);
        let waiting = context.watch.wait_for(&case.spec);
        block_on(self.step(stop, |now| {
            waiting.answered();
            progress.report((now - start) / duration, &format!("time {now:.4}"));
            !context.must_stop(Instant::now())
        }))
    }

    fn all_members(&self) -> impl Iterator<Item = &Member> {
        self.batches.iter().flat_map(|batch| &batch.members)
    }

    fn check_stop(&self, stop: Stop) -> Result<()> {
        let sound = self.all_members().filter(|member| !member.has_diverged());
        let latest = sound.map(Member::time).fold(0.0, f64::max);
        match stop {
            Stop::At(time) if !(latest..f64::INFINITY).contains(&time) => {
                Err(Error::input(format!("cannot advance from time {latest} to {time}. Choose a later time")))
            }
            Stop::After(duration) if !(latest..f64::INFINITY).contains(&(latest + duration)) || duration < 0.0 => {
                Err(Error::input(format!("cannot advance by {duration}. Give a finite time that is not negative")))
            }
            _ => Ok(()),
        }
    }

    async fn step(&mut self, stop: Stop, mut go_on: impl FnMut(f64) -> bool) -> Result<()> {
        self.check_stop(stop)?;
        let mut is_going = true;
        for batch in &mut self.batches {
            for member in batch.members.iter_mut().filter(|member| !member.has_diverged()) {
                let time = stop.time_of(member);
                member.spec.time.end = member.spec.time.end.max(time);
                member.head_for(time);
            }
            let ask = |members: &[Member]| {
                is_going = earliest_time(members).is_none_or(&mut go_on);
                is_going
            };
            batch.advance(ask).await?;
            observe(batch, &Vec::from_iter(0..batch.members.len())).await?;
            if !is_going {
                break;
            }
        }
        Ok(())
    }
}
