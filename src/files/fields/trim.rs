//! The planes that are dropped at the ends of a field's axes.

use super::declared::Declared;
use super::edges::Lines;
use crate::case::FieldSource;
use crate::engine::field::Field;
use crate::engine::remarks::Remarks;
use crate::engine::spec::Spec;
use crate::error::{Error, Result};

/// The points at the low and the high end of each axis of space, in the file's order of the axes.
pub type Trim = [[usize; 2]; 3];

/// The user's key. It speaks of the file, so its ends are exchanged along an axis that has been flipped.
pub fn given(source: &FieldSource, flips: [bool; 3]) -> Option<Trim> {
    let ends = |trim: Trim, place: usize| if flips[place] { [trim[place][1], trim[place][0]] } else { trim[place] };
    source.trim.map(|trim| [0, 1, 2].map(|place| ends(trim, place)))
}

pub fn trimmed(field: Field, trim: Trim) -> Result<Field> {
    let size = [0, 1, 2].map(|axis| field.size[axis].saturating_sub(trim[axis][0] + trim[axis][1]));
    if size.iter().any(|&count| count < 2) {
        return Err(Error::input(format!(
            "`initial.trim` leaves too little of its {:?} points. Drop fewer",
            field.size
        )));
    }
    Ok(field.cut(&[0, 1, 2].map(|axis| trim[axis][0]..trim[axis][0] + size[axis])))
}

/// Whether the field has the case's own points along its periodic axes.
fn fits_grid(field: &Field, wall: Option<usize>, spec: &Spec) -> bool {
    let mut own: Vec<usize> = (0..3).filter(|&place| wall != Some(place)).map(|place| field.size[place]).collect();
    let mut wanted = spec.size()[..spec.periodic_axes()].to_vec();
    own.sort_unstable();
    wanted.sort_unstable();
    own == wanted
}

/// The planes that repeat others, along each axis but `wall`. Planes may be alike by chance. So they stay where the
/// coordinates span just one period, or where there are none and the field has the case's grid.
pub fn repeats(field: &Field, declared: &Declared, wall: Option<usize>, spec: &Spec, remarks: &mut Remarks) -> Trim {
    let mut extras = [0; 3];
    let mut is_guess = false;
    for place in (0..3).filter(|&place| wall != Some(place)) {
        let axis = declared.order().and_then(|order| order.0.iter().position(|&own| own == place));
        // A channel's file may call its span z.
        let period = axis.map(|axis| spec.domain[axis.min(spec.periodic_axes() - 1)]);
        let stated = period.and_then(|period| declared.centres(place).beyond(period));
        let seen = Lines::along(field, place).repeats();
        if stated == Some(seen) {
            extras[place] = seen;
        } else if stated != Some(0) && seen > 0 && !fits_grid(field, wall, spec) {
            extras[place] = seen;
            is_guess = true;
        }
    }
    let trim = extras.map(|extra| [extra / 2, extra - extra / 2]);
    let are_halos = extras.iter().any(|&extra| extra > 1);
    let what = if are_halos { "its halos repeat its inner planes" } else { "its last plane repeats the first" };
    let text =
        format!("{what}, so {trim:?} points are dropped at the low and high ends. `initial.trim` overrules this");
    if is_guess {
        remarks.warn(text);
    } else if extras != [0; 3] {
        remarks.note(text);
    }
    trim
}
