//! A closure that is one WGSL file in the case's units: a user's own, or one of the library's that is written alike.
//!
//! A pointwise one joins the solver's kernels, as the other closures do. One that filters, averages, remembers, reports
//! or reads the scalars is *staged*. It runs in kernels of its own, which store its stress for the solver.

mod declarations;
mod formed;
pub mod library;
pub mod memory;
mod outline;
mod packing;
mod passes;
mod syntax;
#[cfg(test)]
mod tests;
mod vocabulary;

use std::sync::Arc;

use super::{ClosureData, ClosureStage};
use crate::gpu::{Kernel, has_loop};
pub use outline::{Diagnostic, Outline, OwnField, ScriptFault};
pub use passes::{DiagnosticQuads, StagedPasses};
pub use vocabulary::{Input, LATER_MEMBERS};

/// The name of the closure whose file is the user's.
pub const CUSTOM: &str = "custom";
/// The constants that a member can hold.
pub const MOST_CONSTANTS: usize = 16;

/// The code of a closure, with what it can read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Script {
    pub source: Arc<str>,
    /// The names of the member's constants, in their order.
    pub parameters: Vec<String>,
    pub data: Option<Arc<ClosureData>>,
    pub outline: Arc<Outline>,
}

impl Script {
    pub fn new(source: &str, parameters: Vec<String>, data: Option<Arc<ClosureData>>) -> Result<Self, ScriptFault> {
        Ok(Self { source: source.into(), parameters, data, outline: Arc::new(Outline::of(source)?) })
    }

    /// Gives a kernel this code, with its parameters, its arrays, its neighbours and its kind of cell.
    fn joined_to(&self, stage: &mut ClosureStage, mut kernel: Kernel) -> Kernel {
        if self.outline.has_own_flux {
            kernel = kernel.import("engine/closure/scalar");
        }
        kernel = stage.with_gaps(kernel);
        if let Some(data) = &self.data {
            let numbers = stage.recorder.table(&data.quads());
            kernel = kernel.reads("numbers", &numbers).code(&data.accessors());
        }
        if self.source.contains("neighbour_velocity") {
            kernel = kernel.crossing_planes();
        }
        if has_loop(&self.source) {
            kernel = kernel.import("engine/closure/user_loops");
        }
        for flag in &self.outline.cell_flags {
            kernel = kernel.flag(flag, true);
        }
        // A Δ that is wider than the solver's own is resolved as it is.
        let resolved_share = stage.geometry.resolving_power() / stage.model.options.width_in_spacings();
        kernel
            .real("RESOLVED_SHARE", resolved_share.max(1.0))
            .flag("CUSTOM", true)
            .code(&declarations::parameters(&self.parameters))
            .user_code(&declarations::with_aliases(&self.source, &self.outline))
    }
}

/// The kernel that defines `fn closure` for a script that is not staged.
pub(super) fn pointwise(script: &Script, stage: &mut ClosureStage) -> Kernel {
    let kernel = stage.kernel("custom");
    script.joined_to(stage, kernel)
}
