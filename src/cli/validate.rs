//! `whorls validate`

use std::path::PathBuf;

use super::arguments::{DeviceArguments, StopArguments, parse_settings};
use super::print;
use super::report::page_path;
use super::table::tabulate;
use crate::case::syntax::keys::suggestion;
use crate::error::{Error, Result};
use crate::files::results::files;
use crate::files::results::folder::Mode;
use crate::studies::validate::{Check, SETS, Validation};

#[derive(clap::Args)]
pub struct Validate {
    /// quick, kernels, taylor-green, decay, closures, forced, forces, bardina, channel-180, scalars, channel-590,
    /// channel-1017, walls, verstappen, voke, precision, ranking-decay, ranking-channel or all. The long sets go on
    /// from where they stopped
    #[arg(value_name = "NAME", default_value = SETS[0].0)]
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

/// Prints the figures of each part as it ends.
fn run_sets(validation: &mut Validation, names: &[String], force: bool) -> Result<()> {
    let sets: Vec<_> = SETS.iter().filter(|set| names.iter().any(|name| name == set.0 || name == "all")).collect();
    let forced: Vec<&str> = sets.iter().map(|set| set.0).filter(|name| force || *name == SETS[0].0).collect();
    validation.force(&forced);
    for (name, parts) in sets {
        validation.begin_set(name);
        for part in *parts {
            let first = validation.checks.len();
            let outcome = part(validation);
            let outcome = validation.unless_diverged(name, outcome);
            if validation.checks.len() > first {
                print(format!("{}\n", tabulate(&Check::table(&validation.checks[first..]))))?;
            }
            validation.tables.drain(..).try_for_each(|table| print(format!("{}\n", tabulate(&table))))?;
            outcome?;
        }
        validation.finish_set()?;
    }
    Ok(())
}

impl Validate {
    pub fn execute(self) -> Result<()> {
        let known: Vec<&str> = SETS.iter().map(|set| set.0).chain(["all"]).collect();
        if let Some(name) = self.names.iter().find(|name| !known.contains(&name.as_str())) {
            return Err(Error::input(format!("there is no set `{name}`. {}", suggestion(name, &known))));
        }
        let (context, settings) = (self.stop.context(Mode::Resume)?, parse_settings(&self.set)?);
        let device = self.device.open(&context.console)?;
        let adapter = device.name().split(" (").next().unwrap_or_default().replace(' ', "-");
        let folder = self
            .output
            .unwrap_or_else(|| files::default_folder(&format!("validate-{adapter}-{}", device.summary.backend)));
        let path = page_path(folder.join(files::REPORT), None)?;
        let mut validation = Validation::new(device, context, folder, settings);
        let outcome = run_sets(&mut validation, &self.names, self.force);
        validation.page.heading("Figures");
        validation.page.table(&Check::table(&validation.checks));
        validation.page.write(&path, &format!("Validation on {}", validation.device.name()))?;
        outcome?;
        let count = |holds: bool| validation.checks.iter().filter(|check| check.holds == Some(holds)).count();
        let departures = match validation.checks.iter().filter(|check| check.departs).count() {
            0 => String::new(),
            count => format!(", and {count} depart from their source as they do on every device"),
        };
        print(format!("{} figures hold, {} miss{departures}\n{}", count(true), count(false), path.display()))?;
        if count(false) == 0 { Ok(()) } else { Err(Error::failed("each figure marked MISS above is out of tolerance")) }
    }
}
