//! The columns of `history.csv`, in their order.

// A column with a lane is the volume mean of the member of that name in `shaders/engine/solver/measure.wgsl`. But
// `clock.wgsl` beside it fills in `power` and `inverse_moment`, and `spectral/drain.wgsl` the filter's drain.
// Checkpoints keep the averages by lane, so a new one takes the next free number. The other columns are worked out in
// `src/engine/member/history.rs`.

use super::Offered::{InBoxes, InChannel, InCompact, Never, WhenFiltered, WhenForced, WithBuoyancy};
use super::{EDDY_VISCOSITIES, Measurement, Unit, column};
use crate::engine::closure::Gives::{Dynamic, SubgridEnergy};

declare! {
    pub TIME = column("time", Unit::Time, "The simulated time");
    pub STEP = column("step", Unit::None, "The steps so far");
    pub DT = column("dt", Unit::Time, "The step that ended at this time");
    pub ENERGY = column("energy", Unit::Energy, "½⟨u·u⟩ of the resolved flow").lane(0);
    pub SUBGRID_ENERGY = column("subgrid_energy", Unit::Energy, "⟨K⟩").lane(4).given_by(&[SubgridEnergy]);
    pub DISSIPATION = column("dissipation", Unit::Power, "2ν⟨S:S⟩");
    pub SUBGRID_DISSIPATION = column("subgrid_dissipation", Unit::Power, "−⟨τ:S⟩").lane(5);
    pub DIVERGENCE = column("divergence", Unit::None, "The largest \\|div u\\| over the rms velocity gradient");
    pub CLIPPED_SHARE = column(
        "clipped_share",
        Unit::None,
        "The share of cells in which the stretched vortex sets K to 0",
    ).lane(11).given_by(&[SubgridEnergy]);
    pub EDDY_VISCOSITY = column("eddy_viscosity", Unit::Viscosity, "⟨ν_e⟩").lane(6).given_by(EDDY_VISCOSITIES);
    pub DYNAMIC_COEFFICIENT = column("dynamic_coefficient", Unit::None, "C of a dynamic closure")
        .lane(7).given_by(&[Dynamic]);
    pub WALL_STRESS = column("wall_stress", Unit::Energy, "The mean of the walls").lane(2).offered(InChannel);
    pub BULK_VELOCITY = column("bulk_velocity", Unit::Speed, "⟨u⟩").lane(8).offered(InChannel);
    pub PRESSURE_GRADIENT = column("pressure_gradient", Unit::Acceleration, "−dp/dx over the last step")
        .lane(3).offered(InChannel);
    pub DEFILTERED_ENERGY = column(
        "defiltered_energy",
        Unit::Energy,
        "The total energy by eq 4 of Bardina et al., with both dissipations as ε_f, where its denominator is positive",
    ).offered(InBoxes);
    pub PRESSURE_ITERATIONS = column("pressure_iterations", Unit::None, "The most among the last step's three solves")
        .offered(InCompact);
    pub PRESSURE_RESIDUAL = column("pressure_residual", Unit::None, "The largest that those solves left")
        .offered(InCompact);
    pub KOLMOGOROV_LENGTH = column("kolmogorov_length", Unit::Length, "η = (ν³/ε)^(1/4), with both dissipations as ε")
        .offered(InBoxes);
    pub TAYLOR_REYNOLDS = column(
        "taylor_reynolds",
        Unit::None,
        "Re_λ = k √(20/(3νε)), where k leaves out the mean flow and has any subgrid energy",
    ).offered(InBoxes);
    pub INTEGRAL_SCALE = column("integral_scale", Unit::Length, "(3π/4) Σ (E/k)/Σ E over the resolved shells")
        .offered(InBoxes);
    pub DERIVATIVE_SKEWNESS = column("derivative_skewness", Unit::None, "That of ∂u/∂x, ∂v/∂y and ∂w/∂z together")
        .offered(InBoxes);
    pub DERIVATIVE_FLATNESS = column("derivative_flatness", Unit::None, "That of the same").offered(InBoxes);
    pub POWER = column("power", Unit::Power, "⟨f·u⟩, the power that the forcing puts in").lane(12).offered(WhenForced);
    pub POTENTIAL_ENERGY = column(
        "potential_energy",
        Unit::Energy,
        "b⟨θ′²⟩/2α_z, summed over the scalars with a `buoyancy` b. It is empty if one has no vertical gradient",
    ).offered(WithBuoyancy);
    pub BUOYANCY_FLUX = column("buoyancy_flux", Unit::Power, "b⟨w′θ′⟩, which the kinetic energy gains")
        .offered(WithBuoyancy);
    pub FILTER_DISSIPATION = column(
        "filter_dissipation",
        Unit::Power,
        "⟨u·G(u·∇u)⟩, the energy that advection drains once it is filtered. With the other two it closes the budget",
    ).lane(17).offered(WhenFiltered);

    // These are only lanes, from which other columns follow.
    pub(crate) INVERSE_MOMENT = column("inverse_moment", Unit::Spectrum, "Σ E/k over the shells")
        .lane(13).offered(Never);
    pub(crate) STRETCH_SQUARE = column("stretch_square", Unit::RateSquared, "The mean of the three (∂u_i/∂x_i)²")
        .lane(14).offered(Never);
    pub(crate) STRETCH_CUBE = column("stretch_cube", Unit::None, "That of their cubes").lane(15).offered(Never);
    pub(crate) STRETCH_FOURTH = column("stretch_fourth", Unit::None, "That of their fourth powers")
        .lane(16).offered(Never);
    pub(crate) STRAIN_SQUARE = column("strain_square", Unit::RateSquared, "2⟨S:S⟩").lane(1).offered(Never);
    pub(crate) MEAN_V = column("mean_v", Unit::Speed, "⟨v⟩").lane(9).offered(Never);
    pub(crate) MEAN_W = column("mean_w", Unit::Speed, "⟨w⟩").lane(10).offered(Never);
}
