//! Which of a file's arrays are the velocity, or a scalar.

use super::declared;
use super::formats::{Entry, Holds};
use crate::case::syntax::keys::suggestion;
use crate::case::syntax::text::excerpt;
use crate::engine::remarks::Remarks;
use crate::error::{Error, Result};

/// The letters or digits that tell the three components apart.
const SUFFIXES: [&str; 6] = ["uvw", "xyz", "UVW", "XYZ", "123", "012"];
const MOST_LISTED: usize = 8;

/// The name without its groups.
pub fn leaf(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

/// The lengths of the axes that are longer than 1.
fn long_axes(entry: &Entry) -> Vec<usize> {
    entry.shape.iter().copied().filter(|&length| length != 1).collect()
}

/// Whether a name, less what tells a component, says velocity.
fn says_velocity(stem: &str) -> bool {
    let letters = stem.to_lowercase().replace(|letter: char| !letter.is_alphabetic(), "");
    ["", "u", "v", "uvw", "vel"].contains(&letters.as_str()) || letters.contains("velocit")
}

/// Whether an axis of three could hold components, since its name says nothing else.
fn has_components(entries: &[Entry], entry: &Entry) -> bool {
    let is_unnamed = |(length, letter): (&usize, Option<char>)| *length == 3 && letter.is_none();
    entry.shape.contains(&3) && entry.shape.iter().zip(declared::letters(entries, entry)).any(is_unnamed)
}

/// Each set of arrays that could be a vector field, and whether its names say velocity.
fn vectors(entries: &[Entry]) -> Vec<(Vec<usize>, bool)> {
    let places: std::collections::HashMap<&str, usize> = entries.iter().map(|entry| &*entry.name).zip(0..).collect();
    let mut found = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        let (name, axes) = (&entry.name, long_axes(entry));
        let leaf_start = name.len() - leaf(name).len();
        for (at, letter) in name.char_indices().filter(|&(at, _)| at >= leaf_start && axes.len() >= 3) {
            for suffixes in SUFFIXES.iter().filter(|suffixes| suffixes.starts_with(letter)) {
                let (before, after) = (&name[..at], &name[at + 1..]);
                let (stem, numbered) = (format!("{}{after}", &before[leaf_start..]), letter.is_ascii_digit());
                let named = |suffix: char| places.get(&*format!("{before}{suffix}{after}")).copied();
                // Bare x, y and z are coordinates, and numbered vectors are snapshots.
                let is_other = stem.is_empty() && letter.eq_ignore_ascii_case(&'x') || numbered && axes.len() > 3;
                let three = suffixes.chars().map(named).collect::<Option<Vec<_>>>().filter(|_| !is_other);
                found.extend(three.map(|three| (three, says_velocity(&stem))));
            }
        }
        let is_component = found.iter().any(|(three, _)| three.contains(&index));
        if axes.len() >= 4 && !is_component && has_components(entries, entry) {
            found.push((vec![index], says_velocity(leaf(name))));
        }
    }
    found
}

fn listed(names: impl Iterator<Item = String>) -> String {
    let names: Vec<String> = names.take(MOST_LISTED + 1).collect();
    let more = if names.len() > MOST_LISTED { "; …" } else { "" };
    names[..names.len().min(MOST_LISTED)].join("; ") + more
}

fn contents(entries: &[Entry]) -> String {
    let described = entries.iter().map(|entry| excerpt(&format!("{} {:?}", entry.name, entry.shape)));
    if entries.is_empty() { "no array".to_owned() } else { listed(described) }
}

fn by_name(entries: &[Entry], name: &str) -> Result<usize> {
    let name = name.trim_start_matches('/');
    let mut in_groups = (0..entries.len()).filter(|&index| entries[index].name.ends_with(&format!("/{name}")));
    let only = in_groups.next().filter(|_| in_groups.next().is_none());
    entries.iter().position(|entry| entry.name == name).or(only).ok_or_else(|| {
        let names: Vec<&str> = entries.iter().take(5 * MOST_LISTED).map(|entry| entry.name.as_str()).collect();
        Error::input(format!(
            "it holds no array `{}` for `initial.arrays`. {}",
            excerpt(name),
            suggestion(name, &names)
        ))
    })
}

fn guess(entries: &[Entry], remarks: &mut Remarks) -> Result<Vec<usize>> {
    let names = |set: &[usize]| set.iter().map(|&index| excerpt(&entries[index].name)).collect::<Vec<_>>().join(", ");
    let mut sets = vectors(entries);
    let has_velocity = sets.iter().any(|(_, is_velocity)| *is_velocity);
    sets.retain(|(_, is_velocity)| *is_velocity == has_velocity);
    match &sets[..] {
        [(only, _)] => {
            let text = format!("the velocity is taken from {}. `initial.arrays` overrules this", names(only));
            if has_velocity {
                remarks.note(text)
            } else {
                remarks.warn(text)
            }
            Ok(only.clone())
        }
        [] if entries.len() == 1 => Ok(vec![0]),
        [] => Err(Error::input(format!(
            "none of its arrays is clearly the velocity. Name one or three in `initial.arrays`. It holds {}",
            contents(entries)
        ))),
        _ => Err(Error::input(format!(
            "several of its arrays could be the velocity. Name one or three in `initial.arrays`, from: {}",
            listed(sets.iter().map(|(set, _)| names(set)))
        ))),
    }
}

