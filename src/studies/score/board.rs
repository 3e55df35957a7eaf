//! The closures' results on the flows, their overall scores, and their order.

use super::flows::StandardFlow;
use crate::engine::numerics::estimate::Estimate;
use crate::files::results::{number, rounded_cell, text_cell};

/// No published figure is better than this, so a smaller error earns ever less.
const DATA_ERROR: f64 = 0.01;
/// The significant digits of `flows.csv`, and so of the library's results.
const STORED_DIGITS: usize = 4;
const SHOWN_DIGITS: usize = 3;

/// One closure on one flow.
#[derive(Clone, Debug)]
pub struct FlowResult {
    pub model: String,
    pub flow: String,
    /// Infinite if a seed diverged.
    pub error: Estimate,
    /// The gigabytes that one seed's steps move in the plan for a GPU.
    pub cost: f64,
    /// The time that all the seeds' steps took, and NaN for a result from the library.
    pub seconds: f64,
    /// That of the closure's code and constants, and of the flow.
    pub fingerprint: String,
}

impl FlowResult {
    /// The header and the rows of `flows.csv`.
    pub fn table(results: &[Self]) -> Vec<Vec<String>> {
        let header = ["model", "flow", "error", "standard_error", "cost", "fingerprint"];
        let mut rows = vec![header.map(str::to_owned).to_vec()];
        for result in results {
            rows.push(vec![
                text_cell(&result.model),
                result.flow.clone(),
                rounded_cell(result.error.value, STORED_DIGITS),
                rounded_cell(result.error.error, STORED_DIGITS),
                rounded_cell(result.cost, STORED_DIGITS),
                result.fingerprint.clone(),
            ]);
        }
        rows
    }
}

/// The geometric mean of the errors e, each combined with that of the data d as √(e² + d²).
fn overall(errors: &[Estimate]) -> Estimate {
    let count = errors.len() as f64;
    let combined_square = |error: &Estimate| error.value.powi(2) + DATA_ERROR.powi(2);
    let sum_of_logarithms: f64 = errors.iter().map(|error| combined_square(error).ln()).sum();
    let value = (sum_of_logarithms / (2.0 * count)).exp();
    // The flows are independent, and the slope of ln √(e² + d²) is e / (e² + d²).
    let variance: f64 = errors.iter().map(|error| (error.error * error.value / combined_square(error)).powi(2)).sum();
    Estimate { value, error: value * variance.sqrt() / count }
}

fn shown_error(error: Estimate) -> String {
    if !error.value.is_finite() {
        "diverged".to_owned()
    } else if error.error.is_nan() {
        format!("{:.SHOWN_DIGITS$}", error.value)
    } else {
        error.text(SHOWN_DIGITS)
    }
}

/// One closure on all of a board's flows.
pub struct ClosureScore {
    pub model: String,
    pub score: Estimate,
    /// One for each of the board's flows.
    results: Vec<FlowResult>,
}

impl ClosureScore {
    /// None unless the closure has a result on every flow. Of two results on the same flow, the first counts.
    fn new(model: &str, flows: &[&StandardFlow], all_results: &[FlowResult]) -> Option<Self> {
        let mut results = Vec::new();
        for flow in flows {
            let result = all_results.iter().find(|result| result.model == model && result.flow == flow.name)?;
            results.push(result.clone());
        }
        let errors: Vec<Estimate> = results.iter().map(|result| result.error).collect();
        Some(Self { model: model.to_owned(), score: overall(&errors), results })
    }

    pub fn cost(&self) -> f64 {
        self.results.iter().map(|result| result.cost).sum()
    }

    fn seconds(&self) -> f64 {
        self.results.iter().map(|result| result.seconds).sum()
    }

    pub fn is_from_library(&self) -> bool {
        self.seconds().is_nan()
    }

    pub fn has_diverged(&self) -> bool {
        !self.score.value.is_finite()
    }

    /// The rank of the row with this index. A closure that has diverged has none.
    fn rank_cell(&self, index: usize) -> String {
        if self.has_diverged() { String::new() } else { (index + 1).to_string() }
    }
}

/// A ranking of closures on some of the standard flows.
pub struct Board {
    pub(super) flows: Vec<&'static StandardFlow>,
    /// The best first.
    pub(super) rows: Vec<ClosureScore>,
}

impl Board {
    /// Has a row for each closure with a result on every flow.
    pub(super) fn new(flows: Vec<&'static StandardFlow>, results: &[FlowResult]) -> Self {
        let mut rows: Vec<ClosureScore> = Vec::new();
        for result in results {
            if rows.iter().any(|row| row.model == result.model) {
                continue;
            }
            if let Some(row) = ClosureScore::new(&result.model, &flows, results) {
                rows.push(row);
            }
        }
        rows.sort_by(|a, b| a.score.value.total_cmp(&b.score.value));
        Self { flows, rows }
    }

