//! Averages the same table of several members, with standard errors from their spread.

use std::collections::HashMap;

use crate::engine::measurement::sampled::{correlations, histograms, plane_spectra};
use crate::engine::measurement::{ColumnName, Measurement, history, line_spectra, profiles, spectra};
use crate::engine::numerics::estimate::Samples;
use crate::engine::results::Table;

/// The columns that say where a row lies, and so have no error.
const COORDINATES: [Measurement; 8] = [
    history::TIME,
    spectra::K,
    spectra::PART,
    profiles::Z,
    profiles::Z_PLUS,
    profiles::Z_ABSOLUTE,
    line_spectra::DIRECTION,
    line_spectra::K_PLUS,
];

/// Likewise, but only among the first columns. Further on, a user's scalar or diagnostic may have such a name.
const LEADING_COORDINATES: [Measurement; 4] = [histograms::BIN, correlations::R, plane_spectra::KX, plane_spectra::KY];
const LEADING_COLUMNS: usize = 3;

/// Whether a column or a figure is the standard error of another.
pub fn is_error(name: &str) -> bool {
    name.ends_with("_error")
}

/// The slope at point i of Steffen's (1990) interpolant, a cubic that never overshoots.
fn slope(x: &[f64], y: &[f64], i: usize) -> f64 {
    let width = |interval: usize| x[interval + 1] - x[interval];
    let secant = |interval: usize| (y[interval + 1] - y[interval]) / width(interval);
    if x.len() == 2 {
        return secant(0);
    }
    // The first guess is the slope of the parabola through the three nearest points.
    let middle = i.clamp(1, x.len() - 2);
    let left = secant(middle - 1);
    let right = secant(middle);
    let span = width(middle - 1) + width(middle);
    let parabola = left + (right - left) * (2.0 * x[i] - x[middle - 1] - x[middle]) / span;

    // It is flat at an extremum, and never steeper than twice a secant beside the point. An end has only one of those.
    let before = if i <= middle { left } else { right };
    let after = if i >= middle { right } else { left };
    if before * parabola > 0.0 && after * parabola > 0.0 {
        parabola.abs().min(2.0 * before.abs()).min(2.0 * after.abs()).copysign(parabola)
    } else {
        0.0
    }
}

/// NaN outside the points.
fn interpolate(x: &[f64], y: &[f64], at: f64) -> f64 {
    let upper = x.partition_point(|&place| place < at);
    if x.get(upper) == Some(&at) {
        return y[upper];
    }
    if upper == 0 || upper == x.len() {
        return f64::NAN;
    }
    let lower = upper - 1;
    let span = x[upper] - x[lower];
    let rise = y[upper] - y[lower];
    let share = (at - x[lower]) / span;
    // Hermite's cubic is the chord, bent by how far the slope at each end departs from the chord's.
    let early = slope(x, y, lower) * span - rise;
    let late = slope(x, y, upper) * span - rise;
    y[lower] + share * (rise + (1.0 - share) * ((1.0 - share) * early - share * late))
}

/// One table of a pool, as the members are added to it.
#[derive(Clone, Default)]
pub struct Average {
    columns: Vec<String>,
    rows: Vec<Vec<Samples>>,
    /// The row of each place that a member has had. A place is the bits of its coordinates in single precision.
    places: HashMap<Vec<u32>, usize>,
}

impl Average {
    fn position(&self, column: Measurement) -> Option<usize> {
        self.columns.iter().position(|name| name == column.name)
    }

    fn is_coordinate(&self, name: &str) -> bool {
        let is_among = |coordinates: &[Measurement]| coordinates.iter().any(|coordinate| coordinate.name == name);
        let leads = self.columns.iter().take(LEADING_COLUMNS).any(|known| known == name);
        is_among(&COORDINATES) || (leads && is_among(&LEADING_COORDINATES))
    }

    /// A member's values in each of the pool's columns, which are the first member's without its errors.
    /// A column that the member lacks has empty cells, and so adds no samples.
    fn columns_of(&mut self, table: &Table) -> Vec<Vec<f64>> {
        if self.columns.is_empty() {
            self.columns = table.columns.iter().filter(|name| !is_error(name)).cloned().collect();
        }
        let empty = || vec![f64::NAN; table.rows.len()];
        self.columns.iter().map(|name| table.values(ColumnName::new(name)).unwrap_or_else(empty)).collect()
    }

