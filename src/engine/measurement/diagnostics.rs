//! The columns that a closure names itself.

use super::{ColumnName, Measurement, history};

/// The declared columns that a diagnostic of the same name fills.
pub const FILLED: [Measurement; 2] = [history::SUBGRID_ENERGY, history::DYNAMIC_COEFFICIENT];

/// The figure that has a diagnostic's mean over the volume and over time.
pub fn mean_of(diagnostic: &str) -> ColumnName {
    ColumnName::new(format!("mean_{diagnostic}"))
}
