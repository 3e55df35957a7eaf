//! Fits the constants of a case to a target.
