//! The report of a scoring: the ranking, and each flow's runs beside its data.

use std::path::Path;

use super::board::{Board, Row};
use crate::error::Result;
use crate::files::report::add_runs;
use crate::files::report::axis::Axis;
use crate::files::report::overlay::{INK, style};
use crate::files::report::page::Page;
use crate::files::report::plot::{Figure, Mark, Series};
use crate::files::results::Run;

fn score_against_cost(board: &Board) -> Figure {
    let caption = "The best closures lie low and to the left. The bars are one standard error.";
    let mut figure = Figure::new("Score against cost", caption, Axis::log("gigabytes moved"), Axis::log("score"));
    let point = |row: &Row| [row.cost(), row.score.value];
    let (library, own): (Vec<&Row>, Vec<&Row>) =
        board.rows.iter().filter(|row| row.score.value.is_finite()).partition(|row| row.is_from_library());
    let (named, rest) = if own.is_empty() { (library, Vec::new()) } else { (own, library) };
    if !rest.is_empty() {
        figure.series.push(Series::new("the library", INK, Mark::Points(0), rest.into_iter().map(point).collect()));
    }
    for (index, row) in named.iter().enumerate() {
        let (colour, shape, is_named) = style(index, named.len());
        let mark = if shape == 0 { Mark::Means } else { Mark::Points(shape) };
        let series = Series::new(if is_named { &*row.model } else { "" }, &colour, mark, vec![point(row)]);
        figure.series.push(Series { errors: vec![row.score.error], ..series });
    }
    figure
}

/// `runs` has a list for each of the board's flows.
pub fn write(path: &Path, board: &Board, runs: &[Vec<Run>], warnings: &[String]) -> Result<()> {
    let mut page = Page::default();
    page.warnings(warnings);
    page.paragraph(
        "Smaller is better. The score is the geometric mean of the flows' errors, each combined with 0.01 for that of the data. \
         The cost is the memory traffic of one seed of each flow on a GPU.",
    );
    page.table(&board.shown());
    page.figures([score_against_cost(board)]);
    for (flow, runs) in board.flows.iter().zip(runs).filter(|(_, runs)| !runs.is_empty()) {
        page.heading(flow.name);
        page.paragraph(&format!("The error is {}.", flow.meaning));
        add_runs(&mut page, runs, Vec::new());
    }
    page.write(path, "Scores of the closures")
}
