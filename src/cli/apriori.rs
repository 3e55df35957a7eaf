//! `whorls apriori`

use std::path::PathBuf;

use super::arguments::{DeviceArguments, parse_settings};
use super::print;
use super::table::tabulate;
use crate::case::parse_value;
use crate::engine::closure::Filter;
use crate::error::{Error, Result};
use crate::files::results::{files, number, text_cell};
use crate::studies::apriori::{Cell, Score, Study};
use crate::studies::run::console::Console;

#[derive(clap::Args)]
pub struct Apriori {
    /// A file that a case can start from, or the folder of a box run
    field: PathBuf,
    /// The field of a scalar, whose subgrid flux is then scored too. A run's folder brings its own
    #[arg(long, value_name = "FILE")]
    scalar: Option<PathBuf>,
    /// The filter that separates the scales
    #[arg(long, value_parser = Filter::NAMED.map(|(name, _)| name), default_value = "gaussian")]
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

fn rows(scores: &[Score], format: impl Fn(f64) -> String) -> Vec<Vec<String>> {
    let cell = |cell: Cell| match cell {
        Cell::Text(text) => text_cell(&text),
        Cell::Whole(count) => count.to_string(),
        Cell::Real(value) => format(value),
    };
    Score::table(scores).into_iter().map(|row| row.into_iter().map(cell).collect()).collect()
}

impl Apriori {
    pub fn execute(self) -> Result<()> {
        if let Some(path) = self.output.iter().chain(&self.save).find(|path| path.exists() && !self.force) {
            return Err(Error::input(format!(
                "{} exists. Name another file, or replace it with --force",
                path.display()
            )));
        }
        let named = self
            .model
            .iter()
            .flat_map(|text| if text.starts_with('{') { vec![text.as_str()] } else { text.split(',').collect() });
        let (console, models) = (Console::default(), named.map(parse_value).collect::<Result<_>>()?);
        let study =
            Study::requested((&self.field, self.scalar.as_deref()), models, parse_settings(&self.set)?, &console)?;
        let scores = study.scores(
            &self.device.open(&console)?,
            Filter::named(&self.filter).expect("clap has checked it"),
            &self.width,
            self.save.as_deref(),
        )?;
        print(tabulate(&rows(
            &scores,
            |value| if value.is_finite() { format!("{value:.3}") } else { "-".to_owned() },
        )))?;
        let Some(path) = &self.output else { return Ok(()) };
        files::create_parent(path)?;
        files::write_csv(path, rows(&scores, number))
    }
}
