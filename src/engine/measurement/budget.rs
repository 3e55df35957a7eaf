//! The columns of a channel's budget of kinetic energy.

use super::Offered::InGeneralChannel;
use super::{Measurement, Unit, column};

declare! {
    pub Z = super::profiles::Z;
    pub Z_PLUS = super::profiles::Z_PLUS;
    pub PRODUCTION = column("production", Unit::Wall, "−⟨u′w′⟩ dU/dz − ⟨v′w′⟩ dV/dz");
    pub DISSIPATION = column("dissipation", Unit::Wall, "−2ν⟨S′:S′⟩");
    pub SUBGRID_DISSIPATION = column("subgrid_dissipation", Unit::Wall, "⟨S′:τ⟩");
    pub TURBULENT_DIFFUSION = column("turbulent_diffusion", Unit::Wall, "−∂⟨w′(p′ + ½u′·u′)⟩/∂z");
    pub VISCOUS_DIFFUSION = column("viscous_diffusion", Unit::Wall, "2ν ∂⟨u′_i S′_i3⟩/∂z");
    pub SUBGRID_DIFFUSION = column("subgrid_diffusion", Unit::Wall, "−∂⟨u′_i τ_i3⟩/∂z");
    pub BUOYANCY_WORK = column("buoyancy_work", Unit::Wall, "Σ b⟨w′θ′⟩").offered(InGeneralChannel);
    pub FORCE_WORK = column("force_work", Unit::Wall, "⟨u′·f⟩ of a sponge and of a force from formulas. Rotation does none")
        .offered(InGeneralChannel);
    pub SUM = column("sum", Unit::Wall, "Of all those");
    pub PRODUCTION_WITH_SUBGRID = column("production_with_subgrid", Unit::Wall, "`production` and −⟨τ13⟩ dU/dz");
    pub TURBULENT_DIFFUSION_WITH_SUBGRID = column(
        "turbulent_diffusion_with_subgrid",
        Unit::Wall,
        "`turbulent_diffusion` and −∂⟨w′K⟩/∂z",
    );
    pub PRESSURE_DIFFUSION = column("pressure_diffusion", Unit::Wall, "The pressure's part of `turbulent_diffusion`");
    pub TOTAL_DISSIPATION = column("total_dissipation", Unit::Wall, "−2ν⟨S′:S′⟩ + ⟨S:τ⟩");
    pub PRODUCTION_OVER_DISSIPATION = column(
        "production_over_dissipation",
        Unit::None,
        "`production_with_subgrid` over the loss by `dissipation` and `subgrid_dissipation` (their Fig. 11)",
    );
    pub PRODUCTION_OVER_DISSIPATION_RESOLVED = column(
        "production_over_dissipation_resolved",
        Unit::None,
        "`production` alone over that loss (Fig. 9b)",
    );
}
