//! Ranks closures on the standard flows.

pub use crate::studies::score::{Board, Scoring, ScoringPlan, library_scores};
