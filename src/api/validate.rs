//! Checks whorls against exact solutions and published figures.
