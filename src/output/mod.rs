//! The files of a result folder, and the report. Nothing here knows of the GPU.

pub mod convergence;
pub mod curve;
pub mod delivery;
mod estimate;
pub mod files;
pub mod npy;
pub mod planes;
pub mod pooled;
pub mod reference;
mod replace;
pub mod report;
pub mod results;
mod run;
mod sheet;
pub mod summary;
pub mod vtk;

pub use estimate::Estimate;
pub use run::Run;
pub use sheet::{Sheet, number, rounded, rounded_cell, text_cell};
