//! Checks whorls against exact solutions and published figures.

pub use crate::studies::validate::{DEFAULT_SET, FigureCheck, ValidationPlan, ValidationResults, Verdict, run};
