//! The physics, as parts. The flow itself, the closure, the walls, the scalars, a forcing and each local force is one.
//!
//! A part is built from the structure alone. It declares its state, each member's data, its term and its measurements,
//! and it may advance once a step. Checkpoints, the struct `Settings` and the history all follow from those.

mod boundaries;
mod closure;
mod flow;
pub mod forces;
pub mod forcing;
mod formulas;
mod histograms;
mod scalars;
mod wall;

use super::control::{self, Control, DataLayout};
use super::measurement::{ColumnName, history};
use super::member::{Member, Totals};
use super::structure::Structure;
use crate::gpu::{Array, Kernel, Recorder};
use closure::ClosurePart;
use forcing::ForcingPart;
use formulas::FormulasPart;

/// The layout of a struct from `shared_struct!`, all of whose members are reals.
macro_rules! layout_of {
    ($data:ty) => {
        $crate::engine::control::DataLayout { members: <$data>::wgsl_members(), reals: size_of::<$data>() / 8 }
    };
}
use layout_of;

/// Some cells of a row of the history.
pub type Cells = Vec<(ColumnName, f64)>;

pub trait Part: Send + Sync {
    /// The arrays that it carries from step to step. A checkpoint has an entry for each group of their fields.
    fn state(&self) -> Vec<Array> {
        Vec::new()
    }

    /// Its members of the struct `Settings`, which any kernel can read as `settings[member].NAME`.
    fn layout(&self) -> DataLayout;

    /// Their values for one member, in the device's units.
    fn data(&self, member: &Member) -> Vec<f64>;

    /// The advection rate that would give the longest step which it allows, in the device's units.
    fn least_rate(&self, _member: &Member) -> f64 {
        0.0
    }

    /// A force that needs only the flow at one place, and so joins any solver's sum of terms. The terms of the other
    /// parts need a solver's own derivatives, and that solver asks for them by name.
    fn local_term(&self) -> Option<Kernel> {
        None
    }

    /// Its columns of the history, in the case's units.
    fn measure(&self, member: &Member, totals: &Totals) -> Cells;

    /// Records what it does to its state at the end of each step.
    fn advance(&self, _recorder: &mut Recorder, _control: &Control) {}
}

/// The parts of one structure.
pub struct Parts {
    pub closure: ClosurePart,
    pub forcing: ForcingPart,
    formulas: Option<FormulasPart>,
    others: Vec<Box<dyn Part>>,
}

impl Parts {
    /// Allocates their states.
    pub fn new(recorder: &mut Recorder, structure: &Structure) -> Self {
        let mut others: Vec<Box<dyn Part>> =
            vec![Box::new(flow::FlowPart), Box::new(wall::WallPart), Box::new(scalars::ScalarsPart)];
        for name in &structure.forces {
            others.push(Box::new(forces::ForcePart::new(recorder, name)));
        }
        if structure.solver.is_general_channel() {
            others.push(Box::new(boundaries::BoundariesPart));
        }
        if let Some(part) = histograms::HistogramsPart::new(structure) {
            others.push(Box::new(part));
        }
        Self {
            closure: ClosurePart::new(recorder, structure),
            forcing: ForcingPart::new(recorder, structure),
            formulas: FormulasPart::new(structure),
            others,
        }
    }

    fn all(&self) -> impl Iterator<Item = &dyn Part> {
        let formulas = self.formulas.iter().map(|formulas| formulas as &dyn Part);
        self.others.iter().map(Box::as_ref).chain([&self.closure as &dyn Part, &self.forcing]).chain(formulas)
    }

    /// Gives a kernel the functions of the case's formulas, if it has any.
    pub fn with_formulas(&self, kernel: Kernel) -> Kernel {
        match &self.formulas {
            Some(formulas) => formulas.with_formulas(kernel),
            None => kernel,
        }
    }

    /// Records what any formulas need to know of the time: before a step, and again once its length has been chosen.
    pub fn keep_time(&self, recorder: &mut Recorder, control: &Control, has_chosen_step: bool) {
        if let Some(formulas) = &self.formulas {
            formulas.keep_time(recorder, control, has_chosen_step);
        }
    }

    /// The settings, clocks and gates of members that have these parts.
    pub fn control(&self, recorder: &mut Recorder, structure: &Structure) -> Control {
        let mut layout = DataLayout { members: "least_rate: real, ".to_owned(), reals: 1 };
        for part in self.all() {
            let DataLayout { members, reals } = part.layout();
            layout.members += &members;
            layout.reals += reals;
        }
        Control::new(recorder, structure, layout)
    }

    /// The bytes of a member's settings.
    pub fn settings(&self, member: &Member) -> Vec<u8> {
        let least_rate = self.all().map(|part| part.least_rate(member)).fold(0.0, f64::max);
        let mut data = vec![least_rate];
        data.extend(self.all().flat_map(|part| part.data(member)));
        control::encode_settings(&data, member.spec.precision)
    }

    pub fn state(&self) -> Vec<Array> {
        self.all().flat_map(Part::state).collect()
    }

    pub fn local_terms(&self) -> Vec<Kernel> {
        self.all().filter_map(Part::local_term).collect()
    }

    pub fn advance(&self, recorder: &mut Recorder, control: &Control) {
        for part in self.all() {
            part.advance(recorder, control);
        }
    }

    /// A row of the history. The declared columns come first, in their order, then those of the scalars, and last the
    /// closure's diagnostics.
    pub fn history_row(&self, member: &Member, totals: &Totals) -> Cells {
        let mut row: Cells = self.all().flat_map(|part| part.measure(member, totals)).collect();
        let place = |name: &ColumnName| history::ALL.iter().position(|column| column.name == name.as_str());
        row.sort_by_cached_key(|(name, _)| place(name).unwrap_or(usize::MAX));
        row
    }
}
