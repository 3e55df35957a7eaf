//! The closure as a part. Its terms, the stress and the scalars' fluxes, come from `Model::prepare` and `Model::mix`.

use super::{Cells, Part, layout_of};
use crate::engine::closure::{Flux, MOST_CONSTANTS};
use crate::engine::control::DataLayout;
use crate::engine::measurement::ColumnName;
use crate::engine::measurement::history::*;
use crate::engine::member::{Member, Totals};
use crate::engine::shared_struct::{reals_of, shared_struct};
use crate::engine::spec::{MOST_SCALARS, Spec};
use crate::engine::structure::Structure;
use crate::gpu::{Array, Recorder};

/// The default of the flux `eddy`.
const USUAL_EDDY_PRANDTL: f64 = 0.6;

shared_struct! {
    ClosureSettings {
        constants: [f64; MOST_CONSTANTS],
        /// What a script may read, in the case's units.
        frame_rotation: [f64; 3],
        eddy_prandtl: f64,
        scalar_buoyancies: [f64; MOST_SCALARS],
        /// What the device leaves out of each scalar at the end of the leg, and how much that rises during the leg.
        scalar_offsets: [f64; MOST_SCALARS],
        scalar_rises: [f64; MOST_SCALARS],
        /// The share of the leg that is still to come. A kernel sets it.
        share_left: f64,
        /// The viscosity at a channel's centre that this step takes implicitly, and takes away again explicitly. The
        /// clock sets it, and the same for the scalars.
        stabiliser: f64,
        scalar_stabiliser: f64,
    }
}

pub struct ClosurePart {
    /// The closure's own fields, if it has any. `Model::advance_memory` gives them their step.
    pub memory: Option<Array>,
}

impl ClosurePart {
    pub fn new(recorder: &mut Recorder, structure: &Structure) -> Self {
        Self { memory: structure.model.allocate_memory(recorder, structure.working_points()) }
    }
}

/// Pr_t of the first buoyant scalar whose flux is `eddy`.
fn eddy_prandtl(spec: &Spec) -> f64 {
    let mut with_fluxes = spec.scalars.iter().zip(&spec.model.fluxes);
    let found = with_fluxes.find(|(scalar, flux)| scalar.buoyancy.is_some() && **flux == Flux::Eddy);
    found.map_or(USUAL_EDDY_PRANDTL, |(scalar, _)| scalar.flux_factor.recip())
}

impl Part for ClosurePart {
    fn state(&self) -> Vec<Array> {
        self.memory.iter().cloned().collect()
    }

    fn layout(&self) -> DataLayout {
        layout_of!(ClosureSettings)
    }

    fn data(&self, member: &Member) -> Vec<f64> {
        let spec = &member.spec;
        let constants = (spec.model.closure.constants)(&spec.constants);
        let mut data = ClosureSettings { eddy_prandtl: eddy_prandtl(spec), ..ClosureSettings::default() };
        data.constants[..constants.len()].copy_from_slice(&constants);
        data.frame_rotation = spec.rotation();
        let [from, to] = member.record.leg;
        for index in 0..member.record.scales.len() {
            data.scalar_buoyancies[index] = spec.scalars[index].buoyancy.unwrap_or_default();
            data.scalar_offsets[index] = member.offset(index, to);
            data.scalar_rises[index] = member.offset(index, to) - member.offset(index, from);
        }
        reals_of(&data)
    }

    /// Every closure has the same columns, so that their histories line up. Those that it does not give are empty,
    /// unless a diagnostic has their name.
    fn measure(&self, member: &Member, totals: &Totals) -> Cells {
        let mut columns = vec![SUBGRID_ENERGY, SUBGRID_DISSIPATION, CLIPPED_SHARE, EDDY_VISCOSITY, DYNAMIC_COEFFICIENT];
        if !member.spec.is_channel() {
            columns.push(DEFILTERED_ENERGY);
        }
        let mut cells = member.cells(&columns, totals);
        for (diagnostic, &value) in member.spec.model.diagnostics().iter().zip(totals.diagnostics) {
            cells.retain(|(name, _)| name.as_str() != diagnostic.name);
            cells.push((ColumnName::new(&diagnostic.name), value));
        }
        cells
    }
}
