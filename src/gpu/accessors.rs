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

use super::array::ArrayLayout;
use super::domain::Domain;
use super::kernel::{Access, Binding};
use super::source::literal;
use super::target::Target;
use super::tuning::Style;

/// The accessors that some WGSL calls. Only those are written, so a name that a user chose never enters a shader.
pub fn mentioned(text: &str) -> BTreeSet<&str> {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    words.filter(|word| word.starts_with("load_") || word.starts_with("store_")).collect()
}

/// The expressions through which a kernel finds its way in one array.
pub(super) struct IndexWords {
    /// The count of its fields.
    pub stride: String,
    /// The plane at which its buffer begins, counted through all members.
    pub base: String,
}

/// The WGSL for the memory of an array.
struct MemoryCode {
    declaration: String,
    /// The statement that returns the quad at `index`.
    load: String,
    /// The statement that stores `value` at `index`.
    store: String,
}

/// A statement that runs the one of `statements` whose slab has the plane `at.z`.
fn switch_on_slab(statements: &[&str], planes_a_slab: u32) -> String {
    let mut cases = String::new();
    for (slab, statement) in statements.iter().enumerate().skip(1) {
        cases += &format!("case {slab}u {{ {statement} }} ");
    }
    format!("switch at.z / {planes_a_slab}u {{ {cases}default {{ {} }} }}", statements[0])
}

/// The WGSL type that holds a quad of so many fields.
fn value_type(fields: usize) -> String {
    if fields == 1 { "Quad".to_owned() } else { format!("mat{fields}x4<real>") }
}

impl Binding {
    pub(super) fn buffer_count(&self, domain: Domain, target: &Target) -> u32 {
        if self.spans_slabs(domain) { target.slabs } else { 1 }
    }

    fn spans_slabs(&self, domain: Domain) -> bool {
        domain.spans_slabs && self.array.is_in_slabs()
    }

    /// The planes that each member has in a buffer that is bound for it.
    pub(super) fn planes_in_buffer(&self, domain: Domain, target: &Target) -> u32 {
        let is_slab = self.array.is_in_slabs() && (domain.spans_slabs || !domain.by_rows);
        self.array.shape.planes.div_ceil(if is_slab { target.slabs } else { 1 })
    }

    fn access_mode(&self) -> &str {
        if self.access == Access::Read { "read" } else { "read_write" }
    }

    /// Declares the array at the binding numbers from `slot` on, with its accessors by number.
    pub(super) fn wgsl(&self, slot: u32, words: &IndexWords, domain: Domain, target: &Target) -> String {
        let name = self.name;
        match self.array.layout {
            ArrayLayout::Raw(element) => {
                let mode = self.access_mode();
                format!("@group(0) @binding({slot}) var<storage, {mode}> {name}: array<{element}>;\n")
            }
            ArrayLayout::Table => {
                let MemoryCode { declaration, load, .. } = self.one_buffer(name, slot, target);
                format!("{declaration}fn {name}_at(index: u32) -> Quad {{ {load} }}\n")
            }
            _ => self.fields_wgsl(slot, words, domain, target),
        }
    }

    fn fields_wgsl(&self, slot: u32, words: &IndexWords, domain: Domain, target: &Target) -> String {
        let name = self.name;
        let MemoryCode { declaration, load, store } =
            if self.spans_slabs(domain) { self.all_slabs(slot, target) } else { self.one_buffer(name, slot, target) };
        let index = self.index_statement(words, domain, target);
        let mut text = declaration;
        text += &format!("fn load_{name}_field(at: vec3u, part: u32) -> Quad {{ {index} {load} }}\n");
        if self.access != Access::Read {
            text += &format!("fn store_{name}_field(at: vec3u, part: u32, value: Quad) {{ {index} {store} }}\n");
        }
        text
    }

