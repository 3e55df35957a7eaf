//! Devices, arrays and kernels. Nothing here knows of fluids.
//!
//! Work is first recorded into a [`Program`] without a device, which gives its memory and its shaders. A [`Machine`]
//! then loads the program and runs its sequences. These words are used throughout:
//!
//! - A *quad* is four reals. It is the unit of every load and store.
//! - A *member* is one of the simulations that a program advances together. Each array has a part for each member.
//! - A *slab* is some planes of an array. An array that is too large for one buffer is cut into slabs along z.
//! - A *dispatch* is one launch of a kernel, and a *sequence* is a run of dispatches that the host can queue.
//! - A *gate* is a bit that each member has on the device. A gated kernel skips the members whose bit is clear.
//! - A *team* is the invocations that share one position of a kernel. Each has a *rank* within its team, and each team
//!   has a *lane* within its workgroup.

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
mod domain;
pub mod fft;
mod fields;
pub mod host;
mod kernel;
mod machine;
mod memory;
pub mod nvidia;
mod ordering;
mod pipeline;
mod pool;
pub mod precision;
mod program;
mod recorder;
pub mod reduce;
mod serial;
mod source;
mod system;
mod target;
#[cfg(test)]
mod tests;
mod tokens;
mod trace;
pub mod translate;
mod tuning;
mod user_code;
mod wgsl;

pub use adapter::{AdapterListing, AdapterSummary, DeviceOptions, adapters};
pub use array::{Array, Shape};
pub use depth::check as check_depth;
pub use device::Device;
pub use domain::Domain;
pub use fields::Fields;
pub use kernel::{Access, Kernel};
pub use machine::{Machine, Pending};
pub use ordering::{OrderChoice, OrderingTrial, SharedTrial};
pub use program::{Program, Sequence, hash_of};
#[cfg(feature = "vkfft")]
pub use recorder::Foreign;
pub use recorder::Recorder;
pub use source::{lines_from, literal, own_lines};
pub use target::Target;
pub use tokens::{Token, tokens};
pub use trace::{Conduct, LINE_BYTES};
pub use tuning::{Style, Tuning};
pub use user_code::{has_loop, taken_name};

/// A byte count as people read it.
pub fn human_bytes(bytes: u64) -> String {
    let units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    // Each unit is 2¹⁰ of the one before.
    let power = (bytes.max(1).ilog2() / 10) as usize;
    format!("{:.1} {}", bytes as f64 / 1024f64.powi(power as i32), units[power])
}
