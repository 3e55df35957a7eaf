//! Filters a field, and compares closures with its exact stress.

pub use crate::studies::apriori::{
    AprioriPlan, AprioriScore, AprioriScores, FilterPlan, FilteredField, ScoredFlux, filter, filter_names,
    parse_models, run,
};
