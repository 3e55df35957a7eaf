//! Saves what a closure would be given at each point, with the exact stress there, for training.

use std::path::Path;

use crate::engine::field::Volume;
use crate::engine::spec::Spec;
use crate::engine::transfer;
use crate::error::Result;
use crate::files::results::npy;
use crate::gpu::{Array, Machine};

/// The lanes of a stress's two quads, row by row.
const STRESS_LANES: [usize; 9] = [0, 4, 5, 4, 1, 6, 5, 6, 2];

/// `inputs` is the array of `apriori/inputs.wgsl`, `speed` the device's unit, and `width` that of the filter, in spacings.
pub fn save(
    path: &Path,
    machine: &Machine,
    [inputs, stress]: [&Array; 2],
    (spec, speed): (&Spec, f64),
    width: u32,
) -> Result<()> {
    let fetch = |array: &Array, lanes, unit: f64| {
        pollster::block_on(transfer::download(machine, array, &[(0, unit)], lanes)).map(|mut all| all.remove(0))
    };
    let rate = speed / spec.length_unit();
    let (rows, stress) = (fetch(inputs, 0..12, rate)?, fetch(stress, 0..7, speed * speed)?);
    let velocity = [3, 7, 11].map(|lane| rows[lane].clone().scaled(spec.length_unit(), 0.0));
    let list = |values: &[f64]| Volume::from_fn([1, 1, values.len()], spec.precision, |[.., index]| values[index]);
    let [spacing, cells, viscosity] =
        [&spec.spacing().map(|side| side * f64::from(width))[..], &[width.into()], &[spec.viscosity]].map(list);
    let shape = |leading: &[usize]| [leading, &spec.size()].concat();
    let entries = [
        ("velocity", shape(&[3]), velocity.iter().collect()),
        ("gradient", shape(&[3, 3]), rows.chunks(4).flat_map(|row| &row[..3]).collect()),
        ("stress", shape(&[3, 3]), STRESS_LANES.iter().map(|&lane| &stress[lane]).collect()),
        ("spacing", vec![3], vec![&spacing]),
        ("width", Vec::new(), vec![&cells]),
        ("viscosity", Vec::new(), vec![&viscosity]),
    ];
    npy::write_archive(path, &entries, spec.precision)
}
