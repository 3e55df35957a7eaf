//! Starts from a field that the program makes, and reads its history, its spectrum and its last field.
//!
//! Run it with `cargo run --release --example own_field`. It writes no files.

use whorls::columns::{history, spectra};
use whorls::{Case, Device, Ensemble, Field};

/// One component of the Arnold-Beltrami-Childress flow, with a ripple that lets it break up.
fn velocity(component: usize, [x, y, z]: [f64; 3]) -> f64 {
    match component {
        0 => z.sin() + y.cos() + 0.1 * (3.0 * y).sin(),
        1 => x.sin() + z.cos() + 0.1 * (2.0 * z).cos(),
        _ => y.sin() + x.cos(),
    }
}

fn main() -> whorls::Result<()> {
    let case = Case::load("taylor-green")?.with(&[("grid", "32"), ("model", "vreman"), ("time.end", "20")])?;
    let [x, y, z] = case.coordinates();
    let size = [x.len(), y.len(), z.len()];
    let field = Field::from_fn(size, |component, [i, j, k]| velocity(component, [x[i], y[j], z[k]]));

    let mut ensemble = Ensemble::from_fields(&[case], &[field], &Device::best()?)?;
    ensemble.advance_to(20.0)?;

    let results = ensemble.results(0)?;
    for [time, energy] in results.history.points(history::TIME, history::ENERGY) {
        println!("t = {time:5.2}: energy {energy:.4}");
    }
    for [k, energy] in results.spectra.points(spectra::K, spectra::ENERGY) {
        println!("E({k:4.1}) = {energy:.3e}");
    }
    println!("u at the origin: {:.3}", ensemble.velocity(0)?.values()[0]);
    Ok(())
}
