//! Compares closures with the exact stress of a filtered field.

pub use crate::studies::apriori::{
    AprioriPlan, AprioriScore, AprioriScores, ScoredFlux, filter_names, parse_models, run,
};
