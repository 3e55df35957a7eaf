//! Large-eddy simulation of incompressible turbulence on any GPU.
//!
//! Load or build a [`Case`], choose a [`Device`], and advance a [`Simulation`]:
//!
//! ```
//! use whorls::{Case, Device, Simulation};
//!
//! let case = Case::load("cbc")?.with(&[("grid", "[16, 16, 16]"), ("model", "smagorinsky")])?;
//! let mut simulation = Simulation::new(&case, &Device::best()?)?;
//! let start = simulation.statistics();
//! let later = simulation.advance_to(0.1)?;
//! assert!(later.energy < start.energy);
//! assert_eq!(simulation.velocity()?.size(), [16, 16, 16]);
//! # Ok::<(), whorls::Error>(())
//! ```

#![warn(missing_docs)]

// The front ends name the crate as any other program does.
extern crate self as whorls;

mod api;
mod case;
mod cli;
mod engine;
mod error;
mod files;
mod gpu;
#[cfg(feature = "python")]
mod python;
mod studies;
#[cfg(test)]
mod testing;

pub use api::*;
pub use case::{Case, Document};
pub use cli::command_line;
pub use engine::field::Field;
pub use engine::measurement::{ColumnName, Measurement};
pub use engine::results::{Figures, Results, Status, Table};
pub use error::{Argument, Error, ErrorKind, Result};
pub use gpu::Device;
pub use studies::ensemble::{Ensemble, MemberState, Stop};
pub use studies::simulation::{Simulation, Statistics};
