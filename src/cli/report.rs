//! `whorls report`

use std::path::PathBuf;

use whorls::Result;
use whorls::report::{self, ReportPlan};
use whorls::run::Console;

use super::print;
pub use whorls::report::page_path;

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
    #[arg(short, long, value_name = "FILE", default_value = "report.html")]
    output: PathBuf,
    /// Replace a file that is no report of whorls
    #[arg(long)]
    force: bool,
}

impl Report {
    pub fn execute(self) -> Result<()> {
        let mut plan = ReportPlan::new(self.folders);
        plan.references = self.reference;
        plan.columns = self.columns;
        plan.output = self.output;
        plan.force = self.force;
        let page = report::write(&plan, &Console::default())?;
        print(page.display())
    }
}
