//! The low-Reynolds-number eddy viscosities of Voke (1994).

use super::channel::ChannelRun;
use super::dns::Quantity::Bulk;
use super::dns::{DNS_180, eddy_viscosity_profile, highest};
use super::{FigureCheck, Validation, table_i};
use crate::engine::closure::voke::with_curve;
use crate::error::Result;
use crate::files::report::axis::Axis;
use crate::files::report::overlay::style;
use crate::files::report::plot::{Figure, Mark, Series};
use crate::files::results::Run;
use crate::gpu::precision::Precision;
use crate::gpu::{Device, Domain, Kernel, Machine, Recorder, Shape};

/// The square of Smagorinsky's constant, for α = 55/36.
const C_S: f64 = 0.029206;
const DEFAULT_BETA: f64 = 2.0 / 9.0;
/// A value of ν_sl/ν at which every curve has reached its asymptote.
const LARGE_RATIO: f64 = 50.0;

/// How a spectrum's curve runs at a large mesh Reynolds number.
struct Asymptote {
    spectrum: &'static str,
    /// How far it lies below Smagorinsky's line, over ν.
    offset: f64,
    /// The number of the paper's equation that gives it.
    equation: u32,
}

const ASYMPTOTES: [Asymptote; 6] = [
    Asymptote { spectrum: "cutoff", offset: 1.0, equation: 24 },
    Asymptote { spectrum: "heisenberg", offset: 1.0, equation: 46 },
    Asymptote { spectrum: "kovasznay", offset: 0.5, equation: 47 },
    Asymptote { spectrum: "pao", offset: 0.25, equation: 48 },
    Asymptote { spectrum: "shifted-kovasznay", offset: 0.3075, equation: 51 },
    Asymptote { spectrum: "fit", offset: DEFAULT_BETA, equation: 52 },
];

/// ν_s/ν from the closure's own shader, at each value of ν_sl/ν.
pub fn evaluate(device: &Device, spectrum: &str, beta: f64, ratios: &[f64]) -> Result<Vec<f64>> {
    let count = ratios.len() as u32;
    let mut recorder = Recorder::new(device.target(Precision::F32)?);
    let values = recorder.small(Shape::new([count, 1, 1], 1));
    let kernel = with_curve(Kernel::new("studies/validate/voke"), spectrum).updates("values", &values);
    let (sequence, ()) = recorder.sequence(|recorder| recorder.dispatch(kernel, Domain::items(count)));
    let mut machine = Machine::load(device, recorder.finish()?)?;

    // Each point has a quad, whose first lane takes the answer.
    let quads: Vec<f64> = ratios.iter().flat_map(|&ratio| [ratio, beta, 0.0, 0.0]).collect();
    machine.write(&values, 0, &quads)?;
    machine.run(&sequence)?;
    Ok(machine.read(&values, 0)?.into_iter().step_by(4).collect())
}

/// Figs 3 and 4.
pub fn curves(validation: &mut Validation) -> Result<()> {
    let mesh_reynolds_numbers: Vec<f64> = (0..=100).map(f64::from).collect();
    let mut ratios: Vec<f64> = mesh_reynolds_numbers.iter().map(|reynolds| C_S * reynolds).collect();
    // This last one is checked, and not drawn.
    ratios.push(LARGE_RATIO);

    let x_axis = Axis::linear("mesh Reynolds number Δ²|S|/ν");
    let y_axis = Axis::linear("νₑ/ν");
    let mut figure = Figure::new("Subgrid viscosity", "Figs 3 and 4 of Voke.", x_axis, y_axis);
    for Asymptote { spectrum, offset, equation } in ASYMPTOTES {
        let values = evaluate(&validation.device, spectrum, DEFAULT_BETA, &ratios)?;
        let found = LARGE_RATIO - values[ratios.len() - 1];
        let name = format!("voke, {spectrum}: (ν_sl − ν_e)/ν at ν_sl = {LARGE_RATIO} ν");
        validation.add(FigureCheck::near(name, found, offset, 0.003), &format!("Voke, eq {equation}"));
        draw_curve(&mut figure, spectrum, &mesh_reynolds_numbers, &values);
    }
    draw_curve(&mut figure, "Smagorinsky", &mesh_reynolds_numbers, &ratios);
    validation.page.heading("Voke's curves");
    validation.page.figures([figure]);
    Ok(())
}

fn draw_curve(figure: &mut Figure, label: &str, abscissas: &[f64], values: &[f64]) {
    let points = abscissas.iter().zip(values).map(|(&x, &y)| [x, y]).collect();
    let (colour, ..) = style(figure.series.len(), 1);
    figure.series.push(Series::new(label, &colour, Mark::Line(0), points));
}

/// Figs 5 to 8: damped Smagorinsky on the fluctuating strain, without and with eq 53.
pub fn channel(validation: &mut Validation) -> Result<()> {
    let start = table_i::case_2(validation)?;
    let smagorinsky = run_closure(validation, "smagorinsky", &start)?;
    let voke = run_closure(validation, "voke", &smagorinsky)?;

    let [_, smagorinsky_peak] = highest(eddy_viscosity_profile(&smagorinsky));
    let [_, voke_peak] = highest(eddy_viscosity_profile(&voke));
    let check = FigureCheck::below("voke: peak of ⟨ν_e⟩ over Smagorinsky's", voke_peak / smagorinsky_peak, 1.0);
    validation.add(check, "Voke, eq 53");

    let ratio = DNS_180.worst_velocity_error(&voke)?.value / DNS_180.worst_velocity_error(&smagorinsky)?.value;
    validation.add(FigureCheck::below("voke: worst error of U⁺ over Smagorinsky's", ratio, 1.0), "Voke, Fig. 5");
    validation.show("Re_τ = 180: after Figs 5 to 8 of Voke", &[smagorinsky, voke]);
    Ok(())
}

fn run_closure(validation: &mut Validation, model: &str, from: &Run) -> Result<Run> {
    let flow_rate = DNS_180.flow_rate();
    let constant = C_S.sqrt().to_string();
    let mut settings = flow_rate.settings();
    // These are his spacings in wall units, Δx⁺ = 27 and Δy⁺ = 16, in a quarter of his box.
    settings.extend([("grid", "[40, 36, 65]"), ("domain", r#"["2pi", "pi", 2]"#)]);
    settings.extend([("model", model), ("model.strain", "fluctuating"), ("model.constant", &constant)]);
    let channel = ChannelRun {
        case: "channel-180",
        settings: &settings,
        from: Some(from),
        settling: 2.0,
        least_averaging: 10.0,
        most_averaging: 30.0,
        goals: &[Bulk.within(0.03)],
        ..ChannelRun::default()
    };
    let run = channel.run(validation, &format!("channel-180-fine-{model}"))?;
    DNS_180.compare(validation, model, &run, &[]);
    DNS_180.show_worst_error(validation, model, &run)?;
    Ok(run)
}
