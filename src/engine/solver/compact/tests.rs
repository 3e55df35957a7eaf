use std::f64::consts::TAU;

use super::lines::Operator::*;
use super::lines::{Lines, Store};
use crate::gpu::fft::hartley::Packed;
use crate::gpu::precision::Precision;
use crate::gpu::{Machine, Recorder, Style, Target};
use crate::testing::{mismatch, random, styled};

#[test]
fn operators_have_leles_modified_wavenumbers() {
    let lines = Lines { packed: Packed { points: [10, 14, 8] }, spacing: [0.5, 0.25, 2.0] };
    let jobs = [(DerivativeUp, 0, 0), (DerivativeDown, 0, 1), (MeanUp, 0, 2), (MeanDown, 0, 3)];
    for device in [Style::Cpu, Style::Gpu].map(styled) {
        let mut recorder = Recorder::new(Target { workgroup_bytes: 1024, ..device.target(Precision::F32).unwrap() });
        let (source, results) =
            (recorder.lasting(lines.packed.shape(1)), [(); 3].map(|()| recorder.lasting(lines.packed.shape(4))));
        let (sequence, ()) = recorder.sequence(|recorder| {
            (0..3).for_each(|axis| lines.apply(recorder, axis, [&source, &results[axis]], &jobs, Store::Set))
        });
        let mut machine = Machine::load(&device, recorder.finish().unwrap()).unwrap();
        let points = || (0..10 * 14 * 8).map(|index| [index % 10, index / 10 % 14, index / 140]);
        for mode in 1..8 {
            let phases =
                lines.packed.points.map(|count| TAU * f64::from((mode - 1) % (count / 2) + 1) / f64::from(count));
            let angle = |at: [usize; 3]| {
                random(mode.into(), 1)[0] + (0..3).map(|axis| phases[axis] * at[axis] as f64).sum::<f64>()
            };
            let mut values = vec![0.0; 4 * source.shape.quads() as usize];
            points()
                .for_each(|[x, y, z]| values[source.shape.offset([x / 4, y, z], 0) + x % 4] = angle([x, y, z]).sin());
            machine.write(&source, 0, &values).unwrap();
            machine.run(&sequence).unwrap();
            for (axis, (result, phase)) in results.iter().zip(phases).enumerate() {
                let slope = 24.0 * (phase / 2.0).sin() / (11.0 + phase.cos()) / lines.spacing[axis];
                let mean = 4.0 * (phase / 2.0).cos() / (3.0 + phase.cos());
                let exact = |at| {
                    [
                        slope * (angle(at) + phase / 2.0).cos(),
                        slope * (angle(at) - phase / 2.0).cos(),
                        mean * (angle(at) + phase / 2.0).sin(),
                        mean * (angle(at) - phase / 2.0).sin(),
                    ]
                };
                let values = machine.read(result, 0).unwrap();
                let found = points().flat_map(|[x, y, z]| {
                    [0, 1, 2, 3].map(|field| values[result.shape.offset([x / 4, y, z], field) + x % 4])
                });
                let error = mismatch(&found.collect::<Vec<_>>(), &points().flat_map(exact).collect::<Vec<_>>());
                assert!(error < 1e-6, "mode {mode} along axis {axis}: {error:e}");
            }
        }
    }
}
