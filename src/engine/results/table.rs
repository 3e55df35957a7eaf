//! A table of numbers with named columns.

use crate::engine::measurement::ColumnName;

/// Rows of numbers under named columns. NaN stands for an empty cell, and a column that a run does not have is `None`.
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub(crate) columns: Vec<String>,
    pub(crate) rows: Vec<Vec<f64>>,
}

impl Table {
    /// The names of the columns, in their order.
    pub fn names(&self) -> &[String] {
        &self.columns
    }

    /// Each row, with a value for each column.
    pub fn rows(&self) -> &[Vec<f64>] {
        &self.rows
    }

    fn position(&self, column: impl Into<ColumnName>) -> Option<usize> {
        let column = column.into();
        self.columns.iter().position(|known| known == column.as_str())
    }

    /// Whether it has this column.
    pub fn has(&self, column: impl Into<ColumnName>) -> bool {
        self.position(column).is_some()
    }

    /// The values of a column, from the first row to the last.
    pub fn values(&self, column: impl Into<ColumnName>) -> Option<Vec<f64>> {
        let index = self.position(column)?;
        Some(self.rows.iter().map(|row| row[index]).collect())
    }

    fn cell(&self, row: Option<&Vec<f64>>, column: impl Into<ColumnName>) -> Option<f64> {
        let value = row?[self.position(column)?];
        (!value.is_nan()).then_some(value)
    }

    /// The value in the first row, unless that cell is empty.
    pub fn first_value(&self, column: impl Into<ColumnName>) -> Option<f64> {
        self.cell(self.rows.first(), column)
    }

    /// The value in the last row, unless that cell is empty.
    pub fn last_value(&self, column: impl Into<ColumnName>) -> Option<f64> {
        self.cell(self.rows.last(), column)
    }

    /// One column against another, in the rows that have both.
    pub fn points(&self, x: impl Into<ColumnName>, y: impl Into<ColumnName>) -> Vec<[f64; 2]> {
        let (Some(x), Some(y)) = (self.position(x), self.position(y)) else { return Vec::new() };
        let points = self.rows.iter().map(|row| [row[x], row[y]]);
        points.filter(|[x, y]| x.is_finite() && y.is_finite()).collect()
    }

    /// The rows that have `value` in a column.
    pub fn rows_where(&self, column: impl Into<ColumnName>, value: f64) -> Self {
        let index = self.position(column);
        let rows = self.rows.iter().filter(|row| index.is_some_and(|index| row[index] == value));
        Self { columns: self.columns.clone(), rows: rows.cloned().collect() }
    }

    /// The values of a column without its empty cells and its immediate repeats.
    pub fn distinct(&self, column: impl Into<ColumnName>) -> Vec<f64> {
        let mut values = self.values(column).unwrap_or_default();
        values.retain(|value| value.is_finite());
        values.dedup();
        values
    }

    /// The place of a column. One that is new goes last, and is empty.
    fn position_or_add(&mut self, column: ColumnName) -> usize {
        if let Some(index) = self.position(&column) {
            return index;
        }
        self.columns.push(column.to_string());
        for row in &mut self.rows {
            row.push(f64::NAN);
        }
        self.columns.len() - 1
    }

    /// Adds a row, and any columns that are new.
    pub(crate) fn push(&mut self, cells: impl IntoIterator<Item = (impl Into<ColumnName>, f64)>) {
        let last = self.rows.len();
        self.rows.push(vec![f64::NAN; self.columns.len()]);
        for (column, value) in cells {
            let index = self.position_or_add(column.into());
            self.rows[last][index] = value;
        }
    }

    /// Sets a whole column, and adds any rows that it needs.
    pub(crate) fn set_column(&mut self, column: impl Into<ColumnName>, values: impl IntoIterator<Item = f64>) {
        let index = self.position_or_add(column.into());
        let mut values = values.into_iter();
        let count = self.rows.len().max(values.size_hint().0);
        self.rows.resize(count, vec![f64::NAN; self.columns.len()]);
        for row in &mut self.rows {
            row[index] = values.next().unwrap_or(f64::NAN);
        }
    }

    /// The table with each column that has a standard error moved by so many of it.
    pub(crate) fn moved_by_errors(&self, count: f64) -> Self {
        let mut moved = self.clone();
        for (index, name) in self.columns.iter().enumerate() {
            let Some(error) = self.position(ColumnName::new(name).error()) else { continue };
            for row in &mut moved.rows {
                row[index] += count * row[error];
            }
        }
        moved
    }
}
