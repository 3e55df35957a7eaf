use std::f64::consts::TAU;
use std::path::Path;

use proptest::prelude::*;

use super::order::AxisOrder;
use super::velocity::Imported;
use crate::case::Case;
use crate::engine::field::Field;
use crate::error::Result;
use crate::files::results::npy;
use crate::gpu::precision::Precision;
use crate::testing::{mismatch, properties, random};

const WAVES: usize = 12;
/// Three give a wave's mode, three its vector potential, and one its phase.
const NUMBERS_PER_WAVE: usize = 7;
/// A sample of each format, in `tests/data/inputs`.
const SAMPLE_FILES: [&str; 5] = ["box-classic.nc", "box-netcdf4.nc", "box-zyx.h5", "box-uvw.npz", "box-xyz.npy"];

/// The curl of a vector potential with some random waves.
fn solenoidal(size: [usize; 3], seed: u64) -> Field {
    let numbers = random(seed, NUMBERS_PER_WAVE * WAVES);
    Field::from_fn(size, |component, at| {
        let next = (component + 1) % 3;
        let last = (component + 2) % 3;
        let mut velocity = 0.0;
        for wave in numbers.chunks(NUMBERS_PER_WAVE) {
            let mode = [0, 1, 2].map(|axis| (2.4 * wave[axis]).round());
            let potential = &wave[3..6];
            let phase = wave[6];
            let turns: f64 = (0..3).map(|axis| mode[axis] * at[axis] as f64 / size[axis] as f64).sum();
            velocity += (mode[next] * potential[last] - mode[last] * potential[next]) * (TAU * (turns + phase)).cos();
        }
        velocity
    })
}

/// A periodic field with so many more planes along each axis, which are shared between its two ends.
fn with_halos(field: &Field, extra: [usize; 3]) -> Field {
    let size = field.size;
    Field::from_fn([0, 1, 2].map(|axis| size[axis] + extra[axis]), |component, at| {
        field.at(component, [0, 1, 2].map(|axis| (at[axis] + size[axis] - extra[axis] / 2) % size[axis]))
    })
}

fn read(path: &Path, grid: &str) -> Result<Imported> {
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
        order in prop::sample::select(AxisOrder::ALL.to_vec()),
        extra in prop::array::uniform3(0usize..5),
    ) {
        let exact = solenoidal([8, 10, 12], seed);
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("u.npy");
        npy::write_field(&path, &with_halos(&order.apply(&exact), extra), Precision::F32).unwrap();

        let imported = read(&path, "[8, 10, 12]").unwrap();
        prop_assert_eq!(imported.field.size, exact.size);
        prop_assert!(mismatch(imported.field.values(), exact.values()) < 1e-6);
        let guesses = usize::from(order != AxisOrder::XYZ) + usize::from(extra != [0; 3]);
        prop_assert_eq!(imported.remarks.warnings.len(), guesses);
    }
}

proptest! {
    #![proptest_config(properties(500))]

    #[test]
    fn no_damage_makes_a_reader_panic(
        name in prop::sample::select(SAMPLE_FILES.to_vec()),
        // Most changes fall among the first bytes, where the headers are.
        changes in prop::collection::vec((prop_oneof![0usize..600, 0usize..5000], any::<u8>()), 1..8),
    ) {
        let mut bytes = std::fs::read(format!("{}/tests/data/inputs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let length = bytes.len();
        for (place, byte) in changes {
            bytes[place % length] = byte;
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();

        if let Err(error) = read(&path, "8") {
            prop_assert_eq!(error.exit_code(), 2);
        }
    }
}
