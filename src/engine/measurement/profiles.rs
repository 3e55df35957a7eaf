//! The columns of a channel's profiles.

use super::Offered::InGeneralChannel;
use super::{Measurement, Unit, column};

declare! {
    pub Z = column("z", Unit::None, "The distance from the lower end over δ, the half-height or a lone wall's depth");
    pub Z_PLUS = column("z_plus", Unit::Wall, "The distance from the wall");
    pub U_PLUS = column("u_plus", Unit::Wall, "The mean velocity");
    pub U_RMS = column("u_rms", Unit::Wall, "The streamwise intensity, resolved plus subgrid (eq 30 of Voelkl et al.)");
    pub V_RMS = column("v_rms", Unit::Wall, "The spanwise one");
    pub W_RMS = column("w_rms", Unit::Wall, "The wall-normal one");
    pub UW = column("uw", Unit::Wall, "The shear stress, resolved plus subgrid");
    pub U_RMS_RESOLVED = column("u_rms_resolved", Unit::Wall, "The resolved part of `u_rms`");
    pub V_RMS_RESOLVED = column("v_rms_resolved", Unit::Wall, "That of `v_rms`");
    pub W_RMS_RESOLVED = column("w_rms_resolved", Unit::Wall, "That of `w_rms`");
    pub UW_RESOLVED = column("uw_resolved", Unit::Wall, "That of `uw`");
    pub SUBGRID_DISSIPATION_RATIO = column(
        "subgrid_dissipation_ratio",
        Unit::None,
        "−⟨τ:S⟩ over the sum of it and 2ν⟨S:S⟩",
    );
    pub TOTAL_SHEAR_STRESS = column(
        "total_shear_stress",
        Unit::Wall,
        "Viscous, resolved and subgrid, and that which a wall model carries",
    );
    pub EDDY_VISCOSITY_PLUS = column("eddy_viscosity_plus", Unit::Wall, "⟨ν_e⟩/ν");
    pub DYNAMIC_COEFFICIENT = column("dynamic_coefficient", Unit::None, "As in the history, for the plane");
    pub CLIPPED_SHARE = column("clipped_share", Unit::None, "As in the history, for the plane");
    pub U_SKEWNESS = column(
        "u_skewness",
        Unit::None,
        "⟨u′³⟩/⟨u′²⟩^(3/2) of the resolved flow, where a prime is from the plane's mean at that instant",
    );
    pub V_SKEWNESS = column("v_skewness", Unit::None, "That of v");
    pub W_SKEWNESS = column("w_skewness", Unit::None, "That of w, away from the wall");
    pub U_FLATNESS = column("u_flatness", Unit::None, "⟨u′⁴⟩/⟨u′²⟩²");
    pub V_FLATNESS = column("v_flatness", Unit::None, "That of v");
    pub W_FLATNESS = column("w_flatness", Unit::None, "That of w");
    pub UW_SUBGRID = column("uw_subgrid", Unit::Wall, "With a wall model: ⟨τ13⟩, the subgrid part of `uw`");
    pub UW_MODELLED = column(
        "uw_modelled",
        Unit::Wall,
        "With a wall model: the shear stress that its force carries, with the sign of `uw`",
    );
    pub LOG_LAW_DIAGNOSTIC = column(
        "log_law_diagnostic",
        Unit::None,
        "With a wall model: (κz/u_τ) dU/dz by central differences in ln z, which is 1 on the log law",
    );
    pub Z_ABSOLUTE = column("z_absolute", Unit::Length, "The distance from the lower end").offered(InGeneralChannel);
    pub U_MEAN = column("u_mean", Unit::Speed, "The mean velocity along x").offered(InGeneralChannel);
    pub V_MEAN = column("v_mean", Unit::Speed, "That along y").offered(InGeneralChannel);
    pub V_PLUS = column("v_plus", Unit::Wall, "That along y").offered(InGeneralChannel);
    pub VW = column("vw", Unit::Wall, "As `uw`, along y").offered(InGeneralChannel);
    pub TOTAL_CROSS_STRESS = column("total_cross_stress", Unit::Wall, "As `total_shear_stress`, along y")
        .offered(InGeneralChannel);
    pub STEADY_SHEAR_STRESS = column(
        "steady_shear_stress",
        Unit::Wall,
        "The `total_shear_stress` that would balance the driving and the mean forces",
    ).offered(InGeneralChannel);
    pub STEADY_CROSS_STRESS = column("steady_cross_stress", Unit::Wall, "The same along y").offered(InGeneralChannel);
}
