//! A channel's one-dimensional spectra along x and y.

use super::means::PlaneMeans;
use super::section::{EVEN, ODD};
use crate::engine::measurement::line_spectra::{DIRECTION, K_PLUS, UU, UW, VV, WW, Z_PLUS};
use crate::engine::results::Table;
use crate::engine::spec::Spec;

/// The rows of the profiles that are nearest to the `wanted` heights, in order and each once. Heights are z⁺.
fn nearest_rows(means: &PlaneMeans, wanted: &[f64]) -> Vec<usize> {
    let heights = means.heights_plus();
    // Without a wall model the first row lies in the wall, where nothing moves.
    let first = if means.section.solver.has_even_planes() { 0 } else { 1 };
    let nearest = |height: &f64| {
        let distance = |row: usize| (heights[row] - height).abs();
        (first..heights.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
    };
    let mut rows: Vec<usize> = wanted.iter().filter_map(nearest).collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}

/// The spectral densities near the heights that the case asks for. For each plane, `quads` has (uu, vv, ww, uw) of
/// each mode along x, and then of each along y. Without wall units the table is empty.
pub fn table(spec: &Spec, means: &PlaneMeans, quads: &[f64]) -> Table {
    let section = means.section;
    if section.case_units.is_some() {
        return Table::default();
    }
    let heights = means.heights_plus();
    let quads: &[[f64; 4]] = quads.as_chunks().0;
    let planes: Vec<&[[f64; 4]]> = quads.chunks(quads.len() / section.planes()).collect();

    let columns = [Z_PLUS, DIRECTION, K_PLUS, UU, VV, WW, UW].map(|column| column.name.to_owned());
    let mut table = Table { columns: columns.to_vec(), rows: Vec::new() };
    for row in nearest_rows(means, &spec.statistics.heights) {
        for axis in 0..2 {
            let lowest_k_plus = spec.mesh().lowest_wavenumbers()[axis] * section.depth / means.re_tau();
            let density_unit = means.friction_velocity.powi(2) * lowest_k_plus;
            let first_quad = axis * spec.size()[0] / 2;
            for mode in 0..spec.size()[axis] / 2 {
                let density = |lane: usize, parity: f64| {
                    let values: Vec<f64> = planes.iter().map(|plane| plane[first_quad + mode][lane]).collect();
                    section.fold(&values, parity, density_unit)[row]
                };
                let k_plus = mode as f64 * lowest_k_plus;
                let uu = density(0, EVEN);
                let vv = density(1, EVEN);
                let ww = density(2, EVEN);
                let uw = density(3, ODD) * means.friction_velocity.signum();
                table.rows.push(vec![heights[row], axis as f64, k_plus, uu, vv, ww, uw]);
            }
        }
    }
    table
}
