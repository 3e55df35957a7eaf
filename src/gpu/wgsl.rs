//! Writes a kernel's bindings, accessors and entry point around the files that it imports.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use super::accessors::{self, IndexWords};
use super::domain::{Domain, GROUPS_A_ROW};
use super::kernel::Kernel;
use super::precision::Precision;
use super::program::{BASE_WORDS, FIRST_ITEM_WORD, FIRST_MEMBER_WORD, STRIDE_WORDS, hash_of};
use super::source::{Assembler, GENERATED};
use super::target::Target;
use super::tuning::Style;
use super::user_code;

/// The invocations that a software adapter usually runs in step.
const VECTOR_LANES: u32 = 8;

/// The text of a kernel's files, and the accessors that they call.
struct AssembledFiles {
    text: String,
    accessors: Vec<String>,
}

impl Kernel {
    /// The whole text of the kernel. An error names the file and the line, or else the kernel.
    pub(super) fn wgsl(&self, domain: Domain, target: &Target) -> Result<String, String> {
        let is_f64 = target.precision == Precision::F64;
        let files = self.files(is_f64)?;
        let code = self.code.join("\n");
        let mut text = format!("{}{GENERATED}{code}\n", files.text);
        text += &self.declarations_of_bindings(domain, target);
        text += &self.named_accessors(&files, &code);
        text += &self.locate_function(domain, target);
        text += &self.entry_point(domain, target);
        if let Some(user) = &self.user_code {
            text = user_code::joined(user, &text);
        }
        if is_f64 {
            // It shares the first line, so that a user's code keeps its line numbers.
            text.insert_str(0, "enable wgpu_f64; ");
        }
        Ok(text)
    }

    /// Assembling is most of the planning, and stages, grids and cases share their files. So each set is assembled
    /// once.
    fn files(&self, is_f64: bool) -> Result<Arc<AssembledFiles>, String> {
        static KNOWN: LazyLock<Mutex<HashMap<u64, Arc<AssembledFiles>>>> = LazyLock::new(Mutex::default);
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);

        let mut flags = self.flags.clone();
        flags.push(("F64", is_f64));
        let key = hash_of((&self.imports, &flags, &self.counts));
        if let Some(files) = known().get(&key) {
            return Ok(Arc::clone(files));
        }
        let files = Arc::new(self.assemble(&flags)?);
        known().insert(key, Arc::clone(&files));
        Ok(files)
    }

    fn assemble(&self, flags: &[(&'static str, bool)]) -> Result<AssembledFiles, String> {
        let mut assembler = Assembler::new(flags, &self.counts);
        for path in &self.imports {
            assembler.import(path)?;
        }
        for &(flag, is_set) in flags {
            if is_set && !assembler.options.contains(&flag) {
                let path = self.main_file();
                return Err(format!("shaders/{path}.wgsl: no file of its kernel has `{flag}` among its #options"));
            }
        }
        let accessors = accessors::mentioned(&assembler.text).into_iter().map(str::to_owned).collect();
        Ok(AssembledFiles { text: assembler.text, accessors })
    }

    fn declarations_of_bindings(&self, domain: Domain, target: &Target) -> String {
        let mut text = String::new();
        // Binding 0 is the job.
        let mut slot = 1;
        for (index, binding) in self.bindings.iter().enumerate() {
            let stride = if self.any_fields {
                format!("word({}u)", STRIDE_WORDS + index)
            } else {
                format!("{}u", binding.array.shape.fields)
            };
            let words = IndexWords { stride, base: format!("word({}u)", BASE_WORDS + index) };
            text += &binding.wgsl(slot, &words, domain, target);
            slot += binding.buffer_count(domain, target);
        }
        text
    }

    /// Defines the accessors to named fields that the files or the generated code call.
    fn named_accessors(&self, files: &AssembledFiles, code: &str) -> String {
        let mut called = accessors::mentioned(code);
        called.extend(files.accessors.iter().map(String::as_str));
        let definition =
            |name| self.bindings.iter().chain(&self.formed).find_map(|binding| binding.named_accessor(name));
        called.into_iter().filter_map(definition).collect()
    }

    /// Defines `locate`, which sets `here` and `field` from the number of an item, and tells whether the job has it.
    /// Items count along x first, then through the fields, across a layer, and through the layers.
    fn locate_function(&self, domain: Domain, target: &Target) -> String {
        let width = domain.size[0];
        // A GPU divides by a constant faster. A software adapter gains more from compiling the kernel only once.
        let takes_fields_from_job = self.any_fields && target.style == Style::Cpu;
        let fields = if takes_fields_from_job { "job.fields".to_owned() } else { format!("{}u", domain.fields) };
        let lines = domain.lines_a_layer();
        let y_and_z = if domain.by_rows { "layer, across" } else { "across, layer" };
        format!(
            "fn locate(item: u32) -> bool {{
    let row = item / {width}u / {fields};
    let across = row % {lines}u;
    let layer = row / {lines}u + job.first;
    here = vec3u(item % {width}u, {y_and_z});
    field = item / {width}u % {fields};
    return layer < job.end;
}}
"
        )
    }

    fn entry_point(&self, domain: Domain, target: &Target) -> String {
        let lanes = self.lanes(domain);
        let (team, statements) = match &self.entry {
            Some(entry) => (entry.team, entry.statements.as_str()),
            None => (1, "    if locate(item) { run(); }\n"),
        };
        let invocations = lanes * team;
        let mut lane =
            if self.ranks_first { format!("invocation / {team}u") } else { format!("invocation % {lanes}u") };
        // A software adapter loads for each invocation on its own. If neighbours take positions that lie apart, it
        // waits for several cache lines at once, and the invocations after them find those in the cache.
        if target.style == Style::Cpu && team == 1 && lanes > VECTOR_LANES && domain.size[0] > 1 {
            lane = format!("invocation % {VECTOR_LANES}u * {}u + invocation / {VECTOR_LANES}u", lanes / VECTOR_LANES);
        }
        let rank = if self.ranks_first { format!("invocation % {team}u") } else { format!("invocation / {lanes}u") };
        let mut item = format!("(group.y * {GROUPS_A_ROW}u + group.x) * {lanes}u + lane");
        if self.groups_a_round.is_some() {
            item += &format!(" + word({FIRST_ITEM_WORD}u)");
        }
        let mut member = "group.z".to_owned();
        if target.style == Style::Gpu {
            member += &format!(" + word({FIRST_MEMBER_WORD}u)");
        }
        let has_user_loop = self.user_code.as_deref().is_some_and(user_code::has_loop);
        let ending = if has_user_loop { "    after_user_loops();\n" } else { "" };
        format!(
            "@compute @workgroup_size({invocations})
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) invocation: u32) {{
    let own_member = {member};
    if (gates[own_member] & job.gate) != job.gate {{ return; }}
    member = own_member;
    let lane = {lane};
    let rank = {rank};
    let item = {item};
{statements}{ending}}}
"
        )
    }
}
