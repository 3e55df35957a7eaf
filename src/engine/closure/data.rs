//! The arrays that a custom closure reads, such as the weights of a network.

use std::hash::{Hash, Hasher};

#[derive(Debug)]
pub struct DataArray {
    pub name: String,
    pub shape: Vec<usize>,
    /// Whether the first index runs fastest.
    pub fortran_order: bool,
    /// Where its values begin among all.
    pub first: usize,
}

#[derive(Debug)]
pub struct ClosureData {
    pub arrays: Vec<DataArray>,
    /// Those of all the arrays, end to end.
    pub values: Vec<f64>,
    /// That of the names, the shapes and the values, by which two are compared.
    pub fingerprint: String,
}

impl PartialEq for ClosureData {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
    }
}

impl Eq for ClosureData {}

impl Hash for ClosureData {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.fingerprint.hash(hasher);
    }
}

impl DataArray {
    /// How far apart two values lie that are neighbours along `axis`.
    fn stride(&self, axis: usize) -> usize {
        let faster = if self.fortran_order { &self.shape[..axis] } else { &self.shape[axis + 1..] };
        faster.iter().product()
    }

    /// `fn data_NAME` and `data_NAME_shape`. An index past the end gives the last entry.
    fn accessor(&self) -> String {
        let Self { name, shape, first, .. } = self;
        let mut arguments = String::new();
        let mut offset = String::new();
        let mut sizes = String::new();
        for (axis, count) in shape.iter().enumerate() {
            arguments += &format!("i{axis}: u32, ");
            offset += &format!(" + min(i{axis}, {}u) * {}u", count - 1, self.stride(axis));
            sizes += &format!("{count}u, ");
        }
        let mut code = String::new();
        if !shape.is_empty() {
            code += &format!("const data_{name}_shape = array({sizes});\n");
        }
        let body = format!("let at = {first}u{offset}; return numbers_at(at / 4u)[at % 4u];");
        code += &format!("fn data_{name}({arguments}) -> real {{ {body} }}\n");
        code
    }
}

impl ClosureData {
    pub fn names(&self) -> Vec<&str> {
        self.arrays.iter().map(|array| array.name.as_str()).collect()
    }

    /// The values in fours, with zeros after the last.
    pub(super) fn quads(&self) -> Vec<[f64; 4]> {
        let mut quads = vec![[0.0; 4]; self.values.len().div_ceil(4)];
        quads.as_flattened_mut()[..self.values.len()].copy_from_slice(&self.values);
        quads
    }

    /// The WGSL that reads each array, from those quads as the table `numbers`.
    pub(super) fn accessors(&self) -> String {
        self.arrays.iter().map(DataArray::accessor).collect()
    }
}
