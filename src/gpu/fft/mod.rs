//! Kernels that work along lines, and the transforms built from them. Nothing here knows of fluids.
//!
//! A spectral quad holds two neighbouring modes along x of one field. A physical quad holds four fields at one point.

mod banks;
mod butterfly;
mod exchange;
pub mod hartley;
mod line;
mod looped;
mod phase;
pub mod real;
mod shape;
pub mod sizes;
mod team;
pub mod transfer;
#[cfg(feature = "vkfft")]
pub mod vkfft;

#[cfg(test)]
mod tests;

pub use line::{can_gather, can_hold};
pub use phase::{Line, Phase};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Forward,
    Inverse,
}

impl Direction {
    /// The sign of the exponent. Neither direction divides by the length.
    fn sign(self) -> f64 {
        match self {
            Self::Forward => -1.0,
            Self::Inverse => 1.0,
        }
    }
}

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// The wavenumber index of position `index` in a transform of `length`: 0, 1, …, −2, −1.
pub fn signed_index(index: usize, length: usize) -> i64 {
    if 2 * index < length { index as i64 } else { index as i64 - length as i64 }
}
