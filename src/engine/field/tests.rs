use std::f64::consts::TAU;

use proptest::prelude::*;

use super::{Field, Volume};
use crate::gpu::precision::Precision;
use crate::testing::{mismatch, properties};

fn wave(size: [usize; 3], precision: Precision, cells: [f64; 3]) -> Volume {
    let phase = |at: [usize; 3], axis: usize| TAU * (at[axis] as f64 - cells[axis]) / size[axis] as f64;
    Volume::from_fn(size, precision, |at| (phase(at, 0) + 0.3).sin() * (phase(at, 1) - phase(at, 2)).cos() + 0.5)
}

fn all(volume: &Volume) -> Vec<f64> {
    volume.values(&volume.size.map(|count| 0..count))
}

proptest! {
    #![proptest_config(properties(32))]

    #[test]
    fn any_view_of_a_wave_is_interpolated_and_moved_exactly(
        size in prop::array::uniform3(3usize..20),
        counts in prop::array::uniform3(3usize..20),
        axes in Just([0usize, 1, 2]).prop_shuffle(),
        cells in prop::array::uniform3((-40i32..40).prop_map(|quarters| f64::from(quarters) / 4.0)),
    ) {
        let plain = wave(size, Precision::F64, [0.0; 3]);
        let back = [0, 1, 2].map(|axis| axes.iter().position(|&own| own == axis).unwrap());
        let with_halo = |at: [usize; 3]| plain.at([0, 1, 2].map(|axis| (at[back[axis]] + size[axis] - 1) % size[axis]));
        let stored = Volume::from_fn(axes.map(|axis| size[axis] + 2), Precision::F64, with_halo);
        let view = stored.turned(back).cut(&size.map(|count| 1..count + 1));
        prop_assert_eq!(all(&view), all(&plain));
        prop_assert!((view.moments().sum / size.iter().product::<usize>() as f64 - 0.5).abs() < 1e-14);
        prop_assert!(mismatch(&all(&view.clone().drifted(cells)), &all(&wave(size, Precision::F64, cells))) < 1e-13);
        let resampled = (0..3).fold(view, |volume, axis| volume.interpolated(axis, counts[axis], 0.0, |_| 1.0));
        prop_assert!(mismatch(&all(&resampled), &all(&wave(counts, Precision::F64, [0.0; 3]))) < 1e-13);
    }
}

#[test]
fn a_large_volume_is_held_in_the_runs_precision() {
    let (coarse, size) = (wave([8, 64, 130], Precision::F32, [0.0; 3]), [128, 64, 130]);
    let fine = all(&coarse.interpolated(0, 128, 0.0, |_| 1.0));
    assert!(fine.iter().all(|&value| f64::from(value as f32) == value));
    assert!(mismatch(&fine, &all(&wave(size, Precision::F64, [0.0; 3]))) < 1e-7);
}

#[test]
fn fields_beyond_the_velocity_are_resampled_at_their_points() {
    let waves = |count: usize| Field::new(vec![wave([count, 3, 3], Precision::F64, [0.0; 3]); 5]);
    let finer = waves(4).fourier_map(0, 6, 0.25, |_| 1.0);
    assert!(mismatch(&finer.values()[54..], &waves(6).values()[54..]) < 1e-14);
}
