//! The heights that the file of a channel brings, and the walls between which they lie.

use super::choice;
use super::declared::Declared;
use super::formats::{Container, Holds};
use super::planes::Planes;
use crate::case::{FieldSource, Heights, is_monotonic};
use crate::engine::remarks::Remarks;
use crate::error::Result;

pub struct BroughtHeights {
    pub name: String,
    centres: Vec<f64>,
    /// Those of a staggered w. They may be one more.
    faces: Option<Vec<f64>>,
}

/// The user's keys, with a list of heights turned as its axis has been.
pub fn turned_keys(source: &FieldSource, is_flipped: bool) -> FieldSource {
    let mut source = source.clone();
    if let Some(Heights::Listed(heights)) = source.heights.as_mut().filter(|_| is_flipped) {
        heights.reverse();
    }
    source
}

fn is_height(name: &str) -> bool {
    let affixes = ["coordinates", "coordinate", "coords", "coord", "coor", "grid", "mesh"];
    choice::leaf(name).to_lowercase().split(|letter: char| !letter.is_alphabetic()).any(|word| {
        let axis = affixes.iter().fold(word.to_owned(), |word, affix| word.replace(affix, ""));
        axis.starts_with(['y', 'z']) && axis.len() <= 2 || axis.starts_with("height")
    })
}

/// In a file that ties no coordinate to the axis, the array with this many points that is likely that of the height.
/// `normal` is the likelier of y and z.
fn search(
    container: &mut dyn Container,
    count: usize,
    normal: char,
    remarks: &mut Remarks,
) -> Option<(String, Vec<f64>)> {
    let mut found = Vec::new();
    for (index, entry) in container.entries().to_vec().into_iter().enumerate() {
        let mut values = Vec::new();
        let is_candidate = is_height(&entry.name) && entry.holds == Holds::Reals && entry.count() == count as u64;
        let is_read = is_candidate && container.read(index, &[], &mut |chunk| values.extend(chunk)).is_ok();
        // 0, 1, 2 and so on only number the planes.
        if is_read && is_monotonic(&values) && values.iter().zip(0..).any(|(value, index)| *value != f64::from(index)) {
            found.push((entry.name, values));
        }
    }
    // A periodic axis may have as many points, and they are evenly spaced.
    let is_even = |z: &[f64]| z.windows(2).all(|pair| ((pair[1] - pair[0]) / (z[1] - z[0]) - 1.0).abs() < 1e-3);
    let rank =
        |(name, values): &(String, Vec<f64>)| (is_even(values), !choice::leaf(name).to_lowercase().contains(normal));
    let best = found.iter().map(rank).min()?;
    found.retain(|candidate| rank(candidate) == best);
    // Of faces and centres, the faces begin in the wall.
    found.sort_by_key(|(_, values)| values[0] == 0.0);
    if let Some((other, _)) = found.iter().find(|(_, values)| *values != found[0].1) {
        let first = &found[0].0;
        remarks.warn(format!(
            "both {first} and {other} could be its heights, and the first is taken. `initial.heights` overrules this"
        ));
    }
    found.into_iter().next()
}

impl BroughtHeights {
    /// Those of the axis at the place `wall`, which has `count` points in the file.
    pub fn find(
        container: &mut dyn Container,
        declared: &Declared,
        wall: usize,
        count: usize,
        normal: char,
        remarks: &mut Remarks,
    ) -> Option<Self> {
        let axis = declared.centres(wall);
        let Some(centres) = axis.heights() else {
            let (name, mut centres) = search(container, count, normal, remarks)?;
            if axis.is_flipped {
                centres.reverse();
            }
            return Some(Self { name, centres, faces: None });
        };
        let is_staggered = declared.stagger().is_some_and(|cells| cells[wall] != 0.0);
        let faces = declared.faces(wall).heights().filter(|_| is_staggered).map(<[f64]>::to_vec);
        Some(Self { name: axis.name.clone(), centres: centres[..count].to_vec(), faces })
    }

    pub fn trimmed(self, [low, high]: [usize; 2]) -> Self {
        let inner = |all: Vec<f64>| all[low..all.len() - high].to_vec();
        Self { name: self.name, centres: inner(self.centres), faces: self.faces.map(inner) }
    }

    /// The heights of the walls, the likeliest first. The file may have any unit and any origin.
    fn walls(&self, ends_in_walls: bool, height: f64) -> Vec<[f64; 2]> {
        let [first, last] = [self.centres[0], self.centres[self.centres.len() - 1]];
        let [low, high] = [first.min(last), first.max(last)];
        let in_our_units = [[0.0, height], [-height, 0.0], [-0.5 * height, 0.5 * height]];
        let otherwise = match self.faces.as_deref() {
            Some(faces @ [lower, .., upper]) if faces.len() > self.centres.len() => return vec![[*lower, *upper]],
            Some([lower, .., upper]) if *lower < low => [*lower, 2.0 * high - upper],
            Some([lower, .., upper]) => [2.0 * low - lower, *upper],
            _ if ends_in_walls => return vec![[low, high]],
            _ if low >= 0.0 => [0.0, low + high],
            _ if high <= 0.0 => [low + high, 0.0],
            _ => in_our_units[if low + high > 0.5 * height { 0 } else { 2 }],
        };
        in_our_units.into_iter().chain([otherwise]).collect()
    }

    pub fn planes(&self, ends_in_walls: bool, height: f64) -> Result<Planes> {
        let candidates = self.walls(ends_in_walls, height);
        let fitting = candidates.iter().find(|walls| Planes::listed(&self.centres, **walls).is_ok());
        let walls = *fitting.unwrap_or(&candidates[candidates.len() - 1]);
        let planes = Planes::listed(&self.centres, walls)?;
        Ok(match &self.faces {
            Some(faces) => planes.with_faces(&faces[..self.centres.len()], walls),
            None => planes,
        })
    }
}
