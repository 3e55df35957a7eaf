//! Which of a file's arrays are the velocity, or a scalar. Each is given by its index among them.

use std::collections::HashMap;

use super::declared;
use super::formats::{ArrayInfo, ValueKind};
use crate::case::syntax::keys::suggestion;
use crate::case::syntax::text::excerpt;
use crate::engine::remarks::Remarks;
use crate::error::{Error, Result};

/// The letters or digits that tell the three components apart.
const COMPONENT_LETTERS: [&str; 6] = ["uvw", "xyz", "UVW", "XYZ", "123", "012"];
/// The most arrays that a message lists.
const MOST_LISTED: usize = 8;
/// The most names that are offered for a misspelt one.
const MOST_SUGGESTED: usize = 40;

/// The one array, or the three, that hold the velocity as reals. `named` are the user's names for them.
pub fn velocity(arrays: &[ArrayInfo], named: Option<&[String]>, remarks: &mut Remarks) -> Result<Vec<usize>> {
    choose(arrays, named, || guess_velocity(arrays, remarks))
}

/// The one array that holds the scalar of this name as reals.
pub fn scalar(arrays: &[ArrayInfo], named: Option<&[String]>, name: &str, remarks: &mut Remarks) -> Result<Vec<usize>> {
    choose(arrays, named, || Ok(vec![guess_scalar(arrays, name, remarks)?]))
}

/// The array that holds this component of the velocity, where each component has a file. `named` has a name for each
/// file, or one for all.
pub fn component(arrays: &[ArrayInfo], named: Option<&[String]>, component: usize) -> Result<usize> {
    // Files of one array have no names, whatever the others have.
    let has_names = arrays.iter().any(|array| !array.name.is_empty());
    let named = match named {
        Some(names) if has_names => Some(std::slice::from_ref(&names[component.min(names.len() - 1)])),
        _ => None,
    };
    let chosen = choose(arrays, named, || Ok(vec![guess_component(arrays, component)?]))?;
    Ok(chosen[0])
}

/// The names of those arrays that would be read as the velocity, or as the scalar of this name. Each array comes with
/// its shape and the names of its axes. None if that is not clear.
pub fn chosen_arrays(arrays: Vec<(String, Vec<usize>, Vec<String>)>, scalar_name: Option<&str>) -> Option<Vec<String>> {
    let arrays: Vec<ArrayInfo> = arrays
        .into_iter()
        .map(|(name, shape, labels)| ArrayInfo { labels, ..ArrayInfo::of_reals(&name, shape) })
        .collect();
    let mut remarks = Remarks::default();
    let chosen = match scalar_name {
        Some(name) => scalar(&arrays, None, name, &mut remarks).ok()?,
        None => velocity(&arrays, None, &mut remarks).ok()?,
    };
    if !remarks.warnings.is_empty() {
        return None;
    }
    Some(chosen.into_iter().map(|index| arrays[index].name.clone()).collect())
}

fn choose(
    arrays: &[ArrayInfo],
    named: Option<&[String]>,
    guess: impl FnOnce() -> Result<Vec<usize>>,
) -> Result<Vec<usize>> {
    let is_one_unnamed = matches!(arrays, [only] if only.name.is_empty());
    let chosen = match named {
        Some(_) if is_one_unnamed => {
            return Err(Error::input("it holds one array, which has no name. Remove `initial.arrays`"));
        }
        Some(names) => names.iter().map(|name| find_by_name(arrays, name)).collect::<Result<_>>()?,
        None if is_one_unnamed => vec![0],
        None => guess()?,
    };
    for &index in &chosen {
        check_reals(&arrays[index])?;
    }
    Ok(chosen)
}

fn check_reals(array: &ArrayInfo) -> Result<()> {
    match &array.kind {
        ValueKind::Reals => Ok(()),
        ValueKind::Integers { bits } => Err(Error::input(format!(
            "it holds `int{bits}` with no `scale_factor`. Convert it with .astype('float32')"
        ))),
        ValueKind::Complex => Err(Error::input(
            "it holds complex numbers, which are likely Fourier coefficients. Take each component to the points first, \
             with numpy.fft.irfftn or with ifftn(…).real",
        )),
        ValueKind::Other(kind) => {
            Err(Error::input(format!("it holds `{}`. Convert it with .astype('float32')", excerpt(kind))))
        }
    }
}

