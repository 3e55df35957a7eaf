//! Runs a closure on the device, on flows that the host has made and differentiated.

use std::array::from_fn;

use super::algebra::*;
use crate::case::Case;
use crate::engine::closure::{ClosureInputs, FLOW};
use crate::engine::control::Control;
use crate::engine::solver::spectral::PeriodicGrid;
use crate::gpu::precision::Precision;
use crate::gpu::{Array, Device, Machine, Recorder, Sequence, Shape};
use crate::testing::{control, random};

pub const VISCOSITY: f64 = 0.02;
pub const POINTS: [u32; 3] = [N as u32; 3];

/// A case on the grid of `algebra`, with these further settings.
pub fn case_with(settings: &[(&str, &str)]) -> Case {
    let grid = N.to_string();
    let domain = format!("{SIDES:?}");
    let mut all = vec![("grid", grid.as_str()), ("domain", domain.as_str())];
    all.extend_from_slice(settings);
    Case::built_in("taylor-green").unwrap().with(&all).unwrap()
}

/// The curl of a potential, which has no divergence.
fn curl_of(potential: &GridVectors) -> GridVectors {
    let gradients = gradient(potential);
    from_fn(|axis| each(|point| curl(&gradients[point])[axis]))
}

fn smooth_noise(seed: u64, axis: usize) -> GridValues {
    smooth(&random(3 * seed + axis as u64, COUNT), &trapezoid(1))
}

/// A smooth random flow.
pub fn random_flow() -> GridVectors {
    let potential = from_fn(|axis| smooth_noise(1, axis));
    curl_of(&scaled(&potential, 4.0))
}

/// A smooth random flow in x and y, which is the same in each plane.
pub fn planar_flow() -> GridVectors {
    let noise = smooth_noise(2, 2);
    let stream_function = each(|point| noise[point % (N * N)]);
    curl_of(&[vec![0.0; COUNT], vec![0.0; COUNT], stream_function])
}

/// Where the quad of a point and a field begins among the values of an array.
pub fn place(shape: Shape, point: usize, field: usize) -> usize {
    shape.offset(from_fn(|axis| index_along(point, axis)), field)
}

/// The values of an array with the fields `FLOW`.
pub fn flow_values(shape: Shape, velocity: &GridVectors, gradients: &[Tensor]) -> Vec<f64> {
    let mut values = vec![0.0; 3 * 4 * COUNT];
    for (point, gradient) in gradients.iter().enumerate() {
        let strain = symmetric(gradient);
        let vorticity = curl(gradient);
        let quads = [
            [velocity[0][point], velocity[1][point], velocity[2][point], strain[0][0]],
            [strain[1][1], strain[0][1], strain[0][2], strain[1][2]],
            [vorticity[0], vorticity[1], vorticity[2], 0.0],
        ];
        for (field, quad) in quads.iter().enumerate() {
            values[place(shape, point, field)..][..4].copy_from_slice(quad);
        }
    }
    values
}

/// The stress from its quads (τ11, τ22, τ33) and (τ12, τ13, τ23).
pub fn stress_tensor(normal: &[f64], shear: &[f64]) -> Tensor {
    tensor(|i, j| if i == j { normal[i] } else { shear[i + j - 1] })
}

/// One closure, loaded on the device.
pub struct ClosureRig {
    pub case: Case,
    machine: Machine,
    control: Control,
    sequence: Sequence,
    flow: Array,
    stress: Array,
}

impl ClosureRig {
    pub fn new(device: &Device, model: &str) -> Self {
        let case = case_with(&[("model", model)]);
        let mut recorder = Recorder::new(device.target(Precision::F32).unwrap());
        let control = control(&mut recorder, &case);
        let grid = PeriodicGrid::new(&case.spec.structure(), &control, 1);
        let flow = recorder.lasting_fields(POINTS, FLOW);
        let (sequence, stress) = recorder.sequence(|recorder| {
            let closure = case.spec.model.prepare(recorder, &grid, &ClosureInputs::of_flow(&flow)).unwrap();
            closure.store(recorder)
        });
        let machine = Machine::load(device, recorder.finish().unwrap()).unwrap();
        Self { case, machine, control: control.clone(), sequence, flow, stress }
    }

    /// All nine components of the stress at each point.
    pub fn stress(&mut self, velocity: &GridVectors, viscosity: f64) -> Vec<f64> {
        self.stress_with_gradients(velocity, &gradient(velocity), viscosity)
    }

    /// The same with any gradients, even those that no periodic flow has.
    pub fn stress_with_gradients(&mut self, velocity: &GridVectors, gradients: &[Tensor], viscosity: f64) -> Vec<f64> {
        let spec = &self.case.spec;
        let constants = (spec.model.closure.constants)(&spec.constants);
        let given: [(&str, &[f64]); 4] = [
            ("viscosity", &[viscosity]),
            ("constants", &constants),
            ("length_unit", &[1.0]),
            ("velocity_unit", &[1.0]),
        ];
        let settings = self.control.settings_with(&given, Precision::F32);
        self.machine.write_raw(&self.control.settings, 0, &settings);
        self.machine.write(&self.flow, 0, &flow_values(self.flow.shape, velocity, gradients)).unwrap();
        self.machine.run(&self.sequence).unwrap();

        let values = self.machine.read(&self.stress, 0).unwrap();
        let quad = |point: usize, field: usize| &values[place(self.stress.shape, point, field)..][..4];
        let tensors = each(|point| stress_tensor(quad(point, 0), quad(point, 1)));
        tensors.as_flattened().as_flattened().to_vec()
    }
}
