//! Kernels that work along lines, and the transforms built from them. Nothing here knows of fluids.
//!
//! A spectral quad holds two neighbouring modes along x of one field. A physical quad holds four fields at one point.
//!
//! A `Line` lists the phases of a kernel, and `line.rs` chooses who runs them:
//! - on a software adapter, one invocation with straight-line code (`unrolled.rs`);
//! - on a GPU, a team of invocations (`team.rs`, sized by `shape.rs`), which holds the line in its registers
//!   (`registers.rs` and `exchange.rs`) or loops over it in memory (`looped.rs`).
//!
//! Where a whole plane fits on a GPU's chip, `plane.rs` runs the phases of a kernel along x with the passes along y.
//!
//! `real.rs`, `hartley.rs` and `transfer.rs` build the transforms that the solvers call.

mod banks;
mod butterfly;
mod exchange;
pub mod hartley;
mod line;
mod looped;
mod phase;
mod places;
mod plane;
pub mod real;
mod reduction;
mod registers;
mod shape;
pub mod sizes;
mod storage;
mod team;
pub mod transfer;
mod unrolled;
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
