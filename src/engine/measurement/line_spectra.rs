//! The columns of a channel's one-dimensional spectra.

use super::{Measurement, Unit, column};

declare! {
    pub Z_PLUS = super::profiles::Z_PLUS;
    pub DIRECTION = column("direction", Unit::None, "`x` or `y`");
    pub K_PLUS = column("k_plus", Unit::Wall, "The wavenumber along that direction");
    pub UU = column("uu", Unit::Wall, "The density of ⟨u′u′⟩");
    pub VV = column("vv", Unit::Wall, "That of ⟨v′v′⟩");
    pub WW = column("ww", Unit::Wall, "That of ⟨w′w′⟩");
    pub UW = column("uw", Unit::Wall, "That of ⟨u′w′⟩");
}
