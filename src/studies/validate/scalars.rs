//! Passive scalars: exact solutions, a forced box under a mean gradient, and the heated channel of Kim & Moin (1989).

use std::f64::consts::{PI, TAU};

use super::channel::Channel;
use super::dns::peak_of;
use super::{Check, Estimate, INDEPENDENT, LEAN, Validation, table_i};
use crate::case::Case;
use crate::engine::field::{Field, Volume};
use crate::engine::measurement::scalars::{
    CENTRELINE, MEAN_DISSIPATION, MEAN_PRODUCTION, MEAN_VARIANCE, NUSSELT, RMS, VARIANCE,
};
use crate::error::Result;
use crate::files::results::Run;
use crate::gpu::Device;
use crate::gpu::precision::Precision;
use crate::studies::simulation::Simulation;

const KIM_MOIN: &str = "Kim & Moin (1989)";
/// Each scalar of `channel-180-heat`, with their θ⁺ at the centre and their peak of the rms.
const HEATED: [(&str, f64, f64); 3] = [("heat", 15.1, 2.24), ("low_pr", 5.54, 0.62), ("high_pr", 26.2, 4.15)];

/// The rms error of a case's first scalar at `end`, over the solution's own rms. It starts from `exact` at time 0.
fn error(
    device: &Device,
    case: &Case,
    stream: [f64; 3],
    end: f64,
    exact: impl Fn([f64; 3], f64) -> f64 + Sync,
) -> Result<f64> {
    let (size, axes) = (case.spec.size(), case.spec.coordinates());
    let at =
        |time: f64| Volume::from_fn(size, Precision::F64, |at| exact([0, 1, 2].map(|axis| axes[axis][at[axis]]), time));
    let velocity = Field::from_fn(size, |component, _| stream[component]);
    let mut simulation = Simulation::from_field(case, device, &Field::new([velocity.parts(), &[at(0.0)]].concat()))?;
    simulation.advance_to(end)?;
    Ok(Field::new(vec![at(end)]).relative_difference(&Field::new(vec![simulation.scalars()?.remove(0)])))
}

