//! The wall-modelled channel, beside the direct simulations of Lee & Moser (2015) and the log law.

use serde_json::Value;

use super::dns::Quantity::{Bulk, Centreline, ReTau};
use super::dns::{DNS_1000, highest};
use super::{Check, Estimate, LEAN, Validation};
use crate::error::Result;
use crate::files::results::Run;

const CASE: &str = "wall-2000";
const MODELS: [&str; 2] = ["stretched-vortex", "vreman"];
/// Their U_b⁺ and U_c⁺ at Re_τ = 1994.8.
const AT_2000: [f64; 2] = [21.80, 24.40];
/// What each of the models has given for those on 64 × 64 × 48, and their scatter between such runs.
const REFINED: [[f64; 2]; 2] = [[21.71, 24.12], [21.59, 23.87]];
const SCATTER: [f64; 2] = [0.05, 0.1];
const MOST_STEPS: f64 = 200.0;

fn at_2000(validation: &mut Validation, model: &str) -> Result<Run> {
    validation.run(&format!("{CASE}-{model}"), CASE, &[("model", model)])
}

/// The steps of the averages for each δ/u_τ.
fn steps_a_turnover(run: &Run) -> f64 {
    let rows = run.history.points("time", "step");
    let [from, first] = rows.into_iter().find(|row| row[0] >= run.spec.statistics.start).unwrap_or([f64::NAN; 2]);
    let friction = ReTau.of(run).value * run.spec.viscosity / run.spec.depth();
    (f64::from(run.summary.steps) - first) / (run.summary.time - from) * run.spec.depth() / friction
}

/// Two estimates must agree within three standard errors of their difference.
fn tolerance(one: Estimate, other: Estimate) -> f64 {
    3.0 * one.error.hypot(other.error)
}

pub fn simulations(validation: &mut Validation) -> Result<()> {
    let (source, mut shown) = (DNS_1000.source, [Vec::new(), Vec::new()]);
    for model in MODELS {
        let own = [("model", model), ("reference", "builtin:lee-moser2015-1000")];
        let low =
            DNS_1000.at_flow_rate(&own, |settings| validation.run(&format!("wall-1000-{model}"), CASE, settings))?;
        let name = format!("{model}, Re_τ = 1000: worst error of U⁺ above the matching height");
        validation.add(Check::below(name, DNS_1000.worst_velocity_error(&low)?, 0.03), source);
        let high = at_2000(validation, model)?;
        for ((quantity, share), known) in [(Bulk, 0.015), (Centreline, 0.03)].into_iter().zip(AT_2000) {
            let name = format!("{model}, Re_τ = 2000: {}", quantity.name());
            validation.add(Check::relative(name, quantity.of(&high), known, share), source);
        }
        for (index, (label, run)) in [("1000", low), ("2000", high)].into_iter().enumerate() {
            let name = format!("{model}, Re_τ = {label}: the total shear stress's departure from a line");
            validation.add(Check::below(name, run.summary.figure("shear_stress_departure"), 0.03), "exact");
            shown[index].push(run);
        }
    }
    ["1000", "2000"]
        .iter()
        .zip(shown)
        .for_each(|(label, runs)| validation.show(&format!("A wall model at Re_τ = {label}"), &runs));
    Ok(())
}

/// That of the least-squares line.
fn slope(points: &[[f64; 2]]) -> f64 {
    let middle = Estimate::mean(points.iter().map(|point| point[0])).value;
    let moment = |part: usize| points.iter().map(|point| (point[0] - middle) * point[part]).sum::<f64>();
    moment(1) / moment(0)
}

pub fn reynolds_numbers(validation: &mut Validation) -> Result<()> {
    for model in MODELS {
        let settings =
            [("model", model), ("solver.bulk_velocity", "30"), ("time.end", "10"), ("statistics.start", "4"), LEAN];
        let vary = ["viscosity=1.5e-3,1.15e-4,9.4e-6,7.9e-7,6.8e-8".to_owned()];
        let runs = validation.sweep(&format!("wall-reynolds-{model}"), CASE, &settings, &vary)?;
        let points: Vec<[f64; 2]> = runs.iter().map(|run| [ReTau.of(run).value.ln(), Bulk.of(run).value]).collect();
        let inverse_kappa = runs[0].spec.wall_law.map_or(f64::NAN, |law| law.kappa.recip());
        let name = |part: &[[f64; 2]]| {
            format!(
                "{model}: rise of U_b⁺ with ln Re_τ, from {:.0e} to {:.0e}",
                part[0][0].exp(),
                part[part.len() - 1][0].exp()
            )
        };
        validation.add(Check::relative(name(&points), slope(&points), inverse_kappa, 0.03), "1/κ");
        // U_b⁺ wanders by 0.1 in so short an average, which is 2.4 % of one decade's rise.
        points.windows(2).for_each(|pair| validation.add(Check::beside(name(pair), slope(pair), inverse_kappa), "1/κ"));
        validation.show(&format!("Re_τ from 10³ to 10⁷, {model}"), &runs);
    }
    Ok(())
}

