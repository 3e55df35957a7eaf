//! The stretched-vortex shader at single points, and Tables II and III of Voelkl et al.

use super::{FigureCheck, Validation};
use crate::case::Case;
use crate::engine::closure::{Model, stretched_vortex};
use crate::error::Result;
use crate::gpu::precision::Precision;
use crate::gpu::{Device, Domain, Kernel, Machine, Recorder, Shape};

/// The values of d at which the tables give Q(d, σ).
const SEPARATIONS: [f64; 6] = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0];

/// One form of Q in one of the paper's tables.
struct PrintedIntegrals {
    table: &'static str,
    sigma: f64,
    form: &'static str,
    /// Q at each of the `SEPARATIONS`.
    values: [f64; 6],
}

const PRINTED: [PrintedIntegrals; 4] = [
    PrintedIntegrals { table: "II", sigma: 0.5, form: "exact", values: [3.37, 8.62, 19.38, 33.34, 55.49, 105.92] },
    PrintedIntegrals { table: "II", sigma: 0.5, form: "approx", values: [2.71, 7.19, 19.26, 34.54, 57.78, 109.17] },
    PrintedIntegrals { table: "III", sigma: 1.0, form: "exact", values: [2.27, 6.01, 14.45, 25.45, 42.93, 82.76] },
    PrintedIntegrals { table: "III", sigma: 1.0, form: "approx", values: [1.94, 5.42, 15.46, 28.47, 48.25, 91.75] },
];

const QUADS: usize = 3;

/// What `validate/vortex.wgsl` reads or writes at a point: a tensor's normal part, its shear part, and four scalars.
pub type VortexQuads = [[f64; 4]; QUADS];

/// Δ, r, and the input of `validate/vortex.wgsl`.
pub type Point = (f64, f64, VortexQuads);

/// The output of `validate/vortex.wgsl` for each point.
pub fn evaluate(device: &Device, precision: Precision, model: &Model, points: &[Point]) -> Result<Vec<VortexQuads>> {
    let count = points.len();
    let mut recorder = Recorder::new(device.target(precision)?);
    let shape = Shape::new([count as u32, 1, 1], QUADS as u32);
    let given = recorder.small(shape).named("normal shear scalars");
    let found = recorder.small(shape).named("normal shear scalars");

    // Each point stands for a plane of a channel, and so has its own Δ and r.
    let planes: Vec<_> = points.iter().map(|&(delta, r, _)| (delta, r, [0.0; 4])).collect();
    let kernel = Kernel::new("studies/validate/vortex");
    let (kernel, _) = stretched_vortex::with_model(&mut recorder, kernel, model, &planes);
    let kernel = kernel.reads("given", &given).writes("found", &found);
    let (sequence, ()) = recorder.sequence(|recorder| recorder.dispatch(kernel, Domain::items(count as u32)));
    let mut machine = Machine::load(device, recorder.finish()?)?;

    // An array holds the first quad of every point, then the second, and then the third.
    let mut inputs = Vec::new();
    for quad in 0..QUADS {
        for (_, _, quads) in points {
            inputs.extend(quads[quad]);
        }
    }
    machine.write(&given, 0, &inputs)?;
    machine.run(&sequence)?;
    let outputs = machine.read(&found, 0)?;
    let (quads, _) = outputs.as_chunks::<4>();
    Ok((0..count).map(|point| std::array::from_fn(|quad| quads[quad * count + point])).collect())
}

pub fn tables(validation: &mut Validation) -> Result<()> {
    for PrintedIntegrals { table, sigma, form, values } in PRINTED {
        let model = Case::built_in("cbc")?.with(&[("model.q", form)])?.spec.model;
        // With Δ = 1, r is d. Q needs no strain, and of the scalars only σ.
        let points = SEPARATIONS.map(|d| (1.0, d, [[0.0; 4], [0.0; 4], [0.0, 0.0, 0.0, sigma]]));
        let outputs = evaluate(&validation.device, Precision::F32, &model, &points)?;
        for (index, d) in SEPARATIONS.into_iter().enumerate() {
            let [_, _, [.., integral]] = outputs[index];
            let check = FigureCheck::near(format!("Q({d}, {sigma}), {form}"), integral, values[index], 0.011);
            validation.add(check, &format!("Voelkl et al., Table {table}"));
        }
    }
    Ok(())
}
