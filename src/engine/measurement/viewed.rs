//! The fields for ParaView, which are the members of `View` in `shaders/engine/solver/view.wgsl`.

use super::{EDDY_VISCOSITIES, Measurement, Unit, column};
use crate::engine::closure::Gives::SubgridEnergy;

declare! {
    pub VELOCITY = column("velocity", Unit::Speed, "u").vector(0);
    pub PRESSURE = column("pressure", Unit::Energy, "The kinematic pressure").lane(3);
    pub VORTICITY = column("vorticity", Unit::Rate, "ω").vector(4);
    pub Q_CRITERION = column("q_criterion", Unit::RateSquared, "¼ ω·ω − ½ S:S").lane(7);
    pub SUBGRID_ENERGY = column("subgrid_energy", Unit::Energy, "K, with either vortex closure")
        .lane(8).given_by(&[SubgridEnergy]);
    pub EDDY_VISCOSITY = column("eddy_viscosity", Unit::Viscosity, "ν_e, with a closure that has one")
        .lane(9).given_by(EDDY_VISCOSITIES);
}

/// What a view has of the closure's stress, if its case asks for that.
pub mod stress {
    use super::{Measurement, Unit, column};

    declare! {
        pub TAU_XX = column("tau_xx", Unit::Energy, "τ11").lane(0);
        pub TAU_YY = column("tau_yy", Unit::Energy, "τ22").lane(1);
        pub TAU_ZZ = column("tau_zz", Unit::Energy, "τ33").lane(2);
        pub TAU_XY = column("tau_xy", Unit::Energy, "τ12").lane(4);
        pub TAU_XZ = column("tau_xz", Unit::Energy, "τ13").lane(5);
        pub TAU_YZ = column("tau_yz", Unit::Energy, "τ23").lane(6);
        pub SUBGRID_DISSIPATION = column("subgrid_dissipation", Unit::Power, "−τ:S").lane(3);
    }
}

/// Likewise the derivatives of the velocity.
pub mod gradient {
    use super::{Measurement, Unit, column};

    declare! {
        pub DU_DX = column("du_dx", Unit::Rate, "∂u/∂x").lane(0);
        pub DU_DY = column("du_dy", Unit::Rate, "∂u/∂y").lane(1);
        pub DU_DZ = column("du_dz", Unit::Rate, "∂u/∂z").lane(2);
        pub DV_DX = column("dv_dx", Unit::Rate, "∂v/∂x").lane(4);
        pub DV_DY = column("dv_dy", Unit::Rate, "∂v/∂y").lane(5);
        pub DV_DZ = column("dv_dz", Unit::Rate, "∂v/∂z").lane(6);
        pub DW_DX = column("dw_dx", Unit::Rate, "∂w/∂x").lane(8);
        pub DW_DY = column("dw_dy", Unit::Rate, "∂w/∂y").lane(9);
        pub DW_DZ = column("dw_dz", Unit::Rate, "∂w/∂z").lane(10);
    }
}
