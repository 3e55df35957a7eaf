//! What is measured of each scalar. [`Measurement::of`] puts its name in the place of NAME.

use super::Offered::{InBoxes, InChannel, InGeneralChannel};
use super::{ColumnName, Measurement, Unit, column};
use crate::engine::closure::Gives::SubgridEnergy;

const PLACEHOLDER: &str = "NAME";

/// The history's volume mean of a scalar.
pub const MEAN: Measurement = column("NAME_mean", Unit::Scalar, "⟨θ⟩ of a scalar");
/// The history's variance of a scalar's resolved part.
pub const VARIANCE: Measurement = column("NAME_variance", Unit::Variance, "⟨θ²⟩ − ⟨θ⟩² of its resolved part");
/// The history's subgrid variance, which a vortex closure gives.
pub const SUBGRID_VARIANCE: Measurement =
    column("NAME_subgrid_variance", Unit::Variance, "⟨2K F2(θ)/F2(u)⟩, with a vortex closure")
        .given_by(&[SubgridEnergy]);
/// The history's rate at which diffusion destroys variance.
pub const DISSIPATION: Measurement =
    column("NAME_dissipation", Unit::Mixing, "2D⟨∇θ·∇θ⟩, the variance that diffusion destroys");
/// The history's rate at which the subgrid flux destroys variance.
pub const SUBGRID_DISSIPATION: Measurement = column("NAME_subgrid_dissipation", Unit::Mixing, "−2⟨q·∇θ⟩");
/// The history's rate at which a box's mean gradient makes variance.
pub const PRODUCTION: Measurement =
    column("NAME_production", Unit::Mixing, "−2α·⟨u′θ′⟩, the variance that the mean gradient makes").offered(InBoxes);

pub(crate) const HISTORY: &[Measurement] =
    &[MEAN, VARIANCE, SUBGRID_VARIANCE, DISSIPATION, SUBGRID_DISSIPATION, PRODUCTION];

/// The figure for the time average of the variance in a forced box.
pub const MEAN_VARIANCE: Measurement =
    column("mean_NAME_variance", Unit::Variance, "Forced box: the time average of a scalar's variance");
/// The figure for the time average of both dissipations together in a forced box.
pub const MEAN_DISSIPATION: Measurement = column(
    "mean_NAME_dissipation",
    Unit::Mixing,
    "That of both its dissipations, also in a channel without wall units",
);
/// The figure for the time average of the production in a forced box.
pub const MEAN_PRODUCTION: Measurement =
    column("mean_NAME_production", Unit::Mixing, "Forced box: that of its production");
/// The figure for the subgrid share of the mean dissipation.
pub const SUBGRID_SHARE: Measurement =
    column("NAME_subgrid_share", Unit::None, "The subgrid share of its mean dissipation");
/// The figure for a channel's Nusselt number.
pub const NUSSELT: Measurement =
    column("NAME_nusselt", Unit::None, "2 Re_τ Pr/θ_b⁺, where Pr = ν/D").offered(InChannel);
/// The figure for a channel's bulk value, in wall units.
pub const BULK: Measurement =
    column("NAME_bulk_plus", Unit::Wall, "θ_b⁺, the mean of θ⁺ weighted by the velocity").offered(InChannel);
/// The figure for the mean at a channel's centre, in wall units.
pub const CENTRELINE: Measurement = column("NAME_centreline_plus", Unit::Wall, "θ⁺ at the centre").offered(InChannel);
/// The figure for how far a channel's total flux is from that of a steady state.
pub const FLUX_DEPARTURE: Measurement = column(
    "NAME_flux_departure",
    Unit::None,
    "Its total flux's largest departure from that of a steady state, over the wall's. Above 0.05 the run warns",
)
.offered(InChannel);

/// The figure for the flux through a channel's walls.
pub const WALL_FLUX: Measurement = column(
    "NAME_wall_flux",
    Unit::ScalarFlux,
    "Its flux along +z through the lowest end that is not insulated. One that passes through both is their mean",
)
.offered(InChannel);
/// The figure for that flux over conduction's.
pub const NUSSELT_WALLS: Measurement = column(
    "NAME_nusselt_walls",
    Unit::None,
    "That flux over pure conduction's between the walls' mean values, where those differ",
)
.offered(InChannel);
/// The figure for the Rayleigh number.
pub const RAYLEIGH: Measurement = column(
    "NAME_rayleigh",
    Unit::None,
    "With a `buoyancy` b, b Δθ H³/(νD) from those values. It is negative in a stable layer",
)
.offered(InChannel);

const FIGURES: &[Measurement] = &[
    MEAN_VARIANCE,
    MEAN_DISSIPATION,
    MEAN_PRODUCTION,
    SUBGRID_SHARE,
    NUSSELT,
    BULK,
    CENTRELINE,
    FLUX_DEPARTURE,
    WALL_FLUX,
    NUSSELT_WALLS,
    RAYLEIGH,
];

