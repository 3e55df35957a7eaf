//! A user's own pointwise closure, compiled when the run starts.

use std::sync::Arc;

use super::{ClosureData, ClosureStage};
use crate::gpu::Kernel;

/// The name of the closure.
pub const CUSTOM: &str = "custom";
/// The constants that a member can hold.
pub const MOST_CONSTANTS: usize = 16;

/// The code of a custom closure, with what it can read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct UserClosure {
    pub source: Arc<str>,
    /// The names of the member's constants, in their order.
    pub parameters: Vec<String>,
    pub data: Option<Arc<ClosureData>>,
}

/// The struct `parameters`, and the function that fills it from the member's constants.
fn declarations(names: &[String]) -> String {
    let members: String = names.iter().map(|name| format!("{name}: real, ")).collect();
    let values: String = (0..names.len()).map(|index| format!("constant({index}u), ")).collect();
    // A struct cannot be empty.
    format!(
        "struct Parameters {{ {members}_end: u32 }}\n\
         var<private> parameters: Parameters;\n\
         fn read_parameters() {{ parameters = Parameters({values}0u); }}"
    )
}

pub(super) fn prepare(stage: &mut ClosureStage) -> Kernel {
    let model = stage.model;
    let user = model.user.as_ref().expect("a custom closure has its code");
    let mut kernel = stage.pointwise();
    if model.has_own_flux() {
        kernel = kernel.import("engine/closure/scalar");
    }
    kernel = stage.with_gaps(kernel);
    if let Some(data) = &user.data {
        let numbers = stage.recorder.table(&data.quads());
        kernel = kernel.reads("numbers", &numbers).code(&data.accessors());
    }
    if user.source.contains("neighbour_velocity") {
        kernel = kernel.crossing_planes();
    }
    if model.has_user_loop() {
        kernel = kernel.import("engine/closure/user_loops");
    }
    // A user who builds a `Cell` lists all its members, so a later one is there only for those who name it.
    kernel
        .flag("JACOBIAN", user.source.contains(".jacobian"))
        .flag("CUSTOM", true)
        .code(&declarations(&user.parameters))
        .user_code(&user.source)
}
