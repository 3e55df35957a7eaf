//! Writes a kernel's bindings, accessors and entry point around the files that it imports.

use super::kernel::{Domain, GROUPS_A_ROW, Kernel};
use super::program::{FIRST_ITEM, JOB_WORDS};
use super::source::{Assembler, GENERATED};
use super::target::Target;
use super::tuning::Style;
use super::{accessors, user_code};
use crate::precision::Precision;

impl Kernel {
    /// An error names the file and the line, or else the kernel.
    pub(super) fn wgsl(&self, domain: Domain, target: &Target) -> Result<String, String> {
        let double = target.precision == Precision::F64;
        let flags: Vec<_> = self.flags.iter().copied().chain([("F64", double)]).collect();
        let mut files = Assembler::new(&flags, &self.counts);
        self.imports.iter().try_for_each(|path| files.import(path))?;
        if let Some((flag, _)) = flags.iter().find(|(flag, set)| *set && !files.options.contains(flag)) {
            return Err(format!(
                "shaders/{}.wgsl: no file of its kernel has `{flag}` among its #options",
                self.imports[1]
            ));
        }
        let mut text = [&files.text, GENERATED, &self.code.join("\n"), "\n"].concat();
        let named = accessors::mentioned(&text).into_iter();
        let named: String =
            named.filter_map(|name| self.bindings.iter().find_map(|binding| binding.named_accessor(name))).collect();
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
        // On a GPU a constant index makes the settings uniform loads. A software adapter gains more from sharing its
        // slowly compiled kernels between runs and sweeps.
        let member = if target.members == 1 && target.style == Style::Gpu { "0u" } else { "group.z" };
        let first = self.round.map_or(String::new(), |_| format!(" + word({FIRST_ITEM}u)"));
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
    if (gates[{member}] & job.gate) != job.gate {{ return; }}
    member = {member};
    let lane = invocation % {lanes}u;
    let rank = invocation / {lanes}u;
    let item = (group.y * {GROUPS_A_ROW}u + group.x) * {lanes}u + lane{first};
{statements}}}
",
            lanes * team
        )
    }
}
