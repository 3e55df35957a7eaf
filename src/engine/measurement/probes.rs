//! The columns of the probes.

use super::{Measurement, Unit, column};

declare! {
    pub TIME = column("time", Unit::Time, "That of a row of the history, or a multiple of `output.probes_every`");
    pub PROBE = column("probe", Unit::None, "The point's place in `output.probes`, counted from 0");
    pub U = column("u", Unit::Speed, "The velocity along x");
    pub V = column("v", Unit::Speed, "That along y");
    pub W = column("w", Unit::Speed, "That along z");
}
