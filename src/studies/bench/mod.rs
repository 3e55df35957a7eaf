//! The standard benchmark of a device. Every entry checks its own result.

mod checks;
mod compare;
mod counts;
mod flows;
mod kernels;
mod plan;
mod record;
mod runner;
mod runs;
mod solvers;
mod tables;
mod tasks;
#[cfg(test)]
mod tests;
mod timing;
mod tune;

pub use compare::BenchComparison;
pub use counts::{PlanCounts, count, count_past_cache};
pub use plan::BenchPlan;
pub use record::Benchmark;
pub use runner::run;
pub use tune::{TuningTrials, tune};
