//! Saves what a closure would be given at each point, with the exact stress there, for training.

use std::ops::Range;
use std::path::Path;

use crate::engine::closure::Geometry;
use crate::engine::field::Volume;
use crate::engine::spec::Spec;
use crate::engine::transfer;
use crate::error::Result;
use crate::files::results::npy;
use crate::gpu::{Array, Domain, Kernel, Machine, Recorder, Sequence, Shape};

/// The inputs have a quad for each component of the velocity: its gradient, and then itself.
const INPUT_LANES: Range<usize> = 0..12;
const VELOCITY_LANES: [usize; 3] = [3, 7, 11];
/// A stress has a quad of normal components and one of shear components.
const STRESS_LANES: Range<usize> = 0..7;
/// The lanes of a stress, row by row.
const STRESS_MATRIX: [usize; 9] = [0, 4, 5, 4, 1, 6, 5, 6, 2];

/// The arrays that are saved, and the sequence that completes them.
pub struct TrainingArrays {
    pub sequence: Sequence,
    inputs: Array,
    stress: Array,
}

impl TrainingArrays {
    pub fn record(recorder: &mut Recorder, geometry: &Geometry, flow: &Array, stress: &Array) -> Self {
        let (sequence, inputs) = recorder.sequence(|recorder| {
            let inputs = recorder.scratch(Shape::new(geometry.points, 3));
            let kernel = geometry.with_flow(Kernel::new("studies/apriori/inputs"), flow).writes("inputs", &inputs);
            recorder.dispatch(kernel, Domain::planes(geometry.points, 1));
            inputs
        });
        Self { sequence, inputs, stress: stress.clone() }
    }
}

/// Some lanes of an array, each times `unit`.
fn download(machine: &Machine, array: &Array, lanes: Range<usize>, unit: f64) -> Result<Vec<Volume>> {
    let mut members = pollster::block_on(transfer::download(machine, array, &[(0, unit)], lanes))?;
    Ok(members.remove(0))
}

/// `velocity_unit` is that of the device, and `width` that of the filter, in spacings.
pub fn save(
    path: &Path,
    machine: &Machine,
    arrays: &TrainingArrays,
    spec: &Spec,
    velocity_unit: f64,
    width: u32,
) -> Result<()> {
    // All inputs come down in the unit of the gradient, so the velocity still lacks a length.
    let inputs = download(machine, &arrays.inputs, INPUT_LANES, velocity_unit / spec.length_unit())?;
    let stress = download(machine, &arrays.stress, STRESS_LANES, velocity_unit * velocity_unit)?;
    let velocity = VELOCITY_LANES.map(|lane| inputs[lane].clone().scaled(spec.length_unit(), 0.0));

    let list = |values: &[f64]| Volume::from_fn([1, 1, values.len()], spec.precision, |[.., index]| values[index]);
    let cells_along = |axis: usize| if spec.period(axis).is_some() { f64::from(width) } else { 1.0 };
    let spacing = list(&[0, 1, 2].map(|axis| spec.spacing()[axis] * cells_along(axis)));
    let heights = list(&spec.coordinates()[2]);
    let width = list(&[width.into()]);
    let viscosity = list(&[spec.viscosity]);

    let shape = |leading: &[usize]| [leading, &spec.size()].concat();
    let mut entries = vec![
        ("velocity", shape(&[3]), velocity.iter().collect()),
        ("gradient", shape(&[3, 3]), inputs.chunks(4).flat_map(|quad| &quad[..3]).collect()),
        ("stress", shape(&[3, 3]), STRESS_MATRIX.iter().map(|&lane| &stress[lane]).collect()),
        ("spacing", vec![3], vec![&spacing]),
        ("width", Vec::new(), vec![&width]),
        ("viscosity", Vec::new(), vec![&viscosity]),
    ];
    if spec.is_channel() {
        entries.push(("z", vec![spec.size()[2]], vec![&heights]));
    }
    npy::write_archive(path, &entries, spec.precision)
}
