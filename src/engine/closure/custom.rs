//! A user's own pointwise closure, compiled when the run starts.

use serde_json::Value;

use super::{Model, Stage};
use crate::gpu::Kernel;

fn parameters(model: &Model) -> Vec<(&String, &Value)> {
    let mut listed: Vec<_> = model.options.get("parameters").and_then(Value::as_object).into_iter().flatten().collect();
    listed.sort_by_key(|(name, _)| *name);
    listed
}

pub fn parameter_names(model: &Model) -> Vec<&String> {
    parameters(model).into_iter().map(|(name, _)| name).collect()
}

pub fn constants(model: &Model) -> Vec<f64> {
    parameters(model).into_iter().filter_map(|(_, value)| value.as_f64()).collect()
}

pub fn prepare(stage: &mut Stage) -> Kernel {
    let names = parameter_names(stage.model);
    let fields: String = names.iter().map(|name| format!("{name}: real, ")).collect();
    let values: String = (0..names.len()).map(|index| format!("constant({index}u), ")).collect();
    // A struct cannot be empty.
    let declarations = format!(
        "struct Parameters {{ {fields}_end: u32 }}\n\
         var<private> parameters: Parameters;\n\
         fn read_parameters() {{ parameters = Parameters({values}0u); }}"
    );
    let kernel =
        if stage.model.has_own_flux() { stage.pointwise().import("engine/closure/scalar") } else { stage.pointwise() };
    let mut kernel = stage.with_gaps(kernel);
    if let Some(data) = &stage.model.data {
        kernel = kernel.reads("numbers", &stage.recorder.table(&data.quads())).code(&data.accessors());
    }
    if stage.model.has_user_loop() {
        kernel = kernel.import("engine/closure/user_loops");
    }
    // A user who builds a `Cell` lists all its members, so a later one is there only for those who name it.
    let names_jacobian = stage.model.source.as_ref().is_some_and(|source| source.contains(".jacobian"));
    kernel
        .flag("JACOBIAN", names_jacobian)
        .flag("CUSTOM", true)
        .code(&declarations)
        .user_code(stage.model.source.as_deref().unwrap_or(""))
}
