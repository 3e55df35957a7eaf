//! Forces and sources from formulas, and the means over each plane.

use super::{BOXES, EVERY_STEP, SKEW_SYMMETRIC, SOLVERS, history_to, run_to, small, time_integral};
use crate::case::syntax::expression::parse;
use crate::engine::measurement::{history, means, scalars, spectra};
use crate::engine::results::convergence::largest;
use crate::engine::spec::formula::VARIABLES;
use crate::testing::{device, mismatch};

const EVERY_FUNCTION: [&str; 4] = [
    "sin(7*x - 20) + cos(y*z + 3) - tan((z - 3)/3)",
    "tanh(x - 3) + tanh(1e-3*y)*100 + exp(-z*z) + exp(x/2)/20",
    "log(x + 0.01) + sqrt(y) - abs(z - 2) + (x - 3)^3/30 + (y + 1)^-2 + z^1.5/4",
    "min(x, y, 2)*max(z, 1)/-(1 + x) + 2^(y/3)",
];

#[test]
fn the_device_gives_every_function_the_value_that_the_host_does() {
    let device = device();
    for (precision, tolerance) in [("f32", 3e-6), ("f64", 1e-13)] {
        let scalar = |source: &str| format!(r#"{{"diffusivity": 0, "flux": "none", "source": "{source}"}}"#);
        let [a, b, c, d] = EVERY_FUNCTION.map(scalar);
        let sources = [("scalars.a", &*a), ("scalars.b", &b), ("scalars.c", &c), ("scalars.d", &d)];
        let still = [("initial", "rest"), ("model", "none"), ("precision", precision), ("time.dt", "1")];
        let case = small("compact", &[sources, still].concat());
        let [x, y, z] = case.coordinates();
        for (text, found) in EVERY_FUNCTION.iter().zip(run_to(&device, &case, 1.0).scalars().unwrap()) {
            let tree = parse(text, &VARIABLES).unwrap();
            let points = (0..512).map(|index| [index / 64, index / 8 % 8, index % 8]);
            let exact = points.clone().map(|[i, j, k]| tree.evaluate(&|index| [x[i], y[j], z[k]][index]));
            let error = mismatch(&points.map(|at| found.at(at)).collect::<Vec<f64>>(), &exact.collect::<Vec<f64>>());
            assert!(error < tolerance, "{precision}: {text}: {error:e}");
        }
    }
}

#[test]
fn the_power_of_a_steady_formula_closes_the_budget_of_a_box() {
    const STEP: f64 = 0.02;
    let force = r#"{"kind": "formula", "x": "a*sin(z) + 0.2", "y": "cos(x)*sin(y)", "z": "sin(x + y)", "parameters": {"a": 2}}"#;
    for solver in BOXES {
        let mut settings = vec![("forcing", force), ("time.dt", "0.02"), ("model", "none"), EVERY_STEP];
        settings.extend((solver == "compact").then_some(SKEW_SYMMETRIC));
        let rows = history_to(&device(), &small(solver, &settings), 0.6);
        let gain = rows.last_value(history::ENERGY).unwrap() - rows.first_value(history::ENERGY).unwrap();
        let supply = time_integral(&rows, history::POWER, STEP) - time_integral(&rows, history::DISSIPATION, STEP);
        assert!(mismatch(&[gain], &[supply]) < 2e-3, "{solver}: {gain} {supply}");
    }
}

#[test]
fn a_force_in_a_channel_stays_in_place_while_the_frame_moves() {
    // A stream of the speed 3 takes up v from the force cos πx: v = (sin πx − sin π(x − 3t))/3π.
    let settings = [
        ("solver", r#"{"kind": "channel", "pressure_gradient": 0, "top": "free-slip", "bottom": "free-slip"}"#),
        ("viscosity", "0"),
        ("model", "none"),
        ("initial", r#"{"kind": "formula", "u": 3}"#),
        ("forcing", r#"{"kind": "formula", "y": "cos(pi*x)"}"#),
        ("time.dt", "0.025"),
    ];
    let velocity = run_to(&device(), &small("channel", &settings), 0.25).velocity().unwrap();
    let pi = std::f64::consts::PI;
    let exact = |x: f64| ((pi * x).sin() - (pi * (x - 0.75)).sin()) / (3.0 * pi);
    assert!(largest((0..8).map(|x| velocity.at(1, [x, 0, 5]) - exact(0.25 * x as f64))) < 1e-4);
}

#[test]
fn the_mean_of_a_buoyant_source_lifts_nothing_in_a_box() {
    for solver in BOXES {
        let heat = ("scalars.heat", r#"{"prandtl": 1, "buoyancy": 2, "source": "1 + sin(x)"}"#);
        let simulation = run_to(&device(), &small(solver, &[heat, ("output.means", "true"), ("initial", "rest")]), 0.5);
        let table = simulation.results().unwrap().means.rows_where(means::TIME, 0.5);
        assert!(largest(table.values(means::W).unwrap()) < 1e-6, "{solver}");
        assert!(table.last_value(means::WW).unwrap() > 0.02, "{solver}");
        assert!(mismatch(&table.values(scalars::PLANE_MEAN.of("heat")).unwrap(), &[0.5; 8]) < 1e-5, "{solver}");
    }
}

#[test]
fn a_linear_forcing_with_a_band_holds_the_energy_of_that_band_alone() {
    for solver in BOXES {
        let forcing = ("forcing", r#"{"kind": "linear", "energy": 0.3, "k_max": 1.49}"#);
        let results = run_to(&device(), &small(solver, &[forcing]), 12.0).results().unwrap();
        let shells = results.spectra.rows_where(spectra::PART, 0.0);
        let first = shells.rows_where(spectra::K, 1.0);
        let held = first.first_value(spectra::ENERGY).unwrap();
        assert!(mismatch(&[held], &[0.3]) < 0.01, "{solver}: {held}");
        assert!(results.estimate(history::ENERGY).value > 0.33, "{solver}");
    }
}

#[test]
fn the_means_are_those_of_the_fields() {
    for solver in SOLVERS {
        let drive = if solver == "channel" { r#""walls": [3, 5]"# } else { r#""gradient": [0, 0, 1], "initial": 7"# };
        let heat = format!(r#"{{"prandtl": 1, {drive}}}"#);
        let case = small(solver, &[("scalars.heat", &heat), ("output.means", "true"), ("model", "smagorinsky")]);
        let mut simulation = run_to(&device(), &case, 0.1);
        let table = simulation.results().unwrap().means.rows_where(means::TIME, 0.1);
        let [_, _, heights] = case.coordinates();
        assert!(mismatch(&table.values(means::Z).unwrap(), &heights) < 1e-12, "{solver}");

        let velocity = simulation.velocity().unwrap();
        let heat = simulation.scalars().unwrap().remove(0);
        let mean = |value: &dyn Fn([usize; 3]) -> f64| -> Vec<f64> {
            (0..heights.len())
                .map(|z| (0..64).map(|point| value([point / 8, point % 8, z])).sum::<f64>() / 64.0)
                .collect()
        };
        let stream = mean(&|at| velocity.at(0, at));
        let warmth = mean(&|at| heat.at(at));
        let mut expected = vec![
            (means::U.into(), stream.clone()),
            (scalars::PLANE_MEAN.of("heat"), warmth.clone()),
            (scalars::PLANE_VARIANCE.of("heat"), mean(&|at| (heat.at(at) - warmth[at[2]]).powi(2))),
        ];
        // The compact box takes its products at the centres, and not where the components lie.
        if solver != "compact" {
            expected.push((means::UW.into(), mean(&|at| (velocity.at(0, at) - stream[at[2]]) * velocity.at(2, at))));
            expected
                .push((scalars::PLANE_FLUX.of("heat"), mean(&|at| (heat.at(at) - warmth[at[2]]) * velocity.at(2, at))));
        }
        for (column, values) in expected {
            assert!(mismatch(&table.values(&column).unwrap(), &values) < 2e-4, "{solver}: {column}");
        }
        // The history has the volume mean of the eddy viscosity. A channel's planes have unequal weights.
        let viscosities = table.values(means::EDDY_VISCOSITY).unwrap();
        let overall = match solver {
            "channel" => case.spec.solver.column(heights.len()).mean(&viscosities),
            _ => viscosities.iter().sum::<f64>() / 8.0,
        };
        let measured = simulation.member().latest.last_value(history::EDDY_VISCOSITY).unwrap();
        assert!(mismatch(&[overall], &[measured]) < 1e-5, "{solver}");
    }
}
