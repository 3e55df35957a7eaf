//! Reads a field, whoever wrote it. It trusts the user's keys first, then what the file declares, and only then the
//! data. What the data decide is said aloud, and what they do not is an error.
//!
//! A file is read in these steps:
//!
//! 1. `formats` opens it and lists its arrays.
//! 2. `choice` picks those that hold the field, and `roles` tells what each of their axes is.
//! 3. `gather` reads them into one field, whose axes of space are still in the file's order.
//! 4. `trim` drops halos and repeated planes.
//! 5. `velocity` or `scalar` decides which axis is which, and in a channel `heights` finds where the planes lie.
//!
//! "Our axes" are x, y and z as the solver has them. A "place" is the position of an axis among the file's axes.

mod choice;
mod closure_fields;
mod declared;
mod edges;
mod flaw;
mod formats;
mod gather;
mod heights;
mod layout;
mod order;
mod orientation;
mod planes;
mod roles;
mod run_folder;
mod scalar;
#[cfg(test)]
mod tests;
mod trim;
mod velocity;

pub use choice::chosen_arrays;
pub use closure_fields::read as read_closure_fields;
pub use flaw::Flaw;
pub use layout::Layout;
pub use run_folder::authors_case;
pub use scalar::read as read_scalar;
pub use velocity::read;
