//! The scores of an a-priori test as a table, for a reader, for a file and for another program.

use std::path::Path;

use super::score::AprioriScore;
use crate::error::Result;
use crate::files::results::{files, number, text_cell};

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
/// These follow where any flux is scored.
const FLUX_COLUMNS: [&str; 2] = ["flux_of", "flux"];
/// This comes last in a channel.
const HEIGHT_COLUMN: &str = "z";

#[derive(serde::Serialize)]
#[serde(untagged)]
enum AprioriCell<'a> {
    Text(&'a str),
    Whole(u32),
    Real(f64),
}

/// All scores of an a-priori test.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AprioriScores {
    /// For each width in turn, the scores of the stress and then those of each scalar's flux.
    pub scores: Vec<AprioriScore>,
}

impl AprioriScores {
    /// A header, and a row for each score, with three decimals for a reader.
    pub fn rows(&self) -> Vec<Vec<String>> {
        self.text_rows(|value| if value.is_finite() { format!("{value:.3}") } else { "-".to_owned() })
    }

    /// Writes those rows with all of their digits to a CSV file, and makes its folder.
    pub fn write_csv(&self, path: &Path) -> Result<()> {
        files::create_parent(path)?;
        files::write_csv(path, self.text_rows(number))
    }

    /// Those rows as a JSON list of lists, with null for a number that could not be formed.
    pub fn to_json(&self) -> String {
        serde_json::json!(self.cells()).to_string()
    }

    fn text_rows(&self, format_real: impl Fn(f64) -> String) -> Vec<Vec<String>> {
        let text = |cell: &AprioriCell| match *cell {
            AprioriCell::Text(text) => text_cell(text),
            AprioriCell::Whole(count) => count.to_string(),
            AprioriCell::Real(value) => format_real(value),
        };
        self.cells().iter().map(|row| row.iter().map(text).collect()).collect()
    }

    fn cells(&self) -> Vec<Vec<AprioriCell<'_>>> {
        let has_fluxes = self.scores.iter().any(|score| score.flux.is_some());
        let mut header = Vec::from(COLUMNS.map(AprioriCell::Text));
        if has_fluxes {
            header.extend(FLUX_COLUMNS.map(AprioriCell::Text));
        }
        if self.scores.iter().any(|score| score.height.is_some()) {
            header.push(AprioriCell::Text(HEIGHT_COLUMN));
        }
        let mut rows = vec![header];
        rows.extend(self.scores.iter().map(|score| row_of(score, has_fluxes)));
        rows
    }
}

fn row_of(score: &AprioriScore, has_flux_columns: bool) -> Vec<AprioriCell<'_>> {
    let fits = [score.dissipation_ratio, score.best_scale, score.best_constant, score.dissipation_constant];
    let mut row = vec![AprioriCell::Text(&score.model), AprioriCell::Whole(score.width)];
    row.extend(score.correlations.map(AprioriCell::Real));
    row.extend(fits.map(AprioriCell::Real));
    if let Some(flux) = &score.flux {
        row.push(AprioriCell::Text(&flux.scalar));
        row.push(AprioriCell::Text(&flux.kind));
    } else if has_flux_columns {
        row.extend(FLUX_COLUMNS.map(|_| AprioriCell::Text("")));
    }
    row.extend(score.height.map(AprioriCell::Real));
    row
}