    /// The statement that finds the `index` of the field `part` at the position `at`, within the buffer that has it.
    fn index_statement(&self, words: &IndexWords, domain: Domain, target: &Target) -> String {
        let IndexWords { stride, base } = words;
        let [width, mut rows, _] = self.array.shape.size();
        let planes = self.planes_in_buffer(domain, target);
        let mut first_plane = format!("member * {planes}u");
        let mut y = "at.y".to_owned();
        let mut z = "at.z".to_owned();
        let is_cut = self.array.is_in_slabs() && target.slabs > 1;
        if self.spans_slabs(domain) {
            z += &format!(" % {planes}u");
        } else if is_cut && domain.by_rows {
            // The buffer is a window, which has the job's rows of all planes.
            rows = rows.div_ceil(target.slabs);
            y += " - job.first";
        }
        // The buffer may be the slab with the job's planes, or in an ordering have only some members and planes.
        if target.style == Style::Gpu || (is_cut && !domain.by_rows) {
            first_plane += &format!(" - {base}");
        }
        format!("let index = ((({first_plane} + {z}) * {rows}u + {y}) * {stride} + part) * {width}u + at.x;")
    }

    fn one_buffer(&self, name: &str, slot: u32, target: &Target) -> MemoryCode {
        let place = format!("@group(0) @binding({slot})");
        let mode = self.access_mode();
        if let Some(scale) = self.array.half_scale {
            MemoryCode {
                declaration: format!("{place} var<storage, {mode}> {name}: array<vec2u>;\n"),
                load: format!("return unpack_halves({name}[index]) * {};", literal(scale.recip())),
                store: format!("{name}[index] = pack_halves(value * {});", literal(scale)),
            }
        } else if target.has_wide_words {
            // Lavapipe moves each word of each lane on its own, so two wide words go twice as fast as four reals.
            MemoryCode {
                declaration: format!("{place} var<storage, {mode}> {name}: array<vec2<u64>>;\n"),
                load: format!("return quad_of_words({name}[index]);"),
                store: format!("{name}[index] = words_of_quad(value);"),
            }
        } else {
            MemoryCode {
                declaration: format!("{place} var<storage, {mode}> {name}: array<Quad>;\n"),
                load: format!("return {name}[index];"),
                store: format!("{name}[index] = value;"),
            }
        }
    }

    fn all_slabs(&self, first_slot: u32, target: &Target) -> MemoryCode {
        let slabs: Vec<MemoryCode> = (0..target.slabs)
            .map(|slab| self.one_buffer(&format!("{}_{slab}", self.name), first_slot + slab, target))
            .collect();
        let loads: Vec<&str> = slabs.iter().map(|slab| slab.load.as_str()).collect();
        let stores: Vec<&str> = slabs.iter().map(|slab| slab.store.as_str()).collect();
        let planes_a_slab = self.array.shape.planes.div_ceil(target.slabs);
        MemoryCode {
            declaration: slabs.iter().map(|slab| slab.declaration.as_str()).collect(),
            load: switch_on_slab(&loads, planes_a_slab),
            store: switch_on_slab(&stores, planes_a_slab),
        }
    }

    /// The definition of an accessor by name, if it is one of this array's.
    pub(super) fn named_accessor(&self, accessor: &str) -> Option<String> {
        let (verb, subject) = accessor.split_once('_')?;
        let fields = self.fields_named(subject)?;
        if verb == "load" {
            Some(self.named_load(accessor, fields))
        } else if self.access != Access::Read {
            Some(self.named_store(accessor, fields))
        } else {
            None
        }
    }

    /// The fields that an accessor reaches, by what follows its `load_` or `store_`.
    fn fields_named(&self, subject: &str) -> Option<Range<u32>> {
        let after_array = subject.strip_prefix(self.name)?;
        if after_array.is_empty() && self.array.shape.fields == 1 {
            return Some(0..1);
        }
        self.array.names.find(after_array.strip_prefix('_')?)
    }

    fn named_load(&self, accessor: &str, fields: Range<u32>) -> String {
        let kind = value_type(fields.len());
        let loads: Vec<String> = fields.map(|field| format!("load_{}_field(at, {field}u)", self.name)).collect();
        format!("fn {accessor}(at: vec3u) -> {kind} {{ return {kind}({}); }}\n", loads.join(", "))
    }

    fn named_store(&self, accessor: &str, fields: Range<u32>) -> String {
        let count = fields.len();
        let mut stores = String::new();
        for (column, field) in fields.enumerate() {
            let value = if count == 1 { "value".to_owned() } else { format!("value[{column}]") };
            stores += &format!("store_{}_field(at, {field}u, {value}); ", self.name);
        }
        format!("fn {accessor}(at: vec3u, value: {}) {{ {stores}}}\n", value_type(count))
    }
}
