//! Runs many variations of a case, in batches.
