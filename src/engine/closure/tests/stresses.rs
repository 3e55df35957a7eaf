//! The closures' stresses on the device, against their formulas and their symmetries.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::algebra::*;
use super::formulas;
use super::rig::{ClosureRig, VISCOSITY, planar_flow, random_flow};
use crate::engine::closure::{CLOSURES, CUSTOM, Gives};
use crate::engine::results::convergence::largest;
use crate::testing::{device, mismatch};

const TOLERANCE: f64 = 1e-4;
/// A stress below this is only round-off.
const NEGLIGIBLE: f64 = 1e-7;

/// Options that take other paths than the defaults. The first two are the stretched vortex's.
const VARIANTS: [&str; 12] = [
    r#"{"j": "inf", "q": "exact"}"#,
    r#"{"j": "inf", "average": "spherical"}"#,
    r#"{"kind": "smagorinsky", "average": "homogeneous", "length": "rms"}"#,
    r#"{"kind": "vorticity", "average": "homogeneous", "width": 2}"#,
    r#"{"kind": "spiral-vortex", "width": 0.6}"#,
    r#"{"kind": "rq", "cells": 4}"#,
    r#"{"kind": "tke", "average": "local", "width": 2}"#,
    r#"{"kind": "two-component", "average": "local"}"#,
    r#"{"kind": "cain", "average": "local"}"#,
    r#"{"kind": "dynamic-smagorinsky", "test_filter": "trapezoid", "ratio": 2.4}"#,
    r#"{"kind": "dynamic-r", "test_filter": "gaussian", "ratio": 3}"#,
    r#"{"kind": "high-pass", "test_filter": "sharp", "ratio": 1.5}"#,
];

/// All that `formulas` knows. It has the stretched vortex only for J = ∞, which is not the default. The
/// closures with memory are in `tests/python/test_memory.py`.
fn models() -> Vec<&'static str> {
    let mut models = Vec::new();
    for closure in CLOSURES {
        let is_known = ![CUSTOM, "stretched-vortex"].contains(&closure.name) && !closure.has_memory();
        if closure.gives != Gives::Nothing && is_known {
            models.push(closure.name);
        }
    }
    models.extend(VARIANTS);
    models
}

fn at_rest() -> GridVectors {
    from_fn(|_| vec![0.0; COUNT])
}

/// Checks that the `stress` of a flow is the same in a moving frame and in other units.
fn check_symmetries(rig: &mut ClosureRig, model: &str, velocity: &GridVectors, stress: &[f64]) {
    let stream = [3.0, 0.5, -2.0];
    let moving = from_fn(|axis| each(|point| velocity[axis][point] + stream[axis]));
    assert!(mismatch(&rig.stress(&moving, VISCOSITY), stress) < TOLERANCE, "{model} is not Galilean invariant");

    for scale in [1e-3, 1e3] {
        let in_other_units = rig.stress(&scaled(velocity, scale), scale * VISCOSITY);
        let converted: Vec<f64> = in_other_units.iter().map(|value| value / (scale * scale)).collect();
        assert!(mismatch(&converted, stress) < TOLERANCE, "{model} depends on the units");
    }
}

#[test]
fn each_closure_follows_its_formula_and_its_symmetries() {
    let device = device();
    for model in models() {
        let mut rig = ClosureRig::new(&device, model);
        let mut is_active = false;
        // A dynamic coefficient is clipped to zero for one sign of the field or the other.
        for sign in [1.0, -1.0] {
            let velocity = scaled(&random_flow(), sign);
            let found = rig.stress(&velocity, VISCOSITY);
            let expected = formulas::stress(&rig.case, &velocity, VISCOSITY);
            let error = mismatch(&found, expected.as_flattened().as_flattened());
            assert!(error < TOLERANCE, "{model} is off its formula by {error:e}");
            is_active |= found.iter().any(|&value| value != 0.0);

            check_symmetries(&mut rig, model, &velocity, &found);
            assert!(rig.stress(&velocity, 0.0).iter().all(|value| value.is_finite()), "{model} without viscosity");
        }
        assert!(is_active, "{model} gives no stress");
        for viscosity in [0.0, VISCOSITY] {
            assert!(rig.stress(&at_rest(), viscosity).iter().all(|&value| value == 0.0), "{model} at rest");
        }
    }
}

#[test]
fn closures_vanish_in_the_flows_that_they_should() {
    let device = device();
    let mut shear = at_rest();
    shear[0] = each(|point| (TAU * index_along(point, 1) as f64 / N as f64).sin());
    let planar = planar_flow();
    let rotation = vec![[[0.0, -1.0, 0.5], [1.0, 0.0, -0.3], [-0.5, 0.3, 0.0]]; COUNT];
    let at_a_wall = each(|point| [[0.0, 0.0, 1.0 + point as f64 / 100.0], [0.0, 0.0, -0.4], [0.0; 3]]);

    for model in ["rq", "dynamic-r", "wale", "vreman", "sigma", "amd", "fitted", "smagorinsky"] {
        let mut rig = ClosureRig::new(&device, model);
        let in_shear = largest(rig.stress(&shear, VISCOSITY));
        if model == "smagorinsky" {
            assert!(in_shear >= NEGLIGIBLE, "{model} in pure shear");
        } else {
            assert!(in_shear < NEGLIGIBLE, "{model} in pure shear");
        }
        if model != "fitted" {
            let stress = rig.stress_with_gradients(&at_rest(), &rotation, VISCOSITY);
            assert!(largest(stress) < NEGLIGIBLE, "{model} in rigid rotation");
        }
        if !["rq", "dynamic-r", "smagorinsky"].contains(&model) {
            let stress = rig.stress_with_gradients(&at_rest(), &at_a_wall, VISCOSITY);
            assert!(largest(stress) < NEGLIGIBLE, "{model} at a wall");
        }
        if ["rq", "dynamic-r", "sigma"].contains(&model) {
            assert!(largest(rig.stress(&planar, VISCOSITY)) < NEGLIGIBLE, "{model} in two dimensions");
        }
    }
}
