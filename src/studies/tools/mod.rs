//! What whorls can tell without running a flow: its catalogue, the needs of a case, its kernels, and the adapters.

mod adapters;
mod catalogue;
mod check;
mod shaders;

pub use adapters::{FoundAdapter, FoundAdapters, find_adapters, gpu_advice};
pub use catalogue::{
    BuiltInCase, ModelDescription, built_in_case, built_in_cases, custom_closure_interface, models, schema,
};
pub use check::{CaseNeeds, check};
pub use shaders::write_shaders;