    /// Each closure's name and score, the best first. Smaller is better, and one that has diverged scores infinity.
    pub fn scores(&self) -> impl Iterator<Item = (&str, f64)> {
        self.rows.iter().map(|row| (row.model.as_str(), row.score.value))
    }

    /// The header and the rows of `scores.csv`.
    pub fn table(&self) -> Vec<Vec<String>> {
        let first_columns = ["rank", "model", "source", "status", "score", "score_error", "cost", "seconds"];
        let mut header = first_columns.map(str::to_owned).to_vec();
        for StandardFlow { name, .. } in &self.flows {
            header.extend([name.to_string(), format!("{name}_error"), format!("{name}_cost")]);
        }
        let mut table = vec![header];
        for (index, row) in self.rows.iter().enumerate() {
            let source = if row.is_from_library() { "library" } else { "run" };
            let status = if row.has_diverged() { "diverged" } else { "done" };
            let mut cells = vec![row.rank_cell(index), text_cell(&row.model), source.to_owned(), status.to_owned()];
            cells.extend([row.score.value, row.score.error, row.cost(), row.seconds()].map(number));
            for result in &row.results {
                cells.extend([result.error.value, result.error.error, result.cost].map(number));
            }
            table.push(cells);
        }
        table
    }

    /// A header and rows that are rounded for reading. Among the library's, the closures that were run are marked.
    pub fn shown(&self) -> Vec<Vec<String>> {
        let mut header = ["", "closure", "score"].map(str::to_owned).to_vec();
        header.extend(self.flows.iter().map(|flow| flow.name.to_owned()));
        header.push("cost, GB".to_owned());

        let has_library = self.rows.iter().any(ClosureScore::is_from_library);
        let mut table = vec![header];
        for (index, row) in self.rows.iter().enumerate() {
            let mark = if has_library && !row.is_from_library() { " ←" } else { "" };
            let mut cells = vec![row.rank_cell(index), format!("{}{mark}", row.model), shown_error(row.score)];
            cells.extend(row.results.iter().map(|result| shown_error(result.error)));
            cells.push(rounded_cell(row.cost(), SHOWN_DIGITS));
            table.push(cells);
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::super::flows::FLOWS;
    use super::*;

    fn score(errors: [f64; 3]) -> f64 {
        overall(&errors.map(Estimate::from)).value
    }

    fn result(model: &str, flow: usize, error: f64) -> FlowResult {
        FlowResult {
            model: model.to_owned(),
            flow: FLOWS[flow].name.to_owned(),
            error: error.into(),
            cost: 1.0,
            seconds: 1.0,
            fingerprint: String::new(),
        }
    }

    #[test]
    fn each_flow_counts_alike_and_none_can_buy_a_score_alone() {
        assert!((score([1.0, 2.0, 4.0]) / 2.0 - 1.0).abs() < 1e-4);
        assert!((score([0.5, 2.0, 4.0]) / score([1.0, 2.0, 2.0]) - 1.0).abs() < 1e-4);
        assert!((score([0.0; 3]) / DATA_ERROR - 1.0).abs() < 1e-12);
    }

    #[test]
    fn the_standard_error_of_a_score_follows_its_slope() {
        let step = 1e-6;
        let slope = (score([0.02 + step, 0.1, 0.3]) - score([0.02, 0.1, 0.3])) / step;
        let errors = [
            Estimate { value: 0.02, error: 0.004 },
            Estimate { value: 0.1, error: 0.0 },
            Estimate { value: 0.3, error: 0.0 },
        ];
        assert!((overall(&errors).error / (0.004 * slope) - 1.0).abs() < 1e-3);
    }

    #[test]
    fn a_divergence_comes_last_however_well_the_rest_went() {
        let results = [
            result("a", 0, 0.0),
            result("a", 1, f64::INFINITY),
            result("b", 0, 9.0),
            result("b", 1, 9.0),
            result("c", 0, 0.1),
            result("b", 0, 0.1),
        ];
        let board = Board::new(vec![&FLOWS[0], &FLOWS[1]], &results);
        assert_eq!(board.scores().last(), Some(("a", f64::INFINITY)));
        let table = board.table();
        assert_eq!(table.len(), 3, "a closure that lacks a flow has no row");
        assert_eq!(table[1][..4], ["1", "b", "run", "done"]);
        assert_eq!(table[2][..4], ["", "a", "run", "diverged"]);
        assert_eq!(table[1][8], "9", "the first of two results counts");
        assert_eq!(table[2][4], "", "a divergence has no score");
    }
}
