//! Reference cases, each figure of which is set beside its published value.
//!
//! A plan names sets, and `sets.rs` lists the parts of each. A part is a function that runs some cases through a
//! `Validation`, and adds its checks to it.

mod bardina;
mod boundaries;
mod channel;
mod check;
mod decay;
mod dns;
mod exact;
mod flows;
mod forced;
pub mod forces;
mod karman_howarth;
mod kernels;
mod laminar;
mod orr_sommerfeld;
mod plan;
mod precision;
mod ranking;
mod renewal;
pub mod scalars;
mod sets;
mod table_i;
mod taylor_green;
#[cfg(test)]
mod tests;
mod validation;
mod verstappen;
pub mod voke;
pub mod vortex;
mod walls;
mod waves;

pub use check::{FigureCheck, Verdict};
pub use plan::{ValidationPlan, ValidationResults, run};
pub use sets::DEFAULT_SET;
use validation::Validation;

/// The source of the reference values that no paper prints.
const INDEPENDENT: &str = "an independent solver";
/// The setting for a run whose fields nothing reads.
const TABLES_ONLY: (&str, &str) = ("output.keep", "tables");
