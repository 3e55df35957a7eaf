//! Chooses an ordering from the times of a run's own steps.
//!
//! No driver tells the size of its cache, and on some cards the further dispatches cost more than the cache saves.

use std::sync::{Arc, Mutex};
use std::time::Duration;

/// The caches for which orderings are tried. The largest is first, so that the others find room in its scratch.
const CACHE_BYTES: [u64; 4] = [48 << 20, 24 << 20, 12 << 20, 4 << 20];
/// A run that steps for less than this tries nothing.
const PATIENCE: Duration = Duration::from_secs(1);
/// After so much timed stepping, it chooses from what it knows.
const BUDGET: Duration = Duration::from_secs(3);
/// How often each order is timed. Whatever disturbs a time lengthens it, so the shortest counts.
const ROUNDS: usize = 3;
/// An ordering must save this share of the time, and more than two times of the recorded order differ by.
const LEAST_GAIN: f64 = 0.03;

/// How the next steps are to be run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OrderChoice {
    /// The cache for which they are ordered, or None for the recorded order.
    pub cache_bytes: Option<u64>,
    /// Whether they are to be timed, with nothing else queued.
    pub is_timed: bool,
}

struct TimedOrder {
    cache_bytes: Option<u64>,
    /// The seconds for a step of one member, from the shortest up.
    times: Vec<f64>,
}

/// A trial that several batches feed.
pub type SharedTrial = Arc<Mutex<OrderingTrial>>;

pub struct OrderingTrial {
    /// What is left of the patience.
    waiting: Duration,
    timed: Duration,
    /// The recorded order comes first.
    candidates: Vec<TimedOrder>,
}

impl Default for OrderingTrial {
    fn default() -> Self {
        let caches = std::iter::once(None).chain(CACHE_BYTES.map(Some));
        let candidates = caches.map(|cache_bytes| TimedOrder { cache_bytes, times: Vec::new() }).collect();
        Self { waiting: PATIENCE, timed: Duration::ZERO, candidates }
    }
}

impl OrderingTrial {
    /// One that has chosen this cache already.
    #[cfg(test)]
    pub fn settled_on(cache_bytes: u64) -> Self {
        let recorded = TimedOrder { cache_bytes: None, times: vec![2.0; ROUNDS] };
        let chosen = TimedOrder { cache_bytes: Some(cache_bytes), times: vec![1.0; ROUNDS] };
        Self { waiting: Duration::ZERO, timed: BUDGET, candidates: vec![recorded, chosen] }
    }

    /// Makes it begin with the next steps.
    pub fn begin(&mut self) {
        self.waiting = Duration::ZERO;
    }

    pub fn choice(&self) -> OrderChoice {
        if !self.waiting.is_zero() {
            return OrderChoice::default();
        }
        match self.next_to_time() {
            Some(candidate) => OrderChoice { cache_bytes: candidate.cache_bytes, is_timed: true },
            None => OrderChoice { cache_bytes: self.fastest(), is_timed: false },
        }
    }

    /// Notes how long the steps of a choice took, of which all members together took so many.
    pub fn note(&mut self, choice: OrderChoice, elapsed: Duration, steps: u64) {
        self.waiting = self.waiting.saturating_sub(elapsed);
        if !choice.is_timed || steps == 0 {
            return;
        }
        self.timed += elapsed;
        if let Some(candidate) = self.candidates.iter_mut().find(|known| known.cache_bytes == choice.cache_bytes) {
            candidate.times.push(elapsed.as_secs_f64() / steps as f64);
            candidate.times.sort_by(f64::total_cmp);
        }
    }

    /// Notes that there is no ordering for this cache.
    pub fn rule_out(&mut self, cache_bytes: u64) {
        self.candidates.retain(|candidate| candidate.cache_bytes != Some(cache_bytes));
    }

    /// They take turns, so that a card which warms up or slows down treats all alike.
    fn next_to_time(&self) -> Option<&TimedOrder> {
        let recorded = &self.candidates[0];
        if self.candidates.len() == 1 {
            return None;
        }
        if self.timed >= BUDGET {
            // The noise is known only from two times.
            return (recorded.times.len() < 2).then_some(recorded);
        }
        let least_timed = self.candidates.iter().min_by_key(|candidate| candidate.times.len())?;
        (least_timed.times.len() < ROUNDS).then_some(least_timed)
    }

    /// The cache of the fastest ordering, if that is clearly faster than the recorded order.
    fn fastest(&self) -> Option<u64> {
        let [shortest, second, ..] = self.candidates[0].times[..] else { return None };
        let mut time_to_beat = shortest - (LEAST_GAIN * shortest).max(second - shortest);
        let mut fastest = None;
        for candidate in &self.candidates[1..] {
            if let Some(&time) = candidate.times.first()
                && time < time_to_beat
            {
                time_to_beat = time;
                fastest = candidate.cache_bytes;
            }
        }
        fastest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The choice in MiB, and the seconds of timed steps before it. `seconds` gives the time of a step from the MiB of
    /// its cache, which are 0 for the recorded order, and from the count of steps that have been timed.
    fn choose(seconds: impl Fn(u64, u32) -> f64) -> (u64, f64) {
        let mebibytes = |choice: OrderChoice| choice.cache_bytes.map_or(0, |bytes| bytes >> 20);
        let mut trial = OrderingTrial::default();
        trial.note(trial.choice(), PATIENCE, 1);
        for count in 0..100 {
            let choice = trial.choice();
            if !choice.is_timed {
                return (mebibytes(choice), trial.timed.as_secs_f64());
            }
            trial.note(choice, Duration::from_secs_f64(seconds(mebibytes(choice), count)), 1);
        }
        panic!("it never chooses");
    }

    #[test]
    fn a_short_run_times_nothing_and_nor_does_one_without_orderings() {
        let mut trial = OrderingTrial::default();
        trial.note(trial.choice(), PATIENCE / 2, 10);
        assert_eq!(trial.choice(), OrderChoice::default());
        trial.note(trial.choice(), PATIENCE / 2, 10);
        assert!(trial.choice().is_timed);
        for cache_bytes in CACHE_BYTES {
            trial.rule_out(cache_bytes);
        }
        assert_eq!(trial.choice(), OrderChoice::default());
    }

    #[test]
    fn the_fastest_is_chosen_if_it_gains_more_than_the_noise() {
        let with_cache_of_24 = |cache: u64| match cache {
            24 => 0.06,
            12 => 0.07,
            4 => 0.15,
            _ => 0.1,
        };
        assert_eq!(choose(|cache, _| with_cache_of_24(cache)).0, 24);
        // The whole first round is disturbed.
        assert_eq!(choose(|cache, count| with_cache_of_24(cache) + if count < 5 { 0.1 } else { 0.0 }).0, 24);
        assert_eq!(choose(|cache, _| if cache == 0 { 0.1 } else { 0.12 }).0, 0);
        assert_eq!(choose(|cache, _| if cache == 0 { 0.1 } else { 0.098 }).0, 0);
        // The recorded order takes 0.1, 0.12 and 0.14.
        assert_eq!(choose(|cache, count| if cache == 0 { 0.1 + 0.004 * f64::from(count) } else { 0.09 }).0, 0);
    }

    #[test]
    fn slow_steps_end_the_trial_early() {
        assert_eq!(choose(|cache, _| if cache == 48 { 1.5 } else { 2.0 }), (48, 5.5));
    }
}
