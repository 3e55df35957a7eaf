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

mod apriori;
mod bench;
mod calibrate;
mod case;
mod cli;
mod closure;
mod column;
mod error;
mod fft;
mod field;
mod gpu;
mod host;
mod import;
mod legendre;
mod measurement;
mod output;
mod precision;
#[cfg(feature = "python")]
mod python;
mod remarks;
mod run;
mod score;
mod simulation;
mod solver;
mod syntax;
#[cfg(test)]
mod testing;
mod validate;
mod wall_laws;

pub use case::Case;
pub use cli::command_line;
pub use error::{Error, ErrorKind, Result};
pub use field::Field;
pub use gpu::Device;
pub use simulation::{Simulation, Statistics};
