//! The columns of the other tables, the arrays of the ParaView files, and the summary's figures.

use super::Unit::{Energy, None, Power, Rate, RateSquared, Spectrum, Speed, Time, Viscosity, Wall, Wavenumber};
use super::{EDDY_VISCOSITIES, Measurement, column, history};
use crate::engine::closure::Gives::SubgridEnergy;

/// Each table, under its heading in the manual.
pub const ALL: [(&str, &[Measurement]); 8] = [
    ("summary.json", FIGURES),
    ("history.csv", history::ALL),
    ("spectra.csv", SPECTRA),
    ("profiles.csv", PROFILES),
    ("budget.csv", BUDGET),
    ("spectra_1d.csv", LINE_SPECTRA),
    ("probes.csv", PROBES),
    ("fields.pvd", VIEWED),
];

/// The members of `View` in `solver/view.wgsl`.
pub const VIEWED: &[Measurement] = &[
    column("velocity", Speed, "u").vector(0),
    column("pressure", Energy, "The kinematic pressure").lane(3),
    column("vorticity", Rate, "ω").vector(4),
    column("q_criterion", RateSquared, "¼ ω·ω − ½ S:S").lane(7),
    column("subgrid_energy", Energy, "K, with either vortex closure").lane(8).given_by(&[SubgridEnergy]),
    column("eddy_viscosity", Viscosity, "ν_e, with a closure that has one").lane(9).given_by(EDDY_VISCOSITIES),
];

const FIGURES: &[Measurement] = &[
    column("resolution", None, "Box: k_max η at the end, where k_max = π over the largest spacing"),
    column("averaged_time", Time, "The span of the averages"),
    column("mean_energy", Energy, "Forced box: the time average of the energy"),
    column("mean_dissipation", Power, "Forced box: that of the viscous plus the subgrid dissipation"),
    column("mean_power", Power, "Forced box: that of the power"),
    column("mean_filter_dissipation", Power, "Forced box with `solver.filter`: that of the filter's drain"),
    column("re_tau", None, "Channel: Re_τ, from the measured wall stress"),
    column("bulk_velocity_plus", Wall, "Channel: U_b"),
    column("centreline_velocity_plus", Wall, "Channel: U at the centre"),
    column("skin_friction", None, "Channel: 2τ_w/U_b²"),
    column(
        "shear_stress_departure",
        None,
        "The total stress's largest departure from a line, over τ_w. Above 0.05 the run warns that it has not converged",
    ),
    column("asymmetry", None, "The largest difference of the halves' U, over U_b. Above 0.03 the run warns likewise"),
    column("budget_imbalance", None, "The budget's sum over the production, for the volume. A wall model has none"),
    column(
        "budget_residual",
        None,
        "The largest value of that sum above any matching height, over the peak production",
    ),
];

const PROBES: &[Measurement] = &[
    column("time", Time, "That of a row of the history"),
    column("probe", None, "The point's place in `output.probes`, counted from 0"),
    column("u", Speed, "The velocity along x"),
    column("v", Speed, "That along y"),
    column("w", Speed, "That along z"),
];

const SPECTRA: &[Measurement] = &[
    column("time", Time, "Time 0, each output time and the end. The time average has none"),
    column("k", Wavenumber, "The shell's wavenumber"),
    column("energy", Spectrum, "E(k). The time average also has its error"),
    column("part", None, "`resolved`, or `subgrid` for a vortex closure's own spectrum beyond the cutoff"),
    column(
        "flux",
        Power,
        "Π(k), the rate at which the shells up to this one lose energy by advection and by the closure",
    ),
    column("subgrid_flux", Power, "The closure's part of it, which at the last shell is the subgrid dissipation"),
    column("energy_horizontal", Spectrum, "With rotation or buoyancy: the spectrum against √(kx² + ky²)"),
    column(
        "energy_vertical",
        Spectrum,
        "The same against \\|kz\\|. Both are a row's energy over its width, so in a box with a short side some rows are 0",
    ),
];

const HEIGHT: Measurement =
    column("z", None, "The distance from the wall over δ, the half-height or an open layer's depth");
const HEIGHT_PLUS: Measurement = column("z_plus", Wall, "The distance from the wall");

