//! What a step of the work has to tell the user, short of an error.

#[derive(Clone, Debug, Default)]
pub struct Remarks {
    /// What was done on the user's behalf.
    pub notes: Vec<String>,
    /// What may make a result wrong, or other than was meant.
    pub warnings: Vec<String>,
}

impl Remarks {
    pub fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.warnings.push(text.into());
    }

    pub fn join(&mut self, other: Self) {
        self.notes.extend(other.notes);
        self.warnings.extend(other.warnings);
    }

    /// Puts `prefix` in front of each.
    pub fn prefixed(mut self, prefix: &str) -> Self {
        for text in self.notes.iter_mut().chain(&mut self.warnings) {
            text.insert_str(0, prefix);
        }
        self
    }
}
