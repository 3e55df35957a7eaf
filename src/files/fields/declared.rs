//! What a file declares of its arrays' axes: their names, their coordinates and their directions.

use super::formats::{ArrayInfo, Container, ValueKind};
use super::order::AxisOrder;
use crate::case::is_monotonic;

/// Words that tell an axis without its letter, as in WRF and in ocean models. `t` stands for any axis that counts
/// fields.
const AXIS_WORDS: [(char, &[&str]); 4] = [
    ('x', &["west", "lon", "longitude", "easting"]),
    ('y', &["south", "lat", "latitude", "northing"]),
    ('z', &["bottom", "height", "heights", "depth", "altitude", "lev", "level", "levels", "layer"]),
    ('t', &["t", "time", "times", "nt", "step", "snapshot", "trajectory", "member", "sample"]),
];
/// What may stand before or after the letter of an axis, as in `nx` or `xcoord`.
const AFFIXES: [&str; 7] = ["coordinates", "coordinate", "coords", "coord", "grid", "dim", "n"];
/// A longer word than `xface` begins with x, y or z by chance.
const LONGEST_STEM: usize = 5;
/// Two positions are the same if they differ by less than this share of a cell.
const SAME_POSITION: f64 = 0.05;

fn is_axis_letter(letter: char) -> bool {
    matches!(letter, 'x' | 'y' | 'z')
}

/// The x, y or z with which a short word begins, apart from its affixes.
fn letter_in_word(word: &str) -> Option<char> {
    let mut stem = word;
    for affix in AFFIXES {
        stem = stem.strip_prefix(affix).or(stem.strip_suffix(affix)).unwrap_or(stem);
    }
    let first = stem.chars().next()?;
    (is_axis_letter(first) && stem.len() <= LONGEST_STEM).then_some(first)
}

fn letter_meant_by_word(word: &str) -> Option<char> {
    let (letter, _) = AXIS_WORDS.iter().find(|(_, words)| words.contains(&word))?;
    Some(*letter)
}

/// The axis that a name such as `nz`, `y_c`, `xF` or `bottom_top` stands for.
fn letter_of(label: &str) -> Option<char> {
    let label = label.to_lowercase();
    let words = || label.split(|letter: char| !letter.is_ascii_alphabetic());
    words().find_map(letter_in_word).or_else(|| words().find_map(letter_meant_by_word))
}

/// The array that holds an axis's coordinate: its scale, or the array of its name in the same group or in one above.
fn coordinate_of(arrays: &[ArrayInfo], array: &ArrayInfo, axis: usize) -> Option<usize> {
    let mut names = Vec::new();
    if let Some(Some(scale)) = array.scales.get(axis) {
        names.push(scale.clone());
    }
    if let Some(label) = array.labels.get(axis) {
        for (slash, _) in array.name.rmatch_indices('/') {
            names.push(format!("{}/{label}", &array.name[..slash]));
        }
        names.push(label.clone());
    }
    let fits = |other: &ArrayInfo| {
        other.shape == [array.shape[axis]] && matches!(other.kind, ValueKind::Reals | ValueKind::Integers { .. })
    };
    names.iter().find_map(|name| arrays.iter().position(|other| other.name == *name && fits(other)))
}

/// A coordinate's attributes come before the axis's name.
fn letter(arrays: &[ArrayInfo], array: &ArrayInfo, axis: usize) -> Option<char> {
    let stated = coordinate_of(arrays, array, axis).and_then(|index| arrays[index].axis_letter);
    stated.or_else(|| letter_of(array.labels.get(axis)?))
}

/// The letter of each of an array's axes, where the file tells it.
pub fn letters(arrays: &[ArrayInfo], array: &ArrayInfo) -> Vec<Option<char>> {
    (0..array.shape.len()).map(|axis| letter(arrays, array, axis)).collect()
}

/// An axis's coordinate in the file's order, with a depth turned into a height. None unless it is monotonic.
fn read_coordinate(container: &mut dyn Container, array: &ArrayInfo, axis: usize) -> Option<Vec<f64>> {
    let index = coordinate_of(container.arrays(), array, axis)?;
    // A dimension without a coordinate is an array that was never written, and so it cannot be read.
    let mut values = container.read_whole(index).ok()?;
    if container.arrays()[index].points_down {
        for value in &mut values {
            *value = -*value;
        }
    }
    is_monotonic(&values).then_some(values)
}

/// Whether the values are `first`, `first` + 1 and so on, which only number the planes.
pub fn counts_from(first: u32, values: &[f64]) -> bool {
    values.iter().zip(first..).all(|(&value, number)| value == f64::from(number))
}

/// Whether every step between the values is `step`, to within this share of it.
pub fn has_even_steps(values: &[f64], step: f64, tolerance: f64) -> bool {
    values.windows(2).all(|pair| ((pair[1] - pair[0]) / step - 1.0).abs() < tolerance)
}

/// One axis of one array.
#[derive(Clone, Debug)]
pub struct DeclaredAxis {
    pub name: String,
    /// x, y or z, or t for an axis that counts fields.
    letter: Option<char>,
    /// It rises.
    coordinate: Option<Vec<f64>>,
    /// Whether the coordinate falls in the file.
    pub is_flipped: bool,
}

