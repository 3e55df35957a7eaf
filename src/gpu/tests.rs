//! What a halved array gives back.

use super::precision::Precision;
use super::{Domain, Kernel, Machine, Recorder, Shape, Style};
use crate::testing::styled;

const SCALE: f64 = 8.0;

/// Copies these values into a halved array, and out again.
fn through_halves(style: Style, values: &[f64]) -> Vec<f64> {
    let device = styled(style);
    let mut recorder = Recorder::new(device.target(Precision::F32).unwrap());
    let shape = Shape::new([values.len() as u32 / 4, 1, 1], 1);
    let whole = recorder.lasting(shape);
    // It is rounded down to a power of two.
    let halved = recorder.halving(true, |recorder| recorder.halvable(shape, 1.5 * SCALE));
    let (sequence, ()) = recorder.sequence(|recorder| {
        for (source, result) in [(&whole, &halved), (&halved, &whole)] {
            let kernel = Kernel::new("gpu/copy").reads("source", source).writes("result", result);
            recorder.dispatch(kernel, Domain::items(shape.width));
        }
    });
    let mut machine = Machine::load(&device, recorder.finish().unwrap()).unwrap();
    machine.write(&whole, 0, values).unwrap();
    machine.run(&sequence).unwrap();
    machine.read(&whole, 0).unwrap()
}

#[test]
fn a_halved_array_rounds_to_the_nearest_f16_and_overflows_to_nan() {
    // From 1024 on the f16 are whole numbers, and from 2048 on even ones. The largest is 65,504.
    let given =
        [1024.4, 1024.6, -1024.6, 2051.1, 2047.9, 0.0, 65_519.0, -0.25, 65_520.0, -1e9, f64::INFINITY, f64::NAN];
    let nearest = [1024.0, 1025.0, -1025.0, 2052.0, 2048.0, 0.0, 65_504.0, -0.25];
    for style in [Style::Cpu, Style::Gpu] {
        let found = through_halves(style, &given.map(|value| value / SCALE));
        let (fitting, beyond) = found.split_at(nearest.len());
        assert_eq!(fitting, nearest.map(|value| value / SCALE));
        assert!(beyond.iter().all(|value| value.is_nan()), "{beyond:?}");
    }
}
