//! `whorls score`

use whorls::run::{Shard, open_devices};
use whorls::score::{Scoring, ScoringPlan, library_scores};
use whorls::{Error, ErrorKind, Result};

use super::arguments::{DeviceArguments, FolderArguments, parse_settings};
use super::print;
use super::table::tabulate;

#[derive(clap::Args)]
pub struct Score {
    /// A closure's name, a .wgsl file, a case file, a closure as JSON, or all. With none, the library's scores are
    /// printed
    #[arg(value_name = "MODEL")]
    models: Vec<String>,
    /// Some of decay, decay-compact, taylor-green, channel-180 and wall-2000 [default: all]
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    flows: Vec<String>,
    /// Change a dotted key in every flow, such as model.parameters.c=0.17
    #[arg(long, value_name = "KEY=VALUE", requires = "models")]
    set: Vec<String>,
    /// Score each value of a key, or with initial.seed choose the seeds
    #[arg(long, value_name = "KEY=VALUES", requires = "models")]
    vary: Vec<String>,
    /// Take every Nth pair of a closure and a flow, from pair I. `auto` asks Slurm or the MPI launcher
    #[arg(long, value_name = "I/N|auto", requires = "models")]
    shard: Option<String>,
    #[command(flatten)]
    folder: FolderArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

impl Score {
    pub fn execute(self) -> Result<()> {
        if self.models.is_empty() {
            return self.print_library_scores();
        }
        let context = self.folder.context()?;
        let shard = Shard::of_process(self.shard.as_deref())?;
        let scoring = Scoring::new(&self.plan()?, self.folder.output, shard)?;
        let main_files = scoring.main_files();
        let board = scoring.run(|console| open_devices(&self.device.options(), shard, console), &context)?;
        print(tabulate(&board.shown()))?;
        for path in main_files {
            print(path.display())?;
        }
        Ok(())
    }

    fn plan(&self) -> Result<ScoringPlan> {
        let mut plan = ScoringPlan::default();
        for model in &self.models {
            plan.add_model(model)?;
        }
        plan.flows = self.flows.clone();
        plan.settings = parse_settings(&self.set)?;
        plan.vary = self.vary.clone();
        Ok(plan)
    }

    fn print_library_scores(&self) -> Result<()> {
        if self.folder.output.is_some() {
            return Err(Error::new(
                ErrorKind::BadInput,
                "name a closure to score, as in `whorls score mine.wgsl -o DIR`",
            ));
        }
        print(tabulate(&library_scores(&self.flows)?.shown()))
    }
}
