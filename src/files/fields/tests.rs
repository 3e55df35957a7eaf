use std::f64::consts::TAU;

use proptest::prelude::*;

use super::order::Order;
use crate::case::Case;
use crate::engine::field::Field;
use crate::engine::spec::Initial;
use crate::files::results::npy;
use crate::gpu::precision::Precision;
use crate::testing::{mismatch, properties, random};

/// The curl of a vector potential with some random waves.
fn solenoidal(size: [usize; 3], seed: u64) -> Field {
    let dice = random(seed, 7 * 12);
    Field::from_fn(size, |component, at| {
        let wave = |own: &[f64]| {
            let (k, [next, last]) =
                ([0, 1, 2].map(|axis| (2.4 * own[axis]).round()), [1, 2].map(|by| (component + by) % 3));
            let phase: f64 = (0..3).map(|axis| k[axis] * at[axis] as f64 / size[axis] as f64).sum();
            (k[next] * own[3 + last] - k[last] * own[3 + next]) * (TAU * (phase + own[6])).cos()
        };
        dice.chunks(7).map(wave).sum()
    })
}

fn read(path: &std::path::Path, grid: &str) -> crate::Result<super::Imported> {
    let settings = [("grid", grid), ("initial.kind", "field"), ("initial.path", path.to_str().unwrap())];
    let case = Case::built_in("forced").unwrap().with(&settings).unwrap();
    let Some(source) = &case.sources.velocity else { unreachable!() };
    super::read(source, &case.spec)
}

proptest! {
    #![proptest_config(properties(24))]

    #[test]
    fn any_order_of_axes_with_any_halos_reads_back_the_same(
        seed in 0u64..1000,
        order in prop::sample::select(Order::ALL.to_vec()),
        extra in prop::array::uniform3(0usize..5),
    ) {
        let grid = "[8, 10, 12]";
        let exact = solenoidal([8, 10, 12], seed);
        let turned = order.apply(&exact, [0, 1, 2]);
        let padded = Field::from_fn([0, 1, 2].map(|axis| turned.size[axis] + extra[axis]), |component, at| {
            turned.at(component, [0, 1, 2].map(|axis| (at[axis] + turned.size[axis] - extra[axis] / 2) % turned.size[axis]))
        });
        let folder = tempfile::tempdir().unwrap();
        npy::write_field(&folder.path().join("u.npy"), &padded, Precision::F32).unwrap();
        let imported = read(&folder.path().join("u.npy"), grid).unwrap();
        prop_assert!(imported.field.size == exact.size && mismatch(imported.field.values(), exact.values()) < 1e-6);
        prop_assert_eq!(imported.remarks.warnings.len(), usize::from(order != Order::PLAIN) + usize::from(extra != [0; 3]));
    }
}

proptest! {
    #![proptest_config(properties(500))]

    #[test]
    fn no_damage_makes_a_reader_panic(
        name in prop::sample::select(vec!["box-classic.nc", "box-netcdf4.nc", "box-zyx.h5", "box-uvw.npz", "box-xyz.npy"]),
        changes in prop::collection::vec((prop_oneof![0usize..600, 0usize..5000], any::<u8>()), 1..8),
    ) {
        let mut bytes = std::fs::read(format!("{}/tests/data/inputs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let length = bytes.len();
        changes.into_iter().for_each(|(place, byte)| bytes[place % length] = byte);
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), bytes).unwrap();
        prop_assert!(read(&folder.path().join(name), "8").err().is_none_or(|error| error.exit_code() == 2));
    }
}
