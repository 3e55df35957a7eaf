//! Explains the compiler's objections to a user's own closure.

use crate::engine::closure::Model;
use crate::engine::spec::Spec;
use crate::error::marks::SET;
use crate::error::{Error, Result};
use crate::gpu::{Program, taken_name, translate};

/// The most arrays that a message lists.
const MOST_NAMES: usize = 8;

/// What to do about the compiler's message on a custom closure.
fn cure(model: &Model, message: &str) -> String {
    let name_after = |start: &str| message.strip_prefix(start).and_then(|rest| rest.split('`').next());
    let source = model.source().unwrap_or_default();
    if let Some(name) = name_after("invalid field accessor `")
        && source.contains(&format!("parameters.{name}"))
    {
        return format!("Give `parameters.{name}` a value, with {SET} model.parameters.{name}=VALUE");
    }
    if name_after("no definition in scope for identifier: `data_").is_none() {
        return "Correct it; `whorls models` lists what a closure can use".to_owned();
    }
    let Some(data) = model.script.as_ref().and_then(|script| script.data.as_ref()) else {
        return "Set `model.data` to an .npz file that has this array".to_owned();
    };
    let names = data.names();
    format!("The arrays of `model.data` are named {}", names[..names.len().min(MOST_NAMES)].join(", "))
}

/// Refuses a custom closure that does not compile, with the line of the mistake and its cure.
pub fn check_custom_closure(spec: &Spec, program: &Program) -> Result<()> {
    let Err(mistake) = translate::check_user_code(program) else { return Ok(()) };
    let path = &spec.closure_name;
    let source = spec.model.source().unwrap_or_default();
    if let Some(taken) = program.sources().find_map(|kernel| taken_name(source, kernel)) {
        return Err(Error::input(format!(
            "{path}, line {}: the name `{}` is taken by WGSL itself. Choose another",
            taken.line, taken.name
        )));
    }
    let fault = &mistake.message;
    let message = match mistake.place {
        Some((line, _)) if line <= source.lines().count() => {
            format!("{path}, line {line}: {fault}. {}", cure(&spec.model, fault))
        }
        // The mistake shows only in the code that follows the user's.
        _ => format!("{path}: {fault}. It must define `fn closure(cell: Cell) -> Stress`, and close every brace"),
    };
    Err(Error::input(message))
}
