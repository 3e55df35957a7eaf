use std::f64::consts::TAU;

use proptest::prelude::*;

use super::{Field, Volume};
use crate::gpu::precision::Precision;
use crate::testing::{mismatch, properties};

/// A product of the longest waves, moved on by `cells`, about a mean of 0.5.
fn wave(size: [usize; 3], precision: Precision, cells: [f64; 3]) -> Volume {
    let phase = |at: [usize; 3], axis: usize| TAU * (at[axis] as f64 - cells[axis]) / size[axis] as f64;
    Volume::from_fn(size, precision, |at| (phase(at, 0) + 0.3).sin() * (phase(at, 1) - phase(at, 2)).cos() + 0.5)
}

fn values_of(volume: &Volume) -> Vec<f64> {
    volume.values(&volume.size.map(|count| 0..count))
}

/// A view with the values of `plain`, whose memory has halos and has its axes in this order.
fn indirect_view(plain: &Volume, axes: [usize; 3]) -> Volume {
    let size = plain.size;
    let places = [0, 1, 2].map(|axis| axes.iter().position(|&stored_axis| stored_axis == axis).unwrap());
    let stored = Volume::from_fn(axes.map(|axis| size[axis] + 2), Precision::F64, |at| {
        plain.at([0, 1, 2].map(|axis| (at[places[axis]] + size[axis] - 1) % size[axis]))
    });
    stored.turned(places).cut(&size.map(|count| 1..count + 1))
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
        let view = indirect_view(&plain, axes);
        prop_assert_eq!(values_of(&view), values_of(&plain));

        let mean = view.moments().sum / size.iter().product::<usize>() as f64;
        prop_assert!((mean - 0.5).abs() < 1e-14);

        let drifted = view.clone().drifted(cells);
        prop_assert!(mismatch(&values_of(&drifted), &values_of(&wave(size, Precision::F64, cells))) < 1e-13);

        let mut resampled = view;
        for (axis, count) in counts.into_iter().enumerate() {
            resampled = resampled.interpolated(axis, count, 0.0, |_| 1.0);
        }
        prop_assert!(mismatch(&values_of(&resampled), &values_of(&wave(counts, Precision::F64, [0.0; 3]))) < 1e-13);
    }
}

#[test]
fn a_large_volume_is_held_in_the_runs_precision() {
    let coarse = wave([8, 64, 130], Precision::F32, [0.0; 3]);
    let fine = values_of(&coarse.interpolated(0, 128, 0.0, |_| 1.0));
    assert!(fine.iter().all(|&value| f64::from(value as f32) == value));
    let exact = wave([128, 64, 130], Precision::F64, [0.0; 3]);
    assert!(mismatch(&fine, &values_of(&exact)) < 1e-7);
}

#[test]
fn fields_beyond_the_velocity_are_resampled_at_their_points() {
    let waves = |count: usize| Field::new(vec![wave([count, 3, 3], Precision::F64, [0.0; 3]); 5]);
    let finer = waves(4).fourier_map(0, 6, 0.25, |_| 1.0);
    // Only the first part, which points along the axis, is shifted.
    let second_part = finer.points();
    assert!(mismatch(&finer.values()[second_part..], &waves(6).values()[second_part..]) < 1e-14);
}
