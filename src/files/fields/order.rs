//! The order of a file's axes.

use crate::case::FieldSource;
use crate::engine::field::Field;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AxisOrder {
    /// For each of x, y and z, its place among the file's axes of space.
    pub places: [usize; 3],
}

impl AxisOrder {
    pub const XYZ: Self = Self { places: [0, 1, 2] };
    pub const ZYX: Self = Self { places: [2, 1, 0] };
    /// The usual ones come first.
    pub const ALL: [Self; 6] = [
        Self::XYZ,
        Self::ZYX,
        Self { places: [1, 0, 2] },
        Self { places: [0, 2, 1] },
        Self { places: [1, 2, 0] },
        Self { places: [2, 0, 1] },
    ];

    /// All orders, with any presumed one moved to the front.
    pub fn all_with_first(presumed: Option<Self>) -> Vec<Self> {
        let mut orders = Self::ALL.to_vec();
        orders.sort_by_key(|&order| Some(order) != presumed);
        orders
    }

    /// From letters such as `zyxc`.
    pub fn parse(axes: &str) -> Option<Self> {
        let space = axes.replace(['c', 't'], "");
        Some(Self { places: [space.find('x')?, space.find('y')?, space.find('z')?] })
    }

    /// That of the user's key `axes`.
    pub fn given(source: &FieldSource) -> Option<Self> {
        Self::parse(source.axes.as_deref()?)
    }

    /// Whether it is one of the two that codes in C and in Fortran write.
    pub fn is_usual(self) -> bool {
        self == Self::XYZ || self == Self::ZYX
    }

    /// Which of x, y and z the file has at this place.
    pub fn axis_at(self, place: usize) -> Option<usize> {
        self.places.iter().position(|&other| other == place)
    }

    /// The letters, in the file's order.
    pub fn letters(self) -> String {
        let mut letters = ['x'; 3];
        for (place, letter) in self.places.into_iter().zip(['x', 'y', 'z']) {
            letters[place] = letter;
        }
        letters.iter().collect()
    }

    /// From a value for each of the file's axes, those for x, y and z.
    pub fn arrange<T: Copy>(self, by_place: [T; 3]) -> [T; 3] {
        self.places.map(|place| by_place[place])
    }

    /// The field with its axes as x, y and z. Its components stay as they are.
    pub fn apply(self, field: &Field) -> Field {
        Field::new(field.parts().iter().map(|part| part.turned(self.places)).collect())
    }
}

/// Where the user's key `axes` has the components, among them and the axes of space.
pub fn component_place(source: &FieldSource) -> Option<usize> {
    source.axes.as_ref()?.replace('t', "").find('c')
}
