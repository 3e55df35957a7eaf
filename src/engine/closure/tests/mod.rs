mod algebra;
mod fluxes;
mod formulas;
mod golden;
mod spiral;

use std::f64::consts::TAU;

use algebra::*;

use super::{CLOSURES, Gives};
use crate::case::Case;
use crate::engine::control::Control;
use crate::engine::results::convergence::largest;
use crate::engine::solver::spectral::PeriodicGrid;
use crate::gpu::precision::Precision;
use crate::gpu::{Array, Device, Machine, Recorder, Sequence, Shape};
use crate::testing::{device, mismatch, random};

const VISCOSITY: f64 = 0.02;

/// One closure on the device, given the flow that the host has differentiated.
struct Rig {
    case: Case,
    machine: Machine,
    control: Control,
    sequence: Sequence,
    ends: [Array; 2],
}

fn place(shape: Shape, p: usize, field: usize) -> usize {
    shape.offset([0, 1, 2].map(|axis| index_along(p, axis)), field)
}

/// The values of an array with the fields `FLOW`.
fn flow_quads(shape: Shape, v: &[Scalar; 3], gradients: &[Tensor]) -> Vec<f64> {
    let mut quads = vec![0.0; 12 * COUNT];
    for (p, gradient) in gradients.iter().enumerate() {
        let (s, [x, y, z]) = (symmetric(gradient), curl(gradient));
        let own = [[v[0][p], v[1][p], v[2][p], s[0][0]], [s[1][1], s[0][1], s[0][2], s[1][2]], [x, y, z, 0.0]];
        own.iter().enumerate().for_each(|(field, quad)| quads[place(shape, p, field)..][..4].copy_from_slice(quad));
    }
    quads
}

impl Rig {
    fn new(device: &Device, model: &str) -> Self {
        let case = Case::built_in("taylor-green")
            .unwrap()
            .with(&[("grid", "8"), ("domain", &format!("{SIDES:?}")), ("model", model)])
            .unwrap();
        let mut recorder = Recorder::new(device.target(Precision::F32).unwrap());
        let control = crate::testing::control(&mut recorder, &case);
        let (grid, flow) =
            (PeriodicGrid::new(&case.spec.structure(), &control, 1), recorder.lasting_fields([8; 3], super::FLOW));
        let (sequence, stress) =
            recorder.sequence(|recorder| case.spec.model.prepare(recorder, &grid, &flow).unwrap().store(recorder));
        Self {
            machine: Machine::load(device, recorder.finish().unwrap()).unwrap(),
            case,
            control: control.clone(),
            sequence,
            ends: [flow, stress],
        }
    }

    /// All nine components at each point.
    fn stress(&mut self, v: &[Scalar; 3], gradients: &[Tensor], viscosity: f64) -> Vec<f64> {
        let constants = (self.case.spec.model.closure.constants)(&self.case.spec.constants);
        let settings =
            self.control.settings_with(&[("viscosity", &[viscosity]), ("constants", &constants)], Precision::F32);
        let ([flow, stress], quads) = (&self.ends, flow_quads(self.ends[0].shape, v, gradients));
        self.machine.write_raw(&self.control.settings, 0, &settings);
        self.machine.write(flow, 0, &quads).unwrap();
        self.machine.run(&self.sequence).unwrap();
        let found = self.machine.read(stress, 0).unwrap();
        let at = |p: usize| {
            tensor(|i, j| {
                if i == j { found[place(stress.shape, p, 0) + i] } else { found[place(stress.shape, p, 1) + i + j - 1] }
            })
        };
        each(at).as_flattened().as_flattened().to_vec()
    }

    fn of(&mut self, v: &[Scalar; 3], viscosity: f64) -> Vec<f64> {
        self.stress(v, &gradient(v), viscosity)
    }
}

/// The curl of a smooth random potential, of which `planar` keeps only a two-dimensional part.
fn solenoidal(seed: u64, planar: bool) -> [Scalar; 3] {
    let potential = |part: usize| {
        let values = smooth(&random(3 * seed + part as u64, COUNT), &trapezoid(1));
        each(|p| if planar { f64::from(part == 2) * values[p % (N * N)] } else { 4.0 * values[p] })
    };
    let slopes = gradient(&[0, 1, 2].map(potential));
    [0, 1, 2].map(|part| each(|p| curl(&slopes[p])[part]))
}