/// The array with the scalar's name, or else the only one that could be a scalar field.
fn guess_scalar(entries: &[Entry], name: &str, remarks: &mut Remarks) -> Result<Vec<usize>> {
    let sets = vectors(entries).into_iter().filter(|_| entries.len() > 1);
    let components: Vec<usize> = sets.flat_map(|(set, _)| set).collect();
    let is_field = |index: &usize| long_axes(&entries[*index]).len() >= 3 && !components.contains(index);
    let fields: Vec<usize> = (0..entries.len()).filter(is_field).collect();
    let has_name = |entry: &Entry| leaf(&entry.name).eq_ignore_ascii_case(name) && long_axes(entry).len() >= 3;
    let named: Vec<usize> = (0..entries.len()).filter(|&index| has_name(&entries[index])).collect();
    let text =
        |only: usize| format!("it is taken from {}. `initial.arrays` overrules this", excerpt(&entries[only].name));
    match (&named[..], &fields[..]) {
        (&[only], _) => remarks.note(text(only)),
        (_, &[only]) if entries.len() == 1 => remarks.note(text(only)),
        (_, &[only]) => remarks.warn(text(only)),
        _ => {
            let cure = "Name one in the scalar's `initial.arrays`";
            return Err(Error::input(format!(
                "none of its arrays is clearly the scalar. {cure}. It holds {}",
                contents(entries)
            )));
        }
    }
    Ok(if named.len() == 1 { named } else { fields })
}

/// The one entry, or the three, that hold the velocity as reals.
pub fn velocity(entries: &[Entry], named: Option<&[String]>, remarks: &mut Remarks) -> Result<Vec<usize>> {
    choose(entries, named, || guess(entries, remarks))
}

/// The one entry that holds the scalar of this name as reals.
pub fn scalar(entries: &[Entry], named: Option<&[String]>, name: &str, remarks: &mut Remarks) -> Result<Vec<usize>> {
    choose(entries, named, || guess_scalar(entries, name, remarks))
}

/// The one entry of a file that holds this component of the velocity: that of the vector in it, or its only field.
pub fn component(entries: &[Entry], named: Option<&[String]>, component: usize) -> Result<Vec<usize>> {
    let guess = || {
        let fields: Vec<usize> = (0..entries.len()).filter(|&index| long_axes(&entries[index]).len() >= 3).collect();
        let has_name =
            |index: &&usize| leaf(&entries[**index].name).eq_ignore_ascii_case(&SUFFIXES[0][component..=component]);
        match (&fields[..], &fields.iter().filter(has_name).collect::<Vec<_>>()[..]) {
            (&[only], _) | (_, &[&only]) => Ok(vec![only]),
            _ => Err(Error::input(format!(
                "none of its arrays is clearly the component. Name one for each file in `initial.arrays`. It holds {}",
                contents(entries)
            ))),
        }
    };
    // Files of one array have no names, whatever the others have.
    let has_names = entries.iter().any(|entry| !entry.name.is_empty());
    choose(entries, named.filter(|_| has_names).map(|names| &names[component.min(names.len() - 1)..][..1]), guess)
}

fn choose(
    entries: &[Entry],
    named: Option<&[String]>,
    guess: impl FnOnce() -> Result<Vec<usize>>,
) -> Result<Vec<usize>> {
    let chosen = match (entries, named) {
        ([only], None) if only.name.is_empty() => vec![0],
        ([only], Some(_)) if only.name.is_empty() => {
            return Err(Error::input("it holds one array, which has no name. Remove `initial.arrays`"));
        }
        (_, Some(names)) => names.iter().map(|name| by_name(entries, name)).collect::<Result<_>>()?,
        (_, None) => guess()?,
    };
    match chosen.iter().map(|&index| &entries[index].holds).find(|holds| **holds != Holds::Reals) {
        Some(Holds::Other(kind)) => {
            Err(Error::input(format!("it holds `{}`. Convert it with .astype('float32')", excerpt(kind))))
        }
        Some(Holds::Integers(bits)) => Err(Error::input(format!(
            "it holds `int{bits}` with no `scale_factor`. Convert it with .astype('float32')"
        ))),
        Some(_) => Err(Error::input(
            "it holds complex numbers, which are likely Fourier coefficients. Take each component to the points first, \
             with numpy.fft.irfftn or with ifftn(…).real",
        )),
        None => Ok(chosen),
    }
}
