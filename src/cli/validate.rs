//! `whorls validate`

use std::path::PathBuf;

use whorls::Result;
use whorls::run::Mode;
use whorls::validate::{self, DEFAULT_SET, ValidationPlan, ValidationResults, Verdict};

use super::arguments::{DeviceArguments, StopArguments, parse_settings};
use super::print;
use super::table::tabulate;

#[derive(clap::Args)]
pub struct Validate {
    /// quick, kernels, taylor-green, decay, closures, forced, forces, bardina, channel-180, scalars, channel-590,
    /// channel-1017, walls, verstappen, voke, precision, ranking-decay, ranking-channel or all. The long sets go on
    /// from where they stopped
    #[arg(value_name = "NAME", default_value = DEFAULT_SET)]
    names: Vec<String>,
    /// The folder for the runs and the report [default: runs/validate-ADAPTER-BACKEND]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Change a key in every turbulent case, to see what it does to the figures
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Run the long sets from their start
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    stop: StopArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

impl Validate {
    pub fn execute(self) -> Result<()> {
        let mut plan = ValidationPlan::new(&self.names)?;
        let context = self.stop.context(Mode::Resume)?;
        plan.settings = parse_settings(&self.set)?;
        plan.folder = self.output;
        plan.force = self.force;
        let device = self.device.open(&context.console)?;

        let print_table = |rows: &[Vec<String>]| print(format!("{}\n", tabulate(rows)));
        let results = validate::run(&plan, &device, &context, print_table)?;
        print(format!("{}\n{}", tally(&results), results.report.display()))?;
        results.require_no_miss()
    }
}

/// How many figures have each verdict, as a sentence.
fn tally(results: &ValidationResults) -> String {
    let holding = results.count(Verdict::Holds);
    let missing = results.count(Verdict::Misses);
    let departing = results.count(Verdict::Departs);
    let mut text = format!("{holding} figures hold, {missing} miss");
    if departing > 0 {
        text += &format!(", and {departing} depart from their source as they do on every device");
    }
    text
}
