//! Compares closures with the exact stress of a filtered field.
