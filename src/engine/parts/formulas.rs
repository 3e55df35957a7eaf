//! A case's formulas as a part: their numbers, and the times at which each stage evaluates them.

use super::{Cells, Part, layout_of};
use crate::engine::control::{Control, DataLayout, FORCING_NUMBER, TICKS_A_LEG};
use crate::engine::member::{Member, Totals};
use crate::engine::shared_struct::{reals_of, shared_struct};
use crate::engine::spec::FormulaCode;
use crate::engine::spec::MOST_SCALARS;
use crate::engine::structure::{FormulaShape, Structure};
use crate::gpu::{Domain, Kernel, Recorder};

shared_struct! {
    FormulaData {
        /// The factors that take the force and each source to the device's units.
        force_scale: f64,
        source_scales: [f64; MOST_SCALARS],
        /// The end of the leg and its duration, in the case's units.
        leg_end: f64,
        leg_span: f64,
        /// The time of each stage and of the step's end, in the case's units. Kernels set these two.
        stage_times: [f64; 4],
        /// The mean buoyancy that the sources have given the compact box.
        mean_lift: f64,
    }
}

pub struct FormulasPart {
    shape: FormulaShape,
    stage_shares: [f64; 3],
    scalar_count: u32,
}

impl FormulasPart {
    pub(super) fn new(structure: &Structure) -> Option<Self> {
        let shape = structure.formulas.clone();
        let stage_shares = structure.solver.stage_shares();
        (shape.numbers > 0).then_some(Self { shape, stage_shares, scalar_count: structure.scalar_count() })
    }

    /// Gives a kernel `engine/solver/formulas.wgsl`.
    pub fn with_formulas(&self, kernel: Kernel) -> Kernel {
        kernel.import("engine/solver/formulas").code(&self.shape.code).reals("STAGE_SHARES", self.stage_shares)
    }

    /// Records the kernel that sets the stages' times and what the walls then hold, unless nothing changes in time.
    pub(super) fn keep_time(&self, recorder: &mut Recorder, control: &Control, has_chosen_step: bool) {
        if !self.shape.changes_in_volume && !self.shape.changes_on_walls {
            return;
        }
        let kernel = control
            .with_clock(self.with_formulas(Kernel::new("engine/solver/timetable")))
            .flag("WALLS", self.shape.changes_on_walls)
            .uint("SCALAR_COUNT", self.scalar_count)
            .words(&[has_chosen_step.into()]);
        recorder.dispatch(kernel, Domain::items(1));
    }
}

impl Part for FormulasPart {
    fn layout(&self) -> DataLayout {
        let mut layout = layout_of!(FormulaData);
        layout.members += &format!("formula_numbers: array<real, {}>, ", self.shape.numbers);
        layout.reals += self.shape.numbers;
        layout
    }

    fn data(&self, member: &Member) -> Vec<f64> {
        let mut data = FormulaData {
            force_scale: member.time_unit() / member.record.velocity_unit,
            leg_end: member.record.leg[1],
            leg_span: member.duration(TICKS_A_LEG),
            stage_times: [member.time(); 4],
            ..FormulaData::default()
        };
        for (factor, scale) in data.source_scales.iter_mut().zip(&member.record.scales) {
            *factor = member.time_unit() / scale.unit;
        }
        [reals_of(&data), FormulaCode::of(&member.spec).numbers].concat()
    }

    /// The step follows the fastest change of any formula during this leg.
    fn least_rate(&self, member: &Member) -> f64 {
        let spec = &member.spec;
        let pace = spec.formulas().map(|formula| formula.pace(spec.domain, member.record.leg)).fold(0.0, f64::max);
        pace * member.time_unit() * member.cfl() / FORCING_NUMBER
    }

    fn measure(&self, _: &Member, _: &Totals) -> Cells {
        Cells::new()
    }
}
