//! Lays out tables for a terminal. A table's first row is its header.

use crate::files::results::rounded_cell;

type Table = Vec<Vec<String>>;

const MOST_ROWS: usize = 64;
const MOST_LETTERS: usize = 120;
const GAP: usize = 2;

/// The letters that each column takes, with the gap after it.
fn widths(rows: &[Vec<String>]) -> Vec<usize> {
    let width = |column: usize| {
        GAP + rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect()
}

fn columns(rows: &[Vec<String>], chosen: &[usize]) -> Table {
    rows.iter().map(|row| chosen.iter().filter_map(|&column| row.get(column).cloned()).collect()).collect()
}

pub fn tabulate(rows: &[Vec<String>]) -> String {
    let widths = widths(rows);
    let line = |row: &Vec<String>| {
        let padded: String = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        padded.trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A table without its empty columns, and without its middle if it is long.
pub fn shortened(rows: &[Vec<String>]) -> Table {
    let is_filled = |&column: &usize| rows[1..].iter().any(|row| !row[column].is_empty());
    let mut rows = columns(rows, &Vec::from_iter((0..rows[0].len()).filter(is_filled)));
    if rows.len() > 1 + MOST_ROWS {
        rows.splice(1 + MOST_ROWS / 2..rows.len() - MOST_ROWS / 2, [vec!["…".to_owned()]]);
    }
    rows
}

/// Writes each column `NAME_error` behind the values of `NAME`, as in `81.4 ± 0.42`.
pub fn with_errors_joined(mut rows: Table) -> Table {
    let header = rows[0].clone();
    let is_error = |&column: &usize| column > 0 && header[column].strip_suffix("_error") == Some(&header[column - 1]);
    let (errors, others): (Vec<usize>, Vec<usize>) = (0..header.len()).partition(is_error);
    for row in &mut rows[1..] {
        for &column in &errors {
            if let Some(error) = row.get(column).and_then(|cell| cell.parse().ok()) {
                row[column - 1] += &format!(" ± {}", rounded_cell(error, 2));
            }
        }
    }
    columns(&rows, &others)
}

/// Splits a wide table into blocks, each of which repeats the first column.
pub fn wrapped(rows: &[Vec<String>]) -> Vec<Table> {
    let (widths, mut blocks) = (widths(rows), Vec::<Vec<usize>>::new());
    for column in 1..widths.len() {
        let letters = |block: &[usize]| block.iter().map(|&own| widths[own]).sum::<usize>() + widths[column] - GAP;
        match blocks.last_mut() {
            Some(block) if letters(block) <= MOST_LETTERS => block.push(column),
            _ => blocks.push(vec![0, column]),
        }
    }
    blocks.iter().map(|block| columns(rows, block)).collect()
}

#[cfg(test)]
#[test]
fn errors_join_their_values_and_a_wide_table_is_wrapped() {
    let long = "n".repeat(MOST_LETTERS - "pool  ".len());
    let rows = [["pool", "energy", "energy_error", &long], ["0", "81.4", "0.4156", "3"], ["1", "76.6", "", "4"]];
    let rows = with_errors_joined(rows.iter().map(|row| row.map(str::to_owned).to_vec()).collect());
    let blocks = Vec::from_iter(wrapped(&rows).iter().map(|block| tabulate(block)));
    assert_eq!(blocks, ["pool  energy\n0     81.4 ± 0.42\n1     76.6", &format!("pool  {long}\n0     3\n1     4")]);
}
