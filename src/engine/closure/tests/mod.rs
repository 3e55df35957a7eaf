//! The closures on the device, against formulas in f64 and against golden values.

mod algebra;
mod fluxes;
mod formulas;
mod golden;
mod rig;
mod spiral;
mod stresses;
