//! The figures of a summary that are no columns of the history.

use super::{Measurement, Unit, column};

declare! {
    pub RESOLUTION = column(
        "resolution",
        Unit::None,
        "Box: k_max η at the end, where k_max = π over the largest spacing",
    );
    pub AVERAGED_TIME = column("averaged_time", Unit::Time, "The span of the averages");
    pub MEAN_ENERGY = column("mean_energy", Unit::Energy, "Forced box: the time average of the energy");
    pub MEAN_DISSIPATION = column(
        "mean_dissipation",
        Unit::Power,
        "That of the viscous plus the subgrid dissipation, also in a channel without wall units",
    );
    pub MEAN_POWER = column("mean_power", Unit::Power, "Forced box: that of the power");
    pub MEAN_FILTER_DISSIPATION = column(
        "mean_filter_dissipation",
        Unit::Power,
        "Forced box with `solver.filter`: that of the filter's drain",
    );
    pub RE_TAU = column("re_tau", Unit::None, "Channel: Re_τ, from the measured wall stress");
    pub RE_TAU_LOWER = column("re_tau_lower", Unit::None, "Channel: that of the lower wall alone");
    pub RE_TAU_UPPER = column("re_tau_upper", Unit::None, "Channel: that of the upper wall alone");
    pub FRICTION_VELOCITY = column(
        "friction_velocity",
        Unit::Speed,
        "Channel: u_τ, the root of the mean of the walls' stresses, each of which is the length of a vector",
    );
    pub SURFACE_ANGLE = column(
        "surface_angle",
        Unit::None,
        "The degrees from a geostrophic wind to the lowest wall's stress, anticlockwise as seen from above",
    );
    pub OBUKHOV_LENGTH = column(
        "obukhov_length",
        Unit::Length,
        "−u_τ³/(κB) at that wall, where B is the upward flux of buoyancy. A resolved wall has κ = 0.4",
    );
    pub LAYER_DEPTH = column(
        "layer_depth",
        Unit::Length,
        "Beside a lone wall, the distance at which the total stress is 5 % of the wall's, over 0.95. Without wall \
         units it is that of the least flux of buoyancy",
    );
    pub BULK_VELOCITY_PLUS = column("bulk_velocity_plus", Unit::Wall, "Channel: U_b");
    pub CENTRELINE_VELOCITY_PLUS = column("centreline_velocity_plus", Unit::Wall, "Channel: U at the centre");
    pub SKIN_FRICTION = column("skin_friction", Unit::None, "Channel: 2τ_w/U_b²");
    pub SHEAR_STRESS_DEPARTURE = column(
        "shear_stress_departure",
        Unit::None,
        "The total stress's largest departure from that of a steady state, over τ_w. Above 0.05 the run warns that \
         it has not converged",
    );
    pub ASYMMETRY = column(
        "asymmetry",
        Unit::None,
        "The largest difference of the halves' U, over U_b. Above 0.03 the run warns likewise",
    );
    pub BUDGET_IMBALANCE = column(
        "budget_imbalance",
        Unit::None,
        "The budget's sum over the production, for the volume. A wall model has none",
    );
    pub BUDGET_RESIDUAL = column(
        "budget_residual",
        Unit::None,
        "The largest value of that sum above any matching height, over the peak production",
    );
}
