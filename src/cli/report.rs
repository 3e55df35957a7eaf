//! `whorls report`

use std::path::PathBuf;

use serde_json::Value;

use super::print;
use crate::case::syntax::text::excerpt;
use crate::case::{Reference, check_columns, parse_value};
use crate::error::{Error, Result};
use crate::files::report::{self, page};
use crate::files::results::files;
use crate::studies::run::console::Console;

#[derive(clap::Args)]
pub struct Report {
    /// Folders of runs or sweeps
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// A table to plot beside them: a path, or a `builtin:` name
    #[arg(long, value_name = "FILE")]
    reference: Vec<String>,
    /// Its columns, as [2, 3] or {"z_plus": 2, "u_plus": 3}. Give it once for all tables, or once for each, with
    /// `auto` for one that its header explains
    #[arg(long, value_name = "COLUMNS", requires = "reference")]
    columns: Vec<String>,
    /// The file to write, or a folder for report.html
    #[arg(short, long, value_name = "FILE", default_value = files::REPORT)]
    output: PathBuf,
    /// Replace a file that is no report of whorls
    #[arg(long)]
    force: bool,
}

/// The page to write for `-o`, with its folder made. Only a page of ours is replaced without `force`, which
/// is None where the command has no such flag.
pub fn page_path(output: PathBuf, force: Option<bool>) -> Result<PathBuf> {
    let path = if output.is_dir() || output.extension().is_none() { output.join(files::REPORT) } else { output };
    if path.exists() && force != Some(true) && !page::is_page(&path) {
        return Err(Error::input(format!(
            "{} exists, and whorls did not write it. Name another file with -o, or {}",
            path.display(),
            if force.is_some() { "replace it with --force" } else { "move it away" }
        )));
    }
    files::create_parent(&path).map(|()| path)
}

/// JSON as in a case, or the same without brackets and quotes: `2,3` or `z_plus=2,u_plus=3`.
fn parse_columns(text: &str) -> Result<Option<Value>> {
    let parts = || text.split(',').map(str::trim);
    let pair =
        |part: &str| part.split_once('=').map(|(name, column)| (name.trim().to_owned(), Value::from(column.trim())));
    let columns = match parse_value(text)? {
        _ if text == "auto" => return Ok(None),
        Value::String(_) => parts().map(pair).collect::<Option<_>>().map_or_else(|| parts().collect(), Value::Object),
        json => json,
    };
    check_columns(&columns).map_err(|cause| Error::input(format!("--columns {} {cause}", excerpt(text))))?;
    Ok(Some(columns))
}

impl Report {
    pub fn execute(self) -> Result<()> {
        if self.columns.len() > 1 && self.columns.len() != self.reference.len() {
            return Err(Error::input("give --columns once for all references, or once for each"));
        }
        let columns = self.columns.iter().map(|text| parse_columns(text)).collect::<Result<Vec<_>>>()?;
        let described = |(index, path): (usize, String)| Reference::Described {
            path,
            label: None,
            columns: columns.get(index).or(columns.first()).cloned().flatten(),
        };
        let references: Vec<_> = self.reference.into_iter().enumerate().map(described).collect();
        let path = page_path(self.output, Some(self.force))?;
        Console::default().remark(&report::write_overlay(&path, &self.folders, &references)?);
        print(path.display())
    }
}
