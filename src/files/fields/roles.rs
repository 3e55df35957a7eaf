//! Which axes of an array are those of space, which holds the components, and where it is cut along the others.

use super::declared;
use super::formats::Entry;
use crate::case::FieldSource;
use crate::case::syntax::keys::MOST_POINTS;
use crate::case::syntax::text::excerpt;
use crate::error::{Error, Result};

/// What an array must hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Holding {
    Vector,
    Component,
    Scalar,
}

/// What each axis of an array is. The others have length 1.
pub struct Roles {
    pub component: Option<usize>,
    pub space: [usize; 3],
    /// Axes that count fields, such as a time, each with the place that is taken.
    pub picks: Vec<(usize, usize)>,
}

fn fault(entry: &Entry, cure: &str) -> Error {
    let owner =
        if entry.name.is_empty() { "its shape".to_owned() } else { format!("the shape of {}", excerpt(&entry.name)) };
    Error::input(format!("{owner} is {}. {cure}", excerpt(&format!("{:?}", entry.shape))))
}

fn misshapen(entry: &Entry, holding: Holding) -> Error {
    let cure = match holding {
        Holding::Scalar => format!("Save one array with three axes, of 2 to {MOST_POINTS} points each"),
        _ => format!(
            "Save one array with three axes of space and one of the 3 components, or three arrays that `initial.arrays` \
             names, with 2 to {MOST_POINTS} points an axis"
        ),
    };
    fault(entry, &cure)
}

/// Of the `long` axes, those that count fields: by the user's word, by the file's names, or else the first ones.
fn counting_axes(
    long: &[usize],
    count: usize,
    letters: &[Option<char>],
    entry: &Entry,
    stated: Option<&str>,
) -> Vec<usize> {
    if let Some(place) = stated.filter(|axes| count == 1 && axes.len() == long.len()).and_then(|axes| axes.find('t')) {
        return vec![long[place]];
    }
    let rank = |axis: &usize| match letters[*axis] {
        Some('t') => 0,
        Some(_) => 2,
        None => 1,
    };
    let mut axes = long.to_vec();
    // Beside three named axes of space, an axis of another length than 3 cannot be that of the components.
    let names_space = long.iter().filter(|axis| rank(axis) == 2).count() == 3;
    axes.sort_by_key(|axis| (rank(axis), names_space && entry.shape[*axis] == 3));
    axes.truncate(count);
    axes.sort_unstable();
    axes
}

/// Pairs the numbers of `index` with the counting axes. Numbers may be given for leading axes of length 1 too.
fn picks(entry: &Entry, counting: &[usize], first_kept: usize, index: &[i64]) -> Result<Vec<(usize, usize)>> {
    let leading: Vec<usize> =
        (0..entry.shape.len()).filter(|axis| *axis < first_kept || counting.contains(axis)).collect();
    let Some(axes) = [counting, &leading].into_iter().find(|axes| axes.len() == index.len()) else {
        return Err(match counting.len() {
            0 => fault(entry, "It holds one field. Remove `initial.index`"),
            count => fault(entry, &format!("`initial.index` needs a number for each of its {count} leading axes")),
        });
    };
    let pick = |(&axis, &place): (&usize, &i64)| {
        let length = entry.shape[axis] as i64;
        if !(-length..length).contains(&place) {
            let last = length - 1;
            return Err(fault(
                entry,
                &format!("`initial.index` is {place} along an axis of {length}. Choose from 0 to {last}"),
            ));
        }
        Ok((axis, place.rem_euclid(length) as usize))
    };
    axes.iter().zip(index).map(pick).collect()
}

impl Roles {
    pub fn of(entries: &[Entry], entry: &Entry, holding: Holding, source: &FieldSource) -> Result<Self> {
        let shape = &entry.shape;
        let letters = declared::letters(entries, entry);
        let mut long: Vec<usize> = (0..shape.len()).filter(|&axis| shape[axis] != 1).collect();
        let wanted = if holding == Holding::Vector { 4 } else { 3 };
        let may_be_component = |axis: &usize| shape[*axis] == 3 && letters[*axis] != Some('t');
        if long.len() < wanted || holding == Holding::Vector && !long.iter().any(may_be_component) {
            return Err(misshapen(entry, holding));
        }
        let counting = counting_axes(&long, long.len() - wanted, &letters, entry, source.axes.as_deref());
        if source.index.is_none()
            && holding == Holding::Scalar
            && counting.len() == 1
            && long.iter().any(may_be_component)
        {
            let cure = "It seems to hold a vector, or three times. Name the scalar's own file or its array in `initial.arrays`, \
                        or choose a time with its `initial.index`";
            return Err(fault(entry, cure));
        } else if source.index.is_none() && !counting.is_empty() {
            return Err(fault(
                entry,
                "It seems to hold several times. Choose one with `initial.index`, where -1 is the last",
            ));
        }
        long.retain(|axis| !counting.contains(axis));
        let picks = picks(entry, &counting, long[0], source.index.as_deref().unwrap_or_default())?;
        let mut component = None;
        if holding == Holding::Vector {
            let stated = source.axes.as_ref().and_then(|axes| axes.replace('t', "").find('c'));
            let mut places = stated.map_or(vec![0, 3, 1, 2], |place| vec![place]);
            places.sort_by_key(|&place| letters[long[place]].is_some());
            let place = places.into_iter().find(|&place| shape[long[place]] == 3).ok_or_else(|| match stated {
                Some(_) => fault(entry, "`initial.axes` must have its c where the length is 3"),
                None => misshapen(entry, holding),
            })?;
            component = Some(long.remove(place));
        }
        let is_sized = long.iter().all(|&axis| (2..=MOST_POINTS as usize).contains(&shape[axis]));
        let space = long.try_into().ok().filter(|_| is_sized).ok_or_else(|| misshapen(entry, holding))?;
        Ok(Self { component, space, picks })
    }

    /// The places along those first axes that are cut, so that a reader can pass over the rest of the file.
    pub fn outer(&self, entry: &Entry) -> Vec<usize> {
        let place = |axis: usize| {
            let picked = self.picks.iter().find(|(own, _)| *own == axis).map(|(_, place)| *place);
            picked.or((entry.shape[axis] == 1).then_some(0)).filter(|_| !entry.fortran_order)
        };
        (0..entry.shape.len()).map_while(place).collect()
    }
}
