//! `whorls sweep`

use whorls::Result;
use whorls::run::Shard;
use whorls::sweep::{SweepOutcome, SweepPlan, Variations};

use super::arguments::{CaseArguments, DeviceArguments, FolderArguments};
use super::print;
use super::table::{shortened, tabulate, with_errors_joined, wrapped};

#[derive(clap::Args)]
pub struct SweepCommand {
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

fn print_tables(outcome: &SweepOutcome) -> Result<()> {
    print(tabulate(&shortened(&outcome.member_overview())) + "\n")?;
    if let Some(pools) = outcome.pool_overview() {
        let pools = with_errors_joined(shortened(&pools));
        for block in wrapped(&pools) {
            print(tabulate(&block) + "\n")?;
        }
    }
    Ok(())
}

impl SweepCommand {
    pub fn execute(self) -> Result<()> {
        let context = self.folder.context()?;
        let variations = Variations::parse(&self.vary)?;
        let shard = Shard::of_process(self.shard.as_deref())?;
        let (document, settings) = self.case.parts()?;
        let mut plan = SweepPlan::new(document, variations);
        plan.settings = settings;
        plan.folder = self.folder.output;
        plan.shard = shard;
        let outcome = whorls::sweep::run(plan, &self.device.options(), &context)?;

        print_tables(&outcome)?;
        let tally = outcome.tally(&context.console);
        let whose = if shard.count > 1 { " in this shard" } else { "" };
        print(format!("{} done, {} diverged, {} left{whose}", tally.done, tally.diverged, tally.left))?;
        print(outcome.table_file().display())?;
        print(outcome.report().display())?;
        tally.require_done()
    }
}
