//! Users' fields and tables, result folders with their checkpoints, and reports.

pub mod fields;
pub mod foreign;
pub mod npy_header;
pub mod reference;
pub mod report;
pub mod results;
pub mod tables;