impl DeclaredAxis {
    pub fn read(container: &mut dyn Container, array: &ArrayInfo, axis: usize) -> Self {
        let mut coordinate = read_coordinate(container, array, axis);
        let mut is_flipped = false;
        if let Some(values) = &mut coordinate
            && values[0] > values[1]
        {
            values.reverse();
            is_flipped = true;
        }
        Self {
            name: array.labels.get(axis).cloned().unwrap_or_default(),
            letter: letter(container.arrays(), array, axis),
            coordinate,
            is_flipped,
        }
    }

    /// The rising coordinate, unless it only numbers the planes.
    pub fn positions(&self) -> Option<&[f64]> {
        let values = self.coordinate.as_deref()?;
        if counts_from(0, values) || counts_from(1, values) { None } else { Some(values) }
    }

    /// The points beyond one period of this length, if the coordinate is even and spans a whole number of cells of it.
    pub fn points_beyond(&self, period: f64) -> Option<usize> {
        let positions = self.positions()?;
        let last = positions.len() - 1;
        let cell = (positions[last] - positions[0]) / last as f64;
        let extra = positions.len() as f64 - period / cell;
        let is_whole_count = (extra - extra.round()).abs() < SAME_POSITION && extra > -0.5;
        (is_whole_count && has_even_steps(positions, cell, SAME_POSITION)).then_some(extra.round() as usize)
    }

    /// Of an axis that is known to be one of space, any x, y or z in its name will do.
    fn loose_letter(&self) -> Option<char> {
        self.letter.or_else(|| self.name.to_lowercase().chars().find(|&letter| is_axis_letter(letter)))
    }
}

/// The order that the names of three axes of space give.
pub fn order_of(axes: &[DeclaredAxis; 3]) -> Option<AxisOrder> {
    let letters: String = axes.iter().map(DeclaredAxis::loose_letter).collect::<Option<_>>()?;
    AxisOrder::parse(&letters)
}

/// The axes of space of a field, in the order in which it was gathered.
#[derive(Clone, Debug)]
pub struct DeclaredAxes {
    /// Those of its one array, or of each of three.
    pub by_array: Vec<[DeclaredAxis; 3]>,
}

impl DeclaredAxes {
    pub fn order(&self) -> Option<AxisOrder> {
        order_of(&self.by_array[0])
    }

    /// Of three arrays, that whose component points along the axis at this place.
    fn array_along(&self, place: usize) -> Option<usize> {
        if self.by_array.len() != 3 {
            return None;
        }
        self.order()?.axis_at(place)
    }

    /// The axis at this place, of an array that cannot be staggered along it.
    pub fn centres(&self, place: usize) -> &DeclaredAxis {
        let array = self.array_along(place).map_or(0, |along| (along + 1) % 3);
        &self.by_array[array][place]
    }

    /// The axis at this place, of the array that can be staggered along it.
    pub fn faces(&self, place: usize) -> &DeclaredAxis {
        let array = self.array_along(place).unwrap_or(0);
        &self.by_array[array][place]
    }

    /// Whether the file runs backwards along each place.
    pub fn flips(&self) -> [bool; 3] {
        [0, 1, 2].map(|place| self.centres(place).is_flipped)
    }

    /// The 0 or ±½ cells by which the faces at this place lie further than the centres, if both have coordinates.
    fn stagger_by_coordinates(&self, place: usize) -> Option<f64> {
        let centres = self.centres(place).positions()?;
        let faces = self.faces(place).positions()?;
        let cells = (faces[0] - centres[0]) / (centres[1] - centres[0]);
        Some(if cells.abs() < SAME_POSITION { 0.0 } else { 0.5f64.copysign(cells) })
    }

    /// For each place, the cells by which the component along it lies further than the others. None unless some
    /// coordinate shows a stagger. An axis without coordinates is staggered alike if the component has a dimension of
    /// its own along it.
    pub fn stagger(&self) -> Option<[f64; 3]> {
        let shown = [0, 1, 2].map(|place| self.stagger_by_coordinates(place));
        let first_shown = shown.into_iter().flatten().find(|&cells| cells != 0.0)?;
        Some([0, 1, 2].map(|place| match shown[place] {
            Some(cells) => cells,
            None if self.faces(place).name != self.centres(place).name => first_shown,
            None => 0.0,
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::letter_of;

    #[test]
    fn the_names_of_other_codes_give_their_axes() {
        for (letter, labels) in [
            (Some('x'), "x X xC xm xh nx x_face x_caa dim_x west_east_stag"),
            (Some('y'), "yF yt grid_y y_hash_5f2c south_north"),
            (Some('z'), "z zh zw_3d z_aaf bottom_top depth"),
            (Some('t'), "time Time t trajectory sim_time"),
            (None, "dim_0 phony_dim_1 index component c"),
        ] {
            for label in labels.split(' ') {
                assert_eq!(letter_of(label), letter, "{label}");
            }
        }
    }
}
