//! `whorls run`

use whorls::Result;

use super::arguments::{CaseArguments, DeviceArguments, FolderArguments};
use super::print;
use super::table::tabulate;

#[derive(clap::Args)]
pub struct RunCommand {
    #[command(flatten)]
    case: CaseArguments,
    #[command(flatten)]
    folder: FolderArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

impl RunCommand {
    pub fn execute(self) -> Result<()> {
        let context = self.folder.context()?;
        let case = self.case.case()?;
        let outcome = whorls::run::run(case, self.folder.output, &self.device.options(), &context)?;

        let mut rows = outcome.overview();
        match outcome.report() {
            Some(report) => rows.push(vec!["report".to_owned(), report.display().to_string()]),
            None => rows.push(vec!["tables".to_owned(), outcome.folder().display().to_string()]),
        }
        print(tabulate(&rows))?;
        outcome.require_done()
    }
}
