//! Times a device.

pub use crate::studies::bench::{BenchComparison, BenchPlan, Benchmark, PlanCounts, TuningTrials, count, run, tune};
