//! Scores closures against the exact subgrid stress and fluxes of a filtered field, as Bardina et al. (1980) did.

mod coarsening;
mod exact;
mod filtering;
mod fluxes;
mod inputs;
mod plan;
mod recording;
mod score;
mod study;
mod table;
mod training;

pub use coarsening::{FilterPlan, FilteredField, filter};
pub use plan::{AprioriPlan, filter_names, parse_models, run};
pub use score::{AprioriScore, ScoredFlux};
pub use study::Study;
pub use table::AprioriScores;
