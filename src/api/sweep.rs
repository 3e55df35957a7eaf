//! Runs many variations of a case, in batches.

pub use crate::studies::run::Workers;
pub use crate::studies::sweep::Tally;
pub use crate::studies::sweep::plan::{SweepOutcome, SweepPlan, Variations, run};
pub use crate::studies::sweep::workers::work;
