//! The orderings of a batch's step that keep its scratch in the cache, and the choice among them.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Batch;
use crate::engine::control::gate;
use crate::error::Result;
use crate::gpu::{OrderChoice, OrderingTrial, Sequence, SharedTrial};

/// A step that measures keeps more of its scratch for longer, so the plain one gets an ordering of its own.
const ORDERED_GATES: [u32; 2] = [gate::PLAIN_STEP | gate::ADVANCING, u32::MAX];

/// A sequence that can stand for any step whose gates are among these.
struct OrderedStep {
    open: u32,
    sequence: Sequence,
}

#[derive(Default)]
pub(super) struct StepOrderings {
    /// It is shared with the device's other batches of this kind. The plans for a software adapter have none.
    trial: Option<SharedTrial>,
    /// Those that have been made, by the bytes of their cache.
    made: HashMap<u64, Vec<OrderedStep>>,
}

fn locked(trial: &Mutex<OrderingTrial>) -> MutexGuard<'_, OrderingTrial> {
    trial.lock().unwrap_or_else(PoisonError::into_inner)
}

impl StepOrderings {
    pub fn new(trial: Option<SharedTrial>) -> Self {
        Self { trial, made: HashMap::new() }
    }

    pub fn trial(&self) -> Option<MutexGuard<'_, OrderingTrial>> {
        self.trial.as_deref().map(locked)
    }

    fn choice(&self) -> OrderChoice {
        self.trial().map_or(OrderChoice::default(), |trial| trial.choice())
    }
}

impl Batch {
    /// How the next steps are to be run. It makes the orderings that they need.
    pub(super) async fn next_choice(&mut self) -> OrderChoice {
        loop {
            let choice = self.orderings.choice();
            let Some(cache_bytes) = choice.cache_bytes else { return choice };
            if !self.orderings.made.contains_key(&cache_bytes) {
                let mut steps = Vec::new();
                for open in ORDERED_GATES {
                    let ordering = self.machine.reorder(&self.plan.sequences.step, open, cache_bytes).await;
                    steps.extend(ordering.map(|sequence| OrderedStep { open, sequence }));
                }
                self.orderings.made.insert(cache_bytes, steps);
            }
            // A choice that has been made stands, even if this batch has found no room for it.
            if !choice.is_timed || !self.orderings.made[&cache_bytes].is_empty() {
                return choice;
            }
            if let Some(mut trial) = self.orderings.trial() {
                trial.rule_out(cache_bytes);
            }
        }
    }

    /// Queues a step for each of these sets of gates, in the order of this choice.
    pub(super) fn queue_ordered(&mut self, choice: OrderChoice, masks: &[u32]) -> Result<()> {
        let ordered = choice.cache_bytes.map_or(&[][..], |cache_bytes| &self.orderings.made[&cache_bytes]);
        let mut steps = Vec::new();
        for &mask in masks {
            let suitable = ordered.iter().find(|step| mask & !step.open == 0);
            steps.push((suitable.map_or(&self.plan.sequences.step, |step| &step.sequence), mask));
        }
        self.machine.run_each(&steps)
    }

    /// Steps until the ordering has been chosen, which begins at once, or until every member has reached its stop.
    /// Returns the cache that the chosen one is made for.
    pub async fn choose_ordering(&mut self) -> Result<Option<u64>> {
        let Some(trial) = self.orderings.trial.clone() else { return Ok(None) };
        locked(&trial).begin();
        self.advance(|_| locked(&trial).choice().is_timed).await?;
        Ok(self.orderings.choice().cache_bytes)
    }

    /// The count of dispatches in each ordering that has been made for this cache.
    #[cfg(test)]
    pub fn ordered_dispatches(&self, cache_bytes: u64) -> Vec<usize> {
        let steps = self.orderings.made[&cache_bytes].iter();
        steps.map(|step| self.machine.program.dispatch_count(&step.sequence, step.open)).collect()
    }
}
