//! `whorls calibrate`

use std::path::PathBuf;

use whorls::calibrate::{Calibration, CalibrationPlan, KeyFinding};
use whorls::run::{Shard, open_devices};
use whorls::{Error, ErrorKind, Result};

use super::arguments::{CaseArguments, DeviceArguments, FolderArguments};
use super::print;
use super::table::tabulate;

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
            return Err(Error::new(
                ErrorKind::BadInput,
                "a calibration has no shards, since each generation needs all of the last. Use --device all",
            ));
        }
        let context = self.folder.context()?;
        let (document, settings) = self.case.parts()?;
        let calibration = Calibration::new(&document, &settings, &self.plan(), self.folder.output, None)?;
        let main_files = calibration.main_files();
        let device = self.device.options();
        let findings = calibration.run(|console| open_devices(&device, Shard::WHOLE, console), &context)?;
        print(tabulate(&KeyFinding::shown(&findings)))?;
        for path in main_files {
            print(path.display())?;
        }
        Ok(())
    }

    #[allow(clippy::field_reassign_with_default, reason = "outside the library no literal can build a plan")]
    fn plan(&self) -> CalibrationPlan {
        let mut plan = CalibrationPlan::default();
        plan.fit = self.fit.clone();
        plan.vary = self.vary.clone();
        plan.target = self.target.clone();
        plan.trials = self.trials;
        plan.generations = self.generations;
        plan
    }
}
