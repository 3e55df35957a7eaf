//! The names of an array's fields, from which a kernel's accessors and a checkpoint's entries follow.

use std::ops::Range;

/// One field, or several that belong together, such as the components of a vector.
#[derive(Clone, Debug)]
struct Group {
    name: String,
    /// Empty for one field.
    parts: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Fields(Vec<Group>);

/// Reads names such as `velocity(u v w) heat`: a group of three fields, and then one more.
impl From<&str> for Fields {
    fn from(text: &str) -> Self {
        let mut groups = Vec::new();
        for piece in text.split(')') {
            let (names, parts) = piece.split_once('(').unwrap_or((piece, ""));
            groups.extend(names.split_whitespace().map(|name| Group { name: name.to_owned(), parts: Vec::new() }));
            if let Some(last) = groups.last_mut() {
                last.parts.extend(parts.split_whitespace().map(str::to_owned));
            }
        }
        Self(groups)
    }
}

impl Fields {
    /// These fields, and then one for each of `names`.
    pub fn and(mut self, names: impl IntoIterator<Item = String>) -> Self {
        self.0.extend(names.into_iter().map(|name| Group { name, parts: Vec::new() }));
        self
    }

    /// The groups that lie within the first `count` fields.
    pub fn first(&self, count: u32) -> Self {
        Self(self.0[..self.groups().take_while(|(_, range)| range.end <= count).count()].to_vec())
    }

    pub fn count(&self) -> u32 {
        self.groups().last().map_or(0, |(_, range)| range.end)
    }

    /// The name of each group, and the numbers of its fields.
    pub fn groups(&self) -> impl Iterator<Item = (&str, Range<u32>)> {
        self.0.iter().scan(0, |end, group| {
            let start = std::mem::replace(end, *end + group.parts.len().max(1) as u32);
            Some((group.name.as_str(), start..*end))
        })
    }

    /// The numbers of the fields of a group, or the number of one of its parts.
    pub fn find(&self, name: &str) -> Option<Range<u32>> {
        self.0.iter().zip(self.groups()).find_map(|(group, (_, range))| {
            let part = range.clone().zip(&group.parts).find(|(_, part)| *part == name);
            part.map(|(number, _)| number..number + 1).or((group.name == name).then_some(range))
        })
    }
}

#[cfg(test)]
#[test]
fn groups_and_their_parts_are_numbered_in_order() {
    let fields = Fields::from("first velocity(u v w) pair(a b) last").and(["a user's (name".to_owned()]);
    let found = ["first", "velocity", "w", "a", "last", "a user's (name", "x"].map(|name| fields.find(name));
    assert_eq!(found, [Some(0..1), Some(1..4), Some(3..4), Some(4..5), Some(6..7), Some(7..8), None]);
    assert_eq!((fields.count(), fields.first(5).count()), (8, 4));
}
