//! One Runge-Kutta stage, while it is recorded. The first also measures the flow and chooses the step.

use super::observe::{self, Observer};
use crate::engine::closure::{ClosureInputs, Geometry, Model, Prepared};
use crate::engine::control::{Control, Limits, gate};
use crate::engine::parts::Parts;
use crate::gpu::{Array, Recorder};

/// The stage that a kernel is told where its terms are formed outside a step. Only stage 0 reports to the clock.
pub const SILENT_STAGE: u32 = 1;

/// The weight in each of Williamson's stages of a stress that is formed only in the first.
///
/// The first stage advances by dt/3, so the weight 3 applies the stress for the whole step at once. The second carries
/// −5/9 of that on in q, which the weight 5/3 cancels. A mode that the large eddies sweep along then loses the same
/// energy, to second order in its turning, as under a stress that is held in all stages. But the last stage needs no
/// stress, which suits phase shifting, where it lies on other points.
pub const KEPT_STRESS_WEIGHTS: [f64; 3] = [3.0, 5.0 / 3.0, 0.0];

/// Where a stage of a box takes its subgrid stress and fluxes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StressUse {
    /// It evaluates the closure for itself alone, unless that is idle.
    Fresh,
    /// It evaluates the closure, applies it with its `KEPT_STRESS_WEIGHTS`, and leaves it in `Stage::kept_stress`.
    Keeping,
    /// It takes `Stage::kept_stress`, and applies it with its weight.
    Kept,
    /// The earlier stages have applied all of it.
    Spent,
}

pub struct Stage<'a> {
    pub index: u32,
    /// What the first stage has left of the closure for the later ones, in the solver's own form.
    pub kept_stress: &'a mut Option<Array>,
    /// What the first stage has evaluated the closure from, if that has fields of its own to advance.
    pub remembered: &'a mut Option<ClosureInputs>,
    pub control: &'a Control,
    pub parts: &'a Parts,
    pub observer: &'a mut Observer,
    pub has_averages: bool,
}

impl Stage<'_> {
    pub fn is_first(&self) -> bool {
        self.index == 0
    }

    pub fn stress_use(&self, model: &Model) -> StressUse {
        match self.index {
            _ if !model.is_kept() => StressUse::Fresh,
            0 => StressUse::Keeping,
            1 => StressUse::Kept,
            _ => StressUse::Spent,
        }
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

    /// In the first stage, measures the diagnostics of its closure, and keeps what that will advance its fields with.
    pub fn note_closure(&mut self, recorder: &mut Recorder, geometry: &Geometry, closure: Option<&Prepared>) {
        let Some(closure) = closure.filter(|_| self.is_first()) else { return };
        self.remembered.clone_from(&closure.remembered);
        if let Some(diagnostics) = &closure.diagnostics {
            recorder
                .gated(gate::MEASURE, |recorder| self.observer.measure_diagnostics(recorder, geometry, diagnostics));
        }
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
        let row_ending = self.observer.row_ending.as_ref();
        self.control.tick(recorder, (totals, [scalar_totals, row_ending]), limits);
        if self.has_averages {
            recorder.gated(gate::SAMPLED, |recorder| self.observer.accumulate(recorder, self.control));
        }
        recorder.set_gate(gate::STEPPING);
        self.parts.keep_time(recorder, self.control, true);
    }
}
