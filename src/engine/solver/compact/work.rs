//! The array in which a stage forms all that its fluxes need.
//!
//! Its fields change their meaning once, when the means are taken after the closure.
//!
//! | Fields | For the closure, all at the centres | For the fluxes |
//! |---|---|---|
//! | `x_u`, `y_v`, `z_w` | The velocity | The same |
//! | `x_v`, `x_w`, `y_w` | For `a_c`, ∂u_c/∂x_a, which is still staggered along c | u_c moved along a to the edges |
//! | `y_u`, `z_u`, `z_v` | The shears of the strain | The same as the last row |
//! | `stretch` | ∂u_a/∂x_a | |
//! | `normal` | (ωz, ωy, ωx), and then the stress | The stress |
//! | `shear` | The stress | The stress on the edges |
//! | Three for each scalar | Its gradient | Its values on the faces |
//! | Three more for each | Its subgrid flux | That flux on the faces |

use super::CompactSolver;
use crate::engine::solver::{place_of, scalar_names};
use crate::gpu::{Array, Fields, Kernel, Recorder};

const RESOLVED: &str = "x_u x_v x_w y_u y_v y_w z_u z_v z_w stretch(s_xx s_yy s_zz)";
/// The lanes of the two quads of `engine/closure/subgrid.wgsl`.
const SUBGRID: &str = "normal(t_xx t_yy t_zz) eddy_viscosity shear(t_xy t_xz t_yz) detail";

const STRETCH: u32 = 9;
const NORMAL_STRESS: u32 = 12;
const SHEAR_STRESS: u32 = 16;

/// The field `a_c`, of a component that has been moved along an axis.
pub fn moved(axis: u32, component: u32) -> u32 {
    3 * axis + component
}

pub fn stretch(axis: u32) -> u32 {
    STRETCH + axis
}

/// The field of the vorticity in the plane of two axes.
pub fn spin(first_axis: u32, second_axis: u32) -> u32 {
    NORMAL_STRESS + first_axis + second_axis - 1
}

pub fn shear_stress(first_axis: u32, second_axis: u32) -> u32 {
    SHEAR_STRESS + first_axis + second_axis - 1
}

#[derive(Clone)]
pub struct WorkArray {
    pub array: Array,
    scalar_count: u32,
}

impl WorkArray {
    /// The first field of the scalars, or where that would be.
    fn face_values(&self) -> u32 {
        let last = if self.array.names.find("detail").is_some() { "detail" } else { "s_zz" };
        place_of(&self.array, last) + 1
    }

    /// The field of a scalar's slope along an axis, and later of its values on the faces.
    pub fn face_value(&self, scalar: u32, axis: u32) -> u32 {
        self.face_values() + 3 * scalar + axis
    }

    pub fn subgrid_flux(&self, scalar: u32, axis: u32) -> u32 {
        self.face_value(self.scalar_count + scalar, axis)
    }

    /// Gives a kernel the numbers of the fields.
    pub fn with_places(&self, kernel: Kernel) -> Kernel {
        kernel
            .uint("NORMAL_STRESS", NORMAL_STRESS)
            .uint("SHEAR_STRESS", SHEAR_STRESS)
            .uint("FACE_VALUES", self.face_value(0, 0))
            .uint("SUBGRID_FLUXES", self.subgrid_flux(0, 0))
    }
}

impl CompactSolver<'_> {
    /// Without `has_stress` it has no room for the vorticity, the stress and the subgrid fluxes.
    pub(super) fn work_array(&self, recorder: &mut Recorder, has_stress: bool) -> WorkArray {
        let scalar_count = self.setup.scalar_count();
        let fields = if has_stress {
            Fields::from(format!("{RESOLVED} {SUBGRID}").as_str()).and(scalar_names(6 * scalar_count))
        } else {
            Fields::from(RESOLVED).and(scalar_names(3 * scalar_count))
        };
        self.as_work_array(self.scratch(recorder, fields))
    }

    /// An array that `work_array` has made.
    pub(super) fn as_work_array(&self, array: Array) -> WorkArray {
        WorkArray { array, scalar_count: self.setup.scalar_count() }
    }
}
