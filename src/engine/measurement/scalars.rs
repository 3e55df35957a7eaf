//! What is measured of each scalar. Its own name takes the place of NAME.

use super::Offered::{InBoxes, InChannel};
use super::Unit::{Mixing, None, Scalar, ScalarSpectrum, Variance, Wall};
use super::{ColumnName, Measurement, column};
use crate::engine::closure::Gives::SubgridEnergy;

const PLACEHOLDER: &str = "NAME";

pub const MEAN: Measurement = column("NAME_mean", Scalar, "⟨θ⟩ of a scalar");
pub const VARIANCE: Measurement = column("NAME_variance", Variance, "⟨θ²⟩ − ⟨θ⟩² of its resolved part");
pub const SUBGRID_VARIANCE: Measurement =
    column("NAME_subgrid_variance", Variance, "⟨2K F2(θ)/F2(u)⟩, with a vortex closure").given_by(&[SubgridEnergy]);
pub const DISSIPATION: Measurement =
    column("NAME_dissipation", Mixing, "2D⟨∇θ·∇θ⟩, the variance that diffusion destroys");
pub const SUBGRID_DISSIPATION: Measurement = column("NAME_subgrid_dissipation", Mixing, "−2⟨q·∇θ⟩");
pub const PRODUCTION: Measurement =
    column("NAME_production", Mixing, "−2α·⟨u′θ′⟩, the variance that the mean gradient makes").offered(InBoxes);
pub const HISTORY: &[Measurement] = &[MEAN, VARIANCE, SUBGRID_VARIANCE, DISSIPATION, SUBGRID_DISSIPATION, PRODUCTION];

pub const MEAN_VARIANCE: Measurement =
    column("mean_NAME_variance", Variance, "Forced box: the time average of a scalar's variance");
pub const MEAN_DISSIPATION: Measurement =
    column("mean_NAME_dissipation", Mixing, "Forced box: that of both its dissipations together");
pub const MEAN_PRODUCTION: Measurement = column("mean_NAME_production", Mixing, "Forced box: that of its production");
pub const SUBGRID_SHARE: Measurement = column("NAME_subgrid_share", None, "The subgrid share of its mean dissipation");
pub const NUSSELT: Measurement = column("NAME_nusselt", None, "2 Re_τ Pr/θ_b⁺, where Pr = ν/D").offered(InChannel);
pub const BULK: Measurement =
    column("NAME_bulk_plus", Wall, "θ_b⁺, the mean of θ⁺ weighted by the velocity").offered(InChannel);
pub const CENTRELINE: Measurement = column("NAME_centreline_plus", Wall, "θ⁺ at the centre").offered(InChannel);
pub const FLUX_DEPARTURE: Measurement = column(
    "NAME_flux_departure",
    None,
    "Its total flux's largest departure from that of a steady state, over the wall's. Above 0.05 the run warns",
)
.offered(InChannel);
const FIGURES: &[Measurement] =
    &[MEAN_VARIANCE, MEAN_DISSIPATION, MEAN_PRODUCTION, SUBGRID_SHARE, NUSSELT, BULK, CENTRELINE, FLUX_DEPARTURE];

/// Those that a report tabulates, and plots against the keys of a sweep.
pub const HEADLINES: [Measurement; 4] = [VARIANCE, MEAN_VARIANCE, SUBGRID_SHARE, NUSSELT];

pub const SPECTRUM: Measurement =
    column(PLACEHOLDER, ScalarSpectrum, "A scalar's spectrum, whose integral is its variance");

pub const PLUS: Measurement = column("NAME_plus", Wall, "A scalar's mean less its wall value, over θ_τ");
pub const RMS: Measurement = column("NAME_rms", Wall, "Its intensity, resolved plus subgrid");
pub const FLUX: Measurement = column("NAME_flux", Wall, "⟨w′θ′⟩ + ⟨q_z⟩, which like `uw` is negative towards the wall");
pub const RESOLVED_RMS: Measurement = column("NAME_rms_resolved", Wall, "The resolved part of `NAME_rms`");
pub const RESOLVED_FLUX: Measurement = column("NAME_flux_resolved", Wall, "That of `NAME_flux`");
pub const TOTAL_FLUX: Measurement =
    column("NAME_total_flux", Wall, "Its molecular, resolved and subgrid flux, which is 1 at the wall");
pub const PROFILES: &[Measurement] = &[PLUS, RMS, FLUX, RESOLVED_RMS, RESOLVED_FLUX, TOTAL_FLUX];

/// What the scalars add to each table.
pub const ALL: [(&str, &[Measurement]); 6] = [
    ("summary.json", FIGURES),
    ("history.csv", HISTORY),
    ("spectra.csv", &[SPECTRUM]),
    ("profiles.csv", PROFILES),
    ("probes.csv", &[column(PLACEHOLDER, Scalar, "A scalar, as in its file")]),
    ("fields.pvd", &[column(PLACEHOLDER, Scalar, "A scalar, without its mean gradient in a box")]),
];

impl Measurement {
    /// Its name for this scalar.
    pub fn of(&self, scalar: &str) -> ColumnName {
        ColumnName::new(self.name.replacen(PLACEHOLDER, scalar, 1))
    }

    /// The scalar for which it has this name, if there is one. A scalar's bare name shows none.
    pub fn scalar_in<'a>(&self, name: &'a str) -> Option<&'a str> {
        let (before, after) = self.name.split_once(PLACEHOLDER).filter(|_| self.name != PLACEHOLDER)?;
        name.strip_prefix(before)?.strip_suffix(after).filter(|scalar| !scalar.is_empty())
    }
}

pub fn all() -> impl Iterator<Item = &'static Measurement> + Clone {
    ALL.into_iter().flat_map(|(_, table)| table)
}
