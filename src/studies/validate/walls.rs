//! The wall-modelled channel, beside the direct simulations of Lee & Moser (2015) and the log law.

use serde_json::{Value, json};

use super::check::chance_difference;
use super::dns::Quantity::{self, Bulk, Centreline, ReTau};
use super::dns::{DNS_1000, highest};
use super::{FigureCheck, TABLES_ONLY, Validation};
use crate::case::syntax::text;
use crate::engine::measurement::{figures, history, profiles};
use crate::engine::numerics::curve::fitted_slope;
use crate::engine::numerics::estimate::Estimate;
use crate::error::Result;
use crate::files::results::Run;
use crate::studies::score::library;

const CASE: &str = "wall-2000";
const MODELS: [&str; 2] = ["stretched-vortex", "vreman"];
/// The most steps that any closure may take for each δ/u_τ.
const MOST_STEPS: f64 = 200.0;

/// A velocity in wall units at Re_τ = 1994.8.
struct VelocityAt2000 {
    quantity: Quantity,
    /// That of Lee & Moser.
    known: f64,
    /// The share of it by which the case's own grid may differ.
    share: f64,
    /// What each of the `MODELS` has given on 64 × 64 × 48.
    refined: [f64; 2],
    /// The scatter between such runs.
    scatter: f64,
}

const AT_2000: [VelocityAt2000; 2] = [
    VelocityAt2000 { quantity: Bulk, known: 21.80, share: 0.015, refined: [21.76, 21.75], scatter: 0.05 },
    VelocityAt2000 { quantity: Centreline, known: 24.40, share: 0.03, refined: [24.16, 24.17], scatter: 0.1 },
];

fn run_at_1000(validation: &mut Validation, model: &str) -> Result<Run> {
    let flow_rate = DNS_1000.flow_rate();
    let mut settings = flow_rate.settings();
    settings.extend([("model", model), ("reference", DNS_1000.table)]);
    validation.run(&format!("wall-1000-{model}"), CASE, &settings)
}

fn run_at_2000(validation: &mut Validation, model: &str) -> Result<Run> {
    validation.run(&format!("{CASE}-{model}"), CASE, &[("model", model)])
}

fn check_shear_stress(validation: &mut Validation, model: &str, re_tau: u32, run: &Run) {
    let name = format!("{model}, Re_τ = {re_tau}: the total shear stress's departure from a line");
    let departure = run.estimate(figures::SHEAR_STRESS_DEPARTURE).value;
    validation.add(FigureCheck::below(name, departure, 0.03), "exact");
}

/// The mean velocity beside the direct simulations at Re_τ = 1000 and 2000.
pub fn simulations(validation: &mut Validation) -> Result<()> {
    let mut runs_at_1000 = Vec::new();
    let mut runs_at_2000 = Vec::new();
    for model in MODELS {
        let at_1000 = run_at_1000(validation, model)?;
        let name = format!("{model}, Re_τ = 1000: worst error of U⁺ above the matching height");
        validation.add(FigureCheck::below(name, DNS_1000.worst_velocity_error(&at_1000)?, 0.03), DNS_1000.source);

        let at_2000 = run_at_2000(validation, model)?;
        for VelocityAt2000 { quantity, known, share, .. } in AT_2000 {
            let name = format!("{model}, Re_τ = 2000: {}", quantity.name());
            validation.add(FigureCheck::relative(name, quantity.of(&at_2000), known, share), DNS_1000.source);
        }

        check_shear_stress(validation, model, 1000, &at_1000);
        check_shear_stress(validation, model, 2000, &at_2000);
        runs_at_1000.push(at_1000);
        runs_at_2000.push(at_2000);
    }
    validation.show("A wall model at Re_τ = 1000", &runs_at_1000);
    validation.show("A wall model at Re_τ = 2000", &runs_at_2000);
    Ok(())
}

/// The name of the slope of some points, whose abscissa is ln Re_τ.
fn rise_name(model: &str, points: &[[f64; 2]]) -> String {
    let lowest = points[0][0].exp();
    let highest = points[points.len() - 1][0].exp();
    format!("{model}: rise of U_b⁺ with ln Re_τ, from {lowest:.0e} to {highest:.0e}")
}

/// By the log law, U_b⁺ rises with ln Re_τ at the rate 1/κ.
pub fn reynolds_numbers(validation: &mut Validation) -> Result<()> {
    for model in MODELS {
        let settings = [
            ("model", model),
            ("solver.bulk_velocity", "30"),
            ("time.end", "10"),
            ("statistics.start", "4"),
            TABLES_ONLY,
        ];
        let vary = ["viscosity=1.5e-3,1.15e-4,9.4e-6,7.9e-7,6.8e-8".to_owned()];
        let runs = validation.sweep(&format!("wall-reynolds-{model}"), CASE, &settings, &vary)?;

        let points: Vec<[f64; 2]> = runs.iter().map(|run| [ReTau.of(run).value.ln(), Bulk.of(run).value]).collect();
        let inverse_kappa = runs[0].spec.wall_law.map_or(f64::NAN, |law| law.kappa.recip());
        validation
            .add(FigureCheck::relative(rise_name(model, &points), fitted_slope(&points), inverse_kappa, 0.03), "1/κ");
        // A single decade is only shown: U_b⁺ wanders by 0.1 in so short an average, which is 2.4 % of its rise.
        for decade in points.windows(2) {
            validation.add(FigureCheck::beside(rise_name(model, decade), fitted_slope(decade), inverse_kappa), "1/κ");
        }
        validation.show(&format!("Re_τ from 10³ to 10⁷, {model}"), &runs);
    }
    Ok(())
}