/// The groups may be left out of a name, if only one array ends in it.
fn find_by_name(arrays: &[ArrayInfo], name: &str) -> Result<usize> {
    let name = name.trim_start_matches('/');
    if let Some(index) = arrays.iter().position(|array| array.name == name) {
        return Ok(index);
    }
    let ending = format!("/{name}");
    if let [only] = indices_where(arrays, |array| array.name.ends_with(&ending))[..] {
        return Ok(only);
    }
    let names: Vec<&str> = arrays.iter().take(MOST_SUGGESTED).map(|array| array.name.as_str()).collect();
    let cure = suggestion(name, &names);
    Err(Error::input(format!("it holds no array `{}` for `initial.arrays`. {cure}", excerpt(name))))
}

fn guess_velocity(arrays: &[ArrayInfo], remarks: &mut Remarks) -> Result<Vec<usize>> {
    let mut vectors = find_vectors(arrays);
    if vectors.iter().any(|vector| vector.is_named_velocity) {
        vectors.retain(|vector| vector.is_named_velocity);
    }
    match &vectors[..] {
        [only] => {
            let text = format!("the velocity is taken from {}. `initial.arrays` overrules this", only.names(arrays));
            if only.is_named_velocity {
                remarks.note(text);
            } else {
                remarks.warn(text);
            }
            Ok(only.indices.clone())
        }
        // What is wrong with its shape is said when it is read.
        [] if arrays.len() == 1 => Ok(vec![0]),
        [] => Err(Error::input(format!(
            "none of its arrays is clearly the velocity. Name one or three in `initial.arrays`. It holds {}",
            contents(arrays)
        ))),
        _ => Err(Error::input(format!(
            "several of its arrays could be the velocity. Name one or three in `initial.arrays`, from: {}",
            short_list(vectors.iter().map(|vector| vector.names(arrays)))
        ))),
    }
}

/// The array with the scalar's name, or else the only field that is no part of a vector.
fn guess_scalar(arrays: &[ArrayInfo], name: &str, remarks: &mut Remarks) -> Result<usize> {
    let taken_from =
        |index: usize| format!("it is taken from {}. `initial.arrays` overrules this", excerpt(&arrays[index].name));
    if let [only] = fields_named(arrays, name)[..] {
        remarks.note(taken_from(only));
        return Ok(only);
    }
    if arrays.len() == 1 && is_field(&arrays[0]) {
        remarks.note(taken_from(0));
        return Ok(0);
    }

    let in_vectors: Vec<usize> = find_vectors(arrays).into_iter().flat_map(|vector| vector.indices).collect();
    let mut fields = indices_where(arrays, is_field);
    fields.retain(|index| !in_vectors.contains(index));
    if let [only] = fields[..] {
        remarks.warn(taken_from(only));
        return Ok(only);
    }
    Err(Error::input(format!(
        "none of its arrays is clearly the scalar. Name one in the scalar's `initial.arrays`. It holds {}",
        contents(arrays)
    )))
}

/// The only field of the file, or else that which is called u, v or w.
fn guess_component(arrays: &[ArrayInfo], component: usize) -> Result<usize> {
    if let [only] = indices_where(arrays, is_field)[..] {
        return Ok(only);
    }
    if let [only] = fields_named(arrays, ["u", "v", "w"][component])[..] {
        return Ok(only);
    }
    Err(Error::input(format!(
        "none of its arrays is clearly the component. Name one for each file in `initial.arrays`. It holds {}",
        contents(arrays)
    )))
}

/// One array or three that could be a vector field.
struct VectorCandidate {
    indices: Vec<usize>,
    is_named_velocity: bool,
}

impl VectorCandidate {
    fn names(&self, arrays: &[ArrayInfo]) -> String {
        let names: Vec<String> = self.indices.iter().map(|&index| excerpt(&arrays[index].name)).collect();
        names.join(", ")
    }
}

