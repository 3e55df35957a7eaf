//! The closures' results on the flows, their overall scores, and their order.

use super::flows::Flow;
use crate::engine::numerics::estimate::Estimate;
use crate::files::results::{number, rounded_cell, text_cell};

/// No published figure is better than this, so a smaller error earns ever less.
const DATA_ERROR: f64 = 0.01;

/// One closure on one flow.
#[derive(Clone, Debug)]
pub struct Outcome {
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

impl Outcome {
    pub const HEADER: [&str; 6] = ["model", "flow", "error", "standard_error", "cost", "fingerprint"];

    pub fn cells(&self) -> Vec<String> {
        let [error, spread, cost] = [self.error.value, self.error.error, self.cost].map(|value| rounded_cell(value, 4));
        vec![text_cell(&self.model), self.flow.clone(), error, spread, cost, self.fingerprint.clone()]
    }
}

/// The geometric mean of the errors, each combined with that of the data.
pub fn overall(errors: &[Estimate]) -> Estimate {
    let (count, square) = (errors.len() as f64, |own: &Estimate| own.value.powi(2) + DATA_ERROR.powi(2));
    let value = (errors.iter().map(|own| square(own).ln()).sum::<f64>() / (2.0 * count)).exp();
    let variance: f64 = errors.iter().map(|own| (own.error * own.value / square(own)).powi(2)).sum();
    Estimate { value, error: value * variance.sqrt() / count }
}

pub struct Row {
    pub model: String,
    pub score: Estimate,
    /// One for each of the board's flows.
    pub outcomes: Vec<Outcome>,
}

impl Row {
    pub fn cost(&self) -> f64 {
        self.outcomes.iter().map(|own| own.cost).sum()
    }

    fn seconds(&self) -> f64 {
        self.outcomes.iter().map(|own| own.seconds).sum()
    }

    pub fn is_from_library(&self) -> bool {
        self.seconds().is_nan()
    }
}

pub struct Board {
    pub flows: Vec<&'static Flow>,
    /// The best first.
    pub rows: Vec<Row>,
}

impl Board {
    /// Has a row for each closure with a result on every flow. Of two results for the same, the first counts.
    pub fn new(flows: Vec<&'static Flow>, outcomes: &[Outcome]) -> Self {
        let mut rows: Vec<Row> = Vec::new();
        for model in outcomes.iter().map(|own| &own.model) {
            let on = |flow: &&Flow| outcomes.iter().find(|own| own.model == *model && own.flow == flow.name).cloned();
            let own = flows.iter().map(on).collect::<Option<Vec<Outcome>>>();
            if let Some(outcomes) = own.filter(|_| rows.iter().all(|row| row.model != *model)) {
                let score = overall(&Vec::from_iter(outcomes.iter().map(|own| own.error)));
                rows.push(Row { model: model.clone(), score, outcomes });
            }
        }
        rows.sort_by(|a, b| a.score.value.total_cmp(&b.score.value));
        Self { flows, rows }
    }

    fn ranked(&self) -> impl Iterator<Item = (String, &Row)> {
        let rank =
            |place: usize, row: &Row| if row.score.value.is_finite() { place.to_string() } else { String::new() };
        self.rows.iter().zip(1..).map(move |(row, place)| (rank(place, row), row))
    }

    /// The header and the rows of `scores.csv`.
    pub fn table(&self) -> Vec<Vec<String>> {
        let first = ["rank", "model", "source", "status", "score", "score_error", "cost", "seconds"].map(str::to_owned);
        let of_flow = |flow: &&Flow| ["", "_error", "_cost"].map(|end| format!("{}{end}", flow.name));
        let header = first.into_iter().chain(self.flows.iter().flat_map(of_flow)).collect();
        let row = |(rank, row): (String, &Row)| {
            let source = if row.is_from_library() { "library" } else { "run" };
            let status = if row.score.value.is_finite() { "done" } else { "diverged" };
            let whole = [row.score.value, row.score.error, row.cost(), row.seconds()];
            let parts = row.outcomes.iter().flat_map(|own| [own.error.value, own.error.error, own.cost]);
            let words = [rank, text_cell(&row.model), source.to_owned(), status.to_owned()];
            words.into_iter().chain(whole.into_iter().chain(parts).map(number)).collect()
        };
        [header].into_iter().chain(self.ranked().map(row)).collect()
    }

    /// The same for reading. Among the library's, the closures that were run are marked.
    pub fn shown(&self) -> Vec<Vec<String>> {
        let names = self.flows.iter().map(|flow| flow.name);
        let header = ["", "closure", "score"].into_iter().chain(names).chain(["cost, GB"]).map(str::to_owned).collect();
        let text = |own: Estimate| match own {
            _ if !own.value.is_finite() => "diverged".to_owned(),
            _ if own.error.is_nan() => format!("{:.3}", own.value),
            _ => own.text(3),
        };
        let is_mixed = self.rows.iter().any(Row::is_from_library);
        let row = |(rank, row): (String, &Row)| {
            let mark = if is_mixed && !row.is_from_library() { " ←" } else { "" };
            let errors = [row.score].into_iter().chain(row.outcomes.iter().map(|own| own.error)).map(text);
            [rank, format!("{}{mark}", row.model)]
                .into_iter()
                .chain(errors)
                .chain([rounded_cell(row.cost(), 3)])
                .collect()
        };
        [header].into_iter().chain(self.ranked().map(row)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::flows::FLOWS;
    use super::*;

    #[test]
    fn each_flow_counts_alike_and_none_can_buy_a_score_alone() {
        let score = |values: [f64; 3]| overall(&values.map(Estimate::from)).value;
        assert!((score([1.0, 2.0, 4.0]) / 2.0 - 1.0).abs() < 1e-4);
        assert!((score([0.5, 2.0, 4.0]) / score([1.0, 2.0, 2.0]) - 1.0).abs() < 1e-4);
        assert!((score([0.0; 3]) / DATA_ERROR - 1.0).abs() < 1e-12);
        let step = 1e-6;
        let slope = (score([0.02 + step, 0.1, 0.3]) - score([0.02, 0.1, 0.3])) / step;
        let errors = [(0.02, 0.004), (0.1, 0.0), (0.3, 0.0)].map(|(value, error)| Estimate { value, error });
        assert!((overall(&errors).error / (0.004 * slope) - 1.0).abs() < 1e-3);
    }

    #[test]
    fn a_divergence_comes_last_however_well_the_rest_went() {
        let outcome = |(model, flow, error): (&str, usize, f64)| Outcome {
            model: model.to_owned(),
            flow: FLOWS[flow].name.to_owned(),
            error: error.into(),
            cost: 1.0,
            seconds: 1.0,
            fingerprint: String::new(),
        };
        let results =
            [("a", 0, 0.0), ("a", 1, f64::INFINITY), ("b", 0, 9.0), ("b", 1, 9.0), ("c", 0, 0.1), ("b", 0, 0.1)];
        let table = Board::new(vec![&FLOWS[0], &FLOWS[1]], &results.map(outcome)).table();
        assert_eq!(table.len(), 3);
        assert_eq!([&table[1][..4], &table[2][..4]], [["1", "b", "run", "done"], ["", "a", "run", "diverged"]]);
        assert_eq!((&*table[1][8], &*table[2][4]), ("9", ""));
    }
}
