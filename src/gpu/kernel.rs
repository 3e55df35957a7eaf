//! Describes one kernel: its files, constants and arrays.
//!
//! A kernel sees `member`, its position `here` and its `field`. It reaches each bound array through the
//! functions of `accessors.rs`, which hide members and slabs.

use super::array::{Array, ArrayLayout};
use super::domain::Domain;
use super::program::FIRST_ITEM_WORD;
use super::source::literal;

/// The bounds on the size of a workgroup, for a kernel that does not choose one.
const FEWEST_LANES: u64 = 8;
const MOST_LANES: u64 = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    Update,
}

/// An array, under the name by which a kernel's code knows it.
#[derive(Clone)]
pub(super) struct Binding {
    pub name: &'static str,
    pub array: Array,
    pub access: Access,
}

/// What a kernel does in place of calling `run` once for each position.
#[derive(Clone)]
pub(super) struct CustomEntry {
    /// The positions that a workgroup takes.
    pub lanes: u32,
    /// The invocations that share a position.
    pub team: u32,
    pub statements: String,
}

#[derive(Clone)]
pub struct Kernel {
    pub(super) name: String,
    /// The prelude, the kernel's main file, and then any others.
    pub(super) imports: Vec<String>,
    /// What `#if` can test.
    pub(super) flags: Vec<(&'static str, bool)>,
    /// What `#unroll` can count.
    pub(super) counts: Vec<(&'static str, u32)>,
    /// The declarations that Rust adds to the files.
    pub(super) code: Vec<String>,
    pub(super) bindings: Vec<Binding>,
    /// The arrays that it forms itself, which take no binding.
    pub(super) formed: Vec<Binding>,
    pub(super) words: Vec<u32>,
    pub(super) user_code: Option<String>,
    pub(super) any_fields: bool,
    pub(super) crosses_planes: bool,
    /// The workgroups that may run at once, where each has a part of some scratch memory.
    pub(super) groups_a_round: Option<u32>,
    pub(super) entry: Option<CustomEntry>,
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
            formed: Vec::new(),
            words: Vec::new(),
            user_code: None,
            any_fields: false,
            crosses_planes: false,
            groups_a_round: None,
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
        self.crosses_planes |= part.crosses_planes;
        for text in &part.code {
            self = self.code(text);
        }
        for binding in part.bindings.iter().chain(&part.formed) {
            self = self.bind(binding.name, &binding.array, binding.access);
        }
        self
    }

    /// The path that it was made with.
    pub(super) fn main_file(&self) -> &str {
        &self.imports[1]
    }

    /// The name of its main file, without the folder.
    pub fn stem(&self) -> &str {
        self.main_file().rsplit('/').next().unwrap_or_default()
    }

    /// Declares a struct whose members fill the reals of some quads in this order, and `fn packed`, which gives those
    /// quads. Each member comes with its count of reals, which is 1 or else that of a vector.
    pub fn lanes_of(self, name: &str, members: &[(&str, usize)]) -> Self {
        let mut declarations = String::new();
        let mut reals = Vec::new();
        for &(member, width) in members {
            if width == 1 {
                declarations += &format!("{member}: real, ");
                reals.push(format!("own.{member}"));
            } else {
                declarations += &format!("{member}: Vector, ");
                reals.extend((0..width).map(|part| format!("own.{member}[{part}]")));
            }
        }
        reals.resize(reals.len().next_multiple_of(4), "0.0".to_owned());
        let quads: Vec<String> = reals.chunks(4).map(|quad| format!("Quad({})", quad.join(", "))).collect();
        let count = quads.len();
        let quads = quads.join(", ");
        self.code(&format!("struct {name} {{ {declarations}}}"))
            .code(&format!("fn packed(own: {name}) -> array<Quad, {count}> {{ return array({quads}); }}"))
    }

    pub fn flag(mut self, name: &'static str, set: bool) -> Self {
        self.flags.push((name, set));
        self
    }

    /// Adds a declaration in WGSL, unless the kernel has it already.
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

    pub fn uints(self, name: &str, values: [u32; 3]) -> Self {
        let [x, y, z] = values;
        self.code(&format!("const {name} = vec3u({x}u, {y}u, {z}u);"))
    }

    pub fn real(self, name: &str, value: f64) -> Self {
        self.code(&format!("const {name}: real = {};", literal(value)))
    }

    pub fn reals(self, name: &str, values: [f64; 3]) -> Self {
        self.code(&format!("const {name} = Vector({});", values.map(literal).join(", ")))
    }

    pub fn bind(mut self, name: &'static str, array: &Array, access: Access) -> Self {
        if let ArrayLayout::Inline(table) = &array.layout {
            return self.code(&format!("fn {name}_at(index: u32) -> Quad {{ return {table}[index]; }}"));
        }
        let bindings = if array.layout == ArrayLayout::Formed { &mut self.formed } else { &mut self.bindings };
        if !bindings.iter().any(|known| known.name == name && known.array.is(array)) {
            bindings.push(Binding { name, array: array.clone(), access });
        }
        self
    }

    /// Whether it can bind so many more arrays, beside the gates and one buffer for all its tables.
    pub fn has_room_for(&self, arrays: usize) -> bool {
        let own = self.bindings.iter().filter(|binding| binding.array.layout != ArrayLayout::Table).count();
        own + arrays + 2 <= super::program::MOST_BINDINGS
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
        assert!(words.len() <= FIRST_ITEM_WORD);
        self.words = words.to_vec();
        self
    }

    /// Lets one compiled kernel serve arrays with any number of fields.
    pub fn any_fields(mut self) -> Self {
        self.any_fields = true;
        self
    }

    /// Lets it load from any plane, whatever its domain says. It is then never cut into slabs or runs of planes.
    pub fn crossing_planes(mut self) -> Self {
        self.crosses_planes = true;
        self
    }

    /// Runs it in several dispatches, each of at most this many workgroups along x.
    pub fn in_rounds(mut self, groups: u32) -> Self {
        self.groups_a_round = Some(groups);
        self
    }

    /// Replaces the call of `run`. The statements see `item`, `rank` (within the team) and `lane` (within the group).
    pub fn entry(mut self, lanes: u32, team: u32, statements: String) -> Self {
        self.entry = Some(CustomEntry { lanes, team, statements });
        self
    }

    /// Makes neighbouring invocations ranks of one team, and not lanes with the same rank.
    pub fn ranks_first(mut self) -> Self {
        self.ranks_first = true;
        self
    }

    /// The positions that a workgroup takes.
    pub(super) fn lanes(&self, domain: Domain) -> u32 {
        match &self.entry {
            Some(entry) => entry.lanes,
            None => domain.items_a_slab(1).next_power_of_two().clamp(FEWEST_LANES, MOST_LANES) as u32,
        }
    }
}
