//! What a file declares of its arrays' axes: their names, their coordinates and their directions.

use super::formats::{Container, Entry, Holds};
use super::order::Order;
use crate::case::is_monotonic;

/// Names that tell an axis without its letter, as in WRF and in ocean models. `t` stands for any axis that counts
/// fields.
const NAMES: [(char, &[&str]); 4] = [
    ('x', &["west", "lon", "longitude", "easting"]),
    ('y', &["south", "lat", "latitude", "northing"]),
    ('z', &["bottom", "height", "heights", "depth", "altitude", "lev", "level", "levels", "layer"]),
    ('t', &["t", "time", "times", "nt", "step", "snapshot", "trajectory", "member", "sample"]),
];
/// Two coordinates are the same if they differ by less than this share of a cell.
const SAME_PLACE: f64 = 0.05;

/// The axis that a name such as `nz`, `y_c`, `xF` or `bottom_top` stands for.
fn letter_of(label: &str) -> Option<char> {
    let label = label.to_lowercase();
    let words = || label.split(|letter: char| !letter.is_ascii_alphabetic());
    let by_name = |word: &str| NAMES.iter().find(|(_, names)| names.contains(&word)).map(|(letter, _)| *letter);
    let by_letter = |word: &str| {
        let stem = ["coordinates", "coordinate", "coords", "coord", "grid", "dim", "n"]
            .iter()
            .fold(word, |word, affix| word.strip_prefix(affix).or(word.strip_suffix(affix)).unwrap_or(word));
        stem.chars().next().filter(|letter| "xyz".contains(*letter) && stem.len() <= 5)
    };
    words().find_map(by_letter).or_else(|| words().find_map(by_name))
}

/// One axis of one array.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub name: String,
    /// x, y or z, or t for an axis that counts fields.
    pub letter: Option<char>,
    /// Its coordinate, rising.
    pub places: Option<Vec<f64>>,
    /// Whether the file holds it the other way.
    pub is_flipped: bool,
}

/// The entry that holds an axis's coordinate: its scale, or the array of its name in its own group or in one above.
fn coordinate_of(entries: &[Entry], entry: &Entry, axis: usize) -> Option<usize> {
    let groups = entry.name.rmatch_indices('/').map(|(at, _)| &entry.name[..=at]).chain([""]);
    let named =
        entry.labels.get(axis).into_iter().flat_map(|label| groups.clone().map(move |group| format!("{group}{label}")));
    let fits =
        |other: &Entry| other.shape == [entry.shape[axis]] && matches!(other.holds, Holds::Reals | Holds::Integers(_));
    let mut names = entry.scales.get(axis).cloned().flatten().into_iter().chain(named);
    names.find_map(|name| entries.iter().position(|other| other.name == name && fits(other)))
}

/// The letter of each of an entry's axes. A coordinate's attributes come before the axis's name.
pub fn letters(entries: &[Entry], entry: &Entry) -> Vec<Option<char>> {
    let letter = |axis: usize| {
        let stated = coordinate_of(entries, entry, axis).and_then(|index| entries[index].axis);
        stated.or_else(|| letter_of(entry.labels.get(axis)?))
    };
    (0..entry.shape.len()).map(letter).collect()
}

impl Axis {
    pub fn read(container: &mut dyn Container, entry: &Entry, axis: usize) -> Self {
        let name = entry.labels.get(axis).cloned().unwrap_or_default();
        let letter = letters(container.entries(), entry)[axis];
        let mut places = Vec::new();
        if let Some(index) = coordinate_of(container.entries(), entry, axis) {
            let sign = if container.entries()[index].points_down { -1.0 } else { 1.0 };
            // A dimension without a coordinate is an array that was never written.
            if container.read(index, &[], &mut |chunk| places.extend(chunk.iter().map(|place| sign * place))).is_err() {
                places.clear();
            }
        }
        let mut places = Some(places).filter(|places| is_monotonic(places));
        let is_flipped = places.as_ref().is_some_and(|places| places[0] > places[1]);
        places.iter_mut().filter(|_| is_flipped).for_each(|places| places.reverse());
        Self { name, letter, places, is_flipped }
    }

