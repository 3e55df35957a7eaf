//! The heights of a channel's planes: those that the user gives, those that the file has, or else the usual ones.

use super::declared::{DeclaredAxes, counts_from, has_even_steps};
use super::formats::{Container, ValueKind};
use super::planes::{Planes, WallHeights};
use crate::case::{FieldSource, Heights, Spacing, is_monotonic};
use crate::engine::remarks::Remarks;
use crate::engine::spec::Spec;
use crate::error::{Error, Result};

/// What may stand beside the letter in the name of an array of heights, as in `ycoord`.
const AFFIXES: [&str; 7] = ["coordinates", "coordinate", "coords", "coord", "coor", "grid", "mesh"];
/// Heights are evenly spaced if their steps differ by less than this share.
const EVEN: f64 = 1e-3;

/// Where the heights of the planes come from.
pub enum HeightSource {
    /// The user's key `heights`. A list is in the order of the field that was gathered.
    Key(Heights),
    File(FileHeights),
    Unknown,
}

/// The file's axis that is normal to the walls.
pub struct WallAxis {
    pub place: usize,
    /// The likelier of y and z as the file's name for it.
    pub letter: char,
    /// Its points in the file.
    pub stored_count: usize,
    /// The points that were dropped at its low and its high end.
    pub trim: [usize; 2],
    /// Whether it was turned round.
    pub is_flipped: bool,
}

impl HeightSource {
    pub fn find(
        source: &FieldSource,
        container: &mut dyn Container,
        declared: &DeclaredAxes,
        axis: &WallAxis,
        remarks: &mut Remarks,
    ) -> Self {
        if let Some(mut heights) = source.heights.clone() {
            if axis.is_flipped
                && let Heights::Listed(list) = &mut heights
            {
                list.reverse();
            }
            return Self::Key(heights);
        }
        let found = FileHeights::of_coordinate(declared, axis)
            .or_else(|| FileHeights::search(container, declared, axis, remarks));
        match found {
            Some(heights) => Self::File(heights.trimmed(axis.trim)),
            None => Self::Unknown,
        }
    }

    /// Where `count` planes may lie, the likeliest first. Without a list, each spacing may begin at either wall.
    pub fn possible_planes(&self, count: usize, ends_in_walls: bool, spec: &Spec) -> Result<Vec<Planes>> {
        let channel_height = spec.domain[2];
        let spacings = match self {
            Self::Key(Heights::Listed(heights)) => {
                check_count(heights, count)?;
                let walls = WallHeights { lower: 0.0, upper: channel_height };
                return Ok(vec![Planes::listed(heights, walls)?.into_start_of(spec)]);
            }
            Self::File(heights) => {
                return Ok(vec![heights.planes(ends_in_walls, channel_height)?.into_start_of(spec)]);
            }
            Self::Key(Heights::Named(spacing)) => vec![*spacing],
            // The solver's own spacing comes first.
            Self::Unknown if !ends_in_walls && !spec.has_resolved_walls() => vec![Spacing::Uniform, Spacing::Chebyshev],
            Self::Unknown => vec![Spacing::Legendre, Spacing::Chebyshev, Spacing::Uniform],
        };
        let mut possible = Vec::new();
        for spacing in spacings {
            let planes = Planes::spaced(spacing, count, ends_in_walls).into_start_of(spec);
            possible.push(planes.clone());
            possible.push(planes.with_descending(true));
        }
        Ok(possible)
    }
}

fn check_count(heights: &[f64], count: usize) -> Result<()> {
    if heights.len() != count {
        return Err(Error::input(format!(
            "it has {count} planes between the walls, and `initial.heights` lists {}. Check the list, `initial.trim` \
             and `initial.wall_normal`",
            heights.len()
        )));
    }
    Ok(())
}

/// The heights that a file has, in any unit and from any origin.
pub struct FileHeights {
    /// That of their axis or of their array.
    pub name: String,
    centres: Vec<f64>,
    /// Those of a staggered w. They may be one more.
    faces: Option<Vec<f64>>,
}

impl FileHeights {
    /// Those that the file ties to the axis.
    fn of_coordinate(declared: &DeclaredAxes, axis: &WallAxis) -> Option<Self> {
        let centre_axis = declared.centres(axis.place);
        let centres = centre_axis.positions()?[..axis.stored_count].to_vec();
        let is_staggered = declared.stagger().is_some_and(|cells| cells[axis.place] != 0.0);
        let faces = if is_staggered { declared.faces(axis.place).positions() } else { None };
        Some(Self { name: centre_axis.name.clone(), centres, faces: faces.map(<[f64]>::to_vec) })
    }

