//! Passive scalars: exact solutions, a forced box under a mean gradient, and the heated channel of Kim & Moin (1989).

use std::f64::consts::{PI, TAU};

use super::channel::ChannelRun;
use super::dns::peak_of;
use super::exact::order_of_accuracy;
use super::{FigureCheck, INDEPENDENT, TABLES_ONLY, Validation, table_i};
use crate::case::Case;
use crate::engine::field::{Field, Volume};
use crate::engine::measurement::{figures, history, scalars};
use crate::engine::numerics::digits::rounded;
use crate::engine::numerics::estimate::Estimate;
use crate::engine::numerics::legendre::dot;
use crate::error::Result;
use crate::files::results::Run;
use crate::gpu::Device;
use crate::gpu::precision::Precision;
use crate::studies::simulation::Simulation;

/// The rms error of a case's first scalar at `end`, over the solution's own rms.
///
/// The velocity is the uniform `stream`. `exact` gives the scalar at a place and a time, and the run starts from it.
fn scalar_error(
    device: &Device,
    case: &Case,
    stream: [f64; 3],
    end: f64,
    exact: impl Fn([f64; 3], f64) -> f64 + Sync,
) -> Result<f64> {
    let size = case.spec.size();
    let axes = case.spec.coordinates();
    let place = |[x, y, z]: [usize; 3]| [axes[0][x], axes[1][y], axes[2][z]];
    let exact_at = |time: f64| Volume::from_fn(size, Precision::F64, |point| exact(place(point), time));

    let velocity = Field::from_fn(size, |component, _| stream[component]);
    let start = Field::new([velocity.parts(), &[exact_at(0.0)]].concat());
    let mut simulation = Simulation::from_field(case, device, &start)?;
    simulation.advance_to(end)?;

    let expected = Field::new(vec![exact_at(end)]);
    let found = Field::new(vec![simulation.scalars()?.remove(0)]);
    Ok(expected.relative_difference(&found))
}

