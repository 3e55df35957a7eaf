//! A channel's walls as a part. The term of a modelled wall is a force on the channel's own modes, in
//! `engine/solver/channel/diagonal.wgsl`, whose strength comes from `wall_law.wgsl`.

use std::f64::consts::FRAC_PI_4;

use super::{Cells, Part, layout_of};
use crate::engine::control::DataLayout;
use crate::engine::measurement::history::{BULK_VELOCITY, PRESSURE_GRADIENT, WALL_STRESS};
use crate::engine::member::{Member, Totals};
use crate::engine::numerics::wall_laws::kader_intercept;
use crate::engine::shared_struct::{reals_of, shared_struct};
use crate::engine::spec::MOST_SCALARS;

shared_struct! {
    WallData {
        /// A wall model's height h and κ, and the roughness length as z0 + `smooth_length` ν/u_τ.
        matching_height: f64,
        kappa: f64,
        roughness: f64,
        smooth_length: f64,
        /// sin and cos of πh/4, from which those of every wave at that height follow.
        matching_phase: [f64; 2],
        /// For each scalar, its value on the upper wall, of which that on the lower is the negative.
        wall_values: [f64; MOST_SCALARS],
        kader_intercepts: [f64; MOST_SCALARS],
        /// The u_τ that the law gives in this stage. The kernels set this member, and those that follow.
        friction: f64,
        /// For each wall, the flux into it for each unit of the difference from it at the matching height, and the mean
        /// of that flux. The velocity along x comes first, and then each scalar.
        wall_drags: [[f64; 2]; 1 + MOST_SCALARS],
        wall_fluxes: [[f64; 2]; 1 + MOST_SCALARS],
    }
}

pub struct WallPart;

impl Part for WallPart {
    fn layout(&self) -> DataLayout {
        layout_of!(WallData)
    }

    fn data(&self, member: &Member) -> Vec<f64> {
        let spec = &member.spec;
        let Some(law) = spec.wall_law else { return reals_of(&WallData::default()) };
        let length = spec.length_unit();
        let mut data = WallData {
            matching_height: law.height / length,
            kappa: law.kappa,
            roughness: law.roughness / length,
            smooth_length: law.smooth_length(),
            matching_phase: libm::sincos(FRAC_PI_4 * law.height / length).into(),
            ..WallData::default()
        };
        for index in 0..member.record.scales.len() {
            let prandtl = member.viscosity() / member.diffusivity(index);
            data.wall_values[index] = member.wall_value(index);
            data.kader_intercepts[index] = kader_intercept(law.height / spec.depth(), prandtl);
        }
        reals_of(&data)
    }

    fn measure(&self, member: &Member, totals: &Totals) -> Cells {
        if !member.spec.is_channel() {
            return Cells::new();
        }
        member.cells(&[WALL_STRESS, BULK_VELOCITY, PRESSURE_GRADIENT], totals)
    }
}
