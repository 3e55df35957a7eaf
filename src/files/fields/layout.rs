//! What the reading of a velocity hands on to that of its scalars.

use super::order::AxisOrder;
use super::planes::Planes;
use super::trim::Trim;

/// How the file of a velocity was laid out. That of a scalar with as many points is likely the same.
#[derive(Clone)]
pub struct Layout {
    /// The points along the file's axes of space, before any were dropped.
    pub(super) stored_size: [usize; 3],
    pub(super) trim: Trim,
    /// Whether the file runs backwards along each of its axes.
    pub(super) flips: [bool; 3],
    /// Our axes, as places in the file.
    pub(super) places: AxisOrder,
    /// Only a channel has them.
    pub(super) planes: Option<Planes>,
}