fn find_vectors(arrays: &[ArrayInfo]) -> Vec<VectorCandidate> {
    let index_by_name: HashMap<&str, usize> =
        arrays.iter().enumerate().map(|(index, array)| (array.name.as_str(), index)).collect();
    let mut vectors = Vec::new();
    for (index, array) in arrays.iter().enumerate() {
        if is_field(array) {
            vectors.extend(triples_beginning_with(array, &index_by_name));
        }
        let is_in_a_triple = vectors.iter().any(|vector| vector.indices.contains(&index));
        if !is_in_a_triple && has_component_axis(arrays, array) {
            vectors.push(VectorCandidate { indices: vec![index], is_named_velocity: says_velocity(array.leaf_name()) });
        }
    }
    vectors
}

/// The sets of three arrays whose names differ only in the letter of the component, such as `vel_x`, `vel_y` and
/// `vel_z`, and in which this array is the first.
fn triples_beginning_with(first: &ArrayInfo, index_by_name: &HashMap<&str, usize>) -> Vec<VectorCandidate> {
    let leaf = first.leaf_name();
    let groups = &first.name[..first.name.len() - leaf.len()];
    let mut triples = Vec::new();
    for (position, letter) in leaf.char_indices() {
        let Some(letters) = COMPONENT_LETTERS.iter().find(|letters| letters.starts_with(letter)) else { continue };
        let before = &leaf[..position];
        let after = &leaf[position + 1..];
        let stem = format!("{before}{after}");
        // Bare x, y and z are coordinates, and numbered vectors are snapshots.
        let is_coordinate = stem.is_empty() && letter.eq_ignore_ascii_case(&'x');
        let is_snapshot = letter.is_ascii_digit() && first.long_axes().len() > 3;
        if is_coordinate || is_snapshot {
            continue;
        }
        let sibling = |letter: char| index_by_name.get(format!("{groups}{before}{letter}{after}").as_str()).copied();
        if let Some(indices) = letters.chars().map(sibling).collect() {
            triples.push(VectorCandidate { indices, is_named_velocity: says_velocity(&stem) });
        }
    }
    triples
}

/// Whether a name, less what tells a component, says velocity.
fn says_velocity(stem: &str) -> bool {
    let letters = stem.to_lowercase().replace(|letter: char| !letter.is_alphabetic(), "");
    ["", "u", "v", "uvw", "vel"].contains(&letters.as_str()) || letters.contains("velocit")
}

/// Whether the array has a fourth axis that could hold components: its length is 3, and its name says nothing else.
fn has_component_axis(arrays: &[ArrayInfo], array: &ArrayInfo) -> bool {
    if array.long_axes().len() < 4 || !array.shape.contains(&3) {
        return false;
    }
    let letters = declared::letters(arrays, array);
    array.shape.iter().zip(letters).any(|(&length, letter)| length == 3 && letter.is_none())
}

/// Whether the array has room for three axes of space.
fn is_field(array: &ArrayInfo) -> bool {
    array.long_axes().len() >= 3
}

/// The fields with this name, in any case and in any group.
fn fields_named(arrays: &[ArrayInfo], name: &str) -> Vec<usize> {
    indices_where(arrays, |array| is_field(array) && array.leaf_name().eq_ignore_ascii_case(name))
}

fn indices_where(arrays: &[ArrayInfo], condition: impl Fn(&ArrayInfo) -> bool) -> Vec<usize> {
    (0..arrays.len()).filter(|&index| condition(&arrays[index])).collect()
}

/// What a file holds, for a message.
fn contents(arrays: &[ArrayInfo]) -> String {
    if arrays.is_empty() {
        return "no array".to_owned();
    }
    short_list(arrays.iter().map(ArrayInfo::summary))
}

fn short_list(items: impl Iterator<Item = String>) -> String {
    let mut items: Vec<String> = items.take(MOST_LISTED + 1).collect();
    if items.len() > MOST_LISTED {
        items[MOST_LISTED] = "…".to_owned();
    }
    items.join("; ")
}
