//! The WGSL that declares what a closure's file uses and leaves to whorls.

use super::outline::Outline;
use super::packing::Packing;
use super::vocabulary::{Input, MEMORY_STRUCT, transport_hook};

const FILTERED_TYPE: &str = "WhatToFilterReturns";
const AVERAGED_TYPE: &str = "WhatToAverageReturns";
const DIAGNOSTICS_TYPE: &str = "NamedDiagnostics";

/// The struct `parameters`, and the function that fills it from the member's constants.
pub fn parameters(names: &[String]) -> String {
    let members: String = names.iter().map(|name| format!("{name}: real, ")).collect();
    let values: String = (0..names.len()).map(|index| format!("constant({index}u), ")).collect();
    // A struct cannot be empty.
    format!(
        "struct Parameters {{ {members}_end: u32 }}\n\
         var<private> parameters: Parameters;\n\
         fn read_parameters() {{ parameters = Parameters({values}0u); }}"
    )
}

/// The file, and after it a name for each of its types that our code needs. Our code cannot use their own names, which
/// it would take for its own where both declare one.
pub fn with_aliases(source: &str, outline: &Outline) -> String {
    let mut text = source.to_owned();
    for (alias, packing) in [(FILTERED_TYPE, &outline.filtered), (AVERAGED_TYPE, &outline.averaged)] {
        if let Some(packing) = packing {
            text += &format!("\nalias {alias} = {};", packing.type_name);
        }
    }
    text
}

/// None for an input that is no variable.
fn type_of(input: Input) -> Option<&'static str> {
    match input {
        Input::Filtered | Input::FilteredWide => Some(FILTERED_TYPE),
        Input::FilteredCell | Input::FilteredWideCell => Some("Cell"),
        Input::Averaged | Input::PlaneAveraged | Input::BoxAveraged => Some(AVERAGED_TYPE),
        Input::Memory => Some(MEMORY_STRUCT),
        Input::Diagnostics => Some(DIAGNOSTICS_TYPE),
        Input::ScalarCount | Input::ScalarValue | Input::ScalarGradient | Input::BuoyancyGradient => None,
    }
}

/// A variable for each input of a staged closure, and the functions that pack and unpack their types.
pub fn inputs(outline: &Outline) -> String {
    let mut lines = Vec::new();
    for &input in &outline.inputs {
        if let Some(type_name) = type_of(input) {
            lines.push(format!("var<private> {}: {type_name};", input.name()));
        }
    }
    if let Some(packing) = &outline.filtered {
        lines.push(packing.functions("filtered", FILTERED_TYPE));
    }
    if let Some(packing) = &outline.averaged {
        lines.push(packing.functions("averaged", AVERAGED_TYPE));
    }
    if outline.has_memory() {
        let packing = Packing::of_reals(MEMORY_STRUCT, outline.fields.iter().map(|field| field.name.as_str()));
        lines.push(packing.functions("memory", MEMORY_STRUCT));
    }
    if !outline.diagnostics.is_empty() {
        let names = || outline.diagnostics.iter().map(|diagnostic| diagnostic.name.as_str());
        let members: String = names().map(|name| format!("{name}: real, ")).collect();
        lines.push(format!("struct {DIAGNOSTICS_TYPE} {{ {members}}}"));
        lines.push(Packing::of_reals(DIAGNOSTICS_TYPE, names()).functions("diagnostics", DIAGNOSTICS_TYPE));
    }
    lines.join("\n")
}

/// `fn keep_all_rates`, which asks the file for the terms of each transported field.
pub fn keep_all_rates(outline: &Outline) -> String {
    let mut calls = String::new();
    for (lane, field) in outline.transported().enumerate() {
        calls += &format!("keep_rates({lane}u, {}(cell, stress)); ", transport_hook(field));
    }
    format!("fn keep_all_rates(cell: Cell, stress: Stress) {{ {calls}}}")
}

/// The expression for so many quads of an array at a place, from the field `first` on.
pub fn loaded_quads(array: &str, place: &str, first: u32, count: u32) -> String {
    let loads: Vec<String> =
        (first..first + count).map(|field| format!("load_{array}_field({place}, {field}u)")).collect();
    format!("array({})", loads.join(", "))
}

/// The statements that store so many of some `quads` into `formed`, from the field `first` on.
pub fn stored_quads(quads: &str, first: u32, count: u32) -> String {
    (0..count).map(|quad| format!("store_formed_field(here, {}u, {quads}[{quad}]); ", first + quad)).collect()
}
