//! The typed case, the solvers, the physics, and batches of members with their results.
//!
//! Nothing here knows of a file, a flag or JSON. Whatever reads from the device is a future, and so can be polled.

pub mod batch;
pub mod closure;
pub mod control;
pub mod field;
pub mod fit;
pub mod measurement;
pub mod member;
pub mod numerics;
pub mod parameter;
pub mod parts;
pub mod remarks;
pub mod results;
mod shared_struct;
pub mod snapshot;
pub mod solver;
pub mod spec;
pub mod start;
pub mod statistics;
pub mod structure;
pub mod transfer;
pub mod views;
