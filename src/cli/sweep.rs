//! `whorls sweep`

use super::arguments::{CaseArguments, DeviceArguments, FolderArguments};
use super::print;
use super::table::{shortened, tabulate, with_errors_joined, wrapped};
use crate::error::Result;
use crate::files::results::{files, pooled, rounded_cell};
use crate::studies::run::devices;
use crate::studies::run::shard::Shard;
use crate::studies::sweep;
use crate::studies::sweep::Tally;

#[derive(clap::Args)]
pub struct Sweep {
    #[command(flatten)]
    case: CaseArguments,
    /// A dotted key and its values: a,b,c, a half-open range such as 0..8, or a JSON array
    #[arg(long, value_name = "KEY=VALUES", required = true)]
    vary: Vec<String>,
    /// Take every Nth member from member I, counted from 0. `auto` asks Slurm or the MPI launcher
    #[arg(long, value_name = "I/N|auto")]
    shard: Option<String>,
    #[command(flatten)]
    folder: FolderArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

fn cell(value: f64) -> String {
    rounded_cell(value, 6)
}

impl Sweep {
    pub fn execute(self) -> Result<()> {
        let (context, definition) = (self.folder.context()?, sweep::parse_variations(&self.vary)?);
        let shard = Shard::of_process(self.shard.as_deref())?;
        let (document, settings) = self.case.parts()?;
        let mut sweep =
            sweep::Sweep::new(&document, &settings, definition, self.folder.output.as_deref(), shard, context.mode)?;
        let open = || devices::open_for_sweep(&self.device.options(), shard, &context.console);
        let (members, merged) = sweep.run(open, &context)?;
        print(tabulate(&shortened(&merged.results.rows(cell))) + "\n")?;
        if !merged.pools.is_empty() {
            let pools = shortened(&pooled::rows(&merged.results, &merged.pools, cell));
            wrapped(&with_errors_joined(pools)).iter().try_for_each(|block| print(tabulate(block) + "\n"))?;
        }
        let tally = Tally::new(&members, &merged, &context.console);
        let whose = if shard.count > 1 { " in this shard" } else { "" };
        print(format!("{} done, {} diverged, {} left{whose}", tally.done, tally.diverged, tally.left))?;
        print(format!(
            "{}\n{}",
            sweep.folder.join(files::RESULTS).display(),
            sweep.folder.join(files::REPORT).display()
        ))?;
        tally.outcome()
    }
}
