//! Runs a case into a result folder. All studies share its context.

pub use crate::files::results::folder::Mode;
pub use crate::gpu::DeviceOptions;
pub use crate::studies::run::Context;
pub use crate::studies::run::console::Console;
pub use crate::studies::run::devices::{open as open_device, open_for_sweep as open_devices};
pub use crate::studies::run::shard::Shard;
