//! The closure as a part. Its terms, the stress and the scalars' fluxes, come from `Model::prepare` and `Model::mix`.

use super::{Cells, Part, layout_of};
use crate::engine::closure::MOST_CONSTANTS;
use crate::engine::control::DataLayout;
use crate::engine::measurement::history::*;
use crate::engine::member::{Member, Totals};
use crate::engine::shared_struct::{reals_of, shared_struct};

shared_struct! {
    ClosureSettings {
        constants: [f64; MOST_CONSTANTS],
        /// The viscosity at a channel's centre that this step takes implicitly, and takes away again explicitly. The
        /// clock sets it, and the same for the scalars.
        stabiliser: f64,
        scalar_stabiliser: f64,
    }
}

pub struct ClosurePart;

impl Part for ClosurePart {
    fn layout(&self) -> DataLayout {
        layout_of!(ClosureSettings)
    }

    fn data(&self, member: &Member) -> Vec<f64> {
        let constants = (member.spec.model.closure.constants)(&member.spec.constants);
        let mut data = ClosureSettings::default();
        data.constants[..constants.len()].copy_from_slice(&constants);
        reals_of(&data)
    }

    /// Every closure has the same columns, so that their histories line up. Those that it does not give are empty.
    fn measure(&self, member: &Member, totals: &Totals) -> Cells {
        let mut columns = vec![SUBGRID_ENERGY, SUBGRID_DISSIPATION, CLIPPED_SHARE, EDDY_VISCOSITY, DYNAMIC_COEFFICIENT];
        if !member.spec.is_channel() {
            columns.push(DEFILTERED_ENERGY);
        }
        member.cells(&columns, totals)
    }
}
