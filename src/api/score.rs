//! Ranks closures on the standard flows.
