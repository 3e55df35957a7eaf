//! Describes one kernel: its files, constants and arrays, and the positions that it visits.
//!
//! A kernel sees `member`, its position `here` and its `field`. It reaches each bound array through the
//! functions of `accessors.rs`, which hide members and slabs.

use super::array::{Array, Layout};
use super::program::FIRST_ITEM;
use super::source::literal;

/// The most workgroups along x; the rest go along y.
pub(super) const GROUPS_A_ROW: u32 = 32_768;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    Update,
}

/// The positions that a kernel visits, and the direction in which they can be cut into independent parts.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    pub(super) size: [u32; 3],
    pub(super) fields: u32,
    pub(super) by_rows: bool,
    /// Whether all slabs of each field are bound at once.
    pub(super) spans_slabs: bool,
}

impl Domain {
    /// Each position touches its own plane only.
    pub fn planes(size: [u32; 3], fields: u32) -> Self {
        Self { size, fields, by_rows: false, spans_slabs: false }
    }

    /// Each position touches its own row only, in any plane.
    pub fn columns(size: [u32; 3], fields: u32) -> Self {
        Self { by_rows: true, ..Self::planes(size, fields) }
    }

    /// One position for each line along `axis`.
    pub fn lines(axis: usize, mut size: [u32; 3], fields: u32) -> Self {
        size[axis] = 1;
        Self { by_rows: axis == 2, ..Self::planes(size, fields) }
    }

    /// One position for each quad of a small array.
    pub fn items(count: u32) -> Self {
        Self::planes([count, 1, 1], 1)
    }

    pub(super) fn extent(self) -> u32 {
        self.size[if self.by_rows { 1 } else { 2 }]
    }

    /// The positions in one plane, or in one row of all planes.
    pub(super) fn items_a_layer(self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.fields) * u64::from(self.size[if self.by_rows { 2 } else { 1 }])
    }

    /// The positions in the largest of `slabs` parts.
    pub fn items_a_slab(self, slabs: u32) -> u64 {
        self.items_a_layer() * u64::from(self.extent().div_ceil(slabs))
    }
}

#[derive(Clone)]
pub(super) struct Binding {
    pub name: &'static str,
    pub array: Array,
    pub access: Access,
}

