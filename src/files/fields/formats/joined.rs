//! Several files as one, each under a group of its own.

use super::{ArrayInfo, Container, ValueSink};
use crate::error::Result;

#[derive(Default)]
pub struct JoinedFiles {
    files: Vec<JoinedFile>,
    /// Those of all files, one file after another.
    arrays: Vec<ArrayInfo>,
}

struct JoinedFile {
    name: String,
    container: Box<dyn Container>,
    /// The index of its first array among those of all files.
    first_array: usize,
}

impl JoinedFiles {
    /// Adds a file under its name, and returns the index of its first array.
    pub fn add(&mut self, name: &str, container: Box<dyn Container>) -> usize {
        // Files in different folders may share a name.
        let is_taken = self.files.iter().any(|file| file.name == name);
        let group = if is_taken { format!("{name} ({})", self.files.len() + 1) } else { name.to_owned() };
        let in_group = |array: &str| if array.is_empty() { group.clone() } else { format!("{group}/{array}") };

        let first_array = self.arrays.len();
        for array in container.arrays() {
            let scales = array.scales.iter().map(|scale| scale.as_deref().map(in_group)).collect();
            self.arrays.push(ArrayInfo { name: in_group(&array.name), scales, ..array.clone() });
        }
        self.files.push(JoinedFile { name: name.to_owned(), container, first_array });
        first_array
    }
}

impl Container for JoinedFiles {
    fn arrays(&self) -> &[ArrayInfo] {
        &self.arrays
    }

    fn read(&mut self, index: usize, leading: &[usize], sink: ValueSink) -> Result<()> {
        let owner = self.files.partition_point(|file| file.first_array <= index) - 1;
        let file = &mut self.files[owner];
        file.container.read(index - file.first_array, leading, sink).map_err(|error| error.within(&file.name))
    }
}
