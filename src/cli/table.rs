//! Lays out tables for a terminal. A table's first row is its header.

use whorls::tools::rounded;

type TextRows = Vec<Vec<String>>;

const MOST_ROWS: usize = 64;
const MOST_LETTERS: usize = 120;
/// The spaces between two columns.
const GAP: usize = 2;
/// The significant digits of a standard error.
const ERROR_DIGITS: usize = 2;

/// The letters that each column takes, with the gap after it. Rows may differ in length.
fn widths(rows: &[Vec<String>]) -> Vec<usize> {
    let column_count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let mut widths = vec![GAP; column_count];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = (*width).max(cell.chars().count() + GAP);
        }
    }
    widths
}

fn only_columns(rows: &[Vec<String>], columns: &[usize]) -> TextRows {
    let chosen_cells = |row: &Vec<String>| columns.iter().filter_map(|&column| row.get(column).cloned()).collect();
    rows.iter().map(chosen_cells).collect()
}

/// A table as lines of text, with its columns aligned on the left.
pub fn tabulate(rows: &[Vec<String>]) -> String {
    let widths = widths(rows);
    let mut lines = Vec::new();
    for row in rows {
        let padded: String = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        lines.push(padded.trim_end().to_owned());
    }
    lines.join("\n")
}

/// A table without its empty columns, and without its middle if it is long.
pub fn shortened(rows: &[Vec<String>]) -> TextRows {
    let is_filled = |column: usize| rows[1..].iter().any(|row| !row[column].is_empty());
    let filled: Vec<usize> = (0..rows[0].len()).filter(|&column| is_filled(column)).collect();
    let mut rows = only_columns(rows, &filled);
    if rows.len() > 1 + MOST_ROWS {
        let middle = 1 + MOST_ROWS / 2..rows.len() - MOST_ROWS / 2;
        rows.splice(middle, [vec!["…".to_owned()]]);
    }
    rows
}

/// Whether a column holds the standard errors of the one before it.
fn is_error_column(header: &[String], column: usize) -> bool {
    column > 0 && header[column].strip_suffix("_error") == Some(&header[column - 1])
}

/// Writes each column `NAME_error` behind the values of `NAME`, as in `81.4 ± 0.42`.
pub fn with_errors_joined(mut rows: TextRows) -> TextRows {
    let header = &rows[0];
    let (error_columns, other_columns): (Vec<usize>, Vec<usize>) =
        (0..header.len()).partition(|&column| is_error_column(header, column));
    for row in &mut rows[1..] {
        for &column in &error_columns {
            let Some(error) = row.get(column).and_then(|cell| cell.parse::<f64>().ok()) else { continue };
            row[column - 1] += " ± ";
            if error.is_finite() {
                row[column - 1] += &rounded(error, ERROR_DIGITS);
            }
        }
    }
    only_columns(&rows, &other_columns)
}

/// Splits a wide table into blocks, each of which repeats the first column.
pub fn wrapped(rows: &[Vec<String>]) -> Vec<TextRows> {
    let widths = widths(rows);
    let letters_of = |block: &[usize]| block.iter().map(|&column| widths[column]).sum::<usize>();
    let mut blocks: Vec<Vec<usize>> = Vec::new();
    for (column, width) in widths.iter().enumerate().skip(1) {
        match blocks.last_mut() {
            // The last column of a line needs no gap after it.
            Some(block) if letters_of(block) + width - GAP <= MOST_LETTERS => block.push(column),
            _ => blocks.push(vec![0, column]),
        }
    }
    blocks.iter().map(|block| only_columns(rows, block)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_join_their_values_and_a_wide_table_is_wrapped() {
        let long = "n".repeat(MOST_LETTERS - "pool  ".len());
        let rows = [["pool", "energy", "energy_error", &long], ["0", "81.4", "0.4156", "3"], ["1", "76.6", "", "4"]];
        let rows = with_errors_joined(rows.iter().map(|row| row.map(str::to_owned).to_vec()).collect());
        let blocks: Vec<String> = wrapped(&rows).iter().map(|block| tabulate(block)).collect();
        assert_eq!(blocks, ["pool  energy\n0     81.4 ± 0.42\n1     76.6", &format!("pool  {long}\n0     3\n1     4")]);
    }
}
