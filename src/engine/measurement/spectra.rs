//! The columns of the shell spectra.

use super::{Measurement, Unit, column};

declare! {
    pub TIME = column("time", Unit::Time, "Time 0, each output time and the end. The time average has none");
    pub K = column("k", Unit::Wavenumber, "The shell's wavenumber");
    pub ENERGY = column("energy", Unit::Spectrum, "E(k). The time average also has its error");
    pub PART = column(
        "part",
        Unit::None,
        "`resolved`, or `subgrid` for a vortex closure's own spectrum beyond the cutoff",
    );
    pub FLUX = column(
        "flux",
        Unit::Power,
        "Π(k), the rate at which the shells up to this one lose energy by advection and by the closure",
    );
    pub SUBGRID_FLUX = column(
        "subgrid_flux",
        Unit::Power,
        "The closure's part of it, which at the last shell is the subgrid dissipation",
    );
    pub ENERGY_HORIZONTAL = column(
        "energy_horizontal",
        Unit::Spectrum,
        "With rotation or buoyancy: the spectrum against √(kx² + ky²)",
    );
    pub ENERGY_VERTICAL = column(
        "energy_vertical",
        Unit::Spectrum,
        "The same against \\|kz\\|. Both are a row's energy over its width, so in a box with a short side some rows \
         are 0",
    );
}
