//! The report of a scoring: the ranking, and each flow's runs beside its data.

use std::path::Path;

use super::board::{Board, ClosureScore};
use crate::error::{Result, with_flags};
use crate::files::report::add_runs;
use crate::files::report::axis::Axis;
use crate::files::report::overlay::{INK, style};
use crate::files::report::page::Page;
use crate::files::report::plot::{Figure, Mark, Series};
use crate::files::results::Run;

fn cost_and_score(row: &ClosureScore) -> [f64; 2] {
    [row.cost(), row.score.value]
}

fn score_against_cost(board: &Board) -> Figure {
    let caption = "The best closures lie low and to the left. The bars are one standard error.";
    let mut figure = Figure::new("Score against cost", caption, Axis::log("gigabytes moved"), Axis::log("score"));

    // The closures that were run stand out against the library's. If there are none, the library's are named instead.
    let mut named: Vec<&ClosureScore> = board.rows.iter().filter(|row| !row.has_diverged()).collect();
    if named.iter().any(|row| !row.is_from_library()) {
        let library = named.iter().filter(|row| row.is_from_library());
        let background: Vec<[f64; 2]> = library.map(|row| cost_and_score(row)).collect();
        if !background.is_empty() {
            figure.series.push(Series::new("the library", INK, Mark::Points(0), background));
        }
        named.retain(|row| !row.is_from_library());
    }
    for (index, row) in named.iter().enumerate() {
        let (colour, shape, is_in_legend) = style(index, named.len());
        let mark = if shape == 0 { Mark::Means } else { Mark::Points(shape) };
        let label = if is_in_legend { row.model.as_str() } else { "" };
        let mut series = Series::new(label, &colour, mark, vec![cost_and_score(row)]);
        series.errors = vec![row.score.error];
        figure.series.push(series);
    }
    figure
}

/// `runs` has a list for each of the board's flows.
pub fn write(path: &Path, board: &Board, runs: &[Vec<Run>], warnings: &[String]) -> Result<()> {
    let mut page = Page::default();
    let warnings: Vec<String> = warnings.iter().map(|warning| with_flags(warning)).collect();
    page.warnings(&warnings);
    page.paragraph(
        "Smaller is better. The score is the geometric mean of the flows' errors, each combined with 0.01 for that of \
         the data. The cost is the memory traffic of one seed of each flow on a GPU.",
    );
    page.table(&board.shown());
    page.figures([score_against_cost(board)]);
    for (flow, runs) in board.flows.iter().zip(runs) {
        if runs.is_empty() {
            continue;
        }
        page.heading(flow.name);
        page.paragraph(&format!("The error is {}.", flow.meaning));
        add_runs(&mut page, runs, Vec::new());
    }
    page.write(path, "Scores of the closures")
}
