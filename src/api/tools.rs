//! What whorls offers and how it reads a case: the catalogue, the schema, the devices and the kernels.

pub use crate::engine::numerics::digits::rounded;
pub use crate::studies::tools::{
    BuiltInCase, CaseNeeds, FoundAdapter, FoundAdapters, ModelDescription, built_in_case, built_in_cases, check,
    custom_closure_interface, find_adapters, gpu_advice, models, schema, write_shaders,
};