    /// In a file that ties no coordinate to the axis, the array that is likely that of the heights.
    fn search(
        container: &mut dyn Container,
        declared: &DeclaredAxes,
        axis: &WallAxis,
        remarks: &mut Remarks,
    ) -> Option<Self> {
        let mut candidates = height_arrays(container, axis);
        let best_doubts = candidates.iter().map(HeightArray::doubts).min()?;
        candidates.retain(|candidate| candidate.doubts() == best_doubts);
        // Of faces and centres, the faces begin in the wall. The centres are wanted.
        candidates.sort_by_key(|candidate| candidate.values[0] == 0.0);

        let HeightArray { name, mut values, .. } = candidates.remove(0);
        if let Some(rival) = candidates.iter().find(|candidate| candidate.values != values) {
            remarks.warn(format!(
                "both {name} and {} could be its heights, and the first is taken. `initial.heights` overrules this",
                rival.name
            ));
        }
        if declared.centres(axis.place).is_flipped {
            values.reverse();
        }
        Some(Self { name, centres: values, faces: None })
    }

    fn trimmed(self, trim: [usize; 2]) -> Self {
        let [low, high] = trim;
        let kept = |all: Vec<f64>| all[low..all.len() - high].to_vec();
        Self { name: self.name, centres: kept(self.centres), faces: self.faces.map(kept) }
    }

    fn planes(&self, ends_in_walls: bool, channel_height: f64) -> Result<Planes> {
        let candidates = self.possible_walls(ends_in_walls, channel_height);
        // If none fits, the last gives the error.
        let fitting = candidates.iter().find(|&&walls| Planes::listed(&self.centres, walls).is_ok());
        let walls = *fitting.unwrap_or(&candidates[candidates.len() - 1]);
        let planes = Planes::listed(&self.centres, walls)?;
        match &self.faces {
            Some(faces) => Ok(planes.with_faces(&faces[..self.centres.len()], walls)),
            None => Ok(planes),
        }
    }

    /// Where the walls may be, the likeliest first.
    fn possible_walls(&self, ends_in_walls: bool, channel_height: f64) -> Vec<WallHeights> {
        let between = |lower: f64, upper: f64| WallHeights { lower, upper };
        let first = self.centres[0];
        let last = self.centres[self.centres.len() - 1];
        let lowest = first.min(last);
        let highest = first.max(last);

        // In the case's unit, the origin is in one of the walls or in the middle.
        let from_lower_wall = between(0.0, channel_height);
        let from_upper_wall = between(-channel_height, 0.0);
        let from_middle = between(-0.5 * channel_height, 0.5 * channel_height);

        let in_any_unit = match self.faces.as_deref() {
            // All faces are there, and the outermost are the walls.
            Some(faces @ &[bottom, .., top]) if faces.len() > self.centres.len() => return vec![between(bottom, top)],
            // One wall is a face. The other is the image of the nearest face in the centre beside it.
            Some(&[bottom, .., top]) if bottom < lowest => between(bottom, 2.0 * highest - top),
            Some(&[bottom, .., top]) => between(2.0 * lowest - bottom, top),
            _ if ends_in_walls => return vec![between(lowest, highest)],
            // One wall is at 0, and both are equally far from their nearest planes.
            _ if lowest >= 0.0 => between(0.0, lowest + highest),
            _ if highest <= 0.0 => between(lowest + highest, 0.0),
            // Heights of both signs tell no unit. They may begin with ghost planes below a wall at 0.
            _ if lowest + highest > 0.5 * channel_height => from_lower_wall,
            _ => from_middle,
        };
        vec![from_lower_wall, from_upper_wall, from_middle, in_any_unit]
    }
}

/// An array that could hold the heights.
struct HeightArray {
    name: String,
    values: Vec<f64>,
    /// Whether its name has the letter of the axis that is normal to the walls.
    has_axis_letter: bool,
}

impl HeightArray {
    /// What speaks against it, the weightier first. A periodic axis may have as many points, which are evenly spaced.
    fn doubts(&self) -> [bool; 2] {
        let is_even = has_even_steps(&self.values, self.values[1] - self.values[0], EVEN);
        [is_even, !self.has_axis_letter]
    }
}

/// The arrays that are named as heights, and have a monotonic value for each plane.
fn height_arrays(container: &mut dyn Container, axis: &WallAxis) -> Vec<HeightArray> {
    let mut found = Vec::new();
    for index in 0..container.arrays().len() {
        let array = &container.arrays()[index];
        let leaf = array.leaf_name().to_lowercase();
        if !names_a_height(&leaf) || array.kind != ValueKind::Reals || array.count() != axis.stored_count as u64 {
            continue;
        }
        let name = array.name.clone();
        let Ok(values) = container.read_whole(index) else { continue };
        if is_monotonic(&values) && !counts_from(0, &values) {
            found.push(HeightArray { name, values, has_axis_letter: leaf.contains(axis.letter) });
        }
    }
    found
}

/// Whether a name in lower case has a word such as `y`, `zc`, `ygrid` or `heights`.
fn names_a_height(name: &str) -> bool {
    name.split(|letter: char| !letter.is_alphabetic()).any(|word| {
        let mut stem = word.to_owned();
        for affix in AFFIXES {
            stem = stem.replace(affix, "");
        }
        (stem.starts_with(['y', 'z']) && stem.len() <= 2) || stem.starts_with("height")
    })
}
