//! The defaults that depend on other keys. Throughout, `case` is resolved, and `given` is what the user wrote.

use std::f64::consts::PI;

use serde_json::{Value, json};

use super::walls::{MATCHING_CELLS, MODELLED_CFL, MODELLED_LEAST_SPEED};
use crate::engine::closure::options::USUAL_RATIO;
use crate::engine::closure::{COHERENT_STRUCTURE, FITTED, spiral_vortex};
use crate::engine::numerics::digits::tidy;
use crate::engine::spec::usual_slopes;

pub fn fill_defaults(case: &mut Value, given: &Value) {
    fill_times(case, given);
    fill_pressure(case, given);
    fill_width(case, given);
    drop_usual_options(case);
    fill_walls(case, given);
    fill_time_scale(case);
    fill_flux_constants(case, given);
}

fn fill_times(case: &mut Value, given: &Value) {
    if case["statistics"]["start"].is_null() {
        case["statistics"]["start"] = json!(case["time"]["end"].as_f64().map(|end| end / 2.0));
    }
    if ["cfl", "dt", "capped"].iter().all(|key| given["time"][key].is_null()) {
        case["time"]["capped"] = json!(true);
    }
    if takes_step_of_modelled_walls(case, given) {
        case["time"]["cfl"] = json!(MODELLED_CFL);
        if given["time"]["least_speed"].is_null() {
            case["time"]["least_speed"] = json!(MODELLED_LEAST_SPEED);
        }
    }
}

/// Whether the walls are modelled, and the step is left to their defaults.
pub fn takes_step_of_modelled_walls(case: &Value, given: &Value) -> bool {
    case["solver"]["wall"]["kind"] == "log-law" && given["time"]["cfl"].is_null() && given["time"]["dt"].is_null()
}

/// The compact solver's method for the pressure, and its tolerance.
fn fill_pressure(case: &mut Value, given: &Value) {
    // Rounding the stored velocity leaves a divergence that grows with the grid, beyond so many points.
    const SMALL_GRID: f64 = 128.0;
    if case["solver"]["tolerance"].is_number() && given["solver"]["pressure"].is_null() {
        case["solver"]["pressure"] = json!("iterative");
    }
    if case["solver"]["kind"] == "compact" && case["solver"]["tolerance"].is_null() {
        let counts = case["grid"].as_array().into_iter().flatten().filter_map(Value::as_f64);
        let points = counts.fold(SMALL_GRID, f64::max);
        let on_small_grid = if case["precision"] == "f64" { 1e-11 } else { 8e-6 };
        case["solver"]["tolerance"] = json!(on_small_grid * points / SMALL_GRID);
    }
}

/// The closure's width, which follows the spectral solver's truncation or its filter.
fn fill_width(case: &mut Value, given: &Value) {
    if !given["model"]["width"].is_null() {
        return;
    }
    let follows_modes =
        [spiral_vortex::NAME, FITTED, COHERENT_STRUCTURE].iter().any(|name| case["model"]["kind"] == *name);
    if follows_modes && case["solver"]["truncation"] == "spherical" {
        // The sphere keeps π/6 of the cube's modes.
        case["model"]["width"] = json!(libm::cbrt(6.0 / PI));
    }
    if case["solver"]["filter"].is_number() && case["model"]["width"].is_number() {
        case["model"]["width"] = case["solver"]["filter"].clone();
    }
}

/// Stored results and scores from before these keys of a closure lack them, and must still match.
fn drop_usual_options(case: &mut Value) {
    let mut usual = vec![("refresh", json!("stage")), ("ratio", json!(USUAL_RATIO)), ("stability", json!(false))];
    if case["solver"]["kind"] != "spectral" {
        usual.push(("test_filter", json!("trapezoid")));
    }
    if let Some(model) = case["model"].as_object_mut() {
        model.retain(|key, value| {
            !usual.iter().any(|(usual_key, usual_value)| key == usual_key && value == usual_value)
        });
    }
}

fn default_matching_height(case: &Value) -> Option<f64> {
    let spacing = case["domain"][2].as_f64()? / case["grid"][2].as_f64()?.max(1.0);
    Some(tidy(MATCHING_CELLS * spacing))
}

/// Whether a channel has no wall, or only convection beside one. Van Driest's damping would then act everywhere.
fn has_no_wall_stress(case: &Value) -> bool {
    let solver = &case["solver"];
    let is_free = solver["top"] == "free-slip" && solver["bottom"] == "free-slip";
    let is_driven =
        ["pressure_gradient", "bulk_velocity"].iter().any(|key| solver[key].as_f64().is_some_and(|drive| drive != 0.0))
            || !solver["geostrophic_wind"].is_null()
            || !solver["wall_velocity"].is_null()
            || !case["forcing"].is_null();
    is_free || (is_buoyant(case) && !is_driven)
}

fn is_buoyant(case: &Value) -> bool {
    case["scalars"].as_object().into_iter().flatten().any(|(_, scalar)| !scalar["buoyancy"].is_null())
}

fn fill_walls(case: &mut Value, given: &Value) {
    if case["solver"]["kind"] != "channel" {
        return;
    }
    let is_modelled = case["solver"]["wall"]["kind"] == "log-law";
    if is_modelled {
        fill_law(case);
    }
    let is_undamped = is_modelled || has_no_wall_stress(case);
    if is_undamped && case["model"]["damping"].is_string() && given["model"]["damping"].is_null() {
        case["model"]["damping"] = json!("none");
    }
    // Stored results lack these keys where they have their defaults, and must still resume.
    let is_usual = |key: &str, value: &Value| match key {
        "wall" => !is_modelled,
        "top" => !is_modelled && value == "wall",
        "bottom" => value == "wall",
        _ => false,
    };
    if let Some(solver) = case["solver"].as_object_mut() {
        solver.retain(|key, value| !is_usual(key, value));
    }
}

fn fill_law(case: &mut Value) {
    if case["solver"]["wall"]["height"].is_null() {
        case["solver"]["wall"]["height"] = json!(default_matching_height(case));
    }
    if !is_buoyant(case) {
        return;
    }
    let law = &mut case["solver"]["wall"];
    if law["stable"].is_null() {
        law["stable"] = json!(usual_slopes());
    }
    if law["heat_roughness"].is_null() && law["roughness"] != 0.0 {
        law["heat_roughness"] = law["roughness"].clone();
    }
}

/// A random force stays correlated for a tenth of the turnover time of the smallest forced eddies.
fn fill_time_scale(case: &mut Value) {
    let forcing = &case["forcing"];
    if forcing["kind"] == "random" && forcing["time_scale"].is_null() {
        let power = forcing["power"].as_f64().unwrap_or_default();
        let k_max = forcing["k_max"].as_f64().unwrap_or_default();
        let time = 0.1 / libm::cbrt(power * k_max * k_max);
        case["forcing"]["time_scale"] = json!(if time.is_normal() { time } else { 1.0 });
    }
}

/// The flux `amd` takes the constant of the closure `amd`.
fn fill_flux_constants(case: &mut Value, given: &Value) {
    if case["model"]["kind"] != "amd" {
        return;
    }
    let constant = case["model"]["constant"].clone();
    let Some(Value::Object(scalars)) = case.get_mut("scalars") else { return };
    for (name, scalar) in scalars {
        if scalar["flux"]["kind"] == "amd" && given["scalars"][name]["flux"]["constant"].is_null() {
            scalar["flux"]["constant"] = constant.clone();
        }
    }
}