    /// The coordinate, unless it only numbers the planes.
    pub fn heights(&self) -> Option<&[f64]> {
        let counts_from =
            |places: &[f64], first: u32| places.iter().zip(first..).all(|(place, index)| *place == f64::from(index));
        self.places.as_deref().filter(|places| !counts_from(places, 0) && !counts_from(places, 1))
    }

    /// The points beyond one period of this length, if the coordinate is even and spans a whole number of cells of it.
    pub fn beyond(&self, period: f64) -> Option<usize> {
        let places = self.heights()?;
        let cell = (places[places.len() - 1] - places[0]) / (places.len() - 1) as f64;
        let extra = places.len() as f64 - period / cell;
        let is_even = places.windows(2).all(|pair| ((pair[1] - pair[0]) / cell - 1.0).abs() < SAME_PLACE);
        (is_even && (extra - extra.round()).abs() < SAME_PLACE && extra > -0.5).then(|| extra.round() as usize)
    }
}

/// The order that the names of three axes give.
pub fn order_of(axes: &[Axis; 3]) -> Option<Order> {
    // Among three axes of space, any x, y or z in a name will do.
    let loose = |axis: &Axis| axis.name.to_lowercase().chars().find(|letter| "xyz".contains(*letter));
    let word: Option<String> = axes.iter().map(|axis| axis.letter.or_else(|| loose(axis))).collect();
    Order::parse(&word?)
}

/// The axes of space of the one array of a field, or of each of three, in the order of the field that was gathered.
#[derive(Clone, Debug)]
pub struct Declared(pub Vec<[Axis; 3]>);

impl Declared {
    pub fn order(&self) -> Option<Order> {
        order_of(&self.0[0])
    }

    /// The array whose component points along the axis at this place.
    fn owner(&self, place: usize) -> Option<usize> {
        self.order()?.0.iter().position(|&own| own == place).filter(|_| self.0.len() == 3)
    }

    /// The axis at this place, of an array that cannot be staggered along it.
    pub fn centres(&self, place: usize) -> &Axis {
        &self.0[self.owner(place).map_or(0, |owner| (owner + 1) % 3)][place]
    }

    /// The same of the array that can.
    pub fn faces(&self, place: usize) -> &Axis {
        &self.0[self.owner(place).unwrap_or(0)][place]
    }

    pub fn flips(&self) -> [bool; 3] {
        [0, 1, 2].map(|place| self.centres(place).is_flipped)
    }

    /// For each place, the cells by which the component along it lies further than the others. None unless some
    /// coordinate shows a stagger. An axis without coordinates is staggered alike if the component has a dimension of
    /// its own along it.
    pub fn stagger(&self) -> Option<[f64; 3]> {
        let shown = [0, 1, 2].map(|place| {
            let centres = self.centres(place).heights()?;
            let cells = (self.faces(place).heights()?[0] - centres[0]) / (centres[1] - centres[0]);
            Some(if cells.abs() < SAME_PLACE { 0.0 } else { 0.5f64.copysign(cells) })
        });
        let usual = shown.into_iter().flatten().find(|&cells| cells != 0.0)?;
        let by_name = |place: usize| if self.faces(place).name == self.centres(place).name { 0.0 } else { usual };
        Some([0, 1, 2].map(|place| shown[place].unwrap_or_else(|| by_name(place))))
    }
}

#[cfg(test)]
#[test]
fn the_names_of_other_codes_give_their_axes() {
    for (letter, labels) in [
        (Some('x'), "x X xC xm xh nx x_face x_caa dim_x west_east_stag"),
        (Some('y'), "yF yt grid_y y_hash_5f2c south_north"),
        (Some('z'), "z zh zw_3d z_aaf bottom_top depth"),
        (Some('t'), "time Time t trajectory sim_time"),
        (None, "dim_0 phony_dim_1 index component c"),
    ] {
        labels.split(' ').for_each(|label| assert_eq!(letter_of(label), letter, "{label}"));
    }
}
