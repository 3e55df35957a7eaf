//! The files of a result folder. Nothing here knows of the GPU.

pub mod checkpoint;
pub mod files;
pub mod folder;
pub mod npy;
pub mod planes;
pub mod pool_folder;
mod replace;
mod run;
mod sheet;
mod summary;
pub mod sweep;
pub mod vtk;

pub use run::Run;
pub use sheet::{number, rounded_cell, text_cell};
