//! The names of an array's fields, from which a kernel's accessors and a checkpoint's entries follow.

use std::ops::Range;

/// One field, or several that belong together, such as the components of a vector.
#[derive(Clone, Debug)]
struct FieldGroup {
    name: String,
    /// Empty for one field.
    parts: Vec<String>,
}

impl FieldGroup {
    fn single(name: String) -> Self {
        Self { name, parts: Vec::new() }
    }

    fn field_count(&self) -> u32 {
        self.parts.len().max(1) as u32
    }
}

#[derive(Clone, Debug, Default)]
pub struct Fields(Vec<FieldGroup>);

/// Reads names such as `velocity(u v w) heat`: a group of three fields, and then one more.
impl From<&str> for Fields {
    fn from(text: &str) -> Self {
        let mut groups = Vec::new();
        // Each piece has some names, of which only the last can have parts.
        for piece in text.split(')') {
            let (names, parts) = piece.split_once('(').unwrap_or((piece, ""));
            groups.extend(names.split_whitespace().map(|name| FieldGroup::single(name.to_owned())));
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
        self.0.extend(names.into_iter().map(FieldGroup::single));
        self
    }

    /// The groups that lie within the first `count` fields.
    pub fn first(&self, count: u32) -> Self {
        let whole_groups = self.groups().take_while(|(_, numbers)| numbers.end <= count).count();
        Self(self.0[..whole_groups].to_vec())
    }

    pub fn count(&self) -> u32 {
        self.0.iter().map(FieldGroup::field_count).sum()
    }

    /// The name of each group, and the numbers of its fields.
    pub fn groups(&self) -> impl Iterator<Item = (&str, Range<u32>)> {
        let mut groups = Vec::new();
        let mut start = 0;
        for group in &self.0 {
            let end = start + group.field_count();
            groups.push((group.name.as_str(), start..end));
            start = end;
        }
        groups.into_iter()
    }

    /// The numbers of the fields of a group, or the number of one of its parts.
    pub fn find(&self, name: &str) -> Option<Range<u32>> {
        for (group, (_, numbers)) in self.0.iter().zip(self.groups()) {
            if let Some(place) = group.parts.iter().position(|part| part == name) {
                let number = numbers.start + place as u32;
                return Some(number..number + 1);
            }
            if group.name == name {
                return Some(numbers);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_and_their_parts_are_numbered_in_order() {
        let fields = Fields::from("first velocity(u v w) pair(a b) last").and(["a user's (name".to_owned()]);
        assert_eq!(fields.find("first"), Some(0..1));
        assert_eq!(fields.find("velocity"), Some(1..4));
        assert_eq!(fields.find("w"), Some(3..4));
        assert_eq!(fields.find("a"), Some(4..5));
        assert_eq!(fields.find("last"), Some(6..7));
        assert_eq!(fields.find("a user's (name"), Some(7..8));
        assert_eq!(fields.find("x"), None);
        assert_eq!(fields.count(), 8);
        assert_eq!(fields.first(5).count(), 4);
    }
}