/// The friction of a fully rough wall does not depend on the viscosity.
pub fn roughness(validation: &mut Validation) -> Result<()> {
    for model in MODELS {
        let settings = [
            ("model", model),
            ("solver.wall.roughness", "1e-3"),
            ("solver.bulk_velocity", "15.6"),
            // The spans from which the errors follow must be longer than the friction's slow wandering.
            ("time.end", "52"),
            TABLES_ONLY,
        ];
        let vary = ["viscosity=1e-6,1e-8".to_owned()];
        let runs = validation.sweep(&format!("wall-rough-{model}"), CASE, &settings, &vary)?;
        let at_whole = runs[0].estimate(figures::SKIN_FRICTION);
        let at_hundredth = runs[1].estimate(figures::SKIN_FRICTION);
        let name = format!("{model}, rough: skin friction at a hundredth of the viscosity");
        let check = FigureCheck::near(name, at_hundredth, at_whole.value, chance_difference(at_whole, at_hundredth));
        validation.add(check, "that at the whole");
    }
    Ok(())
}

/// The steps for each δ/u_τ, over the time of the averages.
fn steps_per_turnover(run: &Run) -> f64 {
    let points = run.history.points(history::TIME, history::STEP);
    let Some([first_time, first_step]) = points.into_iter().find(|[time, _]| *time >= run.spec.statistics.start) else {
        return f64::NAN;
    };
    let steps_per_time = (f64::from(run.summary.steps) - first_step) / (run.summary.time - first_time);
    let friction_velocity = ReTau.of(run).value * run.spec.viscosity / run.spec.depth();
    steps_per_time * run.spec.depth() / friction_velocity
}

const CLOSURES_HEADER: [&str; 8] = [
    "closure",
    "U_b⁺",
    "U_c⁺",
    "diagnostic at 0.125 δ",
    "at 0.21 δ",
    "at 0.375 δ",
    "its peak up to δ/2",
    "steps for each δ/u_τ",
];
/// The points of the log law's diagnostic that lie at the heights which the header names.
const DIAGNOSTIC_POINTS: [usize; 3] = [1, 2, 4];

fn closure_row(model: &str, run: &Run, steps: f64) -> Vec<String> {
    let mut row = vec![model.to_owned(), Bulk.of(run).text(2), Centreline.of(run).text(2)];
    let diagnostic = run.profiles.points(profiles::Z, profiles::LOG_LAW_DIAGNOSTIC);
    for index in DIAGNOSTIC_POINTS {
        let value = diagnostic.get(index).map_or(f64::NAN, |[_, value]| *value);
        row.push(format!("{value:.2}"));
    }
    let [height, peak] = highest(diagnostic.into_iter().filter(|[z, _]| *z < 0.5));
    row.push(format!("{peak:.2} at {height:.2} δ"));
    row.push(format!("{steps:.0}"));
    row
}

/// Every closure at Re_τ = 2000: its step, and how it keeps to the log law.
pub fn closures(validation: &mut Validation) -> Result<()> {
    let models: Vec<Value> = library::closures().into_iter().map(Value::from).collect();
    let vary = [format!("model={}", Value::from(models.clone()))];
    let outcomes = validation.sweep_outcomes("wall-closures", CASE, &[("time.end", "14"), TABLES_ONLY], &vary)?;

    let mut table = vec![CLOSURES_HEADER.map(str::to_owned).to_vec()];
    let mut runs = Vec::new();
    for (model, outcome) in models.iter().zip(outcomes) {
        let model = text::plain(model);
        let Some(run) = validation.unless_diverged(&model, outcome)? else { continue };
        let steps = steps_per_turnover(&run);
        table.push(closure_row(&model, &run, steps));
        validation.add(FigureCheck::below(format!("{model}: steps for each δ/u_τ"), steps, MOST_STEPS), "");
        runs.push(run);
    }
    validation.show("Each closure with a wall model, at Re_τ = 2000", &runs);
    validation.show_table(table);
    Ok(())
}

/// Twice the points each way should come no further from the direct simulation. Each figure is also held to its
/// recorded value.
pub fn refinement(validation: &mut Validation) -> Result<()> {
    for (model_index, model) in MODELS.into_iter().enumerate() {
        let coarse = run_at_2000(validation, model)?;
        let start = json!({ "kind": "field", "path": coarse.folder }).to_string();
        let settings = [
            ("model", model),
            ("grid", "[64, 64, 48]"),
            ("initial", &start),
            ("statistics.start", "2"),
            ("time.end", "8"),
        ];
        let fine = validation.run(&format!("{CASE}-{model}-fine"), CASE, &settings)?;
        for VelocityAt2000 { quantity, known, refined, scatter, .. } in AT_2000 {
            let before = quantity.of(&coarse);
            let after = quantity.of(&fine);
            let name = format!("{model}, 64 × 64 × 48: {}", quantity.name());
            let allowed = (before.value - known).abs() + chance_difference(before, after);
            let recorded = Estimate { value: refined[model_index], error: scatter };
            validation.add_departure(FigureCheck::near(name, after, known, allowed), DNS_1000.source, recorded);
        }
        validation.show(&format!("Twice the points each way, {model}"), &[coarse, fine]);
    }
    Ok(())
}
