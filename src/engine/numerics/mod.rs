//! Numerical methods that the host uses.

pub mod column;
pub mod curve;
pub mod digits;
pub mod estimate;
pub mod exact;
pub mod expression;
pub mod legendre;
pub mod sampling;
pub mod spectrum;
pub mod wall_laws;
