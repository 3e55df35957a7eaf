//! The tables of the histograms, the correlations and a channel's two-dimensional spectra, in the case's units.

use super::batches::Batches;
use super::{NamedValues, Readings};
use crate::engine::measurement::sampled::{correlations, histograms, plane_spectra};
use crate::engine::measurement::{ColumnName, Measurement, Unit};
use crate::engine::member::Member;
use crate::engine::results::Table;
use crate::engine::solver::sampling::{HISTOGRAMS, INCREMENTS, PLANE_SPECTRA, POWERS, VARIANCES};
use crate::engine::structure::Sampling;

/// The table that `rows` makes of the means, and after its columns the standard errors of those that `has_error`.
fn with_errors(
    batches: &Batches,
    rows: impl Fn(&[f64]) -> Vec<NamedValues>,
    has_error: impl Fn(&str) -> bool,
) -> Table {
    let of_means = rows(&batches.mean());
    let errors = batches.errors(|values| rows(values).into_iter().flatten().map(|(_, value)| value).collect());
    let mut errors = errors.into_iter();
    let mut table = Table::default();
    for row in of_means {
        let names = row.iter().map(|(name, _)| name).zip(&mut errors);
        let of_row: NamedValues =
            names.filter(|(name, _)| has_error(name)).map(|(name, error)| (name.error(), error)).collect();
        if table.columns.is_empty() {
            table.columns = row.iter().chain(&of_row).map(|(name, _)| name.to_string()).collect();
        }
        table.rows.push(row.into_iter().chain(of_row).map(|(_, value)| value).collect());
    }
    table
}

fn is_of(column: &str, measurement: Measurement) -> bool {
    column.ends_with(measurement.of("").as_str())
}

pub fn histograms(member: &Member, readings: &Readings) -> Table {
    let spec = &member.spec;
    let Some(wanted) = spec.statistics.histograms.as_ref().filter(|_| readings.samples.contains_key(HISTOGRAMS)) else {
        return Table::default();
    };
    let variables = spec.counted_variables();
    let heights = spec.sampled_heights();
    let bins = wanted.bins as usize;
    let batches = Batches::read(member, readings, HISTOGRAMS);
    let means = batches.mean();
    let entry = |values: &[f64], region: usize, variable: usize, place: usize| {
        let quad = region * variables.len().div_ceil(4) + variable / 4;
        values[4 * (quad * (bins + 2) + place) + variable % 4]
    };

    // The bins are those of the whole average, so that the errors are those of the counts alone.
    let rows = |values: &[f64]| {
        let mut rows = Vec::new();
        for (region, &height) in heights.iter().enumerate() {
            let mut of_region: Vec<NamedValues> = (0..bins)
                .map(|bin| vec![(histograms::Z.into(), height), (histograms::BIN.into(), bin as f64)])
                .collect();
            for (index, variable) in variables.iter().enumerate() {
                let [scale, offset] = member.conversion(variable, height);
                let mean = offset + scale * entry(&means, region, index, bins);
                let deviation = scale * entry(&means, region, index, bins + 1).sqrt();
                let reach = wanted.span * deviation;
                let [low, high] = wanted.range_of(variable).unwrap_or([mean - reach, mean + reach]);
                let width = (high - low) / bins as f64;
                let name = &variable.name;
                for (bin, row) in of_region.iter_mut().enumerate() {
                    row.push((histograms::VALUE.of(name), low + (bin as f64 + 0.5) * width));
                    row.push((histograms::DENSITY.of(name), entry(values, region, index, bin) / width));
                    row.push((histograms::MEAN.of(name), mean));
                    row.push((histograms::DEVIATION.of(name), deviation));
                }
            }
            rows.append(&mut of_region);
        }
        rows
    };
    with_errors(&batches, rows, |column| is_of(column, histograms::DENSITY))
}

