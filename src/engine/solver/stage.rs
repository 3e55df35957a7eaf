//! One Runge-Kutta stage, while it is recorded. The first also measures the flow and chooses the step.

use super::observe::{self, Observer};
use crate::engine::control::{Control, Limits, gate};
use crate::gpu::{Array, Recorder};

/// The stage that a kernel is told where its terms are formed outside a step. Only stage 0 reports to the clock.
pub const SILENT_STAGE: u32 = 1;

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

    /// The volume means at the start of the step, once they have been measured.
    pub fn totals(&self) -> Option<&Array> {
        self.observer.sample(observe::TOTALS)
    }

    /// In the first stage, records measurements that are taken when `gate` is open.
    pub fn observe<T>(
        &mut self,
        recorder: &mut Recorder,
        gate: u32,
        record: impl FnOnce(&mut Recorder, &mut Observer) -> T,
    ) -> Option<T> {
        if !self.is_first() {
            return None;
        }
        Some(recorder.gated(gate, |recorder| record(recorder, self.observer)))
    }

    /// Ends the forming of the right-hand side, before which no state may change. In the first stage the clock then
    /// chooses dt, and all that follows runs only for the members that take a step.
    pub fn choose_step(&mut self, recorder: &mut Recorder, limits: Limits) {
        if !self.is_first() {
            return;
        }
        recorder.set_gate(0);
        let totals = self.totals().expect("every solver measures");
        let scalar_totals = self.observer.sample(observe::SCALAR_TOTALS);
        let probes = self.observer.probes.as_ref();
        self.control.tick(recorder, (totals, [scalar_totals, probes]), limits);
        if self.has_averages {
            recorder.gated(gate::SAMPLED, |recorder| self.observer.accumulate(recorder, self.control));
        }
        recorder.set_gate(gate::STEPPING);
    }
}
