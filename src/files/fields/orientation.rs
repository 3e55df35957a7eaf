//! The ways in which a channel may lie in a file. Our z is normal to the walls, and in many codes y is.

use super::order::AxisOrder;
use crate::case::FieldSource;
use crate::engine::field::Field;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orientation {
    /// The places of what the file calls x, y and z.
    pub order: AxisOrder,
    /// Whether the file's y is normal to the walls, and not its z.
    pub y_is_normal: bool,
}

impl Orientation {
    /// Those that the keys and the `declared` order allow, with the likeliest first. They all have their walls at one
    /// place, which is `seen_wall` if that is allowed.
    pub fn candidates(
        source: &FieldSource,
        declared: Option<AxisOrder>,
        presumed: Option<AxisOrder>,
        seen_wall: Option<usize>,
    ) -> Vec<Self> {
        let orders = match AxisOrder::given(source).or(declared) {
            Some(known) => vec![known],
            None => AxisOrder::all_with_first(presumed),
        };
        let normals = match source.wall_normal {
            Some(letter) => vec![letter == 'y'],
            None => vec![false, true],
        };
        let mut candidates = Vec::new();
        for order in orders {
            for &y_is_normal in &normals {
                candidates.push(Self { order, y_is_normal });
            }
        }
        let wall = match seen_wall {
            Some(seen) if candidates.iter().any(|candidate| candidate.wall_place() == seen) => seen,
            _ => candidates[0].wall_place(),
        };
        candidates.retain(|candidate| candidate.wall_place() == wall);
        candidates
    }

    /// Our components, as those of the file.
    fn components(self) -> [usize; 3] {
        if self.y_is_normal { [0, 2, 1] } else { [0, 1, 2] }
    }

    /// The places of our axes in the file.
    pub fn our_axes(self) -> AxisOrder {
        AxisOrder { places: self.components().map(|axis| self.order.places[axis]) }
    }

    /// What the file calls the axis that is normal to the walls.
    pub fn normal_letter(self) -> char {
        if self.y_is_normal { 'y' } else { 'z' }
    }

    /// The place of that axis in the file.
    pub fn wall_place(self) -> usize {
        self.our_axes().places[2]
    }

    /// The field with our axes and our components.
    pub fn apply(self, field: &Field) -> Field {
        let turned = self.our_axes().apply(field);
        Field::new(self.components().map(|component| turned.parts()[component].clone()).to_vec())
    }
}
