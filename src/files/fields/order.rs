//! The order of a file's axes, and the choice among readings by how solenoidal each is.

use crate::engine::field::Field;
use crate::error::Error;

/// A reading is as good as the best if its divergence is within this factor, or is round-off.
const MARGIN: f64 = 2.5;
const ROUND_OFF: f64 = 1e-4;
/// The most divergence that a reading may have, and still overrule the one that the format implies.
const SOLENOIDAL: f64 = 0.1;

/// For each of x, y and z, the file's axis of space that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order(pub [usize; 3]);

impl Order {
    pub const PLAIN: Self = Self([0, 1, 2]);
    pub const REVERSED: Self = Self([2, 1, 0]);
    pub const ALL: [Self; 6] =
        [Self::PLAIN, Self::REVERSED, Self([1, 0, 2]), Self([0, 2, 1]), Self([1, 2, 0]), Self([2, 0, 1])];

    /// From letters such as `zyxc`.
    pub fn parse(axes: &str) -> Option<Self> {
        let space = axes.replace(['c', 't'], "");
        Some(Self([space.find('x')?, space.find('y')?, space.find('z')?]))
    }

    pub fn is_usual(self) -> bool {
        self == Self::PLAIN || self == Self::REVERSED
    }

    /// The letters, in the file's order.
    pub fn letters(self) -> String {
        let mut letters = ['x'; 3];
        self.0.into_iter().zip(['x', 'y', 'z']).for_each(|(place, letter)| letters[place] = letter);
        letters.iter().collect()
    }

    /// The field with its axes as x, y and z. Component c of the result is `components[c]` of the file.
    pub fn apply(self, field: &Field, components: [usize; 3]) -> Field {
        Field::new(components.iter().map(|&component| field.parts()[component].turned(self.0)).collect())
    }
}

/// The readings whose divergence cannot be told from the least.
pub fn best<T: Copy>(scored: &[(T, f64)]) -> Vec<T> {
    let least = scored.iter().map(|(_, score)| *score).fold(f64::INFINITY, f64::min);
    scored.iter().filter(|(_, score)| *score <= (MARGIN * least).max(ROUND_OFF)).map(|(reading, _)| *reading).collect()
}

/// The first reading, unless another is solenoidal and it is clearly less so.
pub fn first_unless_overruled<T: Copy + PartialEq>(scored: &[(T, f64)]) -> T {
    let (first, best) = (scored[0].0, best(scored));
    let overruled = !best.contains(&first) && scored.iter().any(|(_, score)| *score < SOLENOIDAL);
    if overruled { best[0] } else { first }
}

/// The one of some equally good readings, if only one is usual or has the case's grid, or if all give the same field.
pub fn sole<T: Copy>(
    mut readings: Vec<T>,
    is_usual: impl Fn(T) -> bool,
    grid: [usize; 3],
    read: impl Fn(T) -> Field,
) -> Option<T> {
    if readings.iter().any(|&reading| is_usual(reading)) {
        readings.retain(|&reading| is_usual(reading));
    }
    if let [only] = readings[..] {
        return Some(only);
    }
    let (mut fitting, mut alike, first) = (Vec::new(), true, read(*readings.first()?));
    for &reading in &readings {
        let field = read(reading);
        fitting.extend((field.size == grid).then_some(reading));
        alike &= field.size == first.size && first.relative_difference(&field) < 1e-6;
    }
    if let [only] = fitting[..] { Some(only) } else { alike.then(|| readings[0]) }
}

pub fn undecided() -> Error {
    Error::input(
        "its divergence does not show the order of its axes. Give it in `initial.axes`, such as \"xyzc\" or \"zyxc\", where \
         c is the component. For raw binary, also check that `initial.shape` has the slowest axis first",
    )
}
