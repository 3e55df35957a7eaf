//! `whorls calibrate`

use std::path::PathBuf;

use super::arguments::{CaseArguments, DeviceArguments, FolderArguments};
use super::print;
use super::table::tabulate;
use crate::engine::numerics::digits::rounded;
use crate::error::{Error, Result};
use crate::files::results::files;
use crate::studies::calibrate::{Calibration, Finding, Plan};
use crate::studies::run::devices;
use crate::studies::run::shard::Shard;

#[derive(clap::Args)]
pub struct Calibrate {
    #[command(flatten)]
    case: CaseArguments,
    /// A numeric key and the range in which to fit it
    #[arg(long, value_name = "KEY=LOW:HIGH", required = true, num_args = 1..)]
    fit: Vec<String>,
    /// Fit the results in this folder, in place of the case's reference
    #[arg(long, value_name = "DIR")]
    target: Option<PathBuf>,
    /// The seeds that every trial runs, such as initial.seed=0..4
    #[arg(long, value_name = "KEY=VALUES")]
    vary: Vec<String>,
    /// The trials in each generation of the wide search [default: 8, and 2 for each key]
    #[arg(long, value_name = "COUNT")]
    trials: Option<usize>,
    /// The generations of the wide search, after which up to six refine its best [default: 4]
    #[arg(long, value_name = "COUNT")]
    generations: Option<usize>,
    #[arg(long, hide = true)]
    shard: Option<String>,
    #[command(flatten)]
    folder: FolderArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

impl Calibrate {
    pub fn execute(self) -> Result<()> {
        if self.shard.is_some() {
            return Err(Error::input(
                "a calibration has no shards, since each generation needs all of the last. Use --device all",
            ));
        }
        let (context, Self { fit, vary, target, trials, generations, .. }) = (self.folder.context()?, &self);
        let plan = Plan {
            fit: fit.clone(),
            vary: vary.clone(),
            target: target.clone(),
            trials: *trials,
            generations: *generations,
        };
        let mut calibration = Calibration::new(self.case.parts()?, &plan, self.folder.output.clone(), None)?;
        let findings = calibration
            .run(|console| devices::open_for_sweep(&self.device.options(), Shard::WHOLE, console), &context)?;
        print(tabulate(&Finding::table(&findings, |value| rounded(value, 5))))?;
        [files::CASE, files::REPORT].iter().try_for_each(|name| print(calibration.folder.join(name).display()))
    }
}
