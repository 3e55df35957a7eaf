//! What the unit tests share.

use std::sync::LazyLock;

use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

use crate::gpu::{Device, Style};

/// The bytes of a cache that holds a few planes of the tests' small grids, but no whole member.
pub const PLANES_CACHE: u64 = 28 << 10;

/// The tests share one device, and so each kernel is compiled once. A test that breaks a device must open its own.
pub fn device() -> Device {
    static SHARED: LazyLock<Device> = LazyLock::new(|| Device::best().unwrap());
    SHARED.clone()
}

pub fn styled(style: Style) -> Device {
    device().styled(style)
}

/// Uniform on [−1, 1).
pub fn random(seed: u64, count: usize) -> Vec<f64> {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    (0..count).map(|_| f64::from(generator.next_u32()) / f64::from(1u32 << 31) - 1.0).collect()
}

/// The settings of a property test, which draws the same cases in every run.
pub fn properties(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// The largest difference, over the largest of `expected`. NaN counts as infinite.
pub fn mismatch(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let mut worst: f64 = 0.0;
    let mut largest = f64::MIN_POSITIVE;
    for (found, expected) in found.iter().zip(expected) {
        let gap = (found - expected).abs();
        worst = if gap.is_nan() { f64::INFINITY } else { worst.max(gap) };
        largest = largest.max(expected.abs());
    }
    worst / largest
}

/// A temporary folder with these files in it.
pub fn tree(files: &[(&str, &str)]) -> tempfile::TempDir {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = root.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    root
}

/// The control of a case's members, for a test that records kernels of its own.
pub fn control(recorder: &mut crate::gpu::Recorder, case: &crate::Case) -> crate::engine::control::Control {
    let structure = case.spec.structure();
    crate::engine::parts::Parts::new(recorder, &structure).control(recorder, &structure)
}
