//! A real number that can be part of a key.

use std::hash::{Hash, Hasher};

use serde::Deserialize;

/// Two are equal only if they have the same bits, as constants must if they are to give the same kernel.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(transparent)]
pub struct Exact(pub f64);

impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Exact {}

impl Hash for Exact {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.to_bits().hash(hasher);
    }
}
