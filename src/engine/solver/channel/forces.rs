//! The forces and the sources of a channel, which act at its points.

use super::grid::ChannelGrid;
use crate::engine::closure::Resolved;
use crate::engine::solver::terms;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

impl ChannelGrid<'_> {
    /// A table with the z of each plane, from −1 to 1.
    fn level_table(&self, recorder: &mut Recorder) -> Array {
        let levels: Vec<[f64; 4]> = self.bases.grid.nodes.iter().map(|&z| [z, 0.0, 0.0, 0.0]).collect();
        recorder.table(&levels)
    }

    /// Records the means that any sponge damps towards, from the modes in each plane, and gives its term.
    pub fn sponge(&self, recorder: &mut Recorder, planes: &Array) -> Option<Kernel> {
        if !self.setup.structure.has_sponge {
            return None;
        }
        let size = [1, 1, self.plane_count() as u32];
        let layers = recorder.small_scratch(Shape::new(size, 2)).named("velocity scalars");
        let kernel = self.setup.with_scalars(Kernel::new("engine/solver/channel/sponge_layers"), planes);
        let kernel = self.with_settings(kernel).reads("levels", &self.level_table(recorder));
        recorder.dispatch(kernel.reads("planes", planes).writes("layers", &layers), Domain::planes(size, 1));
        Some(Kernel::new("engine/solver/channel/forces/sponge").reads("layers", &layers))
    }

    /// The term of `engine/solver/channel/forces/formula.wgsl`, if a formula acts in the volume.
    pub fn formula_term(&self, recorder: &mut Recorder) -> Option<Kernel> {
        let shape = &self.setup.structure.formulas;
        if !shape.has_force && !shape.has_sources {
            return None;
        }
        let kernel = self.setup.parts.with_formulas(Kernel::new("engine/solver/channel/forces/formula"));
        Some(kernel.reals("POINT_STEPS", self.geometry.steps).reads("levels", &self.level_table(recorder)))
    }

    /// Gives `engine/solver/channel/momentum.wgsl` all forces and sources.
    pub fn with_forces(&self, recorder: &mut Recorder, kernel: Kernel, sponge: Option<Kernel>) -> Kernel {
        let formula = self.formula_term(recorder);
        let kernel = kernel
            .flag("BUOYANT", self.setup.structure.is_buoyant)
            .flag("SPONGE", sponge.is_some())
            .flag("FORMULAS", formula.is_some());
        let forces: Vec<Kernel> = self.setup.parts.local_terms().into_iter().chain(sponge).chain(formula).collect();
        terms::with_forces(kernel, &forces)
    }
}
