//! The force and the sources that formulas give a box, as its own solver holds a field.

use super::{Setup, VELOCITY};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

#[derive(Clone, Default)]
pub(super) struct FormulaTerms {
    pub force: Option<Array>,
    /// A field for each scalar.
    pub sources: Option<Array>,
}

impl FormulaTerms {
    /// Arrays of this size that keep the terms, if there are any and they do not change in time.
    pub fn kept(recorder: &mut Recorder, setup: Setup, size: [u32; 3]) -> Option<Self> {
        let shape = &setup.structure.formulas;
        if !setup.structure.keeps_formulas() {
            return None;
        }
        let force = shape.has_force.then(|| recorder.lasting_fields(size, VELOCITY));
        let sources = shape.has_sources.then(|| recorder.lasting(Shape::new(size, setup.scalar_count())));
        Some(Self { force, sources })
    }

    /// Records the terms of a stage. `form` takes a kernel of this file that has the formulas, and the count of its
    /// fields. With the flag SOURCES it is to give the sources, and otherwise the force.
    pub fn form(setup: Setup, file: Kernel, stage: u32, mut form: impl FnMut(Kernel, u32) -> Array) -> Self {
        let shape = &setup.structure.formulas;
        let kernel = setup.control.with_settings(setup.parts.with_formulas(file));
        let kernel = kernel.reals("SPACING", setup.structure.mesh.spacing()).words(&[stage]);
        let force = shape.has_force.then(|| form(kernel.clone(), 3).named(VELOCITY));
        let sources =
            shape.has_sources.then(|| form(kernel.named("sources").flag("SOURCES", true), setup.scalar_count()));
        Self { force, sources }
    }

    pub fn copy_into(&self, recorder: &mut Recorder, kept: &Self) {
        let sources = self.force.iter().chain(&self.sources);
        for (source, result) in sources.zip(kept.force.iter().chain(&kept.sources)) {
            let kernel = Kernel::new("gpu/copy").reads("source", source).writes("result", result);
            recorder.dispatch(kernel, Domain::planes(result.shape.size(), result.shape.fields));
        }
    }
}
