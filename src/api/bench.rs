//! Times a device.

pub use crate::studies::bench::{
    BenchComparison, BenchPlan, Benchmark, PlanCounts, TuningTrials, count, count_past_cache, run, tune,
};