#[derive(Clone)]
pub struct Kernel {
    pub(super) name: String,
    pub(super) imports: Vec<String>,
    pub(super) flags: Vec<(&'static str, bool)>,
    pub(super) counts: Vec<(&'static str, u32)>,
    pub(super) code: Vec<String>,
    pub(super) bindings: Vec<Binding>,
    pub(super) words: Vec<u32>,
    pub(super) user_code: Option<String>,
    pub(super) any_fields: bool,
    /// The workgroups that may run at once, where each has a part of some scratch memory.
    pub(super) round: Option<u32>,
    /// Positions a workgroup, invocations a position, and the statements of the entry point.
    pub(super) entry: Option<(u32, u32, String)>,
    pub(super) ranks_first: bool,
}

/// The name under which a kernel is shown: its path without the floor, and without `solver`.
fn short_name(path: &str) -> String {
    let floors = ["engine/solver/", "engine/", "studies/"];
    let within_floor = floors.iter().find_map(|floor| path.strip_prefix(floor)).unwrap_or(path);
    within_floor.replace("gpu/fft/", "fft/").replace('/', "-")
}

impl Kernel {
    /// A kernel whose `fn run()` is in `shaders/{path}.wgsl`.
    pub fn new(path: &str) -> Self {
        Self {
            name: short_name(path),
            imports: vec!["gpu/prelude".to_owned(), path.to_owned()],
            flags: Vec::new(),
            counts: Vec::new(),
            code: Vec::new(),
            bindings: Vec::new(),
            words: Vec::new(),
            user_code: None,
            any_fields: false,
            round: None,
            entry: None,
            ranks_first: false,
        }
    }

    /// Adds to the name shown in profiles and in shader files.
    pub fn named(mut self, suffix: &str) -> Self {
        self.name = format!("{}-{suffix}", self.name);
        self
    }

    pub fn import(mut self, path: &str) -> Self {
        self.imports.push(path.to_owned());
        self
    }

    /// Adds the files, flags, constants and arrays of `part` that it lacks.
    pub fn include(mut self, part: &Kernel) -> Self {
        self.imports.extend_from_slice(&part.imports);
        self.flags.extend_from_slice(&part.flags);
        self.counts.extend_from_slice(&part.counts);
        self.user_code = self.user_code.or(part.user_code.clone());
        self = part.code.iter().fold(self, |kernel, text| kernel.code(text));
        part.bindings.iter().fold(self, |kernel, binding| kernel.bind(binding.name, &binding.array, binding.access))
    }

    /// The name of its own file, without the folder.
    pub fn stem(&self) -> &str {
        self.imports[1].rsplit('/').next().unwrap_or_default()
    }

    /// All that shapes its code, but for its arrays.
    pub fn structure(&self) -> String {
        format!("{:?} {:?} {:?}", self.imports, self.flags, self.code)
    }

    /// Declares a struct whose members, each one real or a vector, fill lanes in this order, and `fn packed`, which gives
    /// its quads.
    pub fn lanes_of(self, name: &str, members: &[(&str, usize)]) -> Self {
        let declared =
            |&(member, width): &(&str, usize)| format!("{member}: {}, ", if width == 1 { "real" } else { "Vector" });
        let reals = |&(member, width): &(&str, usize)| match width {
            1 => vec![format!("own.{member}")],
            _ => (0..width).map(|part| format!("own.{member}[{part}]")).collect(),
        };
        let mut lanes: Vec<String> = members.iter().flat_map(reals).collect();
        lanes.resize(lanes.len().next_multiple_of(4), "0.0".to_owned());
        let quads: Vec<String> = lanes.chunks(4).map(|quad| format!("Quad({})", quad.join(", "))).collect();
        let (members, count) = (members.iter().map(declared).collect::<String>(), quads.len());
        self.code(&format!("struct {name} {{ {members}}}"))
            .code(&format!("fn packed(own: {name}) -> array<Quad, {count}> {{ return array({}); }}", quads.join(", ")))
    }

    pub fn flag(mut self, name: &'static str, set: bool) -> Self {
        self.flags.push((name, set));
        self
    }

    pub fn code(mut self, text: &str) -> Self {
        if !self.code.iter().any(|known| known == text) {
            self.code.push(text.to_owned());
        }
        self
    }

    /// Source from a user. It keeps its line numbers, and always runs with bounds checks. If it has a loop, the kernel
    /// must define `fn after_user_loops`, which each invocation calls last.
    pub fn user_code(mut self, text: &str) -> Self {
        self.user_code = Some(text.to_owned());
        self
    }

    pub fn uint(self, name: &str, value: u32) -> Self {
        self.code(&format!("const {name} = {value}u;"))
    }

    /// A constant that `#unroll` can take as its count.
    pub fn unrolled(mut self, name: &'static str, count: u32) -> Self {
        self.counts.push((name, count));
        self.uint(name, count)
    }

    pub fn uints(self, name: &str, [x, y, z]: [u32; 3]) -> Self {
        self.code(&format!("const {name} = vec3u({x}u, {y}u, {z}u);"))
    }

    pub fn real(self, name: &str, value: f64) -> Self {
        self.code(&format!("const {name}: real = {};", literal(value)))
    }

    pub fn reals(self, name: &str, values: [f64; 3]) -> Self {
        self.code(&format!("const {name} = Vector({});", values.map(literal).join(", ")))
    }

    pub fn bind(mut self, name: &'static str, array: &Array, access: Access) -> Self {
        if let Layout::Inline(table) = &array.layout {
            return self.code(&format!("fn {name}_at(index: u32) -> Quad {{ return {table}[index]; }}"));
        }
        if !self.bindings.iter().any(|known| known.name == name && known.array.is(array)) {
            self.bindings.push(Binding { name, array: array.clone(), access });
        }
        self
    }

    pub fn reads(self, name: &'static str, array: &Array) -> Self {
        self.bind(name, array, Access::Read)
    }

    /// Binds an array whose earlier contents do not matter.
    pub fn writes(self, name: &'static str, array: &Array) -> Self {
        self.bind(name, array, Access::Write)
    }

    pub fn updates(self, name: &'static str, array: &Array) -> Self {
        self.bind(name, array, Access::Update)
    }

    /// Binds the arrays that `load_source_field` reads and `store_result_field` writes, which may be one and the same.
    pub fn maps(self, source: &Array, result: &Array, access: Access) -> Self {
        if source.is(result) {
            let alias = "fn load_source_field(at: vec3u, part: u32) -> Quad { return load_result_field(at, part); }";
            self.updates("result", result).code(alias)
        } else {
            self.reads("source", source).bind("result", result, access)
        }
    }

    /// Values that `word(i)` returns. They differ between dispatches without a second compilation.
    pub fn words(mut self, words: &[u32]) -> Self {
        assert!(words.len() <= FIRST_ITEM);
        self.words = words.to_vec();
        self
    }

    /// Lets one compiled kernel serve arrays with any number of fields.
    pub fn any_fields(mut self) -> Self {
        self.any_fields = true;
        self
    }

    /// Runs it in several dispatches, each of at most this many workgroups along x.
    pub fn in_rounds(mut self, groups: u32) -> Self {
        self.round = Some(groups);
        self
    }

    /// Replaces the call of `run`. The statements see `item`, `rank` (within the team) and `lane` (within the group).
    pub fn entry(mut self, lanes: u32, team: u32, statements: String) -> Self {
        self.entry = Some((lanes, team, statements));
        self
    }

    /// Makes neighbouring invocations ranks of one team, and not lanes with the same rank.
    pub fn ranks_first(mut self) -> Self {
        self.ranks_first = true;
        self
    }

    pub(super) fn lanes(&self, domain: Domain) -> u32 {
        let items = domain.items_a_slab(1);
        self.entry.as_ref().map_or(items.next_power_of_two().clamp(8, 128) as u32, |entry| entry.0)
    }
}