fn models() -> Vec<String> {
    let plain = CLOSURES
        .iter()
        .filter(|closure| closure.gives != Gives::Nothing && !["custom", "stretched-vortex"].contains(&closure.name));
    let variants = [
        r#"{"j": "inf", "q": "exact"}"#,
        r#"{"j": "inf", "average": "spherical"}"#,
        r#"{"kind": "smagorinsky", "average": "homogeneous", "length": "rms"}"#,
        r#"{"kind": "vorticity", "average": "homogeneous", "width": 2}"#,
        r#"{"kind": "spiral-vortex", "width": 0.6}"#,
        r#"{"kind": "rq", "cells": 4}"#,
        r#"{"kind": "tke", "average": "local", "width": 2}"#,
        r#"{"kind": "two-component", "average": "local"}"#,
        r#"{"kind": "cain", "average": "local"}"#,
    ];
    plain.map(|closure| closure.name).chain(variants).map(str::to_owned).collect()
}

#[test]
fn each_closure_follows_its_formula_and_its_symmetries() {
    let device = device();
    for model in models() {
        let (mut rig, mut active) = (Rig::new(&device, &model), false);
        // A dynamic coefficient is clipped to zero for one sign of the field or the other.
        for sign in [1.0, -1.0] {
            let v = solenoidal(1, false).map(|part| each(|p| sign * part[p]));
            let (found, expected) = (rig.of(&v, VISCOSITY), formulas::stress(&rig.case, &v, VISCOSITY));
            let error = mismatch(&found, expected.as_flattened().as_flattened());
            assert!(error < 1e-4, "{model} is off its formula by {error:e}");
            active |= found.iter().any(|&value| value != 0.0);
            let moving = [0, 1, 2].map(|part| each(|p| v[part][p] + 3.0 - 2.5 * part as f64));
            assert!(mismatch(&rig.of(&moving, VISCOSITY), &found) < 1e-4, "{model} is not Galilean invariant");
            for scale in [1e-3, 1e3] {
                let scaled = rig.of(&v.each_ref().map(|part| each(|p| scale * part[p])), scale * VISCOSITY);
                assert!(
                    mismatch(&scaled.iter().map(|value| value / (scale * scale)).collect::<Vec<_>>(), &found) < 1e-4,
                    "{model} depends on the units"
                );
            }
            assert!(rig.of(&v, 0.0).iter().all(|value| value.is_finite()), "{model} without viscosity");
        }
        assert!(active, "{model} gives no stress");
        for viscosity in [0.0, VISCOSITY] {
            assert!(
                rig.of(&[(); 3].map(|()| vec![0.0; COUNT]), viscosity).iter().all(|&value| value == 0.0),
                "{model} at rest"
            );
        }
    }
}

#[test]
fn closures_vanish_in_the_flows_that_they_should() {
    let device = device();
    let (still, planar) = (vec![0.0; COUNT], solenoidal(2, true));
    let shear = [each(|p| (TAU * index_along(p, 1) as f64 / N as f64).sin()), still.clone(), still.clone()];
    let rotation = vec![[[0.0, -1.0, 0.5], [1.0, 0.0, -0.3], [-0.5, 0.3, 0.0]]; COUNT];
    let at_a_wall = each(|p| [[0.0, 0.0, 1.0 + p as f64 / 100.0], [0.0, 0.0, -0.4], [0.0; 3]]);
    for model in ["rq", "dynamic-r", "wale", "vreman", "sigma", "amd", "fitted", "smagorinsky"] {
        let mut rig = Rig::new(&device, model);
        let sheared = largest(rig.of(&shear, VISCOSITY));
        assert!(if model == "smagorinsky" { sheared >= 1e-7 } else { sheared < 1e-7 }, "{model} in pure shear");
        let mut under =
            |gradients: &[Tensor]| largest(rig.stress(&[(); 3].map(|()| still.clone()), gradients, VISCOSITY));
        assert!(model == "fitted" || under(&rotation) < 1e-7, "{model} in rigid rotation");
        assert!(["rq", "dynamic-r", "smagorinsky"].contains(&model) || under(&at_a_wall) < 1e-7, "{model} at a wall");
        if ["rq", "dynamic-r", "sigma"].contains(&model) {
            assert!(largest(rig.of(&planar, VISCOSITY)) < 1e-7, "{model} in two dimensions");
        }
    }
}
