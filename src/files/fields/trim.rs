//! The planes that are dropped at the ends of a field's axes.

use super::declared::DeclaredAxes;
use super::edges::SampledPlanes;
use crate::case::FieldSource;
use crate::engine::field::Field;
use crate::engine::remarks::Remarks;
use crate::engine::spec::Spec;
use crate::error::{Error, Result};

/// The points at the low and the high end of each axis of space, in the file's order of the axes.
pub type Trim = [[usize; 2]; 3];

/// The user's key. It speaks of the file, so its ends are exchanged along an axis that has been flipped.
pub fn given(source: &FieldSource, flips: [bool; 3]) -> Option<Trim> {
    let mut trim = source.trim?;
    for (ends, is_flipped) in trim.iter_mut().zip(flips) {
        if is_flipped {
            ends.reverse();
        }
    }
    Some(trim)
}

pub fn trimmed(field: Field, trim: Trim) -> Result<Field> {
    let kept = [0, 1, 2].map(|place| {
        let [low, high] = trim[place];
        low..field.size[place].saturating_sub(high)
    });
    if kept.iter().any(|points| points.len() < 2) {
        let size = field.size;
        return Err(Error::input(format!("`initial.trim` leaves too little of its {size:?} points. Drop fewer")));
    }
    Ok(field.cut(&kept))
}

fn periodic_places(wall: Option<usize>) -> impl Iterator<Item = usize> {
    (0..3).filter(move |&place| wall != Some(place))
}

/// Whether the field has the case's own points along its periodic axes, in any order.
fn fits_grid(field: &Field, wall: Option<usize>, spec: &Spec) -> bool {
    let mut counts: Vec<usize> = periodic_places(wall).map(|place| field.size[place]).collect();
    let mut wanted = spec.size()[..spec.periodic_axes()].to_vec();
    counts.sort_unstable();
    wanted.sort_unstable();
    counts == wanted
}

/// The points by which the coordinate at this place passes one period of the case.
fn repeats_by_coordinate(declared: &DeclaredAxes, place: usize, spec: &Spec) -> Option<usize> {
    let axis = declared.order()?.axis_at(place)?;
    // A channel's file may call its span z.
    let period = spec.domain[axis.min(spec.periodic_axes() - 1)];
    declared.centres(place).points_beyond(period)
}

/// The planes that repeat others, along each place but `wall`. Planes may be alike by chance. So they stay where the
/// coordinates span just one period, or where there are none and the field has the case's grid.
pub fn repeats(
    field: &Field,
    declared: &DeclaredAxes,
    wall: Option<usize>,
    spec: &Spec,
    remarks: &mut Remarks,
) -> Trim {
    let mut extras = [0; 3];
    let mut is_guess = false;
    for place in periodic_places(wall) {
        let stated = repeats_by_coordinate(declared, place, spec);
        let seen = SampledPlanes::along(field, place).repeats();
        if stated == Some(seen) {
            extras[place] = seen;
        } else if stated != Some(0) && seen > 0 && !fits_grid(field, wall, spec) {
            extras[place] = seen;
            is_guess = true;
        }
    }

    // Halos lie at both ends, and a repeated end point at the high one.
    let trim = extras.map(|extra| [extra / 2, extra - extra / 2]);
    let are_halos = extras.iter().any(|&extra| extra > 1);
    let finding = if are_halos { "its halos repeat its inner planes" } else { "its last plane repeats the first" };
    let text =
        format!("{finding}, so {trim:?} points are dropped at the low and high ends. `initial.trim` overrules this");
    if is_guess {
        remarks.warn(text);
    } else if extras != [0; 3] {
        remarks.note(text);
    }
    trim
}
