//! `whorls apriori`

use std::path::PathBuf;

use super::arguments::{DeviceArguments, parse_settings};
use super::{print, tabulate};
use crate::apriori::{Score, Study, default_models};
use crate::case::parse_value;
use crate::closure::Filter;
use crate::error::{Error, Result};
use crate::output::{files, number, text_cell};
use crate::run::console::Console;

const COLUMNS: [&str; 9] = [
    "model",
    "width",
    "tensor",
    "vector",
    "scalar",
    "dissipation_ratio",
    "best_scale",
    "best_constant",
    "dissipation_constant",
];

/// These follow where a flux is scored.
const FLUX_COLUMNS: [&str; 2] = ["flux_of", "flux"];

#[derive(clap::Args)]
pub struct Apriori {
    /// A file that a case can start from, or the folder of a box run
    field: PathBuf,
    /// The field of a scalar, whose subgrid flux is then scored too. A run's folder brings its own
    #[arg(long, value_name = "FILE")]
    scalar: Option<PathBuf>,
    /// The filter that separates the scales
    #[arg(long, value_enum, default_value = "gaussian")]
    filter: Filter,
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
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    device: DeviceArguments,
}

fn rows(scores: &[Score], format: impl Fn(f64) -> String) -> Vec<Vec<String>> {
    let flux_columns = if scores.iter().any(|score| score.flux.is_some()) { FLUX_COLUMNS.len() } else { 0 };
    let row = |score: &Score| {
        let figures = score.correlations.into_iter().chain([
            score.dissipation_ratio,
            score.best_scale,
            score.best_constant,
            score.dissipation_constant,
        ]);
        let flux = score.flux.clone().unwrap_or_default().into_iter().take(flux_columns);
        [text_cell(&score.model), score.width.to_string()].into_iter().chain(figures.map(&format)).chain(flux).collect()
    };
    let header = COLUMNS.iter().chain(&FLUX_COLUMNS[..flux_columns]).map(|name| (*name).to_owned()).collect();
    [header].into_iter().chain(scores.iter().map(row)).collect()
}

impl Apriori {
    pub fn execute(self) -> Result<()> {
        if let Some(path) = self.output.as_ref().filter(|path| path.exists() && !self.force) {
            return Err(Error::input(format!(
                "{} exists. Name another file with -o, or replace it with --force",
                path.display()
            )));
        }
        let (console, mut settings) = (Console::default(), parse_settings(&self.set)?);
        let start =
            |path: &PathBuf| serde_json::json!({ "initial": { "kind": "field", "path": path.to_string_lossy() } });
        settings.splice(..0, self.scalar.iter().map(|path| ("scalars.scalar".to_owned(), start(path))));
        let named = self
            .model
            .iter()
            .flat_map(|text| if text.starts_with('{') { vec![text.as_str()] } else { text.split(',').collect() });
        let mut models = named.map(parse_value).collect::<Result<Vec<_>>>()?;
        // A closure that is set joins the list. Left among the settings, it would stand in for every other.
        let chosen = settings.extract_if(.., |(key, _)| key == "model" || key == "model.kind").last();
        models.extend(chosen.map(|(_, model)| model).filter(|model| !models.contains(model)));
        if models.is_empty() {
            models = default_models();
        }
        let study = Study::new(&self.field, &models, &settings)?;
        console.remark(&study.remarks);
        if study.viscosity() == 0.0 {
            console.note("the viscosity is taken as 0, which matters to both vortex closures and to `voke`. Give it with --set viscosity=…");
        }
        let (device, mut scores) = (self.device.open(&console)?, Vec::new());
        for &width in &self.width {
            scores.append(&mut study.score(&device, self.filter, width)?);
        }
        print(tabulate(&rows(
            &scores,
            |value| if value.is_finite() { format!("{value:.3}") } else { "-".to_owned() },
        )))?;
        let Some(path) = &self.output else { return Ok(()) };
        path.parent().map_or(Ok(()), files::create_folder)?;
        files::write_csv(path, rows(&scores, number))
    }
}
