//! `summary.json`

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::engine::results::Summary;
use crate::error::{Result, with_flags};
use crate::files::results::files;

#[derive(Serialize, Deserialize)]
struct StoredSummary {
    format: u64,
    #[serde(flatten)]
    summary: Summary,
}

impl Summary {
    pub fn read(folder: &Path) -> Result<Self> {
        let stored: StoredSummary = files::read_stored(&folder.join(files::SUMMARY), "Run its case again")?;
        Ok(stored.summary)
    }

    /// The contents of its file, where messages are in the command's words.
    pub fn to_json(&self) -> serde_json::Value {
        let mut summary = self.clone();
        summary.warnings = summary.warnings.iter().map(|warning| with_flags(warning)).collect();
        summary.message = summary.message.as_deref().map(with_flags);
        serde_json::json!(StoredSummary { format: files::FORMAT, summary })
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        files::write_json(&folder.join(files::SUMMARY), &self.to_json())
    }
}
