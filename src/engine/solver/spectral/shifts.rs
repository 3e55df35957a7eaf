//! Phase shifting (Patterson & Orszag 1971; Rogallo 1981), which de-aliases without a finer grid.
//!
//! Each step moves the grid by an offset of its own, and its last stage by half a cell more along every axis. That
//! turns the sign of the aliases along one axis or three, and the last stage weighs 8/15 of the step, so they nearly
//! cancel. Spherical truncation leaves few along two axes, and those change their phase from step to step.

use crate::engine::solver::{STAGES, Setup};
use crate::gpu::fft::real::RealTransform;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

/// Moves the grid of a kernel, if there is a shift.
pub fn with_shift(kernel: Kernel, shift: Option<&Kernel>) -> Kernel {
    match shift {
        Some(shift) => kernel.include(shift),
        None => kernel,
    }
}

/// The phase factors of a step. Each array has those of the columns of modes, then the rows', then the planes'.
pub struct Shifts {
    /// For the first two stages.
    early_factors: Array,
    /// For the last stage.
    late_factors: Array,
    transform: RealTransform,
}

impl Shifts {
    pub fn new(recorder: &mut Recorder, transform: RealTransform) -> Self {
        let shape = Shape::new([transform.spectral_size().iter().sum(), 1, 1], 1);
        let early_factors = recorder.small(shape);
        let late_factors = recorder.small(shape);
        Self { early_factors, late_factors, transform }
    }

    /// The part of a kernel that moves the grid in this stage. The first records the offsets of the whole step.
    pub fn of_stage(&self, recorder: &mut Recorder, setup: Setup, stage: u32) -> Kernel {
        if stage == 0 {
            self.draw(recorder, setup);
        }
        if stage + 1 == STAGES { self.late() } else { self.early() }
    }

    /// The part of a kernel that moves the grid as the first two stages do.
    pub fn early(&self) -> Kernel {
        self.shift_by(&self.early_factors)
    }

    /// The part of a kernel that moves the grid as the last stage does.
    pub fn late(&self) -> Kernel {
        self.shift_by(&self.late_factors)
    }

    fn shift_by(&self, factors: &Array) -> Kernel {
        self.kernel("shift").flag("SHIFTED", true).reads("shifts", factors)
    }

    fn draw(&self, recorder: &mut Recorder, setup: Setup) {
        let kernel = setup
            .control
            .with_clock(self.transform.with_modes(self.kernel("draw_shifts")))
            .reals("SPACING", setup.structure.mesh.spacing())
            .writes("early", &self.early_factors)
            .writes("late", &self.late_factors);
        recorder.dispatch(kernel, Domain::items(self.early_factors.shape.width));
    }

    fn kernel(&self, file: &str) -> Kernel {
        let [columns, rows, _] = self.transform.spectral_size();
        Kernel::new(&format!("engine/solver/spectral/{file}"))
            .uint("FIRST_ROW", columns)
            .uint("FIRST_PLANE", columns + rows)
    }
}