/// The lane of the velocity's components and of each scalar among the correlated quads, with its name and its unit.
fn correlated(member: &Member) -> Vec<(usize, &str, f64)> {
    let of_velocity = ["u", "v", "w"].into_iter().enumerate();
    let mut lanes: Vec<_> = of_velocity.map(|(lane, name)| (lane, name, member.record.velocity_unit)).collect();
    for (index, scalar) in member.spec.scalars.iter().enumerate() {
        lanes.push((4 + index, scalar.name.as_str(), member.record.scales[index].unit));
    }
    lanes
}

fn correlations_along(member: &Member, readings: &Readings, axis: usize) -> Table {
    let spec = &member.spec;
    let lanes = correlated(member);
    let quads = if spec.scalars.is_empty() { 1 } else { 2 };
    let heights = spec.sampled_heights();
    let separations = Sampling::separations(spec.grid[axis]);
    let rows = |values: &[f64]| {
        let (variances, powers) = values.split_at(4 * quads * heights.len());
        let mut of_separations = powers.chunks(4 * POWERS * quads);
        let mut rows = Vec::new();
        for (&height, variances) in heights.iter().zip(variances.chunks(4 * quads)) {
            for (&separation, powers) in separations.iter().zip(&mut of_separations) {
                let mut row: NamedValues = vec![
                    (correlations::Z.into(), height),
                    (correlations::DIRECTION.into(), axis as f64),
                    (correlations::R.into(), f64::from(separation) * spec.spacing()[axis]),
                ];
                for &(lane, name, unit) in &lanes {
                    let moment = |order: usize| powers[4 * (lane / 4 * POWERS + order - 2) + lane % 4];
                    // ⟨δq²⟩ = 2⟨q′²⟩ − 2⟨q′(x) q′(x + r)⟩
                    row.push((correlations::CORRELATION.of(name), 1.0 - 0.5 * moment(2) / variances[lane]));
                    for (order, column) in [(2, correlations::S2), (3, correlations::S3), (4, correlations::S4)] {
                        row.push((column.of(name), moment(order) * unit.powi(order as i32)));
                    }
                }
                rows.push(row);
            }
        }
        rows
    };
    let batches = Batches::read(member, readings, VARIANCES).joined(Batches::read(member, readings, INCREMENTS[axis]));
    with_errors(&batches, rows, |column| column.contains('_'))
}

pub fn correlations(member: &Member, readings: &Readings) -> Table {
    let mut table = Table::default();
    for axis in (0..3).filter(|&axis| readings.samples.contains_key(INCREMENTS[axis])) {
        let Table { columns, mut rows } = correlations_along(member, readings, axis);
        table.columns = columns;
        table.rows.append(&mut rows);
    }
    table
}

pub fn plane_spectra(member: &Member, readings: &Readings) -> Table {
    use plane_spectra::{KX, KY, UU, UW, VV, WW, Z};

    if !readings.samples.contains_key(PLANE_SPECTRA) {
        return Table::default();
    }
    let spec = &member.spec;
    let [along_x, along_y, _] = spec.size().map(|points| points / 2);
    let [step_x, step_y, _] = spec.mesh().lowest_wavenumbers().map(|lowest| lowest / spec.length_unit());
    let unit = Unit::Energy.convert(1.0, member.record.velocity_unit, spec.length_unit()) / (step_x * step_y);
    let means = Batches::read(member, readings, PLANE_SPECTRA).mean();

    let columns = [Z, KX, KY, UU, VV, WW, UW].map(|column| ColumnName::from(column).to_string());
    let mut table = Table { columns: columns.to_vec(), rows: Vec::new() };
    for (height, plane) in spec.sampled_heights().into_iter().zip(means.chunks(4 * along_x * along_y)) {
        for mode_x in 0..along_x {
            for mode_y in 0..along_y {
                let mut row = vec![height, mode_x as f64 * step_x, mode_y as f64 * step_y];
                row.extend(plane[4 * (mode_y * along_x + mode_x)..][..4].iter().map(|product| product * unit));
                table.rows.push(row);
            }
        }
    }
    table
}
