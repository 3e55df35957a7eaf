//! `whorls apriori`

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use whorls::apriori::{self, AprioriPlan};
use whorls::run::Console;
use whorls::{Error, ErrorKind, Result};

use super::arguments::{DeviceArguments, parse_settings};
use super::print;
use super::table::tabulate;

#[derive(clap::Args)]
pub struct Apriori {
    /// A file that a case can start from, or the folder of a box run
    field: PathBuf,
    /// The field of a scalar, whose subgrid flux is then scored too. A run's folder brings its own
    #[arg(long, value_name = "FILE")]
    scalar: Option<PathBuf>,
    /// The filter that separates the scales
    #[arg(long, value_parser = PossibleValuesParser::new(apriori::filter_names()), default_value = "gaussian")]
    filter: String,
    /// Filter widths, in grid spacings of the field
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', default_value = "4")]
    width: Vec<u32>,
    /// Closures by name, or one as JSON. Repeat it for more [default: all]
    #[arg(long, value_name = "NAMES|JSON")]
    model: Vec<String>,
    /// Set viscosity (else the run's, or 0), domain (else the run's, or 2pi), precision, a key of model or of
    /// scalars, or one of the field such as axes
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Also write the table to this CSV file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Save the filtered velocity, its gradient and the exact stress in this .npz file, for training
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Replace those files if they exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    device: DeviceArguments,
}

impl Apriori {
    pub fn execute(self) -> Result<()> {
        self.check_files_are_free()?;
        let scores = apriori::run(&self.plan()?, &self.device.options(), &Console::default())?;
        print(tabulate(&scores.rows()))?;
        if let Some(path) = &self.output {
            scores.write_csv(path)?;
        }
        Ok(())
    }

    fn check_files_are_free(&self) -> Result<()> {
        for path in self.output.iter().chain(&self.save) {
            if path.exists() && !self.force {
                let message = format!("{} exists. Name another file, or replace it with --force", path.display());
                return Err(Error::new(ErrorKind::BadInput, message));
            }
        }
        Ok(())
    }

    fn plan(&self) -> Result<AprioriPlan> {
        let mut plan = AprioriPlan::new(&self.field);
        for text in &self.model {
            plan.models.extend(apriori::parse_models(text)?);
        }
        plan.settings = parse_settings(&self.set)?;
        plan.scalar = self.scalar.clone();
        plan.filter = self.filter.clone();
        plan.widths = self.width.clone();
        plan.save = self.save.clone();
        Ok(plan)
    }
}
