//! The columns of `means.csv`, which has the means over each plane at each output time.

use super::{EDDY_VISCOSITIES, Measurement, Unit, column};

// A column with a lane is the plane's mean of the member of that name in `shaders/engine/solver/plane_moments.wgsl`.
declare! {
    pub TIME = super::history::TIME;
    pub Z = column("z", Unit::Length, "The height of the plane, in a channel from its lower end");
    pub U = column("u", Unit::Speed, "The plane's mean velocity along x").lane(0);
    pub V = column("v", Unit::Speed, "That along y").lane(1);
    pub W = column("w", Unit::Speed, "That along z").lane(2);
    pub UU = column("uu", Unit::Energy, "⟨u′u′⟩ of the resolved flow, where a prime is from the plane's mean").lane(3);
    pub VV = column("vv", Unit::Energy, "⟨v′v′⟩").lane(4);
    pub WW = column("ww", Unit::Energy, "⟨w′w′⟩").lane(5);
    pub UV = column("uv", Unit::Energy, "⟨u′v′⟩").lane(6);
    pub UW = column("uw", Unit::Energy, "⟨u′w′⟩").lane(7);
    pub VW = column("vw", Unit::Energy, "⟨v′w′⟩").lane(8);
    pub TAU_XX = column("tau_xx", Unit::Energy, "⟨τ11⟩ of the subgrid stress").lane(9);
    pub TAU_YY = column("tau_yy", Unit::Energy, "⟨τ22⟩").lane(10);
    pub TAU_ZZ = column("tau_zz", Unit::Energy, "⟨τ33⟩").lane(11);
    pub TAU_XY = column("tau_xy", Unit::Energy, "⟨τ12⟩").lane(12);
    pub TAU_XZ = column("tau_xz", Unit::Energy, "⟨τ13⟩").lane(13);
    pub TAU_YZ = column("tau_yz", Unit::Energy, "⟨τ23⟩").lane(14);
    pub EDDY_VISCOSITY = column("eddy_viscosity", Unit::Viscosity, "⟨ν_e⟩").lane(15).given_by(EDDY_VISCOSITIES);
    pub UW_MODELLED = column(
        "uw_modelled",
        Unit::Energy,
        "With a wall model: the stress that its force carries, with the sign of `uw`",
    ).lane(16);
    pub VW_MODELLED = column("vw_modelled", Unit::Energy, "The same along y, unless only a driving along x acts").lane(17);
}

/// The quads that follow the lanes of those columns. Each has a lane for every scalar.
#[derive(Clone, Copy)]
pub(crate) enum ScalarQuad {
    Mean,
    Variance,
    Flux,
    SubgridFlux,
    /// That which a wall model gives the nearer end.
    WallFlux,
}

pub(crate) const FLOW_QUADS: usize = super::quads(ALL);
pub(crate) const QUADS: usize = FLOW_QUADS + ScalarQuad::WallFlux as usize + 1;
