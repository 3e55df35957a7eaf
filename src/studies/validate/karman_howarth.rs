//! The balance of Kármán and Howarth, which ties the third-order structure function to the second.
//!
//! In a steady isotropic flow under the force A u, Lundgren (2003) has
//!
//! ```text
//! S₃ = −(4/5) ε r + 6ν dS₂/dr + (6A/r⁴) ∫ s⁴ S₂ ds
//! ```

use std::f64::consts::PI;

use super::{FigureCheck, Validation};
use crate::engine::measurement::sampled::correlations;
use crate::engine::measurement::{Measurement, figures};
use crate::engine::results::convergence::largest;
use crate::error::Result;
use crate::files::results::Run;

const SOURCE: &str = "Kármán & Howarth (1938)";
/// The balance is taken up to this share of the box's side, beyond which a cube is far from isotropic.
const WIDEST_SHARE: f64 = 0.125;

/// A longitudinal structure function at each separation up to half the side, as the mean over the three axes.
fn longitudinal(run: &Run, moment: Measurement) -> Vec<f64> {
    let mut means = vec![0.0; run.spec.size()[0] / 2 + 1];
    for (axis, component) in ["u", "v", "w"].into_iter().enumerate() {
        let rows = run.correlations.rows_where(correlations::DIRECTION, axis as f64);
        let values = rows.values(moment.of(component)).unwrap_or_default();
        for (index, mean) in means.iter_mut().enumerate() {
            *mean += values.get(index).unwrap_or(&f64::NAN) / 3.0;
        }
    }
    means
}

/// An even periodic function as a sum of cosines, which is exact for S₂ of a flow that its grid holds.
struct CosineSeries {
    /// The wavenumber and the amplitude of each.
    terms: Vec<[f64; 2]>,
}

impl CosineSeries {
    /// Through these values, which lie `spacing` apart from 0 to half the period.
    fn through(values: &[f64], spacing: f64) -> Self {
        let last = values.len() - 1;
        let weight = |index: usize| if index == 0 || index == last { 0.5 } else { 1.0 };
        let term = |mode: usize| {
            let phase = PI * mode as f64 / last as f64;
            let sum: f64 = (0..=last).map(|index| weight(index) * values[index] * (phase * index as f64).cos()).sum();
            [phase / spacing, 2.0 * weight(mode) * sum / last as f64]
        };
        Self { terms: (0..=last).map(term).collect() }
    }

    fn at(&self, r: f64) -> f64 {
        self.terms.iter().map(|[k, amplitude]| amplitude * (k * r).cos()).sum()
    }

    fn slope(&self, r: f64) -> f64 {
        self.terms.iter().map(|[k, amplitude]| -amplitude * k * (k * r).sin()).sum()
    }

    /// ∫ s⁴ f ds from 0 to r, over r⁴.
    fn weighted_integral(&self, r: f64) -> f64 {
        const SLICES: u32 = 200;
        let shares = (0..SLICES).map(|slice| (f64::from(slice) + 0.5) / f64::from(SLICES));
        shares.map(|share| share.powi(4) * self.at(share * r)).sum::<f64>() * r / f64::from(SLICES)
    }
}

pub fn balance(validation: &mut Validation) -> Result<()> {
    let settings = [
        ("model", "none"),
        ("viscosity", "0.02"),
        ("forcing", r#"{"kind": "linear", "power": 0.1}"#),
        ("time.end", "120"),
        ("statistics", r#"{"start": 20, "correlations": true, "histograms": true}"#),
        ("reference", "null"),
    ];
    let run = validation.run("forced-linear", "forced", &settings)?;
    let spacing = run.spec.spacing()[0];
    let dissipation = run.estimate(figures::MEAN_DISSIPATION).value;
    let gain = run.estimate(figures::MEAN_POWER).value / (2.0 * run.estimate(figures::MEAN_ENERGY).value);
    let second = CosineSeries::through(&longitudinal(&run, correlations::S2), spacing);
    let third = longitudinal(&run, correlations::S3);

    let inertial = |r: f64| 0.8 * dissipation * r;
    let expected =
        |r: f64| -inertial(r) + 6.0 * run.spec.viscosity * second.slope(r) + 6.0 * gain * second.weighted_integral(r);
    let widest = (WIDEST_SHARE * f64::from(run.spec.grid[0])) as usize;
    let separation = |index: usize| index as f64 * spacing;
    let residuals =
        (1..=widest).map(|index| (third[index] - expected(separation(index))) / inertial(separation(index)));
    let residual = largest(residuals);
    validation.add(FigureCheck::below("resolved and forced: residual of S₃ over (4/5) ε r", residual, 0.1), SOURCE);
    let name = "resolved and forced: S₃ at an eighth of the side";
    validation.add(FigureCheck::relative(name, third[widest], expected(separation(widest)), 0.1), SOURCE);
    validation.show("A resolved box under a linear force", &[run]);
    Ok(())
}