/// Those that a report tabulates, and plots against the keys of a sweep.
pub(crate) const HEADLINES: [Measurement; 5] = [VARIANCE, MEAN_VARIANCE, SUBGRID_SHARE, NUSSELT, NUSSELT_WALLS];

/// The spectrum of a scalar's variance.
pub const SPECTRUM: Measurement =
    column(PLACEHOLDER, Unit::ScalarSpectrum, "A scalar's spectrum, whose integral is its variance");

/// The profile of the mean less the wall value, in wall units.
pub const PLUS: Measurement = column("NAME_plus", Unit::Wall, "A scalar's mean less its wall value, over θ_τ");
/// The profile of the intensity, resolved plus subgrid.
pub const RMS: Measurement = column("NAME_rms", Unit::Wall, "Its intensity, resolved plus subgrid");
/// The profile of the turbulent flux, resolved plus subgrid.
pub const FLUX: Measurement =
    column("NAME_flux", Unit::Wall, "⟨w′θ′⟩ + ⟨q_z⟩, which like `uw` is negative towards the wall");
/// The profile of the resolved intensity.
pub const RESOLVED_RMS: Measurement = column("NAME_rms_resolved", Unit::Wall, "The resolved part of `NAME_rms`");
/// The profile of the resolved turbulent flux.
pub const RESOLVED_FLUX: Measurement = column("NAME_flux_resolved", Unit::Wall, "That of `NAME_flux`");
/// The profile of the molecular and the turbulent flux together.
pub const TOTAL_FLUX: Measurement =
    column("NAME_total_flux", Unit::Wall, "Its molecular, resolved and subgrid flux, which is 1 at the wall");

/// The profile of the mean in the case's units.
pub const MEAN_PROFILE: Measurement = column("NAME_mean", Unit::Scalar, "Its mean").offered(InGeneralChannel);

pub(crate) const PROFILES: &[Measurement] = &[PLUS, RMS, FLUX, RESOLVED_RMS, RESOLVED_FLUX, TOTAL_FLUX, MEAN_PROFILE];

/// The mean over a plane at an output time.
pub const PLANE_MEAN: Measurement =
    column(PLACEHOLDER, Unit::Scalar, "A scalar's mean, without its mean gradient in a box");
/// The resolved variance in a plane.
pub const PLANE_VARIANCE: Measurement = column("NAME_variance", Unit::Variance, "⟨θ′θ′⟩");
/// The resolved flux through a plane.
pub const PLANE_FLUX: Measurement = column("NAME_flux", Unit::ScalarFlux, "⟨w′θ′⟩");
/// The subgrid flux through a plane.
pub const PLANE_SUBGRID_FLUX: Measurement = column("NAME_flux_subgrid", Unit::ScalarFlux, "⟨q_z⟩");
/// The flux that a wall model carries through a plane.
pub const PLANE_MODELLED_FLUX: Measurement =
    column("NAME_flux_modelled", Unit::ScalarFlux, "With a wall model: the flux along +z that it carries");

/// What the scalars add to each table.
pub(crate) const ALL: [(&str, &[Measurement]); 7] = [
    ("summary.json", FIGURES),
    ("history.csv", HISTORY),
    ("spectra.csv", &[SPECTRUM]),
    ("profiles.csv", PROFILES),
    ("means.csv", &[PLANE_MEAN, PLANE_VARIANCE, PLANE_FLUX, PLANE_SUBGRID_FLUX, PLANE_MODELLED_FLUX]),
    ("probes.csv", &[column(PLACEHOLDER, Unit::Scalar, "A scalar, as in its file")]),
    ("fields.pvd", &[column(PLACEHOLDER, Unit::Scalar, "A scalar, without its mean gradient in a box")]),
];

impl Measurement {
    /// Its name for this scalar.
    pub fn of(&self, scalar: &str) -> ColumnName {
        ColumnName::new(self.name.replacen(PLACEHOLDER, scalar, 1))
    }

    /// The scalar for which it has this name, if there is one. A scalar's bare name shows none.
    pub(crate) fn scalar_in<'a>(&self, name: &'a str) -> Option<&'a str> {
        if self.name == PLACEHOLDER {
            return None;
        }
        let (before, after) = self.name.split_once(PLACEHOLDER)?;
        let scalar = name.strip_prefix(before)?.strip_suffix(after)?;
        if scalar.is_empty() { None } else { Some(scalar) }
    }
}

/// All that is measured of a scalar, in any table.
pub(crate) fn all() -> impl Iterator<Item = &'static Measurement> + Clone {
    ALL.into_iter().flat_map(|(_, table)| table)
}
