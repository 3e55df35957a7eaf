//! The scalars' fluxes on the device, against their formulas in f64.

use super::algebra::*;
use super::{VISCOSITY, flow_quads, formulas, place, solenoidal};
use crate::case::Case;
use crate::engine::closure::{FLOW, Flux};
use crate::engine::numerics::legendre::dot;
use crate::engine::solver::spectral::PeriodicGrid;
use crate::gpu::precision::Precision;
use crate::gpu::{Machine, Recorder};
use crate::testing::{device, mismatch, random};

const MEAN_GRADIENT: [f64; 3] = [0.02, -0.03, 0.01];

pub fn vortex(tau: &Tensor, length: f64, g: [f64; 3]) -> [f64; 3] {
    tau.map(|row| -0.5 * length * dot(&row, &g) / (0.5 * trace(tau)).sqrt())
}

fn slopes(theta: &Scalar) -> [Scalar; 3] {
    [0, 1, 2].map(|axis| derivative(theta, axis))
}

fn dynamic_area(v: &[Scalar; 3], theta: &Scalar) -> f64 {
    let filtered = |field: &Scalar| smooth(field, &trapezoid(1));
    let rate = |v: &[Scalar; 3]| {
        gradient(v).iter().map(|g| (2.0 * contract(&symmetric(g), &symmetric(g))).sqrt()).collect::<Scalar>()
    };
    let (fine, coarse, blurred) = (rate(v), rate(&v.each_ref().map(filtered)), filtered(theta));
    let (mut product, mut square) = (0.0, 0.0);
    for (axis, slope) in slopes(theta).iter().enumerate() {
        let g = each(|p| slope[p] + MEAN_GRADIENT[axis]);
        let [carried, speed, whole, weighted] =
            [each(|p| v[axis][p] * theta[p]), v[axis].clone(), g.clone(), each(|p| fine[p] * g[p])]
                .each_ref()
                .map(filtered);
        let m = each(|p| 4.0 * coarse[p] * whole[p] - weighted[p]);
        product += mean(|p| (carried[p] - speed[p] * blurred[p]) * m[p]);
        square += mean(|p| m[p] * m[p]);
    }
    (-product / square).max(0.0)
}

fn expected(case: &Case, index: usize, v: &[Scalar; 3], theta: &Scalar) -> Vec<[f64; 3]> {
    let flux = case.spec.model.fluxes[index];
    let parameter =
        |name: &str| case.resolved["scalars"][&case.spec.scalars[index].name]["flux"][name].as_f64().unwrap();
    let (tau, gradients, slopes) = (formulas::stress(case, v, VISCOSITY), gradient(v), slopes(theta));
    let area = dynamic_area(v, theta);
    each(|p| {
        let (g, strain) = ([0, 1, 2].map(|axis| slopes[axis][p] + MEAN_GRADIENT[axis]), symmetric(&gradients[p]));
        let diffusivity = match flux {
            Flux::Vortex => {
                let width = std::f64::consts::PI / case.spec.model.cutoff([0, 1, 2].map(spacing));
                return vortex(&tau[p], parameter("gamma") * width, g);
            }
            Flux::Eddy => -contract(&tau[p], &strain) / (2.0 * contract(&strain, &strain)) / parameter("prandtl"),
            Flux::Dynamic => area * (2.0 * contract(&strain, &strain)).sqrt(),
            Flux::Amd => {
                let weights = tensor(|i, k| spacing(k).powi(2) * g[k] * g[i]);
                parameter("constant") * (-contract(&gradients[p], &weights)).max(0.0) / dot(&g, &g)
            }
            Flux::None | Flux::Custom => 0.0,
        };
        g.map(|part| -diffusivity * part)
    })
}

/// The flux of each of the case's scalars, all of which are `theta`.
fn found(case: &Case, v: &[Scalar; 3], theta: &Scalar) -> Vec<Vec<f64>> {
    let (device, model, count) = (device(), &case.spec.model, case.spec.scalars.len());
    let mut recorder = Recorder::new(device.target(Precision::F32).unwrap());
    let control = crate::testing::control(&mut recorder, case);
    let grid = PeriodicGrid::new(&case.spec.structure(), &control, 1);
    let [flow, scalars] = [FLOW.into(), model.scalar_fields()].map(|fields| recorder.lasting_fields([8; 3], fields));
    let (sequence, fluxes) = recorder.sequence(|recorder| {
        let closure = model.prepare(recorder, &grid, &flow).unwrap();
        let closure = model.mix(recorder, &grid, [&flow, &scalars], closure);
        model.store_fluxes(recorder, &closure, &scalars)
    });
    let mut machine = Machine::load(&device, recorder.finish().unwrap()).unwrap();
    let constants = (model.closure.constants)(&case.spec.constants);
    let factors: Vec<f64> = case.spec.scalars.iter().map(|scalar| scalar.flux_factor).collect();
    let given = [
        ("viscosity", &[VISCOSITY][..]),
        ("gradients", [MEAN_GRADIENT; 4].as_flattened()),
        ("constants", &constants),
        ("flux_factors", &factors),
    ];
    let settings = control.settings_with(&given, Precision::F32);
    let ([x, y, z], mut quads) = (slopes(theta), vec![0.0; 4 * scalars.shape.quads() as usize]);
    for (p, index) in (0..COUNT).flat_map(|p| (0..count).map(move |index| (p, index))) {
        quads[place(scalars.shape, p, index)..][..4].copy_from_slice(&[theta[p], x[p], y[p], z[p]]);
    }
    machine.write_raw(&control.settings, 0, &settings);
    machine.write(&flow, 0, &flow_quads(flow.shape, v, &gradient(v))).unwrap();
    machine.write(&scalars, 0, &quads).unwrap();
    machine.run(&sequence).unwrap();
    let all = machine.read(&fluxes, 0).unwrap();
    (0..count).map(|index| each(|p| all[place(fluxes.shape, p, index)..][..3].to_vec()).concat()).collect()
}

#[test]
fn each_flux_follows_its_formula() {
    let mixed = r#"{"a": {"prandtl": 1, "flux": {"prandtl": 0.4}}, "b": {"prandtl": 1, "flux": "dynamic"},
        "c": {"prandtl": 1, "flux": {"kind": "amd", "constant": 0.2}}, "d": {"prandtl": 1, "flux": "none"}}"#;
    let vortices = r#"{"a": {"prandtl": 1, "flux": {"gamma": 0.8}}}"#;
    let theta = smooth(&random(9, COUNT), &trapezoid(1));
    for (model, scalars) in
        [("smagorinsky", mixed), ("spiral-vortex", vortices), (r#"{"j": "inf", "q": "exact"}"#, vortices)]
    {
        let settings = [("grid", "8"), ("domain", &format!("{SIDES:?}")), ("model", model), ("scalars", scalars)];
        let case = Case::built_in("taylor-green").unwrap().with(&settings).unwrap();
        let mut active = vec![false; case.spec.model.fluxes.len()];
        // A dynamic coefficient is clipped to zero for one sign of the velocity or the other.
        for sign in [1.0, -1.0] {
            let v = solenoidal(1, false).map(|part| each(|p| sign * part[p]));
            for (index, found) in found(&case, &v, &theta).iter().enumerate() {
                let flux = case.spec.model.fluxes[index];
                let error = mismatch(found, expected(&case, index, &v, &theta).as_flattened());
                assert!(error < 1e-4, "{flux:?} with {model} is off its formula by {error:e}");
                active[index] |= flux == Flux::None || found.iter().any(|&value| value != 0.0);
            }
        }
        assert!(!active.contains(&false), "{model}: {active:?}");
    }
}
