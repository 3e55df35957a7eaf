//! Which axes of an array are those of space, which holds the components, and where it is cut along the others.

use super::declared;
use super::formats::ArrayInfo;
use super::order::component_place;
use crate::case::FieldSource;
use crate::case::syntax::keys::MOST_POINTS;
use crate::case::syntax::text::excerpt;
use crate::error::{Error, Result};

/// What an array must hold.
#[derive(Clone, Copy, PartialEq)]
pub enum ArrayContent {
    Vector,
    Component,
    Scalar,
}

/// The index that is taken along an axis that counts fields, such as a time.
pub struct IndexPick {
    pub axis: usize,
    pub index: usize,
}

/// What each axis of an array is. The others have length 1.
pub struct AxisRoles {
    pub component: Option<usize>,
    pub space: [usize; 3],
    pub picks: Vec<IndexPick>,
}

impl AxisRoles {
    /// Those of `array`, which is one of the file's `arrays`.
    pub fn of(arrays: &[ArrayInfo], array: &ArrayInfo, content: ArrayContent, source: &FieldSource) -> Result<Self> {
        let letters = declared::letters(arrays, array);
        let mut axes = array.long_axes();
        let is_vector = content == ArrayContent::Vector;
        let axes_of_one_field = if is_vector { 4 } else { 3 };
        let may_have_components = axes.iter().any(|&axis| array.shape[axis] == 3 && letters[axis] != Some('t'));
        if axes.len() < axes_of_one_field || (is_vector && !may_have_components) {
            return Err(misshapen(array, content));
        }

        let counting = counting_axes(array, &letters, axes.len() - axes_of_one_field, source);
        if source.index.is_none() && !counting.is_empty() {
            let may_be_vector = content == ArrayContent::Scalar && counting.len() == 1 && may_have_components;
            return Err(index_needed(array, may_be_vector));
        }
        axes.retain(|axis| !counting.contains(axis));
        let picks = picks(array, &counting, axes[0], source.index.as_deref().unwrap_or_default())?;

        let mut component = None;
        if is_vector {
            let place = find_components(array, &axes, &letters, source)?;
            component = Some(axes.remove(place));
        }

        let has_usable_length = |&axis: &usize| (2..=MOST_POINTS as usize).contains(&array.shape[axis]);
        match <[usize; 3]>::try_from(axes) {
            Ok(space) if space.iter().all(has_usable_length) => Ok(Self { component, space, picks }),
            _ => Err(misshapen(array, content)),
        }
    }

    /// The indices along those first axes that are cut, so that a reader can pass over the rest of the file.
    pub fn leading_picks(&self, array: &ArrayInfo) -> Vec<usize> {
        let mut indices = Vec::new();
        // In Fortran's order the first axes run fastest, so a cut along them spares nothing.
        if array.fortran_order {
            return indices;
        }
        for (axis, &length) in array.shape.iter().enumerate() {
            match self.picks.iter().find(|pick| pick.axis == axis) {
                Some(pick) => indices.push(pick.index),
                None if length == 1 => indices.push(0),
                None => break,
            }
        }
        indices
    }
}

/// The `count` long axes that count fields: by the user's word, by the file's names, or else the first ones.
fn counting_axes(array: &ArrayInfo, letters: &[Option<char>], count: usize, source: &FieldSource) -> Vec<usize> {
    let mut axes = array.long_axes();
    if let Some(stated) = &source.axes
        && count == 1
        && stated.len() == axes.len()
        && let Some(place) = stated.find('t')
    {
        return vec![axes[place]];
    }
    let is_time = |axis: usize| letters[axis] == Some('t');
    let is_space = |axis: usize| letters[axis].is_some() && !is_time(axis);
    // Beside three named axes of space, an axis of length 3 is likely that of the components.
    let names_all_space = axes.iter().filter(|&&axis| is_space(axis)).count() == 3;
    let may_be_components = |axis: usize| names_all_space && array.shape[axis] == 3;
    // Times come first, then the axes without a letter, and those of space last.
    axes.sort_by_key(|&axis| (!is_time(axis), is_space(axis), may_be_components(axis)));
    axes.truncate(count);
    axes.sort_unstable();
    axes
}

/// Pairs the user's `indices` with the counting axes. They may also cover the axes of length 1 before `first_kept`,
/// which is the first axis of the field itself.
fn picks(array: &ArrayInfo, counting: &[usize], first_kept: usize, indices: &[i64]) -> Result<Vec<IndexPick>> {
    let with_short_axes: Vec<usize> =
        (0..array.shape.len()).filter(|axis| *axis < first_kept || counting.contains(axis)).collect();
    let axes = if indices.len() == counting.len() {
        counting
    } else if indices.len() == with_short_axes.len() {
        &with_short_axes
    } else if counting.is_empty() {
        return Err(shape_error(array, "It holds one field. Remove `initial.index`"));
    } else {
        let cure = format!("`initial.index` needs a number for each of its {} leading axes", counting.len());
        return Err(shape_error(array, &cure));
    };
    axes.iter().zip(indices).map(|(&axis, &index)| pick(array, axis, index)).collect()
}

/// A negative index counts from the end.
fn pick(array: &ArrayInfo, axis: usize, index: i64) -> Result<IndexPick> {
    let length = array.shape[axis] as i64;
    if !(-length..length).contains(&index) {
        let cure = format!("`initial.index` is {index} along an axis of {length}. Choose from 0 to {}", length - 1);
        return Err(shape_error(array, &cure));
    }
    Ok(IndexPick { axis, index: index.rem_euclid(length) as usize })
}

/// The place of the components among the four `axes` of one field.
fn find_components(array: &ArrayInfo, axes: &[usize], letters: &[Option<char>], source: &FieldSource) -> Result<usize> {
    let has_three = |place: usize| array.shape[axes[place]] == 3;
    if let Some(stated) = component_place(source) {
        if !has_three(stated) {
            return Err(shape_error(array, "`initial.axes` must have its c where the length is 3"));
        }
        return Ok(stated);
    }
    // An axis without a letter is likelier than one with, and the first and the last are likelier than the others.
    let mut places = [0, 3, 1, 2];
    places.sort_by_key(|&place| letters[axes[place]].is_some());
    places.into_iter().find(|&place| has_three(place)).ok_or_else(|| misshapen(array, ArrayContent::Vector))
}

fn shape_error(array: &ArrayInfo, cure: &str) -> Error {
    let subject =
        if array.name.is_empty() { "its shape".to_owned() } else { format!("the shape of {}", excerpt(&array.name)) };
    let shape = excerpt(&format!("{:?}", array.shape));
    Error::input(format!("{subject} is {shape}. {cure}"))
}

fn misshapen(array: &ArrayInfo, content: ArrayContent) -> Error {
    let cure = match content {
        ArrayContent::Scalar => format!("Save one array with three axes, of 2 to {MOST_POINTS} points each"),
        ArrayContent::Vector | ArrayContent::Component => format!(
            "Save one array with three axes of space and one of the 3 components, or three arrays that \
             `initial.arrays` names, with 2 to {MOST_POINTS} points an axis"
        ),
    };
    shape_error(array, &cure)
}

/// The error for an array of several fields, of which the user has chosen none.
fn index_needed(array: &ArrayInfo, may_be_vector: bool) -> Error {
    let cure = if may_be_vector {
        "It seems to hold a vector, or three times. Name the scalar's own file or its array in `initial.arrays`, or \
         choose a time with its `initial.index`"
    } else {
        "It seems to hold several times. Choose one with `initial.index`, where -1 is the last"
    };
    shape_error(array, cure)
}
