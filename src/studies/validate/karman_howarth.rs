//! The balance of Kármán and Howarth, which ties the third-order structure function to the second.
//!
//! In a steady isotropic flow whose force does its work at the wavenumber k,
//!
//! ```text
//! S₃ = 6ν dS₂/dr − 12 ε r j₂(kr)/(kr)²
//! ```
//!
//! where j₂ is the spherical Bessel function. For small kr the last term is Kolmogorov's (4/5) ε r.

use super::{FigureCheck, Validation};
use crate::engine::measurement::sampled::correlations;
use crate::engine::measurement::{Measurement, figures};
use crate::engine::results::convergence::largest;
use crate::error::Result;
use crate::files::results::Run;

const SOURCE: &str = "Kármán & Howarth (1938)";
/// The balance is taken up to this share of the box's side, beyond which a cube is far from isotropic.
const WIDEST_SHARE: f64 = 0.125;
/// The table's first separations are this many, one cell apart. The later ones lie further apart.
const EVEN_SEPARATIONS: usize = 17;
/// The forced band, whose 98 modes point in many directions. The six lowest of a box lie along its axes, so a force on
/// those would make the flow look otherwise along the axes than it does on average.
const BAND: [f64; 2] = [2.5, 3.5];

/// The wavenumber of each mode in that band.
fn forced_wavenumbers() -> Vec<f64> {
    let indices = || -(BAND[1] as i32)..=BAND[1] as i32;
    let squares = indices().flat_map(|x| indices().flat_map(move |y| indices().map(move |z| x * x + y * y + z * z)));
    squares.map(|square| f64::from(square).sqrt()).filter(|k| (BAND[0]..BAND[1]).contains(k)).collect()
}

/// 15 j₂(x)/x², which is 1 at x = 0.
fn share_below(x: f64) -> f64 {
    15.0 * ((3.0 - x * x) * x.sin() - 3.0 * x * x.cos()) / x.powi(5)
}

/// A longitudinal structure function at each of the evenly spaced separations, as the mean over the three axes.
fn longitudinal(run: &Run, moment: Measurement) -> Vec<f64> {
    let mut means = vec![0.0; EVEN_SEPARATIONS];
    for (axis, component) in ["u", "v", "w"].into_iter().enumerate() {
        let rows = run.correlations.rows_where(correlations::DIRECTION, axis as f64);
        let values = rows.values(moment.of(component)).unwrap_or_default();
        for (index, mean) in means.iter_mut().enumerate() {
            *mean += values.get(index).unwrap_or(&f64::NAN) / 3.0;
        }
    }
    means
}

/// The slope of an even function at one of its evenly spaced values, by the central difference of eighth order.
fn even_slope(values: &[f64], index: usize, spacing: f64) -> f64 {
    const WEIGHTS: [f64; 4] = [4.0 / 5.0, -1.0 / 5.0, 4.0 / 105.0, -1.0 / 280.0];
    let difference = |reach: usize| values[index + reach] - values[index.abs_diff(reach)];
    WEIGHTS.iter().zip(1..).map(|(weight, reach)| weight * difference(reach)).sum::<f64>() / spacing
}

pub fn balance(validation: &mut Validation) -> Result<()> {
    let forcing = format!(r#"{{"kind": "random", "power": 0.1, "k_min": {}, "k_max": {}}}"#, BAND[0], BAND[1]);
    let settings = [
        ("model", "none"),
        ("grid", "48"),
        ("viscosity", "0.01"),
        ("forcing", &forcing),
        ("time.end", "50"),
        ("statistics", r#"{"start": 15, "correlations": true, "histograms": true}"#),
        ("reference", "null"),
    ];
    let run = validation.run("forced-shell", "forced", &settings)?;
    let spacing = run.spec.spacing()[0];
    let dissipation = run.estimate(figures::MEAN_DISSIPATION).value;
    let second = longitudinal(&run, correlations::S2);
    let third = longitudinal(&run, correlations::S3);

    let inertial = |r: f64| 0.8 * dissipation * r;
    let forced = forced_wavenumbers();
    let share = |r: f64| forced.iter().map(|k| share_below(k * r)).sum::<f64>() / forced.len() as f64;
    let separation = |index: usize| index as f64 * spacing;
    let expected = |index: usize| {
        let r = separation(index);
        6.0 * run.spec.viscosity * even_slope(&second, index, spacing) - inertial(r) * share(r)
    };
    let widest = (WIDEST_SHARE * f64::from(run.spec.grid[0])) as usize;
    let residuals = (1..=widest).map(|index| (third[index] - expected(index)) / inertial(separation(index)));
    let residual = largest(residuals);
    validation.add(FigureCheck::below("resolved and forced: residual of S₃ over (4/5) ε r", residual, 0.1), SOURCE);
    let name = "resolved and forced: S₃ at an eighth of the side";
    validation.add(FigureCheck::relative(name, third[widest], expected(widest), 0.1), SOURCE);
    validation.show("A resolved box that is forced in one shell", &[run]);
    Ok(())
}
