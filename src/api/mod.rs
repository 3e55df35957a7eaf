//! The public modules. Each lists what it makes public, and holds no code of its own.

pub mod apriori;
pub mod bench;
pub mod calibrate;
pub mod columns;
pub mod report;
pub mod run;
pub mod score;
pub mod sweep;
pub mod tools;
pub mod validate;
