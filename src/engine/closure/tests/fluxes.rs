//! The scalars' fluxes on the device, against their formulas in f64.

use std::array::from_fn;
use std::f64::consts::PI;

use super::algebra::*;
use super::formulas;
use super::rig::{POINTS, VISCOSITY, case_with, flow_values, place, random_flow};
use super::spiral::vortex_flux;
use crate::case::Case;
use crate::engine::closure::{ClosureInputs, FLOW, Flux};
use crate::engine::numerics::legendre::dot;
use crate::engine::solver::spectral::PeriodicGrid;
use crate::gpu::precision::Precision;
use crate::gpu::{Machine, Recorder, Shape};
use crate::testing::{control, device, mismatch, random};

const MEAN_GRADIENT: [f64; 3] = [0.02, -0.03, 0.01];

fn slopes(theta: &GridValues) -> GridVectors {
    from_fn(|axis| derivative(theta, axis))
}

/// |S| at each point.
fn strain_rate(velocity: &GridVectors) -> GridValues {
    gradient(velocity).iter().map(|gradient| magnitude(&symmetric(gradient))).collect()
}

/// C Δ² = −⟨L·M⟩/⟨M·M⟩ ≥ 0. With the test filter T, L = T(uθ) − Tu Tθ and M = 4 |TS| Tg − T(|S| g).
fn dynamic_area(velocity: &GridVectors, theta: &GridValues) -> f64 {
    let filtered = |field: &GridValues| smooth(field, &trapezoid(1));
    let coarse_velocity = velocity.each_ref().map(filtered);
    let coarse_theta = filtered(theta);
    let rate = strain_rate(velocity);
    let coarse_rate = strain_rate(&coarse_velocity);

    let mut l_dot_m = 0.0;
    let mut m_dot_m = 0.0;
    for (axis, slope) in slopes(theta).iter().enumerate() {
        let g = each(|p| slope[p] + MEAN_GRADIENT[axis]);
        let coarse_g = filtered(&g);
        let carried = filtered(&each(|p| velocity[axis][p] * theta[p]));
        let diffused = filtered(&each(|p| rate[p] * g[p]));
        let l = each(|p| carried[p] - coarse_velocity[axis][p] * coarse_theta[p]);
        let m = each(|p| 4.0 * coarse_rate[p] * coarse_g[p] - diffused[p]);
        l_dot_m += mean(|p| l[p] * m[p]);
        m_dot_m += mean(|p| m[p] * m[p]);
    }
    (-l_dot_m / m_dot_m).max(0.0)
}

/// The flux of the case's scalar `index` at each point.
fn by_formula(case: &Case, index: usize, velocity: &GridVectors, theta: &GridValues) -> Vec<[f64; 3]> {
    let model = &case.spec.model;
    let options = &case.resolved["scalars"][&case.spec.scalars[index].name]["flux"];
    let parameter = |name: &str| options[name].as_f64().unwrap();
    let tau = formulas::stress(case, velocity, VISCOSITY);
    let gradients = gradient(velocity);
    let slopes = slopes(theta);
    let area = dynamic_area(velocity, theta);
    each(|p| {
        let g: [f64; 3] = from_fn(|axis| slopes[axis][p] + MEAN_GRADIENT[axis]);
        let strain = symmetric(&gradients[p]);
        let diffusivity = match model.fluxes[index] {
            Flux::Vortex => {
                let width = PI / model.cutoff(from_fn(spacing));
                return vortex_flux(&tau[p], parameter("gamma") * width, g);
            }
            Flux::Eddy => {
                let eddy_viscosity = -contract(&tau[p], &strain) / (2.0 * contract(&strain, &strain));
                eddy_viscosity / parameter("prandtl")
            }
            Flux::Dynamic => area * magnitude(&strain),
            Flux::Amd => {
                let weights = tensor(|i, k| spacing(k).powi(2) * g[k] * g[i]);
                parameter("constant") * (-contract(&gradients[p], &weights)).max(0.0) / dot(&g, &g)
            }
            Flux::None | Flux::Custom => 0.0,
        };
        g.map(|slope| -diffusivity * slope)
    })
}

