//! The stored figures of the trials, and how far an outcome lies from them.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

use super::outcome::TrialOutcome;
use super::trials::KernelTrial;

/// Two figures that stand for all the values of a part.
#[derive(Clone, Copy)]
pub struct PartDigest {
    /// Their root mean square.
    pub size: f64,
    /// Their sum under random signs, over the root of their number. An error in the values moves this by about its own
    /// root mean square, wherever it lies.
    pub signed_sum: f64,
}

impl PartDigest {
    const MISSING: Self = Self { size: f64::NAN, signed_sum: f64::NAN };

    pub fn of(values: &[f64]) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(0);
        let mut signed_sum = 0.0;
        let mut squares = 0.0;
        for &value in values {
            let is_added = generator.next_u32() & 1 == 0;
            signed_sum += if is_added { value } else { -value };
            squares += value * value;
        }
        let root_of_count = (values.len() as f64).sqrt();
        Self { size: f64::sqrt(squares) / root_of_count, signed_sum: signed_sum / root_of_count }
    }

    /// How far each of the two figures is from that of `expected`, over the latter's size.
    pub fn gaps(self, expected: Self) -> [f64; 2] {
        let scale = expected.size.max(f64::MIN_POSITIVE);
        [(self.size - expected.size).abs() / scale, (self.signed_sum - expected.signed_sum).abs() / scale]
    }
}

/// The digest of each part of each trial.
pub static STORED: LazyLock<BTreeMap<&str, BTreeMap<&str, PartDigest>>> = LazyLock::new(|| {
    let number = |cell: &str| cell.parse().unwrap_or(f64::NAN);
    let mut stored = BTreeMap::<_, BTreeMap<_, _>>::new();
    for line in include_str!("figures.csv").lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        if let [trial, part, size, signed_sum] = cells[..] {
            let digest = PartDigest { size: number(size), signed_sum: number(signed_sum) };
            stored.entry(trial).or_default().insert(part, digest);
        }
    }
    stored
});

/// By how much a part of an outcome differs from what was expected.
#[derive(Clone, Copy)]
pub struct PartDifference {
    pub part: &'static str,
    pub size: f64,
}

impl PartDifference {
    /// NaN counts as infinite.
    pub fn new(part: &'static str, size: f64) -> Self {
        Self { part, size: if size.is_nan() { f64::INFINITY } else { size } }
    }

    /// The largest of some differences. It is infinite if there are none, so that nothing passes for want of parts.
    pub fn worst(differences: impl IntoIterator<Item = Self>) -> Self {
        let largest = differences.into_iter().max_by(|left, right| left.size.total_cmp(&right.size));
        largest.unwrap_or(Self { part: "outcome", size: f64::INFINITY })
    }
}

/// The part of an outcome that is furthest from the trial's stored figures. One that either lacks is infinitely far.
pub fn beside_stored(trial: &KernelTrial, outcome: &TrialOutcome) -> PartDifference {
    let no_parts = BTreeMap::new();
    let stored = STORED.get(trial.name().as_str()).unwrap_or(&no_parts);
    let mut differences = Vec::new();
    for &part in outcome.keys().chain(stored.keys()) {
        let found = outcome.get(part).map_or(PartDigest::MISSING, |values| PartDigest::of(values));
        let expected = stored.get(part).copied().unwrap_or(PartDigest::MISSING);
        for gap in found.gaps(expected) {
            differences.push(PartDifference::new(part, gap));
        }
    }
    PartDifference::worst(differences)
}
