//! Several files as one, each under a group of its own.

use super::{Container, Entry, Sink};
use crate::error::Result;

#[derive(Default)]
pub struct Joined {
    files: Vec<(String, Box<dyn Container>)>,
    entries: Vec<Entry>,
    /// The file of each entry, and its index there.
    places: Vec<(usize, usize)>,
}

impl Joined {
    /// Adds a file under its name, and returns the index of its first entry.
    pub fn add(&mut self, name: &str, file: Box<dyn Container>) -> usize {
        let first = self.entries.len();
        // Files in different folders may share a name.
        let is_taken = self.files.iter().any(|(other, _)| other == name);
        let group = if is_taken { format!("{name} ({})", self.files.len() + 1) } else { name.to_owned() };
        let within = |name: &String| if name.is_empty() { group.clone() } else { format!("{group}/{name}") };
        for (index, entry) in file.entries().iter().enumerate() {
            let scales = entry.scales.iter().map(|scale| scale.as_ref().map(within)).collect();
            self.entries.push(Entry { name: within(&entry.name), scales, ..entry.clone() });
            self.places.push((self.files.len(), index));
        }
        self.files.push((name.to_owned(), file));
        first
    }
}

impl Container for Joined {
    fn entries(&self) -> &[Entry] {
        &self.entries
    }

    fn read(&mut self, index: usize, outer: &[usize], sink: Sink) -> Result<()> {
        let (file, index) = self.places[index];
        let (name, file) = &mut self.files[file];
        file.read(index, outer, sink).map_err(|error| error.within(name))
    }
}