pub fn roughness(validation: &mut Validation) -> Result<()> {
    for model in MODELS {
        let own = [
            ("model", model),
            ("solver.wall.roughness", "1e-3"),
            ("solver.bulk_velocity", "15.6"),
            ("time.end", "16"),
            LEAN,
        ];
        let runs = validation.sweep(&format!("wall-rough-{model}"), CASE, &own, &["viscosity=1e-6,1e-8".to_owned()])?;
        let [one, other] = [&runs[0], &runs[1]].map(|run| run.estimate("skin_friction"));
        let name = format!("{model}, rough: skin friction at a hundredth of the viscosity");
        validation.add(Check::near(name, other, one.value, tolerance(one, other)), "that at the whole");
    }
    Ok(())
}

/// Every closure at Re_τ = 2000: its step, and how it keeps to the log law.
pub fn closures(validation: &mut Validation) -> Result<()> {
    let models: Vec<Value> = crate::studies::score::library::closures().into_iter().map(Value::from).collect();
    let vary = [format!("model={}", Value::from(models.clone()))];
    let members = validation.members("wall-closures", CASE, &[("time.end", "14"), LEAN], &vary)?;
    let header = [
        "closure",
        "U_b⁺",
        "U_c⁺",
        "diagnostic at 0.125 δ",
        "at 0.21 δ",
        "at 0.375 δ",
        "its peak up to δ/2",
        "steps for each δ/u_τ",
    ];
    let (mut table, mut shown) = (vec![header.map(str::to_owned).to_vec()], Vec::new());
    for (model, member) in models.iter().map(crate::case::syntax::text::plain).zip(members) {
        let Some(run) = validation.unless_diverged(&model, member)? else { continue };
        let (diagnostic, steps) = (run.profiles.points("z", "log_law_diagnostic"), steps_a_turnover(&run));
        let [height, peak] = highest(diagnostic.iter().copied().filter(|point| point[0] < 0.5));
        let values = [1, 2, 4].map(|row| format!("{:.2}", diagnostic.get(row).map_or(f64::NAN, |point| point[1])));
        let [bulk, centre] = [Bulk, Centreline].map(|quantity| quantity.of(&run).text(2));
        table.push(
            [
                &[model.clone(), bulk, centre][..],
                &values,
                &[format!("{peak:.2} at {height:.2} δ"), format!("{steps:.0}")],
            ]
            .concat(),
        );
        validation.add(Check::below(format!("{model}: steps for each δ/u_τ"), steps, MOST_STEPS), "");
        shown.push(run);
    }
    validation.show("Each closure with a wall model, at Re_τ = 2000", &shown);
    validation.page.table(&table);
    validation.tables.push(table);
    Ok(())
}

/// Twice the points each way should come no further from the direct simulation. Each figure is also held to its recorded value.
pub fn refinement(validation: &mut Validation) -> Result<()> {
    for (model, recorded) in MODELS.into_iter().zip(REFINED) {
        let coarse = at_2000(validation, model)?;
        let start = serde_json::json!({ "kind": "field", "path": coarse.folder }).to_string();
        let settings = [
            ("model", model),
            ("grid", "[64, 64, 48]"),
            ("initial", &start),
            ("statistics.start", "2"),
            ("time.end", "8"),
        ];
        let fine = validation.run(&format!("{CASE}-{model}-fine"), CASE, &settings)?;
        for (index, (quantity, known)) in [Bulk, Centreline].into_iter().zip(AT_2000).enumerate() {
            let (before, after) = (quantity.of(&coarse), quantity.of(&fine));
            let name = format!("{model}, 64 × 64 × 48: {}", quantity.name());
            let allowed = (before.value - known).abs() + tolerance(before, after);
            let own = Estimate { value: recorded[index], error: SCATTER[index] };
            validation.add_departure(Check::near(name, after, known, allowed), DNS_1000.source, own);
        }
        validation.show(&format!("Twice the points each way, {model}"), &[coarse, fine]);
    }
    Ok(())
}
