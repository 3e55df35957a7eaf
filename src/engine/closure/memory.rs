//! What a solver asks of a closure that has fields of its own.

use super::script::memory::{self, MemoryKernels};
use super::{ClosureInputs, ClosureStage, Model, Moment, OwnField, Resolved, StagedPasses};
use crate::gpu::{Array, Recorder};

impl Model {
    /// In the order of their lanes.
    pub fn own_fields(&self) -> &[OwnField] {
        self.script.as_ref().map_or(&[], |script| &script.outline.fields)
    }

    pub fn has_memory(&self) -> bool {
        !self.own_fields().is_empty()
    }

    /// The array of its fields at these points, if it has any. Their lanes come first.
    pub fn allocate_memory(&self, recorder: &mut Recorder, points: [u32; 3]) -> Option<Array> {
        let script = self.script.as_ref().filter(|_| self.has_memory())?;
        Some(memory::allocate(recorder, &script.outline, points))
    }

    /// Records the start of its fields from the flow at time 0.
    pub fn start_memory(&self, recorder: &mut Recorder, solver: &dyn Resolved, inputs: &ClosureInputs) {
        let (Some(script), Some(fields)) = (&self.script, &inputs.memory) else { return };
        let outline = &script.outline;
        // What is filtered or averaged on the way may read the fields.
        MemoryKernels { recorder, solver, outline, fields }.clear();
        let mut stage = ClosureStage::new(recorder, self, solver, &inputs.flow);
        if let Some(values) = StagedPasses::new(&mut stage, script, inputs).initial_values() {
            MemoryKernels { recorder, solver, outline, fields }.set(&values);
        }
    }

    /// Records the step of its fields, once the flow has taken its own. `start` is what the first stage had.
    pub fn advance_memory(&self, recorder: &mut Recorder, solver: &dyn Resolved, start: ClosureInputs) {
        let start = ClosureInputs { moment: Moment::BetweenSteps, ..start };
        let (Some(script), Some(fields)) = (&self.script, &start.memory) else { return };
        let mut stage = ClosureStage::new(recorder, self, solver, &start.flow);
        let next = StagedPasses::new(&mut stage, script, &start).next_values();
        MemoryKernels { recorder, solver, outline: &script.outline, fields }.advance(next, &start.flow);
    }
}
