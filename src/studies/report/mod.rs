//! Draws result folders of any kind into one page, and describes what they hold.

pub mod description;

use std::path::PathBuf;

use serde_json::{Map, Value};

use super::run::console::Console;
use crate::case::syntax::text::excerpt;
use crate::case::{Reference, check_columns, parse_value};
use crate::error::marks::COLUMNS;
use crate::error::{Error, Result};
use crate::files::report::page::page_path;
use crate::files::report::write_overlay;
use crate::files::results::files;

/// What a report shows, and where it goes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReportPlan {
    /// The folders of runs or sweeps.
    pub folders: Vec<PathBuf>,
    /// The tables to plot beside them, each a path or a `builtin:` name.
    pub references: Vec<String>,
    /// The columns of those tables: none, one text for all, or one for each. A text lists them as `2,3`, names them as
    /// `z_plus=2,u_plus=3`, does either in JSON, or is `auto` for a table that its header explains.
    pub columns: Vec<String>,
    /// The file to write, or a folder for `report.html`.
    pub output: PathBuf,
    /// Whether to replace a file that is no report of whorls.
    pub force: bool,
}

impl ReportPlan {
    /// A report of these folders, as `report.html` in the working directory.
    pub fn new(folders: Vec<PathBuf>) -> Self {
        Self { folders, references: Vec::new(), columns: Vec::new(), output: files::REPORT.into(), force: false }
    }

    /// Each table with its columns.
    fn described_references(&self) -> Result<Vec<Reference>> {
        if self.columns.len() > 1 && self.columns.len() != self.references.len() {
            return Err(Error::input(format!("give {COLUMNS} once for all references, or once for each")));
        }
        let parsed = self.columns.iter().map(|text| parse_columns(text)).collect::<Result<Vec<_>>>()?;
        let mut references = Vec::new();
        for (index, path) in self.references.iter().enumerate() {
            let columns = parsed.get(index).or(parsed.first()).cloned().flatten();
            references.push(Reference::Described { path: path.clone(), label: None, columns });
        }
        Ok(references)
    }
}

/// Columns without brackets and quotes. They are named if each part has an `=`, and otherwise listed.
fn bare_columns(text: &str) -> Value {
    let parts = text.split(',').map(str::trim);
    let mut named = Map::new();
    for part in parts.clone() {
        let Some((name, column)) = part.split_once('=') else { return parts.collect() };
        named.insert(name.trim().to_owned(), column.trim().into());
    }
    Value::Object(named)
}

/// One of a plan's `columns`, as a case would have it. None leaves them to the table's header.
fn parse_columns(text: &str) -> Result<Option<Value>> {
    if text == "auto" {
        return Ok(None);
    }
    let columns = match parse_value(text)? {
        Value::String(_) => bare_columns(text),
        json => json,
    };
    check_columns(&columns).map_err(|cause| Error::input(format!("{COLUMNS} {} {cause}", excerpt(text))))?;
    Ok(Some(columns))
}

/// Writes a report, and returns its path. The console hears what was made of each reference.
pub fn write(plan: &ReportPlan, console: &Console) -> Result<PathBuf> {
    let references = plan.described_references()?;
    let path = page_path(plan.output.clone(), Some(plan.force))?;
    let remarks = write_overlay(&path, &plan.folders, &references)?;
    console.remark(&remarks);
    Ok(path)
}
