//! The stretched-vortex shader at single points, and Tables II and III of Voelkl et al.

use super::{Check, Validation};
use crate::case::Case;
use crate::engine::closure::{Model, stretched_vortex};
use crate::error::Result;
use crate::gpu::precision::Precision;
use crate::gpu::{Device, Domain, Kernel, Machine, Recorder, Shape};

const SEPARATIONS: [f64; 6] = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0];
/// The table, σ, the form of Q, and its values.
const TABLES: [(&str, f64, &str, [f64; 6]); 4] = [
    ("II", 0.5, "exact", [3.37, 8.62, 19.38, 33.34, 55.49, 105.92]),
    ("II", 0.5, "approx", [2.71, 7.19, 19.26, 34.54, 57.78, 109.17]),
    ("III", 1.0, "exact", [2.27, 6.01, 14.45, 25.45, 42.93, 82.76]),
    ("III", 1.0, "approx", [1.94, 5.42, 15.46, 28.47, 48.25, 91.75]),
];

/// Δ, r, and the input of `validate/vortex.wgsl`.
pub type Point = (f64, f64, [[f64; 4]; 3]);

/// The output of `validate/vortex.wgsl` for each point.
pub fn evaluate(device: &Device, precision: Precision, model: &Model, points: &[Point]) -> Result<Vec<[[f64; 4]; 3]>> {
    let (mut recorder, count) = (Recorder::new(device.target(precision)?), points.len());
    let [given, found] =
        [(); 2].map(|()| recorder.small(Shape::new([count as u32, 1, 1], 3)).named("normal shear scalars"));
    let planes: Vec<_> = points.iter().map(|&(delta, r, _)| (delta, r, [0.0; 4])).collect();
    let (kernel, _) =
        stretched_vortex::with_model(&mut recorder, Kernel::new("studies/validate/vortex"), model, &planes);
    let (sequence, ()) = recorder.sequence(|recorder| {
        recorder.dispatch(kernel.reads("given", &given).writes("found", &found), Domain::items(count as u32))
    });
    let mut machine = Machine::load(device, recorder.finish()?)?;
    machine.write(
        &given,
        0,
        &(0..3).flat_map(|quad| points.iter().flat_map(move |point| point.2[quad])).collect::<Vec<_>>(),
    )?;
    machine.run(&sequence)?;
    let values = machine.read(&found, 0)?;
    Ok((0..count).map(|point| [0, 1, 2].map(|quad| values.as_chunks().0[quad * count + point])).collect())
}

pub fn tables(validation: &mut Validation) -> Result<()> {
    for (table, sigma, form, printed) in TABLES {
        let model = Case::built_in("cbc")?.with(&[("model.q", form)])?.spec.model;
        let points = SEPARATIONS.map(|d| (1.0, d, [[0.0; 4], [0.0; 4], [0.0, 0.0, 0.0, sigma]]));
        for ((found, d), printed) in
            evaluate(&validation.device, Precision::F32, &model, &points)?.iter().zip(SEPARATIONS).zip(printed)
        {
            validation.add(
                Check::near(format!("Q({d}, {sigma}), {form}"), found[2][3], printed, 0.011),
                &format!("Voelkl et al., Table {table}"),
            );
        }
    }
    Ok(())
}
