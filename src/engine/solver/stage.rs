//! One Runge-Kutta stage, while it is recorded. The first also measures the flow and chooses the step.

use super::observe::{self, Observer};
use crate::engine::control::{Control, Limits, gate};
use crate::gpu::Recorder;

pub struct Stage<'a> {
    pub index: u32,
    pub control: &'a Control,
    pub observer: &'a mut Observer,
    pub has_averages: bool,
}

impl Stage<'_> {
    pub fn is_first(&self) -> bool {
        self.index == 0
    }

    /// In the first stage, records measurements that are taken when `gate` is open.
    pub fn observe<T>(
        &mut self,
        recorder: &mut Recorder,
        gate: u32,
        record: impl FnOnce(&mut Recorder, &mut Observer) -> T,
    ) -> Option<T> {
        self.is_first().then(|| recorder.gated(gate, |recorder| record(recorder, self.observer)))
    }

    /// Ends the forming of the right-hand side, before which no state may change. In the first stage the clock then
    /// chooses dt, and all that follows runs only for the members that take a step.
    pub fn choose_step(&mut self, recorder: &mut Recorder, limits: Limits) {
        if self.is_first() {
            recorder.set_gate(0);
            let totals = self.observer.sample(observe::TOTALS).expect("every solver measures");
            self.control.tick(
                recorder,
                (totals, [self.observer.sample(observe::SCALAR_TOTALS), self.observer.probes.as_ref()]),
                limits,
            );
            if self.has_averages {
                recorder.gated(gate::SAMPLED, |recorder| self.observer.accumulate(recorder, self.control));
            }
            recorder.set_gate(gate::STEPPING);
        }
    }
}
