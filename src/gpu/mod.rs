//! Devices, arrays and kernels. Nothing here knows of fluids.
//!
//! Work is first recorded into a [`Program`] without a device, which gives its memory and its shaders. A [`Machine`]
//! then loads the program and runs its sequences.

mod accessors;
mod adapter;
mod allotment;
mod array;
mod cache;
mod capacity;
mod cards;
mod depth;
mod device;
pub mod diagnose;
pub mod fft;
mod fields;
pub mod host;
mod kernel;
mod machine;
mod memory;
pub mod nvidia;
mod pipeline;
pub mod precision;
mod program;
mod recorder;
pub mod reduce;
mod serial;
mod source;
mod system;
mod target;
mod trace;
pub mod translate;
mod tuning;
mod user_code;
mod wgsl;

pub use adapter::{AdapterSummary, DeviceOptions, adapters};
pub use array::{Array, Shape};
pub use depth::check as check_depth;
pub use device::Device;
pub use fields::Fields;
pub use kernel::{Access, Domain, Kernel};
pub use machine::{Machine, Pending};
pub use program::hash_of;
pub use program::{Program, Sequence};
#[cfg(feature = "vkfft")]
pub use recorder::Foreign;
pub use recorder::Recorder;
pub use source::{lines_from, literal, own_lines};
pub use target::Target;
pub use trace::{Conduct, LINE_BYTES};
pub use tuning::{Style, Tuning};
pub use user_code::{declares, has_loop, taken_name};

/// A byte count as people read it.
pub fn human_bytes(bytes: u64) -> String {
    let units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let power = (bytes.max(1).ilog2() / 10) as usize;
    format!("{:.1} {}", bytes as f64 / 1024f64.powi(power as i32), units[power])
}
