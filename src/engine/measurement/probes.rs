//! The columns of the probes.

use super::{Measurement, Unit, column};

declare! {
    TIME = column("time", Unit::Time, "That of a row of the history");
    PROBE = column("probe", Unit::None, "The point's place in `output.probes`, counted from 0");
    U = column("u", Unit::Speed, "The velocity along x");
    V = column("v", Unit::Speed, "That along y");
    W = column("w", Unit::Speed, "That along z");
}
