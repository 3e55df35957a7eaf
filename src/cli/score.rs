//! `whorls score`

use super::arguments::{DeviceArguments, FolderArguments, parse_settings};
use super::print;
use super::table::tabulate;
use crate::case::parse_value;
use crate::error::{Error, Result};
use crate::files::results::files;
use crate::studies::run::devices;
use crate::studies::run::shard::Shard;
use crate::studies::score::{self, Plan, Scoring};

#[derive(clap::Args)]
pub struct Score {
    /// A closure's name, a .wgsl file, a case file, a closure as JSON, or all. With none, the library's scores are printed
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
            return match self.folder.output {
                Some(_) => Err(Error::input("name a closure to score, as in `whorls score mine.wgsl -o DIR`")),
                None => print(tabulate(&score::shipped(&self.flows)?.shown())),
            };
        }
        let (context, shard) = (self.folder.context()?, Shard::of_process(self.shard.as_deref())?);
        let models = self.models.iter().map(|text| parse_value(text)).collect::<Result<_>>()?;
        let plan = Plan { models, flows: self.flows, settings: parse_settings(&self.set)?, vary: self.vary };
        let scoring = Scoring::new(&plan, self.folder.output, shard)?;
        let folder = scoring.folder.clone();
        let board = scoring.run(|console| devices::open_for_sweep(&self.device.options(), shard, console), &context)?;
        print(tabulate(&board.shown()))?;
        [score::SCORES, files::REPORT].iter().try_for_each(|name| print(folder.join(name).display()))
    }
}
