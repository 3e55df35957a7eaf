//! The low-Reynolds-number eddy viscosities of Voke (1994).

use super::channel::Channel;
use super::dns::Quantity::Bulk;
use super::dns::{DNS_180, highest};
use super::{Check, Validation, table_i};
use crate::error::Result;
use crate::files::report::axis::Axis;
use crate::files::report::overlay::style;
use crate::files::report::plot::{Figure, Mark, Series};
use crate::gpu::precision::Precision;
use crate::gpu::{Device, Domain, Kernel, Machine, Recorder, Shape};

/// The square of Smagorinsky's constant, for α = 55/36.
const C_S: f64 = 0.029206;
const DEFAULT_BETA: f64 = 2.0 / 9.0;
/// Each spectrum with its offset from Smagorinsky's line at a large mesh Reynolds number, and the equation that gives it.
const OFFSETS: [(&str, f64, u32); 6] = [
    ("cutoff", 1.0, 24),
    ("heisenberg", 1.0, 46),
    ("kovasznay", 0.5, 47),
    ("pao", 0.25, 48),
    ("shifted-kovasznay", 0.3075, 51),
    ("fit", DEFAULT_BETA, 52),
];

/// ν_s/ν from the closure's own shader, at each value of ν_sl/ν.
pub fn evaluate(device: &Device, spectrum: &str, beta: f64, ratios: &[f64]) -> Result<Vec<f64>> {
    let (mut recorder, count) = (Recorder::new(device.target(Precision::F32)?), ratios.len() as u32);
    let values = recorder.small(Shape::new([count, 1, 1], 1));
    let kernel = crate::engine::closure::voke::with_curve(Kernel::new("studies/validate/voke"), spectrum)
        .updates("values", &values);
    let (sequence, ()) = recorder.sequence(|recorder| recorder.dispatch(kernel, Domain::items(count)));
    let mut machine = Machine::load(device, recorder.finish()?)?;
    machine.write(&values, 0, &ratios.iter().flat_map(|&ratio| [ratio, beta, 0.0, 0.0]).collect::<Vec<_>>())?;
    machine.run(&sequence)?;
    Ok(machine.read(&values, 0)?.into_iter().step_by(4).collect())
}

/// Figs 3 and 4.
pub fn curves(validation: &mut Validation) -> Result<()> {
    const LARGE: f64 = 50.0;
    let meshes: Vec<f64> = (0..=100).map(f64::from).collect();
    let ratios: Vec<f64> = meshes.iter().map(|mesh| C_S * mesh).chain([LARGE]).collect();
    let axes = (Axis::linear("mesh Reynolds number Δ²|S|/ν"), Axis::linear("νₑ/ν"));
    let mut figure = Figure::new("Subgrid viscosity", "Figs 3 and 4 of Voke.", axes.0, axes.1);
    let mut draw = |label: &str, values: &[f64]| {
        let points = meshes.iter().zip(values).map(|(&mesh, &value)| [mesh, value]).collect();
        figure.series.push(Series::new(label, &style(figure.series.len(), 1).0, Mark::Line(0), points));
    };
    for (spectrum, offset, equation) in OFFSETS {
        let values = evaluate(&validation.device, spectrum, DEFAULT_BETA, &ratios)?;
        let name = format!("voke, {spectrum}: (ν_sl − ν_e)/ν at ν_sl = {LARGE} ν");
        validation.add(Check::near(name, LARGE - values[meshes.len()], offset, 0.003), &format!("Voke, eq {equation}"));
        draw(spectrum, &values);
    }
    draw("Smagorinsky", &ratios);
    validation.page.heading("Voke's curves");
    validation.page.figures([figure]);
    Ok(())
}

/// Figs 5 to 8: damped Smagorinsky on the fluctuating strain, without and with eq 53.
pub fn channel(validation: &mut Validation) -> Result<()> {
    // His spacings in wall units, Δx⁺ = 27 and Δy⁺ = 16, in a quarter of his box.
    const MESH: [(&str, &str); 2] = [("grid", "[40, 36, 65]"), ("domain", r#"["2pi", "pi", 2]"#)];
    let (from, constant, mut runs) = (table_i::case_2(validation)?, C_S.sqrt().to_string(), Vec::new());
    for model in ["smagorinsky", "voke"] {
        let closure = [("model", model), ("model.strain", "fluctuating"), ("model.constant", &constant)];
        let run = DNS_180.at_flow_rate(&[&MESH[..], &closure].concat(), |settings| {
            let channel = Channel {
                case: "channel-180",
                settings,
                from: Some(runs.last().unwrap_or(&from)),
                settling: 2.0,
                averaging: [10.0, 30.0],
                goals: &[(Bulk, 0.03)],
                ..Channel::default()
            };
            channel.run(validation, &format!("channel-180-fine-{model}"))
        })?;
        DNS_180.compare(validation, model, &run, &[]);
        DNS_180.show_worst_error(validation, model, &run)?;
        runs.push(run);
    }
    let [plain, reduced] = [0, 1].map(|index| highest(runs[index].profiles.points("z_plus", "eddy_viscosity_plus"))[1]);
    validation.add(Check::below("voke: peak of ⟨ν_e⟩ over Smagorinsky's", reduced / plain, 1.0), "Voke, eq 53");
    let ratio = DNS_180.worst_velocity_error(&runs[1])?.value / DNS_180.worst_velocity_error(&runs[0])?.value;
    validation.add(Check::below("voke: worst error of U⁺ over Smagorinsky's", ratio, 1.0), "Voke, Fig. 5");
    validation.show("Re_τ = 180: after Figs 5 to 8 of Voke", &runs);
    Ok(())
}
