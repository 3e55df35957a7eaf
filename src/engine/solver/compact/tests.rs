use std::f64::consts::TAU;

use super::lines::Operator::{DerivativeDown, DerivativeUp, MeanDown, MeanUp};
use super::lines::{LineJob, Lines, Store};
use crate::gpu::fft::hartley::Packed;
use crate::gpu::precision::Precision;
use crate::gpu::{Array, Machine, Recorder, Style, Target};
use crate::testing::{mismatch, random, styled};

const LINES: Lines = Lines { packed: Packed { points: [10, 14, 8] }, spacing: [0.5, 0.25, 2.0] };

fn points() -> impl Iterator<Item = [usize; 3]> {
    (0..10 * 14 * 8).map(|index| [index % 10, index / 10 % 14, index / 140])
}

/// Where the value at a point lies among the reals of a packed array.
fn offset(array: &Array, point: [usize; 3], field: usize) -> usize {
    let [x, y, z] = point;
    array.shape.offset([x / 4, y, z], field) + x % 4
}

struct SineWave {
    /// k h along each axis.
    phases: [f64; 3],
    angle_at_origin: f64,
}

impl SineWave {
    fn new(mode: u32) -> Self {
        let phases = LINES.packed.points.map(|count| TAU * f64::from((mode - 1) % (count / 2) + 1) / f64::from(count));
        Self { phases, angle_at_origin: random(mode.into(), 1)[0] }
    }

    fn angle(&self, point: [usize; 3]) -> f64 {
        self.angle_at_origin + (0..3).map(|axis| self.phases[axis] * point[axis] as f64).sum::<f64>()
    }

    /// What the derivative up and down and the mean up and down make of it.
    fn exact_results(&self, axis: usize, point: [usize; 3]) -> [f64; 4] {
        let phase = self.phases[axis];
        let slope = 24.0 * (phase / 2.0).sin() / (11.0 + phase.cos()) / LINES.spacing[axis];
        let mean = 4.0 * (phase / 2.0).cos() / (3.0 + phase.cos());
        let up = self.angle(point) + phase / 2.0;
        let down = self.angle(point) - phase / 2.0;
        [slope * up.cos(), slope * down.cos(), mean * up.sin(), mean * down.sin()]
    }
}

#[test]
fn operators_have_leles_modified_wavenumbers() {
    let jobs = [
        LineJob::new(DerivativeUp, 0, 0),
        LineJob::new(DerivativeDown, 0, 1),
        LineJob::new(MeanUp, 0, 2),
        LineJob::new(MeanDown, 0, 3),
    ];
    for device in [Style::Cpu, Style::Gpu].map(styled) {
        let mut recorder = Recorder::new(Target { workgroup_bytes: 1024, ..device.target(Precision::F32).unwrap() });
        let source = recorder.lasting(LINES.packed.shape(1));
        let results: Vec<Array> = (0..3).map(|_| recorder.lasting(LINES.packed.shape(4))).collect();
        let (sequence, ()) = recorder.sequence(|recorder| {
            for (axis, result) in results.iter().enumerate() {
                LINES.apply(recorder, axis, &source, result, &jobs, Store::Set);
            }
        });
        let mut machine = Machine::load(&device, recorder.finish().unwrap()).unwrap();

        for mode in 1..8 {
            let wave = SineWave::new(mode);
            let mut values = vec![0.0; 4 * source.shape.quads() as usize];
            for point in points() {
                values[offset(&source, point, 0)] = wave.angle(point).sin();
            }
            machine.write(&source, 0, &values).unwrap();
            machine.run(&sequence).unwrap();

            for (axis, result) in results.iter().enumerate() {
                let values = machine.read(result, 0).unwrap();
                let results_at = |point| [0, 1, 2, 3].map(|field| values[offset(result, point, field)]);
                let found: Vec<f64> = points().flat_map(results_at).collect();
                let exact: Vec<f64> = points().flat_map(|point| wave.exact_results(axis, point)).collect();
                let error = mismatch(&found, &exact);
                assert!(error < 1e-6, "mode {mode} along axis {axis}: {error:e}");
            }
        }
    }
}
