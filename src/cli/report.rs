//! `whorls report`

use std::path::PathBuf;

use super::print;
use crate::case::Reference;
use crate::error::{Error, Result};
use crate::output::files;
use crate::output::report::{self, page};
use crate::run::console::Console;

#[derive(clap::Args)]
pub struct Report {
    /// Folders of runs or sweeps
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// A table to plot beside them: a path, or a `builtin:` name
    #[arg(long, value_name = "FILE")]
    reference: Vec<String>,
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
    path.parent().map_or(Ok(()), files::create_folder).map(|()| path)
}

impl Report {
    pub fn execute(self) -> Result<()> {
        let path = page_path(self.output, Some(self.force))?;
        let references: Vec<_> = self.reference.into_iter().map(Reference::Path).collect();
        let console = Console::new(false);
        report::write_overlay(&path, &self.folders, &references)?.iter().for_each(|warning| console.warn(warning));
        print(path.display())
    }
}
