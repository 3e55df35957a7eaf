//! How users write things: text files, numbers and the values of keys.

pub mod expression;
pub mod keys;
pub mod number;
pub mod text;
