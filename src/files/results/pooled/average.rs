//! Averages the same table of several members, with standard errors from their spread.

use std::collections::HashMap;

use crate::engine::numerics::estimate::Samples;
use crate::engine::results::Table;

/// The columns that say where a row lies, and so have no error.
const COORDINATES: [&str; 7] = ["time", "k", "part", "z", "z_plus", "direction", "k_plus"];

/// The slope at point i of Steffen's (1990) interpolant, a cubic that never overshoots.
fn slope(x: &[f64], y: &[f64], i: usize) -> f64 {
    let secant = |j: usize| (x[j + 1] - x[j], (y[j + 1] - y[j]) / (x[j + 1] - x[j]));
    if x.len() == 2 {
        return secant(0).1;
    }
    let middle = i.clamp(1, x.len() - 2);
    let ((h0, s0), (h1, s1)) = (secant(middle - 1), secant(middle));
    let parabola = s0 + (s1 - s0) * (2.0 * x[i] - x[middle - 1] - x[middle]) / (h0 + h1);
    let beside = [if i <= middle { s0 } else { s1 }, if i >= middle { s1 } else { s0 }];
    let agree = beside.iter().all(|secant| secant * parabola > 0.0);
    if agree {
        beside.iter().fold(parabola.abs(), |least, secant| least.min(2.0 * secant.abs())).copysign(parabola)
    } else {
        0.0
    }
}

/// NaN outside the points.
fn interpolate(x: &[f64], y: &[f64], at: f64) -> f64 {
    let upper = x.partition_point(|&own| own < at);
    if x.get(upper) == Some(&at) {
        return y[upper];
    } else if upper == 0 || upper == x.len() {
        return f64::NAN;
    }
    let (lower, span) = (upper - 1, x[upper] - x[upper - 1]);
    let (share, rise) = ((at - x[lower]) / span, y[upper] - y[lower]);
    let [early, late] = [lower, upper].map(|end| slope(x, y, end) * span - rise);
    y[lower] + share * (rise + (1.0 - share) * ((1.0 - share) * early - share * late))
}

#[derive(Default)]
pub struct Average {
    columns: Vec<String>,
    rows: Vec<Vec<Samples>>,
    /// The row of each place that a member has had.
    places: HashMap<Vec<u32>, usize>,
}

impl Average {
    /// Takes its columns from the first member, without that member's own errors.
    fn columns_of(&mut self, sheet: &Table) -> Vec<Vec<f64>> {
        if self.columns.is_empty() {
            self.columns = sheet.columns.iter().filter(|name| !name.ends_with("_error")).cloned().collect();
        }
        let empty = || vec![f64::NAN; sheet.rows.len()];
        self.columns
            .iter()
            .map(|name| if sheet.columns.contains(name) { sheet.column(name) } else { empty() })
            .collect()
    }

    /// Adds each row to the one at the same place. Wall units differ a little between members, so places are in outer units.
    pub fn add_rows(&mut self, sheet: &Table, re_tau: f64) {
        let columns = self.columns_of(sheet);
        let has_z = self.columns.iter().any(|name| name == "z");
        let scale = |name: &str| match name {
            "z_plus" => (!has_z).then_some(re_tau.recip()),
            "k_plus" => Some(re_tau),
            _ => COORDINATES.contains(&name).then_some(1.0),
        };
        let keys: Vec<_> =
            self.columns.iter().zip(&columns).filter_map(|(name, column)| Some((scale(name)?, column))).collect();
        for row in 0..sheet.rows.len() {
            let place = keys.iter().map(|(scale, column)| ((column[row] * scale) as f32).to_bits()).collect();
            let index = *self.places.entry(place).or_insert(self.rows.len());
            self.rows.resize(self.rows.len().max(index + 1), vec![Samples::default(); columns.len()]);
            self.rows[index].iter_mut().zip(&columns).for_each(|(samples, column)| samples.add_finite(column[row]));
        }
    }

    /// Adds a history at the times of the first member's rows, since each member chooses its own steps.
    pub fn add_history(&mut self, sheet: &Table) {
        let (columns, times) = (self.columns_of(sheet), sheet.column("time"));
        let Some(clock) = self.columns.iter().position(|name| name == "time") else { return };
        if self.rows.is_empty() {
            self.rows = times.iter().map(|_| vec![Samples::default(); columns.len()]).collect();
            self.rows.iter_mut().zip(&times).for_each(|(row, &time)| row[clock].add_finite(time));
        }
        for row in &mut self.rows {
            let time = row[clock].mean();
            let others = row.iter_mut().zip(&columns).enumerate().filter(|(index, _)| *index != clock);
            others.for_each(|(_, (samples, column))| samples.add_finite(interpolate(&times, column, time)));
        }
    }

    /// Puts the rows of a shell spectrum in order. A member that has a spectrum but lacks one of its rows has no energy there.
    pub fn complete_spectrum(&mut self) {
        let place = |name: &str| self.columns.iter().position(|own| own == name);
        let (Some(k), Some(energy), time) = (place("k"), place("energy"), place("time")) else { return };
        let order: Vec<usize> = ["time", "part", "k"].into_iter().filter_map(place).collect();
        let (moment, mut members) = (|row: &[Samples]| time.map(|time| row[time].mean().to_bits()), HashMap::new());
        for row in &self.rows {
            let most = members.entry(moment(row)).or_insert(0);
            *most = row[k].count().max(*most);
        }
        for row in &mut self.rows {
            (row[k].count()..members[&moment(row)]).for_each(|_| row[energy].add(0.0));
        }
        // None of these is negative, so their bits have their order.
        self.rows
            .sort_by_cached_key(|row| order.iter().map(|&column| row[column].mean().to_bits()).collect::<Vec<_>>());
    }

    /// The means under the members' names, and after them the errors.
    pub fn sheet(&self) -> Table {
        let measured: Vec<usize> =
            (0..self.columns.len()).filter(|&index| !COORDINATES.contains(&&*self.columns[index])).collect();
        let errors = measured.iter().map(|&index| format!("{}_error", self.columns[index]));
        let row = |row: &Vec<Samples>| {
            row.iter().map(|samples| samples.mean()).chain(measured.iter().map(|&index| row[index].error())).collect()
        };
        Table {
            columns: self.columns.iter().cloned().chain(errors).collect(),
            rows: self.rows.iter().map(row).collect(),
        }
    }
}

#[cfg(test)]
#[test]
fn a_history_is_interpolated_exactly_on_a_parabola_and_never_overshoots() {
    let x = [1.0, 1.4, 2.1, 2.5, 3.3];
    for at in [1.0, 1.1, 1.9, 2.5, 3.2] {
        assert!((interpolate(&x, &x.map(|x| x * x), at) - at * at).abs() < 1e-14, "{at}");
        assert!((0.0..=1.0).contains(&interpolate(&x, &[0.0, 0.0, 1.0, 1.0, 0.9], at)), "{at}");
    }
    assert!(interpolate(&x, &x, 3.4).is_nan() && interpolate(&x[..2], &x[..2], 1.1) == 1.1);
}
