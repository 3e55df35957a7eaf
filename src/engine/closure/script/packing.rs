//! Lays a value of one of a closure's own types out in the lanes of some quads.

use super::syntax::SourceFile;

/// The most numbers that a closure may filter, or average.
pub const MOST_LANES: usize = 48;
/// How deep structs and arrays may lie within each other. A struct that holds itself would have no end.
const MOST_DEPTH: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Packing {
    pub type_name: String,
    /// For each lane, the ways from the value to its number, such as `.flux[2]`. An entry off the diagonal of a
    /// symmetric matrix has two.
    lanes: Vec<Vec<String>>,
}

/// The element and the length of a type such as `array<real,3>`.
fn array_parts(type_name: &str) -> Option<(&str, usize)> {
    let (element, length) = type_name.strip_prefix("array<")?.strip_suffix('>')?.rsplit_once(',')?;
    Some((element, length.trim_end_matches(['u', 'i']).parse().ok()?))
}

/// The element and the length of a vector, a matrix or an array.
fn list_parts(type_name: &str) -> Option<(&str, usize)> {
    match type_name {
        "vec2<real>" => Some(("real", 2)),
        "Vector" | "vec3<real>" => Some(("real", 3)),
        "Quad" | "vec4<real>" => Some(("real", 4)),
        "Matrix" => Some(("Vector", 3)),
        _ => array_parts(type_name),
    }
}

impl Packing {
    /// An error says what is wrong with the type.
    pub fn of_type(type_name: &str, file: &SourceFile) -> Result<Self, String> {
        let mut packing = Self { type_name: type_name.to_owned(), lanes: Vec::new() };
        packing.add("", type_name, file, 0)?;
        Ok(packing)
    }

    /// That of a struct whose members are all reals, in this order.
    pub fn of_reals<'a>(type_name: &str, members: impl IntoIterator<Item = &'a str>) -> Self {
        let lanes = members.into_iter().map(|member| vec![format!(".{member}")]).collect();
        Self { type_name: type_name.to_owned(), lanes }
    }

    fn add(&mut self, path: &str, type_name: &str, file: &SourceFile, depth: usize) -> Result<(), String> {
        if depth > MOST_DEPTH {
            return Err(format!("its types lie more than {MOST_DEPTH} deep within each other. Flatten it"));
        }
        let lanes_before = self.lanes.len();
        if let Some(declared) = file.struct_named(type_name) {
            for member in &declared.members {
                self.add(&format!("{path}.{}", member.name), &member.type_name, file, depth + 1)?;
            }
        } else if let Some((element, length)) = list_parts(type_name) {
            for index in 0..length {
                self.add(&format!("{path}[{index}]"), element, file, depth + 1)?;
            }
        } else if type_name == "Symmetric" {
            for [i, j] in [[0, 0], [1, 1], [2, 2], [0, 1], [0, 2], [1, 2]] {
                let mut paths = vec![format!("{path}[{i}][{j}]"), format!("{path}[{j}][{i}]")];
                paths.dedup();
                self.lanes.push(paths);
            }
        } else if type_name == "real" {
            self.lanes.push(vec![path.to_owned()]);
        }
        if self.lanes.len() == lanes_before {
            return Err(format!(
                "it has the type `{type_name}`. Use `real`, `Vector`, `Symmetric` or `Matrix`, or a struct or an \
                 array of those"
            ));
        }
        if self.lanes.len() > MOST_LANES {
            return Err(format!("it has more than the limit of {MOST_LANES} numbers. Leave some out"));
        }
        Ok(())
    }

    pub fn quads(&self) -> u32 {
        self.lanes.len().div_ceil(4) as u32
    }

    /// The WGSL of `fn packed_NAME`, which gives the quads of a value, and of its inverse `fn unpacked_NAME`. They know
    /// the type by this `alias`.
    pub fn functions(&self, name: &str, alias: &str) -> String {
        let mut packing = String::new();
        let mut unpacking = String::new();
        for (lane, paths) in self.lanes.iter().enumerate() {
            let place = format!("quads[{}][{}]", lane / 4, lane % 4);
            packing += &format!("{place} = value{}; ", paths[0]);
            for path in paths {
                unpacking += &format!("value{path} = {place}; ");
            }
        }
        let quads = format!("array<Quad, {}>", self.quads());
        format!(
            "fn packed_{name}(value: {alias}) -> {quads} {{ var quads: {quads}; {packing}return quads; }}\n\
             fn unpacked_{name}(quads: {quads}) -> {alias} {{ var value: {alias}; {unpacking}return value; }}"
        )
    }
}
