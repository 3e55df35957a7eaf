//! What only reference data hold.

use super::{Measurement, Unit, column};

declare! {
    pub DECAY_RATE = column("decay_rate", Unit::Power, "−dE/dt");
}
