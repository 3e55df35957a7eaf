//! The columns of each table, and the figures, as constants. So a misspelt name does not compile.

pub use crate::engine::measurement::sampled::{correlations, histograms, plane_spectra};
pub use crate::engine::measurement::{
    budget, figures, history, line_spectra, means, probes, profiles, scalars, spectra,
};
