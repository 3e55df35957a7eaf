//! The cases and the reference tables that are embedded in the binary.

use include_dir::{Dir, include_dir};

use crate::case::syntax::keys::suggestion;
use crate::error::{Error, Result};

static CASES: Dir = include_dir!("$CARGO_MANIFEST_DIR/cases");
static TABLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/data");

pub const PREFIX: &str = "builtin:";

/// The stem and the text of each file, in the order of the stems.
fn contents(folder: &'static Dir) -> Vec<(&'static str, &'static str)> {
    let mut files = Vec::new();
    for file in folder.files() {
        if let Some(stem) = file.path().file_stem().and_then(|stem| stem.to_str())
            && let Some(text) = file.contents_utf8()
        {
            files.push((stem, text));
        }
    }
    files.sort_unstable();
    files
}

/// The name and text of each built-in case.
pub fn cases() -> Vec<(&'static str, &'static str)> {
    contents(&CASES)
}

fn find(files: &[(&'static str, &'static str)], name: &str, what: &str) -> Result<&'static str> {
    if let Some((_, text)) = files.iter().find(|(known, _)| *known == name) {
        return Ok(text);
    }
    let names: Vec<&str> = files.iter().map(|(name, _)| *name).collect();
    Err(Error::input(format!("there is no {what} `{name}`. {}", suggestion(name, &names))))
}

pub fn case(name: &str) -> Result<&'static str> {
    find(&cases(), name, "file or built-in case")
}

/// The text of the table that follows `builtin:`.
pub fn table(name: &str) -> Result<&'static str> {
    find(&contents(&TABLES), name, "built-in table")
}