    /// The factor that takes a column to outer units, if it helps to say where a row lies.
    fn outer_scale(&self, name: &str, re_tau: f64) -> Option<f64> {
        if name == profiles::Z_PLUS.name {
            let has_outer_height = self.position(profiles::Z).is_some();
            if has_outer_height { None } else { Some(re_tau.recip()) }
        } else if name == line_spectra::K_PLUS.name {
            Some(re_tau)
        } else {
            self.is_coordinate(name).then_some(1.0)
        }
    }

    /// Adds each row to the one at the same place. Wall units differ a little between members, so places are in outer
    /// units. A box has no `re_tau`, and no column that needs it.
    pub fn add_rows(&mut self, table: &Table, re_tau: Option<f64>) {
        let columns = self.columns_of(table);
        let mut coordinates = Vec::new();
        for (name, column) in self.columns.iter().zip(&columns) {
            if let Some(scale) = self.outer_scale(name, re_tau.unwrap_or(f64::NAN)) {
                coordinates.push((column, scale));
            }
        }
        for row in 0..table.rows.len() {
            let place = coordinates.iter().map(|(column, scale)| ((column[row] * scale) as f32).to_bits()).collect();
            let index = *self.places.entry(place).or_insert(self.rows.len());
            if index == self.rows.len() {
                self.rows.push(vec![Samples::default(); columns.len()]);
            }
            for (samples, column) in self.rows[index].iter_mut().zip(&columns) {
                samples.add_finite(column[row]);
            }
        }
    }

    /// Adds a history at the times of the first member's rows, since each member chooses its own steps.
    pub fn add_history(&mut self, table: &Table) {
        let columns = self.columns_of(table);
        let Some(clock) = self.position(history::TIME) else { return };
        let times = &columns[clock];
        if self.rows.is_empty() {
            for &time in times {
                let mut row = vec![Samples::default(); columns.len()];
                row[clock].add_finite(time);
                self.rows.push(row);
            }
        }
        for row in &mut self.rows {
            let time = row[clock].mean();
            for (index, column) in columns.iter().enumerate() {
                if index != clock {
                    row[index].add_finite(interpolate(times, column, time));
                }
            }
        }
    }

    /// Puts the rows of a shell spectrum in order, and leaves any other table alone.
    /// A member that has a spectrum but lacks one of its rows has no energy there.
    pub fn complete_spectrum(&mut self) {
        let Some(k) = self.position(spectra::K) else { return };
        let Some(energy) = self.position(spectra::ENERGY) else { return };
        // A time-averaged spectrum has no times, so that all its rows are of one moment.
        let time = self.position(spectra::TIME);
        let moment = |row: &[Samples]| time.map(|time| row[time].mean().to_bits());

        let mut members_at = HashMap::new();
        for row in &self.rows {
            let most = members_at.entry(moment(row)).or_insert(0);
            *most = row[k].count().max(*most);
        }
        for row in &mut self.rows {
            let lacking = members_at[&moment(row)] - row[k].count();
            for _ in 0..lacking {
                row[energy].add(0.0);
            }
        }

        // None of these is negative, so their bits have their order.
        let keys: Vec<usize> = [time, self.position(spectra::PART), Some(k)].into_iter().flatten().collect();
        self.rows.sort_by_cached_key(|row| keys.iter().map(|&key| row[key].mean().to_bits()).collect::<Vec<_>>());
    }

    /// The means under the members' names, and after them the errors.
    pub fn table(&self) -> Table {
        let measured: Vec<usize> =
            (0..self.columns.len()).filter(|&index| !self.is_coordinate(&self.columns[index])).collect();
        let mut columns = self.columns.clone();
        columns.extend(measured.iter().map(|&index| ColumnName::new(&self.columns[index]).error().to_string()));
        let mut rows = Vec::new();
        for row in &self.rows {
            let means = row.iter().map(|samples| samples.mean());
            let errors = measured.iter().map(|&index| row[index].error());
            rows.push(means.chain(errors).collect());
        }
        Table { columns, rows }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_history_is_interpolated_exactly_on_a_parabola_and_never_overshoots() {
        let x = [1.0, 1.4, 2.1, 2.5, 3.3];
        let parabola = x.map(|x| x * x);
        let step = [0.0, 0.0, 1.0, 1.0, 0.9];
        for at in [1.0, 1.1, 1.9, 2.5, 3.2] {
            assert!((interpolate(&x, &parabola, at) - at * at).abs() < 1e-14, "{at}");
            assert!((0.0..=1.0).contains(&interpolate(&x, &step, at)), "{at}");
        }
        assert!(interpolate(&x, &x, 3.4).is_nan());
        assert_eq!(interpolate(&x[..2], &x[..2], 1.1), 1.1);
    }
}
