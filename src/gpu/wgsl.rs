//! Writes a kernel's bindings, accessors and entry point around the files that it imports.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use super::kernel::{Domain, GROUPS_A_ROW, Kernel};
use super::program::{FIRST_ITEM, JOB_WORDS, hash_of};
use super::source::{Assembler, GENERATED};
use super::target::Target;
use super::tuning::Style;
use super::{accessors, user_code};
use crate::gpu::precision::Precision;

/// The text of a kernel's files, and the accessors that they call.
struct Files {
    text: String,
    accessors: Vec<String>,
}

impl Kernel {
    /// Assembling is most of the planning, and stages, grids and cases share their files. So each set is assembled
    /// once.
    fn files(&self, double: bool) -> Result<Arc<Files>, String> {
        static KNOWN: LazyLock<Mutex<HashMap<u64, Arc<Files>>>> = LazyLock::new(Mutex::default);
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let flags: Vec<_> = self.flags.iter().copied().chain([("F64", double)]).collect();
        let key = hash_of((&self.imports, &flags, &self.counts));
        if let Some(files) = known().get(&key) {
            return Ok(Arc::clone(files));
        }
        let mut assembler = Assembler::new(&flags, &self.counts);
        self.imports.iter().try_for_each(|path| assembler.import(path))?;
        if let Some((flag, _)) = flags.iter().find(|(flag, set)| *set && !assembler.options.contains(flag)) {
            return Err(format!(
                "shaders/{}.wgsl: no file of its kernel has `{flag}` among its #options",
                self.imports[1]
            ));
        }
        let accessors = accessors::mentioned(&assembler.text).into_iter().map(str::to_owned).collect();
        let files = Arc::new(Files { text: assembler.text, accessors });
        known().insert(key, Arc::clone(&files));
        Ok(files)
    }

    /// An error names the file and the line, or else the kernel.
    pub(super) fn wgsl(&self, domain: Domain, target: &Target) -> Result<String, String> {
        let double = target.precision == Precision::F64;
        let files = self.files(double)?;
        let code = self.code.join("\n");
        let mut text = [&files.text, GENERATED, &code, "\n"].concat();
        let mut named: BTreeSet<&str> = accessors::mentioned(&code);
        named.extend(files.accessors.iter().map(String::as_str));
        let named: String = named
            .into_iter()
            .filter_map(|name| self.bindings.iter().find_map(|binding| binding.named_accessor(name)))
            .collect();
        let mut slot = 1;
        for (index, binding) in self.bindings.iter().enumerate() {
            let stride = if self.any_fields {
                format!("word({}u)", JOB_WORDS + index)
            } else {
                format!("{}u", binding.array.shape.fields)
            };
            text += &binding.wgsl(slot, &stride, domain, target);
            slot += binding.buffers(domain, target);
        }
        text.extend([named, self.entry_point(domain, target)]);
        if let Some(code) = &self.user_code {
            text = user_code::joined(code, &text);
        }
        Ok(if double { format!("enable wgpu_f64; {text}") } else { text })
    }

    fn entry_point(&self, domain: Domain, target: &Target) -> String {
        let lanes = self.lanes(domain);
        let (team, statements) = match &self.entry {
            Some((_, team, statements)) => (*team, statements.as_str()),
            None => (1, "    if locate(item) { run(); }\n"),
        };
        let [width, rows, planes] = domain.size;
        // A GPU divides by a constant faster. A software adapter gains more from compiling the kernel only once.
        let shared = self.any_fields && target.style == Style::Cpu;
        let fields = if shared { "job.fields".to_owned() } else { format!("{}u", domain.fields) };
        let (across, position) = if domain.by_rows { (planes, "layer, across") } else { (rows, "across, layer") };
        let (lane, rank) = match self.ranks_first {
            true => (format!("invocation / {team}u"), format!("invocation % {team}u")),
            false => (format!("invocation % {lanes}u"), format!("invocation / {lanes}u")),
        };
        let first = self.round.map_or(String::new(), |_| format!(" + word({FIRST_ITEM}u)"));
        let has_user_loop = self.user_code.as_deref().is_some_and(user_code::has_loop);
        let ending = if has_user_loop { "    after_user_loops();\n" } else { "" };
        format!(
            "fn locate(item: u32) -> bool {{
    let row = item / {width}u / {fields};
    let across = row % {across}u;
    let layer = row / {across}u + job.first;
    here = vec3u(item % {width}u, {position});
    field = item / {width}u % {fields};
    return layer < job.end;
}}
@compute @workgroup_size({})
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) invocation: u32) {{
    if (gates[group.z] & job.gate) != job.gate {{ return; }}
    member = group.z;
    let lane = {lane};
    let rank = {rank};
    let item = (group.y * {GROUPS_A_ROW}u + group.x) * {lanes}u + lane{first};
{statements}{ending}}}
",
            lanes * team
        )
    }
}
