//! The columns of the statistics that a case may ask for. In a name, NAME stands for a variable.

/// The columns of `histograms.csv`.
pub mod histograms {
    use crate::engine::measurement::{Measurement, Unit, column};

    declare! {
        pub Z = column("z", Unit::Length, "The height of a channel's plane above its lower end. A box has none");
        pub BIN = column("bin", Unit::None, "The bin's number, counted from 0");
        pub VALUE = column("NAME_value", Unit::None, "The middle of the bin, in the variable's own unit");
        pub DENSITY = column("NAME_density", Unit::None, "The probability density there");
        pub MEAN = column("NAME_mean", Unit::None, "The variable's mean, which is the same in every bin");
        pub DEVIATION = column("NAME_deviation", Unit::None, "Likewise its standard deviation");
    }
}

/// The columns of `correlations.csv`.
pub mod correlations {
    use crate::engine::measurement::{Measurement, Unit, column};

    declare! {
        pub Z = super::histograms::Z;
        pub DIRECTION = column("direction", Unit::None, "`x`, `y` or `z`");
        pub R = column("r", Unit::Length, "The separation along that direction");
        pub CORRELATION =
            column("NAME_correlation", Unit::None, "⟨q′(x) q′(x + r)⟩/⟨q′²⟩, where q is u, v, w or a scalar");
        pub S2 = column("NAME_s2", Unit::None, "⟨δq²⟩, where δq = q(x + r) − q(x)");
        pub S3 = column("NAME_s3", Unit::None, "⟨δq³⟩");
        pub S4 = column("NAME_s4", Unit::None, "⟨δq⁴⟩");
    }
}

/// The columns of `spectra_2d.csv`.
pub mod plane_spectra {
    use crate::engine::measurement::{Measurement, Unit, column};

    declare! {
        pub Z = column("z", Unit::Length, "The height of the plane above the lower end");
        pub KX = column("kx", Unit::Wavenumber, "The wavenumber along x");
        pub KY = column("ky", Unit::Wavenumber, "That along y. Each row holds both signs of both");
        pub UU = column("uu", Unit::PlaneSpectrum, "The density of ⟨u′u′⟩");
        pub VV = column("vv", Unit::PlaneSpectrum, "That of ⟨v′v′⟩");
        pub WW = column("ww", Unit::PlaneSpectrum, "That of ⟨w′w′⟩");
        pub UW = column("uw", Unit::PlaneSpectrum, "That of ⟨u′w′⟩");
    }
}
