//! Reads result folders, and draws them.
