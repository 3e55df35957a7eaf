//! What a file says of one of its arrays, in the same terms for every format.

use std::ops::Range;

use super::packing::{Attributes, Packing, StoredType};
use crate::case::syntax::text::excerpt;

#[derive(Clone, Debug, PartialEq)]
pub enum ValueKind {
    Reals,
    /// Whole numbers that no attribute unpacks. They can be a coordinate.
    Integers {
        bits: u32,
    },
    Complex,
    /// Anything else, by the name of its type.
    Other(String),
}

#[derive(Clone, Debug)]
pub struct ArrayInfo {
    /// With its groups, as in `flow/u`. Empty in a format that holds one array.
    pub name: String,
    pub shape: Vec<usize>,
    pub kind: ValueKind,
    /// Whether the first axis runs fastest.
    pub fortran_order: bool,
    /// The file's name for each axis. Empty if it names none.
    pub labels: Vec<String>,
    /// For each axis, the array that the file ties to it as its coordinate. Empty if it ties none.
    pub scales: Vec<Option<String>>,
    /// Of a coordinate: the axis that its attributes name, which is x, y, z or t.
    pub axis_letter: Option<char>,
    /// Of a coordinate: whether it is a depth.
    pub points_down: bool,
    /// Whether its attributes call 0 a hole, and are not heeded in that.
    pub spares_zero: bool,
}

impl ArrayInfo {
    pub fn of_reals(name: &str, shape: Vec<usize>) -> Self {
        Self {
            name: name.to_owned(),
            shape,
            kind: ValueKind::Reals,
            fortran_order: false,
            labels: Vec::new(),
            scales: Vec::new(),
            axis_letter: None,
            points_down: false,
            spares_zero: false,
        }
    }

    /// Notes what the attributes of the CF conventions say, and returns how its numbers are unpacked.
    pub(super) fn apply_attributes(&mut self, stored: StoredType, attributes: &impl Attributes) -> Packing {
        let packing = Packing::new(stored, attributes);
        self.kind = match stored {
            StoredType::Integer { bytes, .. } if !packing.is_packed => {
                ValueKind::Integers { bits: 8 * u32::from(bytes) }
            }
            _ => ValueKind::Reals,
        };
        self.points_down = attributes.says("positive", "down");
        self.axis_letter = "xyzt".chars().find(|letter| attributes.says("axis", &letter.to_string()));
        // Only a vertical coordinate says which way is positive.
        if self.axis_letter.is_none() && attributes.text("positive").is_some() {
            self.axis_letter = Some('z');
        }
        self.spares_zero = packing.spares_zero;
        packing
    }

    /// The values, counted in C order, that lie at these places along its first axes.
    pub(super) fn values_at(&self, leading: &[usize]) -> Range<u64> {
        let block_length: u64 = self.shape[leading.len()..].iter().map(|&length| length as u64).product();
        let mut blocks_before = 0;
        for (&place, &length) in leading.iter().zip(&self.shape) {
            blocks_before = blocks_before * length as u64 + place as u64;
        }
        let first = blocks_before * block_length;
        first..first + block_length
    }

    /// The number of its values. It saturates, since a damaged header may claim any shape.
    pub fn count(&self) -> u64 {
        self.shape.iter().fold(1, |count, &length| count.saturating_mul(length as u64))
    }

    /// The axes whose length is not 1.
    pub fn long_axes(&self) -> Vec<usize> {
        (0..self.shape.len()).filter(|&axis| self.shape[axis] != 1).collect()
    }

    /// The name without its groups.
    pub fn leaf_name(&self) -> &str {
        self.name.rsplit('/').next().unwrap_or(&self.name)
    }

    /// Its name and its shape, short enough for a message.
    pub fn summary(&self) -> String {
        excerpt(&format!("{} {:?}", self.name, self.shape))
    }
}
