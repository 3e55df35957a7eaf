//! Users' fields and tables, result folders with their checkpoints, and reports.

mod cases;
pub mod changes;
mod closure_data;
pub mod delivery;
pub mod fields;
pub mod foreign;
mod formula_starts;
pub mod npy_header;
pub mod pooled;
pub mod reference;
pub mod report;
pub mod results;
pub mod starts;
pub mod tables;
