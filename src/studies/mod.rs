//! What users ask for: runs, sweeps, scorings, calibrations, a-priori tests, validations and benchmarks.

pub mod apriori;
pub mod bench;
pub mod calibrate;
pub mod ensemble;
pub mod report;
pub mod run;
pub mod score;
pub mod simulation;
pub mod sweep;
pub mod tools;
pub mod validate;
