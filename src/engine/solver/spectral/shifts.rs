//! Phase shifting (Patterson & Orszag 1971; Rogallo 1981), which de-aliases without a finer grid.
//!
//! Each step moves the grid by an offset of its own, and its last stage by half a cell more along every axis. That turns
//! the sign of the aliases along one axis or three, and the last stage weighs 8/15 of the step, so they nearly cancel.
//! Spherical truncation leaves few along two axes, and those change their phase from step to step.

use crate::engine::solver::{STAGES, Setup};
use crate::gpu::fft::real::RealTransform;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

pub struct Shifts {
    /// For the first two stages, and for the last.
    early: Array,
    late: Array,
    transform: RealTransform,
}

impl Shifts {
    pub fn new(recorder: &mut Recorder, transform: RealTransform) -> Self {
        let shape = Shape::new([transform.spectral_size().iter().sum(), 1, 1], 1);
        Self { early: recorder.small(shape), late: recorder.small(shape), transform }
    }

    fn kernel(&self, file: &str) -> Kernel {
        let [columns, rows, _] = self.transform.spectral_size();
        Kernel::new(&format!("engine/solver/spectral/{file}"))
            .uint("FIRST_ROW", columns)
            .uint("FIRST_PLANE", columns + rows)
    }

    /// The part of a kernel that moves the grid in this stage. The first records the offsets of the whole step.
    pub fn of_stage(&self, recorder: &mut Recorder, setup: Setup, stage: u32) -> Kernel {
        if stage == 0 {
            let kernel = setup.control.with_clock(self.transform.with_modes(self.kernel("draw_shifts")));
            let kernel = kernel.reals("SPACING", setup.structure.mesh.spacing()).writes("early", &self.early);
            recorder.dispatch(kernel.writes("late", &self.late), Domain::items(self.early.shape.width));
        }
        self.part(stage + 1 == STAGES)
    }

    /// The part of a kernel that moves the grid as the first two stages do, or as the last does.
    pub fn part(&self, is_late: bool) -> Kernel {
        self.kernel("shift").flag("SHIFTED", true).reads("shifts", if is_late { &self.late } else { &self.early })
    }
}
