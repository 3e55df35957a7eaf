//! How users write things: text files, numbers and the values of keys. Cases and closures both declare keys with these.

pub mod keys;
pub mod number;
pub mod text;
