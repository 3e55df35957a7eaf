//! `whorls run`

use super::arguments::{CaseArguments, DeviceArguments, FolderArguments};
use super::print;
use super::table::tabulate;
use crate::engine::numerics::digits::rounded;
use crate::error::Result;
use crate::files::results::files;
use crate::studies::run::job::{self, Job};
use crate::studies::run::session;

#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    case: CaseArguments,
    #[command(flatten)]
    folder: FolderArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

impl Run {
    pub fn execute(self) -> Result<()> {
        let (context, case) = (self.folder.context()?, self.case.case()?);
        let folder = self.folder.output.unwrap_or_else(|| files::default_folder(&case.spec.name));
        let is_lean = case.spec.output.is_lean();
        let job = Job::new(case, folder.clone(), String::new());
        let summary = session::run_alone(job, || self.device.open(&context.console), &context)?;
        let mut rows = vec![["status", summary.status.name()].map(str::to_owned).to_vec()];
        let figures =
            summary.figures.iter().map(|(name, value)| (name.as_str(), value)).filter(|(_, value)| value.is_finite());
        rows.extend(
            [("time", summary.time), ("steps", summary.steps.into())]
                .into_iter()
                .chain(figures)
                .map(|(name, value)| vec![name.to_owned(), rounded(value, 6)]),
        );
        let (what, path) = if is_lean { ("tables", folder) } else { ("report", folder.join(files::REPORT)) };
        rows.push(vec![what.to_owned(), path.display().to_string()]);
        print(tabulate(&rows))?;
        job::outcome(&summary)
    }
}
