//! The typed case, the solvers, the physics, and batches of members with their results.
//!
//! Nothing here knows of a file, a flag or JSON.

pub mod batch;
pub mod closure;
pub mod field;
pub mod fit;
pub mod measurement;
pub mod member;
pub mod numerics;
pub mod remarks;
pub mod snapshot;
pub mod solver;
pub mod start;
pub mod statistics;
pub mod transfer;
