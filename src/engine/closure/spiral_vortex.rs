//! The spiral-vortex model of Chung & Pullin (2009), which succeeds that of Voelkl et al.

use super::Stage;
use crate::gpu::{Domain, Kernel, Shape};

/// The name of the closure.
pub const NAME: &str = "spiral-vortex";

pub(super) fn prepare(stage: &mut Stage) -> Kernel {
    let geometry = stage.geometry;
    let means = geometry.has_walls().then(|| stage.means());
    let forming = stage.kernel("spiral_columns").flag("COLUMNS", true);
    let columns = stage.recorder.scratch(Shape::new(geometry.points, 1));
    let forming = means.iter().fold(forming, |kernel, means| kernel.reads("means", means));
    stage.recorder.dispatch(forming.writes("formed", &columns), Domain::columns(geometry.points, 1));
    let kernel = stage.pointwise().reads("columns", &columns);
    stage.with_gaps(kernel).uint("DIRECTIONS", if geometry.has_walls() { 22 } else { 13 })
}
