//! The spiral-vortex model of Chung & Pullin (2009), which succeeds that of Voelkl et al.

use super::ClosureStage;
use crate::gpu::{Domain, Kernel, Shape};

/// The name of the closure.
pub const NAME: &str = "spiral-vortex";

/// In a box, the 26 neighbours of a point lie in opposite pairs.
const DIRECTIONS_IN_BOX: u32 = 13;
/// Between walls the gaps above and below differ, so only the 8 neighbours in the plane pair up.
const DIRECTIONS_BETWEEN_WALLS: u32 = 22;

/// Sums the velocity over each column of three points first, so that the structure function reads 9 values for 27.
pub(super) fn prepare(stage: &mut ClosureStage) -> Kernel {
    let geometry = stage.geometry;
    let mut forming = stage.kernel("spiral_columns").flag("COLUMNS", true);
    if geometry.has_walls() {
        forming = forming.reads("means", &stage.means());
    }
    let columns = stage.recorder.scratch(Shape::new(geometry.points, 1));
    stage.recorder.dispatch(forming.writes("formed", &columns), Domain::columns(geometry.points, 1));

    let directions = if geometry.has_walls() { DIRECTIONS_BETWEEN_WALLS } else { DIRECTIONS_IN_BOX };
    let kernel = stage.pointwise().reads("columns", &columns);
    stage.with_gaps(kernel).uint("DIRECTIONS", directions)
}
