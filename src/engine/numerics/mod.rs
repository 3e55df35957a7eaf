//! Numerical methods that the host uses.

pub mod column;
pub mod curve;
pub mod estimate;
pub mod legendre;
pub mod wall_laws;
