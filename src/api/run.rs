//! Runs a case into a result folder. All studies share its context.

pub use crate::case::syntax::number::{bytes as parse_bytes, seconds as parse_seconds};
pub use crate::files::fields::chosen_arrays;
pub use crate::files::results::folder::Mode;
pub use crate::gpu::DeviceOptions;
pub use crate::gpu::nvidia::{announce as announce_drivers, variables as driver_variables};
pub use crate::studies::run::Context;
pub use crate::studies::run::console::{Console, Event};
pub use crate::studies::run::devices::{open as open_device, open_for_sweep as open_devices};
pub use crate::studies::run::settings::parse_settings;
pub use crate::studies::run::shard::Shard;
pub use crate::studies::run::single::{RunOutcome, run};
pub use crate::studies::run::watch::Watch;
