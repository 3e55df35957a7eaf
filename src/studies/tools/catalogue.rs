//! What whorls has built in: the cases, the closures, and the schema of a case.

use crate::case::syntax::keys::Key;
use crate::case::{self, builtin, sections};
use crate::engine::closure::{CLOSURES, LATER_MEMBERS};
use crate::error::Result;
use crate::gpu::own_lines;

/// The files that declare, under the flag `CUSTOM`, what a custom closure is given.
const CUSTOM_TYPE_FILES: [&str; 2] = ["engine/closure/cell", "engine/closure/scalar"];
/// What only a closure with filters, averages, fields or diagnostics has. The manual explains each.
const STAGED_INTERFACE: &str = "\
// To filter or average, return a `real`, `Vector`, `Symmetric` or `Matrix`, or a struct or an array of those.
fn to_filter(cell: Cell) -> …     // read as `filtered` and `filtered_wide`
fn to_average(cell: Cell) -> …    // read as `averaged`, `plane_averaged` and `box_averaged`
filtered_cell, filtered_wide_cell // the cells of the filtered flow

// Up to six fields, which are read as `memory.NAME`.
struct Memory { a: InPlace, b: OnPathLines, c: Transported }
fn initial_memory(cell: Cell) -> Memory
fn next_memory(cell: Cell, dt: real) -> Memory
fn transport_c(cell: Cell, stress: Stress) -> Transport    // Transport(source, sink, diffusivity), with a rate as sink

diagnostics.NAME = value;         // in `closure`, `scalar_flux` or `transport_c`
fn scalar_count() -> u32
fn scalar_value(index: u32) -> real
fn scalar_gradient(index: u32) -> Vector";
/// What a custom closure can call.
const CUSTOM_FUNCTIONS: &str = concat!(
    include_str!("../../../shaders/engine/closure/tensor.wgsl"),
    include_str!("../../../shaders/engine/closure/custom.wgsl")
);

/// The JSON Schema of a case.
pub fn schema() -> String {
    format!("{:#}", case::schema::schema())
}

/// A case that comes with whorls.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BuiltInCase {
    /// The name that loads it.
    pub name: &'static str,
    /// What it is, in one line.
    pub summary: &'static str,
}

/// The cases that come with whorls, in the order of their names.
pub fn built_in_cases() -> Vec<BuiltInCase> {
    let mut cases = Vec::new();
    for (name, text) in builtin::cases() {
        // Each case begins with a comment.
        let first_line = text.lines().next().unwrap_or_default();
        cases.push(BuiltInCase { name, summary: first_line.trim_start_matches("// ") });
    }
    cases
}

/// The text of a built-in case, with its comments.
pub fn built_in_case(name: &str) -> Result<&'static str> {
    builtin::case(name)
}

/// A closure, or a model of a scalar's flux, as a reader is told of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelDescription {
    /// Its name, and then its formula and any source, each on an indented line.
    pub text: String,
    /// A row for each of its options, with the name, the values and the meaning.
    pub options: Vec<Vec<String>>,
}

impl ModelDescription {
    fn new(text: String, keys: &[Key]) -> Self {
        let options = keys.iter().map(|key| vec![key.name.to_owned(), key.values(), key.help.to_owned()]).collect();
        Self { text, options }
    }
}

/// Each closure, and then each model of a scalar's flux.
pub fn models() -> Vec<ModelDescription> {
    let mut models = Vec::new();
    for closure in CLOSURES {
        let mut text = format!("{}\n  {}\n  {}", closure.name, closure.formula, closure.source);
        if closure.unstable_alone {
            text += "\n  Unstable alone: it dissipates too little.";
        }
        models.push(ModelDescription::new(text, &sections::closure_keys(closure)));
    }
    for (name, formula, keys) in sections::variants("scalars.flux") {
        models.push(ModelDescription::new(format!("a scalar's flux {name}\n  {formula}"), &keys));
    }
    models
}

/// The types that a custom closure is given, and the functions that it can call, as indented WGSL.
pub fn custom_closure_interface() -> String {
    let mut lines = Vec::new();
    let mut flags = vec!["CUSTOM"];
    flags.extend(LATER_MEMBERS.map(|(_, flag)| flag));
    for file in CUSTOM_TYPE_FILES {
        for line in own_lines(file, &flags) {
            lines.push(format!("    {line}"));
        }
    }
    lines.push(String::new());
    for line in CUSTOM_FUNCTIONS.lines() {
        // A function that takes a whole cell only converts units around the user's code.
        if let Some(signature) = line.strip_suffix(" {")
            && signature.starts_with("fn ")
            && !signature.contains("Cell")
        {
            lines.push(format!("    {signature}"));
        }
    }
    lines.push(String::new());
    lines.extend(STAGED_INTERFACE.lines().map(|line| format!("    {line}").trim_end().to_owned()));
    lines.join("\n")
}
