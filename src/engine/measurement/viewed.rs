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
