//! What a closure's file asks of whorls, which follows from the names that it uses and does not declare.

use std::collections::{BTreeMap, BTreeSet};

use super::packing::Packing;
use super::syntax::SourceFile;
use super::vocabulary::{Hook, Input, LATER_MEMBERS, MEMORY_STRUCT, Motion, OF_VORTICITY, OWN_FLUX, transport_hook};

pub const MOST_FIELDS: usize = 6;
pub const MOST_DIAGNOSTICS: usize = 12;

pub type Inputs = BTreeSet<Input>;

/// A mistake in a closure's file.
#[derive(Debug)]
pub struct ScriptFault {
    pub line: usize,
    /// The cause and the cure.
    pub message: String,
}

fn fault<T>(line: usize, message: String) -> Result<T, ScriptFault> {
    Err(ScriptFault { line, message })
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct OwnField {
    pub name: String,
    pub motion: Motion,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub name: String,
    /// The line on which it is first named.
    pub line: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Outline {
    /// All that any function of the file uses.
    pub inputs: Inputs,
    /// The hooks that whorls calls, each with what it uses.
    pub hooks: BTreeMap<Hook, Inputs>,
    /// The flags of the `LATER_MEMBERS` that it names.
    pub cell_flags: Vec<&'static str>,
    /// The types that `to_filter` and `to_average` return.
    pub filtered: Option<Packing>,
    pub averaged: Option<Packing>,
    /// In the order of their lanes.
    pub fields: Vec<OwnField>,
    pub diagnostics: Vec<Diagnostic>,
    pub has_own_flux: bool,
    pub needs_vorticity: bool,
}

/// The places at which a file takes one of the `LATER_MEMBERS` from a cell.
fn later_member_uses(file: &SourceFile, name: &str) -> Vec<usize> {
    let builds_cells = file.places_of("Cell").any(|place| file.beside(place, 1) == "(");
    let has_such_member = file.structs.iter().flat_map(|declared| &declared.members).any(|member| member.name == name);
    if builds_cells && has_such_member { Vec::new() } else { file.member_uses(name) }
}

/// Refuses a function that does not have these parameters, each with a name and a type, and this result.
fn check_signature(file: &SourceFile, name: &str, parameters: &[[&str; 2]], result: &str) -> Result<(), ScriptFault> {
    let Some(function) = file.function(name) else { return Ok(()) };
    let types = function.parameters.iter().map(|parameter| parameter.type_name.as_str());
    if types.eq(parameters.iter().map(|[_, type_name]| *type_name)) && function.result == result {
        return Ok(());
    }
    let listed: Vec<String> = parameters.iter().map(|parameter| parameter.join(": ")).collect();
    let head = format!("fn {name}({}) -> {result}", listed.join(", "));
    fault(function.line, format!("whorls cannot call `{name}` like this. Declare it as `{head}`"))
}

const CELL: [&str; 2] = ["cell", "Cell"];
const STRESS: [&str; 2] = ["stress", "Stress"];

/// A file, with the places at which it uses each input.
struct Reader {
    file: SourceFile,
    uses: BTreeMap<Input, Vec<usize>>,
}

impl Reader {
    fn new(source: &str) -> Self {
        let file = SourceFile::read(source);
        let mut uses = BTreeMap::new();
        for (name, input) in Input::NAMED {
            let is_member = input == Input::BuoyancyGradient;
            let places = if is_member { later_member_uses(&file, name) } else { file.free_uses(name) };
            if !places.is_empty() {
                uses.insert(input, places);
            }
        }
        Self { file, uses }
    }

    fn line_of(&self, place: usize) -> usize {
        self.file.tokens[place].line
    }

    /// The first of some inputs that the file uses, with its line.
    fn first_use(&self, inputs: &[Input]) -> Option<(Input, usize)> {
        inputs.iter().find_map(|input| Some((*input, self.line_of(self.uses.get(input)?[0]))))
    }

    /// The type that a hook returns, if the file reads any of the `inputs` that come from it.
    fn packing(&self, hook: Hook, inputs: &[Input]) -> Result<Option<Packing>, ScriptFault> {
        let Some((input, line)) = self.first_use(inputs) else { return Ok(None) };
        let name = hook.name();
        let Some(function) = self.file.function(name).filter(|function| !function.result.is_empty()) else {
            let cure = format!("Add `fn {name}(cell: Cell)`, which returns those values");
            return fault(line, format!("`{}` has no values to give. {cure}", input.name()));
        };
        check_signature(&self.file, name, &[CELL], &function.result)?;
        match Packing::of_type(&function.result, &self.file) {
            Ok(packing) => Ok(Some(packing)),
            Err(cause) => fault(function.line, format!("whorls cannot keep what `{name}` returns, since {cause}")),
        }
    }

    fn motion_of(&self, type_name: &str) -> Option<Motion> {
        let (_, motion) = Motion::NAMED.into_iter().find(|(name, _)| *name == type_name)?;
        (!self.file.declares(type_name)).then_some(motion)
    }

    fn fields(&self) -> Result<Vec<OwnField>, ScriptFault> {
        const KINDS: &str = "`InPlace`, `OnPathLines` or `Transported`";
        let first_use = self.first_use(&[Input::Memory]);
        let Some(declared) = self.file.struct_named(MEMORY_STRUCT).filter(|declared| !declared.members.is_empty())
        else {
            let Some((_, line)) = first_use else { return Ok(Vec::new()) };
            return fault(
                line,
                format!("`memory` has no fields. Add `struct Memory`, each of whose members is {KINDS}"),
            );
        };
        // An older file may have a struct of this name for its own ends.
        if first_use.is_none() && declared.members.iter().all(|member| self.motion_of(&member.type_name).is_none()) {
            return Ok(Vec::new());
        }
        if declared.members.len() > MOST_FIELDS {
            return fault(declared.line, format!("a closure may have at most {MOST_FIELDS} fields. Leave some out"));
        }
        let mut fields = Vec::new();
        for member in &declared.members {
            let name = member.name.clone();
            let Some(motion) = self.motion_of(&member.type_name) else {
                return fault(
                    member.line,
                    format!("the field `{name}` does not say how it moves. Declare it as {KINDS}"),
                );
            };
            self.check_transport(&name, motion, member.line)?;
            fields.push(OwnField { name, motion });
        }
        check_signature(&self.file, Hook::InitialMemory.name(), &[CELL], MEMORY_STRUCT)?;
        check_signature(&self.file, Hook::NextMemory.name(), &[CELL, ["dt", "real"]], MEMORY_STRUCT)?;
        fields.sort_by_key(|field| field.motion);
        Ok(fields)
    }

    /// A field has a function for its terms if and only if it is transported. `line` is that of the field.
    fn check_transport(&self, field: &str, motion: Motion, line: usize) -> Result<(), ScriptFault> {
        let hook = transport_hook(field);
        match (motion == Motion::Transported, self.file.function(&hook)) {
            (true, None) => {
                let head = format!("fn {hook}(cell: Cell, stress: Stress) -> Transport");
                fault(line, format!("the field `{field}` has no source, sink and diffusivity. Add `{head}`"))
            }
            (false, Some(function)) => {
                fault(function.line, format!("`{hook}` would never be called. Declare `{field}` as `Transported`"))
            }
            _ => check_signature(&self.file, &hook, &[CELL, STRESS], "Transport"),
        }
    }

    fn diagnostics(&self) -> Result<Vec<Diagnostic>, ScriptFault> {
        let mut found: Vec<Diagnostic> = Vec::new();
        for &place in self.uses.get(&Input::Diagnostics).into_iter().flatten() {
            let line = self.line_of(place);
            let name = self.file.beside(place, 2);
            let is_plain = name.starts_with(|letter: char| letter.is_ascii_alphabetic()) && name.is_ascii();
            if self.file.beside(place, 1) != "." || !is_plain {
                let cure = "Write `diagnostics.NAME = value;`, with a name in ASCII that begins with a letter";
                return fault(line, format!("a diagnostic needs a name. {cure}"));
            }
            if found.iter().all(|known| known.name != name) {
                found.push(Diagnostic { name: name.to_owned(), line });
            }
            if found.len() > MOST_DIAGNOSTICS {
                return fault(
                    line,
                    format!("a closure may have at most {MOST_DIAGNOSTICS} diagnostics. Leave some out"),
                );
            }
        }
        Ok(found)
    }

    /// What a hook uses, itself or through the functions that it calls. `roots` are the functions of its kernel.
    fn inputs_of(&self, hook: Hook, roots: &[&str]) -> Result<Inputs, ScriptFault> {
        let bodies = self.file.bodies_reached_from(roots);
        let mut inputs = Inputs::new();
        for (&input, places) in &self.uses {
            let is_reached = |place: &&usize| bodies.iter().any(|body| body.contains(place));
            let Some(&place) = places.iter().find(is_reached) else { continue };
            if let Some(obstacle) = input.obstacle_in(hook) {
                let message = format!("`{}` cannot use `{}`, since {obstacle}", hook.name(), input.name());
                return fault(self.line_of(place), message);
            }
            inputs.insert(input);
        }
        Ok(inputs)
    }
}

impl Outline {
    pub fn of(source: &str) -> Result<Self, ScriptFault> {
        let reader = Reader::new(source);
        let file = &reader.file;
        let named_members = LATER_MEMBERS.into_iter().filter(|(name, _)| !later_member_uses(file, name).is_empty());
        let mut outline = Self {
            inputs: reader.uses.keys().copied().collect(),
            hooks: BTreeMap::new(),
            cell_flags: named_members.map(|(_, flag)| flag).collect(),
            filtered: reader.packing(Hook::ToFilter, &Input::FILTERED_VALUES)?,
            averaged: reader.packing(Hook::ToAverage, &Input::AVERAGES)?,
            fields: reader.fields()?,
            diagnostics: reader.diagnostics()?,
            has_own_flux: file.function(OWN_FLUX).is_some(),
            needs_vorticity: OF_VORTICITY.iter().any(|name| !file.member_uses(name).is_empty()),
        };

        let transports: Vec<String> = outline.transported().map(transport_hook).collect();
        for hook in Hook::ALL {
            let mut roots = vec![hook.name()];
            let is_called = match hook {
                Hook::ToFilter => outline.filtered.is_some(),
                Hook::ToAverage => outline.averaged.is_some(),
                Hook::InitialMemory | Hook::NextMemory => outline.has_memory() && file.function(hook.name()).is_some(),
                Hook::Closure => {
                    roots.push(OWN_FLUX);
                    roots.extend(transports.iter().map(String::as_str));
                    true
                }
            };
            if is_called {
                outline.hooks.insert(hook, reader.inputs_of(hook, &roots)?);
            }
        }
        Ok(outline)
    }

    /// Whether it runs in kernels of its own, which store its stress for the solver.
    pub fn is_staged(&self) -> bool {
        !self.inputs.is_empty() || self.has_memory()
    }

    pub fn has_memory(&self) -> bool {
        !self.fields.is_empty()
    }

    pub fn filters(&self) -> bool {
        self.inputs.iter().any(|input| input.is_filtered())
    }

    pub fn uses_any(&self, inputs: &[Input]) -> bool {
        inputs.iter().any(|input| self.inputs.contains(input))
    }

    /// The names of the fields that are transported, in the order of their lanes.
    pub fn transported(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().filter(|field| field.motion == Motion::Transported).map(|field| field.name.as_str())
    }

    pub fn transported_count(&self) -> u32 {
        self.transported().count() as u32
    }

    /// How many fields move, which are the first.
    pub fn moving_count(&self) -> u32 {
        self.fields.iter().filter(|field| field.motion != Motion::InPlace).count() as u32
    }

    /// The quads that hold the values of its fields.
    pub fn value_quads(&self) -> u32 {
        self.fields.len().div_ceil(4) as u32
    }

    pub fn diagnostic_quads(&self) -> u32 {
        self.diagnostics.len().div_ceil(4) as u32
    }
}
