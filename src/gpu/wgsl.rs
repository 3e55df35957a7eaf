//! Writes a kernel's bindings, accessors and entry point around the files that it imports.

use std::fmt::Write;

use super::array::Layout;
use super::kernel::{Access, Binding, Domain, GROUPS_A_ROW, Kernel};
use super::memory::TEXELS_A_ROW;
use super::program::JOB_WORDS;
use super::source::Assembler;
use super::target::{Style, Target};
use crate::precision::Precision;

impl Kernel {
    pub(super) fn wgsl(&self, domain: Domain, target: &Target) -> String {
        let double = target.precision == Precision::F64;
        let flags: Vec<_> = self.flags.iter().copied().chain(double.then_some("F64")).collect();
        let mut files = Assembler::new(&flags, &self.counts);
        self.imports.iter().for_each(|path| files.import(path));
        let mut text = String::from(if double { "enable wgpu_f64; " } else { "" });
        text.extend(self.user_code.iter().map(|code| format!("{code}\n")));
        text += &files.text;
        text += &self.code;
        for (index, binding) in self.bindings.iter().enumerate() {
            text += &self.accessors(index, binding, domain, target);
        }
        text + &self.entry_point(domain, target)
    }

    fn accessors(&self, index: usize, binding: &Binding, domain: Domain, target: &Target) -> String {
        let Binding { name, array, access } = binding;
        let mode = if *access == Access::Read { "read" } else { "read_write" };
        let declaration = match array.layout {
            Layout::Raw(element) => format!("var<storage, {mode}> {name}: array<{element}>"),
            _ if target.textures => format!("var {name}: texture_storage_2d<rgba32float, {mode}>"),
            _ => format!("var<storage, {mode}> {name}: array<Quad>"),
        };
        let mut text = format!("@group(0) @binding({}) {declaration};\n", index + 1);
        if matches!(array.layout, Layout::Raw(_)) {
            return text;
        }
        let texel = format!("vec2u(index % {TEXELS_A_ROW}u, index / {TEXELS_A_ROW}u)");
        let (load, store) = match target.textures {
            true => (format!("textureLoad({name}, {texel})"), format!("textureStore({name}, {texel}, value)")),
            false => (format!("{name}[index]"), format!("{name}[index] = value")),
        };
        if array.layout == Layout::Table {
            return text + &format!("fn {name}_at(index: u32) -> Quad {{ return {load}; }}\n");
        }
        let [width, mut rows, mut planes] = array.shape.size();
        let (mut y, mut z) = ("at.y", "at.z");
        if array.layout == Layout::Slabs && target.slabs > 1 {
            if domain.by_rows {
                (rows, y) = (rows.div_ceil(target.slabs), "at.y - job.first");
            } else {
                (planes, z) = (planes.div_ceil(target.slabs), "at.z - job.first");
            }
        }
        let fields =
            if self.any_fields { format!("word({}u)", JOB_WORDS + index) } else { format!("{}u", array.shape.fields) };
        let index = format!("(((member * {planes}u + {z}) * {rows}u + {y}) * {fields} + part) * {width}u + at.x");
        let _ =
            writeln!(text, "fn load_{name}(at: vec3u, part: u32) -> Quad {{ let index = {index}; return {load}; }}");
        if *access != Access::Read {
            let _ = writeln!(
                text,
                "fn store_{name}(at: vec3u, part: u32, value: Quad) {{ let index = {index}; {store}; }}"
            );
        }
        text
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
    let item = (group.y * {GROUPS_A_ROW}u + group.x) * {lanes}u + lane;
{statements}}}
",
            lanes * team
        )
    }
}