const PROFILES: &[Measurement] = &[
    HEIGHT,
    HEIGHT_PLUS,
    column("u_plus", Wall, "The mean velocity"),
    column("u_rms", Wall, "The streamwise intensity, resolved plus subgrid (eq 30 of Voelkl et al.)"),
    column("v_rms", Wall, "The spanwise one"),
    column("w_rms", Wall, "The wall-normal one"),
    column("uw", Wall, "The shear stress, resolved plus subgrid"),
    column("u_rms_resolved", Wall, "The resolved part of `u_rms`"),
    column("v_rms_resolved", Wall, "That of `v_rms`"),
    column("w_rms_resolved", Wall, "That of `w_rms`"),
    column("uw_resolved", Wall, "That of `uw`"),
    column("subgrid_dissipation_ratio", None, "−⟨τ:S⟩ over the sum of it and 2ν⟨S:S⟩"),
    column("total_shear_stress", Wall, "Viscous, resolved and subgrid, and that which a wall model carries"),
    column("eddy_viscosity_plus", Wall, "⟨ν_e⟩/ν"),
    column("dynamic_coefficient", None, "As in the history, for the plane"),
    column("clipped_share", None, "As in the history, for the plane"),
    column(
        "u_skewness",
        None,
        "⟨u′³⟩/⟨u′²⟩^(3/2) of the resolved flow, where a prime is from the plane's mean at that instant",
    ),
    column("v_skewness", None, "That of v"),
    column("w_skewness", None, "That of w, away from the wall"),
    column("u_flatness", None, "⟨u′⁴⟩/⟨u′²⟩²"),
    column("v_flatness", None, "That of v"),
    column("w_flatness", None, "That of w"),
    column("uw_subgrid", Wall, "With a wall model: ⟨τ13⟩, the subgrid part of `uw`"),
    column("uw_modelled", Wall, "With a wall model: the shear stress that its force carries, with the sign of `uw`"),
    column(
        "log_law_diagnostic",
        None,
        "With a wall model: (κz/u_τ) dU/dz by central differences in ln z, which is 1 on the log law",
    ),
];

const BUDGET: &[Measurement] = &[
    HEIGHT,
    HEIGHT_PLUS,
    column("production", Wall, "−⟨u′w′⟩ dU/dz"),
    column("dissipation", Wall, "−2ν⟨S′:S′⟩"),
    column("subgrid_dissipation", Wall, "⟨S′:τ⟩"),
    column("turbulent_diffusion", Wall, "−∂⟨w′(p′ + ½u′·u′)⟩/∂z"),
    column("viscous_diffusion", Wall, "2ν ∂⟨u′_i S′_i3⟩/∂z"),
    column("subgrid_diffusion", Wall, "−∂⟨u′_i τ_i3⟩/∂z"),
    column("sum", Wall, "Of those six"),
    column("production_with_subgrid", Wall, "`production` and −⟨τ13⟩ dU/dz"),
    column("turbulent_diffusion_with_subgrid", Wall, "`turbulent_diffusion` and −∂⟨w′K⟩/∂z"),
    column("pressure_diffusion", Wall, "The pressure's part of `turbulent_diffusion`"),
    column("total_dissipation", Wall, "−2ν⟨S′:S′⟩ + ⟨S:τ⟩"),
    column(
        "production_over_dissipation",
        None,
        "`production_with_subgrid` over the loss by `dissipation` and `subgrid_dissipation` (their Fig. 11)",
    ),
    column("production_over_dissipation_resolved", None, "`production` alone over that loss (Fig. 9b)"),
];

const LINE_SPECTRA: &[Measurement] = &[
    HEIGHT_PLUS,
    column("direction", None, "`x` or `y`"),
    column("k_plus", Wall, "The wavenumber along that direction"),
    column("uu", Wall, "The density of ⟨u′u′⟩"),
    column("vv", Wall, "That of ⟨v′v′⟩"),
    column("ww", Wall, "That of ⟨w′w′⟩"),
    column("uw", Wall, "That of ⟨u′w′⟩"),
];

/// What only reference data hold.
pub const REFERENCES: &[Measurement] = &[column("decay_rate", Power, "−dE/dt")];