/// The error of an oblique sine wave that a uniform flow carries up a mean gradient, while it diffuses.
pub fn wave_error(device: &Device, end: f64, settings: &[(&str, &str)]) -> Result<f64> {
    let scalar = ("scalars.wave", r#"{"diffusivity": 0.05, "gradient": [0.2, 0.1, -0.3], "source": 0.1}"#);
    let case = Case::built_in("taylor-green")?.with(&[&[("model", "none"), scalar], settings].concat())?;
    let (stream, k) = ([0.9, -0.6, 0.4], [1.0, -1.0, 2.0]);
    let rise = 0.1 - crate::engine::numerics::legendre::dot(&stream, &[0.2, 0.1, -0.3]);
    error(device, &case, stream, end, |place, time| {
        let phase: f64 = (0..3).map(|axis| k[axis] * (place[axis] - stream[axis] * time)).sum();
        0.5 + rise * time + phase.sin() * (-0.05 * 6.0 * time).exp()
    })
}

/// The error of conduction with a source between unequal walls, in fluid at rest, while a wave dies away.
pub fn conduction_error(device: &Device, end: f64, settings: &[(&str, &str)]) -> Result<f64> {
    let scalar = ("scalars.heat", r#"{"diffusivity": 0.1, "source": 0.3, "walls": [1, -2]}"#);
    let flow =
        [("model", "none"), ("solver.pressure_gradient", "0"), ("grid", "[8, 8, 17]"), ("domain", "[2, 1, 2]"), scalar];
    let case = Case::built_in("channel-180")?.with(&[&flow, settings].concat())?;
    error(device, &case, [0.0; 3], end, |[x, y, z], time| {
        let decay = |square: f64| (-0.1 * square * time).exp();
        let waves = (PI * z / 2.0).sin() * decay(PI * PI / 4.0)
            + (PI * x + TAU * y).cos() * (PI * z).sin() * decay(6.0 * PI * PI);
        1.0 - 1.5 * z + 1.5 * z * (2.0 - z) + waves
    })
}

pub fn exact(validation: &mut Validation) -> Result<()> {
    let device = validation.device.clone();
    for dealias in ["padding", "phase-shift"] {
        let run = |dt: &str| wave_error(&device, 2.0, &[("grid", "8"), ("solver.dealias", dealias), ("time.dt", dt)]);
        let (coarse, fine) = (run("0.1")?, run("0.05")?);
        validation.add(Check::below(format!("{dealias}: error of a scalar's wave"), fine, 3e-4), "exact");
        validation.add(Check::near(format!("{dealias}: its order in time"), (coarse / fine).log2(), 3.0, 0.1), "RK3");
    }
    let run =
        |grid: &str| wave_error(&device, 0.5, &[("solver.kind", "compact"), ("grid", grid), ("time.dt", "0.0125")]);
    let order = (run("12")? / run("24")?).log2();
    validation.add(
        Check::above("compact: order of a scalar's wave, from 12³ to 24³", order, 3.7),
        "exact; the scheme's is 4",
    );
    let run = |dt: &str| conduction_error(&device, 0.4, &[("time.dt", dt)]);
    let (coarse, fine) = (run("0.05")?, run("0.025")?);
    validation.add(Check::below("channel: error of conduction", fine, 1e-4), "exact");
    validation
        .add(Check::above("channel: its order in time", (coarse / fine).log2(), 1.9), "exact; that of diffusion is 2");
    Ok(())
}

/// The variance over (αL)², with L = u′³/ε from the resolved energy and the whole dissipation.
fn normalised_variance(run: &Run) -> f64 {
    let length = (run.summary.figure("mean_energy") / 1.5).powf(1.5) / run.summary.figure("mean_dissipation");
    run.summary.figure(&MEAN_VARIANCE.of("heat")) / (length * length)
}

/// What the production leaves unexplained by the dissipation and by the change of the variance, as a share of it.
fn budget_imbalance(run: &Run) -> f64 {
    let variances = run.history.points("time", &VARIANCE.of("heat"));
    let averaged: Vec<_> = variances.into_iter().filter(|point| point[0] >= run.spec.statistics.start).collect();
    let &[[from, first], .., [to, last]] = &averaged[..] else { return f64::NAN };
    let [production, loss] = [MEAN_PRODUCTION, MEAN_DISSIPATION].map(|figure| run.summary.figure(&figure.of("heat")));
    (production - loss - (last - first) / (to - from)) / production
}

pub fn forced(validation: &mut Validation) -> Result<()> {
    let settings = [("statistics.start", "20"), LEAN];
    let runs = validation.sweep("forced-scalar-0", "forced-scalar", &settings, &["initial.seed=0..4".to_owned()])?;
    let variance = Estimate::mean(runs.iter().map(normalised_variance));
    let check = Check::near("forced-scalar: variance over (αL)²", variance, 0.56, 0.05);
    validation.add_departure(check, INDEPENDENT, Estimate { value: 0.625, error: 0.03 });
    let imbalance = Estimate::mean(runs.iter().map(budget_imbalance));
    validation.add(Check::near("forced-scalar: imbalance of its budget", imbalance, 0.0, 0.02), "exact");
    validation.show("forced-scalar", &runs);
    Ok(())
}

pub fn channel(validation: &mut Validation) -> Result<()> {
    let plain = table_i::case_2(validation)?;
    let (case, from) = ("channel-180-heat", table_i::case_1(validation, &plain)?);
    let run = Channel { case, from: Some(&from), settling: 10.0, averaging: [10.0; 2], ..Channel::default() }
        .run(validation, case)?;
    for (scalar, centre, peak) in HEATED {
        let prandtl =
            run.spec.scalars.iter().find(|own| own.name == scalar).map(|own| own.diffusivity(run.spec.viscosity));
        let label = format!(
            "Pr = {}",
            crate::engine::numerics::digits::rounded(run.spec.viscosity / prandtl.unwrap_or(f64::NAN), 3)
        );
        let figures = [
            ("θ⁺ at the centre", run.estimate(&CENTRELINE.of(scalar)), centre, 0.06),
            ("peak rms", peak_of(&run, &RMS.of(scalar)), peak, 0.12),
        ];
        for (name, found, known, share) in figures {
            let name = format!("{label}: {name}");
            let check = if scalar == "heat" {
                Check::relative(name, found, known, share)
            } else {
                Check::beside(name, found, known)
            };
            validation.add(check, KIM_MOIN);
        }
        let known = if scalar == "heat" { 19.2 } else { f64::NAN };
        validation
            .add(Check::beside(format!("{label}: Nusselt number"), run.estimate(&NUSSELT.of(scalar)), known), KIM_MOIN);
    }
    validation.show(case, &[run]);
    Ok(())
}
