//! The files of a result folder, and the report. Nothing here knows of the GPU.

pub mod checkpoint;
pub mod convergence;
pub mod cuts;
pub mod delivery;
pub mod files;
pub mod folder;
pub mod npy;
pub mod planes;
pub mod pooled;
mod replace;
mod run;
mod sheet;
pub mod summary;
pub mod sweep;
pub mod views;
pub mod vtk;

pub use run::Run;
pub use sheet::{Sheet, number, rounded, rounded_cell, text_cell};
