//! The columns of a channel's one-dimensional spectra.

use super::{Measurement, Unit, column};

declare! {
    Z_PLUS = super::profiles::Z_PLUS;
    DIRECTION = column("direction", Unit::None, "`x` or `y`");
    K_PLUS = column("k_plus", Unit::Wall, "The wavenumber along that direction");
    UU = column("uu", Unit::Wall, "The density of ⟨u′u′⟩");
    VV = column("vv", Unit::Wall, "That of ⟨v′v′⟩");
    WW = column("ww", Unit::Wall, "That of ⟨w′w′⟩");
    UW = column("uw", Unit::Wall, "That of ⟨u′w′⟩");
}
