//! Writes the declaration of a bound array, and the functions through which a kernel reaches it.
//!
//! For an array `a`, each `load_…` below has its `store_…`, which takes the value last.
//!
//! - `load_a(at)` is the quad of an array that has one field.
//! - `load_a_NAME(at)` is the field of that name, or the fields of that group as the columns of a matrix.
//! - `load_a_field(at, number)` is for kernels that treat all fields alike.
//! - `a_at(index)` is an entry of a table, and a raw buffer is indexed as `a[index]`.

use std::collections::BTreeSet;
use std::ops::Range;

use super::array::Layout;
use super::kernel::{Access, Binding, Domain};
use super::memory::TEXELS_A_ROW;
use super::target::Target;

/// The accessors that some WGSL calls. Only those are written, so a name that a user chose never enters a shader.
pub fn mentioned(text: &str) -> BTreeSet<&str> {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    words.filter(|word| word.starts_with("load_") || word.starts_with("store_")).collect()
}

impl Binding {
    /// How many buffers it takes.
    pub(super) fn buffers(&self, domain: Domain, target: &Target) -> u32 {
        if domain.spans_slabs && self.array.layout == Layout::Slabs { target.slabs } else { 1 }
    }

    /// The declaration of one buffer, and the statements that load and store its quad at `index`.
    fn quads(&self, name: &str, slot: u32, target: &Target) -> [String; 3] {
        let (start, mode) = (format!("@group(0) @binding({slot})"), self.mode());
        let texel = format!("vec2u(index % {TEXELS_A_ROW}u, index / {TEXELS_A_ROW}u)");
        match target.textures {
            true => [
                format!("{start} var {name}: texture_storage_2d<rgba32float, {mode}>;\n"),
                format!("return textureLoad({name}, {texel});"),
                format!("textureStore({name}, {texel}, value);"),
            ],
            false => [
                format!("{start} var<storage, {mode}> {name}: array<Quad>;\n"),
                format!("return {name}[index];"),
                format!("{name}[index] = value;"),
            ],
        }
    }

    fn mode(&self) -> &str {
        if self.access == Access::Read { "read" } else { "read_write" }
    }

    /// As `quads`, for all slabs of so many planes.
    fn slabs(&self, first_slot: u32, planes: u32, target: &Target) -> [String; 3] {
        let each = |slab: u32| self.quads(&format!("{}_{slab}", self.name), first_slot + slab, target);
        let slabs: Vec<[String; 3]> = (0..target.slabs).map(each).collect();
        let choose = |part: usize| {
            let case = |slab: usize| format!("case {slab}u {{ {} }} ", slabs[slab][part]);
            let cases: String = (1..slabs.len()).map(case).collect();
            format!("switch at.z / {planes}u {{ {cases}default {{ {} }} }}", slabs[0][part])
        };
        [slabs.iter().map(|slab| slab[0].as_str()).collect(), choose(1), choose(2)]
    }

    /// `stride` is the expression for the array's count of fields.
    pub(super) fn wgsl(&self, slot: u32, stride: &str, domain: Domain, target: &Target) -> String {
        let Self { name, array, access } = self;
        let [mut declaration, mut load, mut store] = self.quads(name, slot, target);
        let [width, mut rows, mut planes] = array.shape.size();
        let (mut y, mut z) = ("at.y", "at.z".to_owned());
        match array.layout {
            Layout::Raw(element) => {
                return format!("@group(0) @binding({slot}) var<storage, {}> {name}: array<{element}>;\n", self.mode());
            }
            Layout::Table => return format!("{declaration}fn {name}_at(index: u32) -> Quad {{ {load} }}\n"),
            Layout::Slabs if domain.spans_slabs => {
                planes = planes.div_ceil(target.slabs);
                (z, [declaration, load, store]) = (format!("at.z % {planes}u"), self.slabs(slot, planes, target));
            }
            Layout::Slabs if target.slabs > 1 && domain.by_rows => {
                (rows, y) = (rows.div_ceil(target.slabs), "at.y - job.first")
            }
            Layout::Slabs if target.slabs > 1 => {
                (planes, z) = (planes.div_ceil(target.slabs), "at.z - job.first".to_owned())
            }
            _ => {}
        }
        let index =
            format!("let index = (((member * {planes}u + {z}) * {rows}u + {y}) * {stride} + part) * {width}u + at.x");
        let mut text =
            format!("{declaration}fn load_{name}_field(at: vec3u, part: u32) -> Quad {{ {index}; {load} }}\n");
        if *access != Access::Read {
            text += &format!("fn store_{name}_field(at: vec3u, part: u32, value: Quad) {{ {index}; {store} }}\n");
        }
        text
    }

    /// The fields that an accessor reaches, by what follows its `load_` or `store_`.
    fn reach(&self, subject: &str) -> Option<Range<u32>> {
        match subject.strip_prefix(self.name)? {
            "" => (self.array.shape.fields == 1).then_some(0..1),
            rest => self.array.names.find(rest.strip_prefix('_')?),
        }
    }

    /// The definition of an accessor by name, if it is one of this array's.
    pub(super) fn named_accessor(&self, accessor: &str) -> Option<String> {
        let (verb, subject) = accessor.split_once('_')?;
        let (fields, array) = (self.reach(subject)?, self.name);
        let kind = if fields.len() == 1 { "Quad".to_owned() } else { format!("mat{}x4<real>", fields.len()) };
        if verb == "load" {
            let loads: Vec<String> = fields.map(|field| format!("load_{array}_field(at, {field}u)")).collect();
            return Some(format!("fn {accessor}(at: vec3u) -> {kind} {{ return {kind}({}); }}\n", loads.join(", ")));
        }
        let value = |column: usize| if fields.len() == 1 { "value".to_owned() } else { format!("value[{column}]") };
        let store = |(column, field)| format!("store_{array}_field(at, {field}u, {}); ", value(column));
        let stores: String = fields.clone().enumerate().map(store).collect();
        (self.access != Access::Read).then(|| format!("fn {accessor}(at: vec3u, value: {kind}) {{ {stores}}}\n"))
    }
}