/// The values of an array that has (θ, ∇θ) in each of its first `count` fields.
fn scalar_values(shape: Shape, theta: &GridValues, count: usize) -> Vec<f64> {
    let [x, y, z] = slopes(theta);
    let mut values = vec![0.0; 4 * shape.quads() as usize];
    for p in 0..COUNT {
        for index in 0..count {
            values[place(shape, p, index)..][..4].copy_from_slice(&[theta[p], x[p], y[p], z[p]]);
        }
    }
    values
}

/// The flux of each of the case's scalars, all of which are `theta`.
fn on_device(case: &Case, velocity: &GridVectors, theta: &GridValues) -> Vec<Vec<f64>> {
    let device = device();
    let model = &case.spec.model;
    let count = case.spec.scalars.len();

    let mut recorder = Recorder::new(device.target(Precision::F32).unwrap());
    let control = control(&mut recorder, case);
    let grid = PeriodicGrid::new(&case.spec.structure(), &control, 1);
    let flow = recorder.lasting_fields(POINTS, FLOW);
    let scalars = recorder.lasting_fields(POINTS, model.scalar_fields());
    let (sequence, fluxes) = recorder.sequence(|recorder| {
        let closure = model.prepare(recorder, &grid, &ClosureInputs::of_flow(&flow)).unwrap();
        let closure = model.mix(recorder, &grid, [&flow, &scalars], closure);
        model.store_fluxes(recorder, &closure, &scalars)
    });
    let mut machine = Machine::load(&device, recorder.finish().unwrap()).unwrap();

    let constants = (model.closure.constants)(&case.spec.constants);
    let factors: Vec<f64> = case.spec.scalars.iter().map(|scalar| scalar.flux_factor).collect();
    let settings = [
        ("viscosity", &[VISCOSITY][..]),
        ("gradients", [MEAN_GRADIENT; 4].as_flattened()),
        ("constants", &constants),
        ("flux_factors", &factors),
    ];
    machine.write_raw(&control.settings, 0, &control.settings_with(&settings, Precision::F32));
    machine.write(&flow, 0, &flow_values(flow.shape, velocity, &gradient(velocity))).unwrap();
    machine.write(&scalars, 0, &scalar_values(scalars.shape, theta, count)).unwrap();
    machine.run(&sequence).unwrap();

    let values = machine.read(&fluxes, 0).unwrap();
    let flux_of = |index: usize| each(|p| &values[place(fluxes.shape, p, index)..][..3]).concat();
    (0..count).map(flux_of).collect()
}

#[test]
fn each_flux_follows_its_formula() {
    let mixed = r#"{"a": {"prandtl": 1, "flux": {"prandtl": 0.4}}, "b": {"prandtl": 1, "flux": "dynamic"},
        "c": {"prandtl": 1, "flux": {"kind": "amd", "constant": 0.2}}, "d": {"prandtl": 1, "flux": "none"}}"#;
    let vortices = r#"{"a": {"prandtl": 1, "flux": {"gamma": 0.8}}}"#;
    let stretched_vortex = r#"{"j": "inf", "q": "exact"}"#;
    let theta = smooth(&random(9, COUNT), &trapezoid(1));

    for (model, scalars) in [("smagorinsky", mixed), ("spiral-vortex", vortices), (stretched_vortex, vortices)] {
        let case = case_with(&[("model", model), ("scalars", scalars)]);
        let mut active = vec![false; case.spec.model.fluxes.len()];
        // A dynamic coefficient is clipped to zero for one sign of the velocity or the other.
        for sign in [1.0, -1.0] {
            let velocity = scaled(&random_flow(), sign);
            for (index, found) in on_device(&case, &velocity, &theta).iter().enumerate() {
                let flux = case.spec.model.fluxes[index];
                let error = mismatch(found, by_formula(&case, index, &velocity, &theta).as_flattened());
                assert!(error < 1e-4, "{flux:?} with {model} is off its formula by {error:e}");
                active[index] |= flux == Flux::None || found.iter().any(|&value| value != 0.0);
            }
        }
        assert!(!active.contains(&false), "{model}: {active:?}");
    }
}