/// The error of an oblique sine wave that a uniform flow carries up a mean gradient, while it diffuses.
pub fn wave_error(device: &Device, end: f64, settings: &[(&str, &str)]) -> Result<f64> {
    let diffusivity = 0.05;
    let gradient = [0.2, 0.1, -0.3];
    let source = 0.1;
    let scalar = format!(r#"{{"diffusivity": {diffusivity}, "gradient": {gradient:?}, "source": {source}}}"#);
    let flow = [("model", "none"), ("scalars.wave", &scalar)];
    let case = Case::built_in("taylor-green")?.with(&[&flow, settings].concat())?;

    let stream = [0.9, -0.6, 0.4];
    let k = [1.0, -1.0, 2.0];
    let k_squared = 6.0;
    // The mean gains from the source, and loses what the stream carries up the gradient.
    let rise = source - dot(&stream, &gradient);
    scalar_error(device, &case, stream, end, |place, time| {
        let phase: f64 = (0..3).map(|axis| k[axis] * (place[axis] - stream[axis] * time)).sum();
        0.5 + rise * time + phase.sin() * (-diffusivity * k_squared * time).exp()
    })
}

/// The error of conduction with a source between unequal walls, in fluid at rest, while a wave dies away.
pub fn conduction_error(device: &Device, end: f64, settings: &[(&str, &str)]) -> Result<f64> {
    let diffusivity = 0.1;
    let scalar = format!(r#"{{"diffusivity": {diffusivity}, "source": 0.3, "walls": [1, -2]}}"#);
    let flow = [
        ("model", "none"),
        ("solver.pressure_gradient", "0"),
        ("grid", "[8, 8, 17]"),
        ("domain", "[2, 1, 2]"),
        ("scalars.heat", &scalar),
    ];
    let case = Case::built_in("channel-180")?.with(&[&flow, settings].concat())?;
    scalar_error(device, &case, [0.0; 3], end, |[x, y, z], time| {
        // A line joins the walls' values, and the source adds a parabola.
        let steady = 1.0 - 1.5 * z + 1.5 * z * (2.0 - z);
        let decay = |k_squared: f64| (-diffusivity * k_squared * time).exp();
        let plane_wave = (PI * z / 2.0).sin() * decay(PI * PI / 4.0);
        let oblique_wave = (PI * x + TAU * y).cos() * (PI * z).sin() * decay(6.0 * PI * PI);
        steady + (plane_wave + oblique_wave)
    })
}

pub fn exact(validation: &mut Validation) -> Result<()> {
    spectral_wave(validation, "padding")?;
    spectral_wave(validation, "phase-shift")?;
    compact_wave(validation)?;
    conduction(validation)
}

fn spectral_wave(validation: &mut Validation, dealias: &str) -> Result<()> {
    let error_with_step =
        |dt: &str| wave_error(&validation.device, 2.0, &[("grid", "8"), ("solver.dealias", dealias), ("time.dt", dt)]);
    let coarse = error_with_step("0.1")?;
    let fine = error_with_step("0.05")?;
    let order = order_of_accuracy(coarse, fine);
    validation.add(FigureCheck::below(format!("{dealias}: error of a scalar's wave"), fine, 3e-4), "exact");
    validation.add(FigureCheck::near(format!("{dealias}: its order in time"), order, 3.0, 0.1), "RK3");
    Ok(())
}

fn compact_wave(validation: &mut Validation) -> Result<()> {
    let error_on_grid = |grid: &str| {
        wave_error(&validation.device, 0.5, &[("solver.kind", "compact"), ("grid", grid), ("time.dt", "0.0125")])
    };
    let order = order_of_accuracy(error_on_grid("12")?, error_on_grid("24")?);
    let check = FigureCheck::above("compact: order of a scalar's wave, from 12³ to 24³", order, 3.7);
    validation.add(check, "exact; the scheme's is 4");
    Ok(())
}

fn conduction(validation: &mut Validation) -> Result<()> {
    let coarse = conduction_error(&validation.device, 0.4, &[("time.dt", "0.05")])?;
    let fine = conduction_error(&validation.device, 0.4, &[("time.dt", "0.025")])?;
    let order = order_of_accuracy(coarse, fine);
    validation.add(FigureCheck::below("channel: error of conduction", fine, 1e-4), "exact");
    validation.add(FigureCheck::above("channel: its order in time", order, 1.9), "exact; that of diffusion is 2");
    Ok(())
}

/// The name of the scalar in `forced-scalar`.
const FORCED_SCALAR: &str = "heat";

/// The variance over (αL)², with L = u′³/ε from the resolved energy and the whole dissipation. The case has α = 1.
fn normalised_variance(run: &Run) -> f64 {
    let energy = run.estimate(figures::MEAN_ENERGY).value;
    let dissipation = run.estimate(figures::MEAN_DISSIPATION).value;
    let variance = run.estimate(scalars::MEAN_VARIANCE.of(FORCED_SCALAR)).value;
    // The energy is 3u′²/2.
    let length = (energy / 1.5).powf(1.5) / dissipation;
    variance / (length * length)
}

/// What the production leaves unexplained by the dissipation and by the change of the variance, as a share of it.
fn budget_imbalance(run: &Run) -> f64 {
    let mut variances = run.history.points(history::TIME, scalars::VARIANCE.of(FORCED_SCALAR));
    variances.retain(|[time, _]| *time >= run.spec.statistics.start);
    let [[first_time, first], .., [last_time, last]] = variances[..] else { return f64::NAN };
    let growth = (last - first) / (last_time - first_time);
    let production = run.estimate(scalars::MEAN_PRODUCTION.of(FORCED_SCALAR)).value;
    let dissipation = run.estimate(scalars::MEAN_DISSIPATION.of(FORCED_SCALAR)).value;
    (production - dissipation - growth) / production
}

pub fn forced(validation: &mut Validation) -> Result<()> {
    let settings = [("statistics.start", "20"), TABLES_ONLY];
    let runs = validation.sweep("forced-scalar-0", "forced-scalar", &settings, &["initial.seed=0..4".to_owned()])?;

    let variance = Estimate::mean(runs.iter().map(normalised_variance));
    let check = FigureCheck::near("forced-scalar: variance over (αL)²", variance, 0.56, 0.05);
    validation.add_departure(check, INDEPENDENT, Estimate { value: 0.625, error: 0.03 });

    let imbalance = Estimate::mean(runs.iter().map(budget_imbalance));
    validation.add(FigureCheck::near("forced-scalar: imbalance of its budget", imbalance, 0.0, 0.02), "exact");
    validation.show("forced-scalar", &runs);
    Ok(())
}

const KIM_MOIN: &str = "Kim & Moin (1989)";

/// A scalar of `channel-180-heat`, with the figures of Kim & Moin.
struct HeatedScalar {
    name: &'static str,
    /// θ⁺ at the centre.
    centre: f64,
    peak_rms: f64,
    nusselt: Option<f64>,
    /// Whether the first two figures are held to a tolerance, and not only shown.
    is_held: bool,
}

const HEATED_SCALARS: [HeatedScalar; 3] = [
    HeatedScalar { name: "heat", centre: 15.1, peak_rms: 2.24, nusselt: Some(19.2), is_held: true },
    HeatedScalar { name: "low_pr", centre: 5.54, peak_rms: 0.62, nusselt: None, is_held: false },
    HeatedScalar { name: "high_pr", centre: 26.2, peak_rms: 4.15, nusselt: None, is_held: false },
];

pub fn channel(validation: &mut Validation) -> Result<()> {
    let aliased = table_i::case_2(validation)?;
    let dealiased = table_i::case_1(validation, &aliased)?;
    let case = "channel-180-heat";
    let channel = ChannelRun {
        case,
        from: Some(&dealiased),
        settling: 10.0,
        least_averaging: 10.0,
        most_averaging: 10.0,
        ..ChannelRun::default()
    };
    let run = channel.run(validation, case)?;
    for scalar in &HEATED_SCALARS {
        compare_heated(validation, &run, scalar);
    }
    validation.show(case, &[run]);
    Ok(())
}

fn compare_heated(validation: &mut Validation, run: &Run, known: &HeatedScalar) {
    let label = format!("Pr = {}", rounded(prandtl_number(run, known.name), 3));
    let mut compare = |figure: &str, found: Estimate, reference: f64, share: f64| {
        let name = format!("{label}: {figure}");
        let check = if known.is_held {
            FigureCheck::relative(name, found, reference, share)
        } else {
            FigureCheck::beside(name, found, reference)
        };
        validation.add(check, KIM_MOIN);
    };
    compare("θ⁺ at the centre", run.estimate(scalars::CENTRELINE.of(known.name)), known.centre, 0.06);
    compare("peak rms", peak_of(run, scalars::RMS.of(known.name)), known.peak_rms, 0.12);

    let nusselt = run.estimate(scalars::NUSSELT.of(known.name));
    let check = FigureCheck::beside(format!("{label}: Nusselt number"), nusselt, known.nusselt.unwrap_or(f64::NAN));
    validation.add(check, KIM_MOIN);
}

fn prandtl_number(run: &Run, name: &str) -> f64 {
    let viscosity = run.spec.viscosity;
    match run.spec.scalars.iter().find(|scalar| scalar.name == name) {
        Some(scalar) => viscosity / scalar.diffusivity(viscosity),
        None => f64::NAN,
    }
}
