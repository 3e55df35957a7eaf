//! What every solver is built from, and how the scalars are found among the fields of an array.

use crate::engine::closure::Model;
use crate::engine::control::Control;
use crate::engine::parts::Parts;
use crate::engine::structure::Structure;
use crate::gpu::{Array, Fields, Kernel};

/// The name of the first scalar's field.
pub(super) const FIRST_SCALAR: &str = "scalar_0";

/// What every solver is built from.
#[derive(Clone, Copy)]
pub(super) struct Setup<'a> {
    pub structure: &'a Structure,
    pub parts: &'a Parts,
    pub model: &'a Model,
    pub control: &'a Control,
}

impl Setup<'_> {
    pub fn scalar_count(self) -> u32 {
        self.structure.scalar_count()
    }

    pub fn has_scalars(self) -> bool {
        self.scalar_count() > 0
    }

    /// The fields of the state: the solver's own form of the velocity, and then the scalars.
    pub fn unknowns(self, velocity: &str) -> Fields {
        Fields::from(velocity).and(scalar_names(self.scalar_count()))
    }

    /// Gives a kernel the settings, and if a scalar is buoyant `engine/solver/forces/lift.wgsl` for this state.
    pub fn with_lift(self, kernel: Kernel, state: &Array) -> Kernel {
        let kernel = self.control.with_settings(kernel);
        if !self.structure.is_buoyant {
            return kernel;
        }
        kernel
            .import("engine/solver/forces/lift")
            .reads("state", state)
            .uint("SCALAR_COUNT", self.scalar_count())
            .uint("FIRST_SCALAR", place_of(state, FIRST_SCALAR))
    }

    /// If `array` has the scalars, gives a kernel SCALARS and SCALAR_COUNT, and where they begin as FIRST_SCALAR.
    pub fn with_scalars(self, kernel: Kernel, array: &Array) -> Kernel {
        match array.names.find(FIRST_SCALAR) {
            Some(first) => self.model.with_scalars(kernel).uint("FIRST_SCALAR", first.start),
            None => kernel,
        }
    }
}

/// The fields of so many scalars. A name that a user chose never enters an array.
pub(super) fn scalar_names(count: u32) -> impl Iterator<Item = String> {
    (0..count).map(|index| format!("scalar_{index}"))
}

/// The number of a field that `array` is known to have.
pub(super) fn place_of(array: &Array, name: &str) -> u32 {
    array.names.find(name).unwrap_or_else(|| panic!("there is no field `{name}`")).start
}
