//! The names through which a closure's file and whorls meet.

/// A function of the file that whorls calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Hook {
    ToFilter,
    ToAverage,
    InitialMemory,
    NextMemory,
    /// With `scalar_flux` and the function of each transported field, which run in the same kernel.
    Closure,
}

impl Hook {
    pub const ALL: [Self; 5] = [Self::ToFilter, Self::ToAverage, Self::InitialMemory, Self::NextMemory, Self::Closure];

    pub fn name(self) -> &'static str {
        match self {
            Self::ToFilter => "to_filter",
            Self::ToAverage => "to_average",
            Self::InitialMemory => "initial_memory",
            Self::NextMemory => "next_memory",
            Self::Closure => "closure",
        }
    }
}

/// What a hook can read or set besides its cell. Any of these takes the closure out of the solver's own kernels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Input {
    Filtered,
    FilteredWide,
    FilteredCell,
    FilteredWideCell,
    Averaged,
    PlaneAveraged,
    BoxAveraged,
    Memory,
    Diagnostics,
    ScalarCount,
    ScalarValue,
    ScalarGradient,
    /// A member of the cell, which follows from the scalars.
    BuoyancyGradient,
}

impl Input {
    pub const NAMED: [(&str, Self); 13] = [
        ("filtered", Self::Filtered),
        ("filtered_wide", Self::FilteredWide),
        ("filtered_cell", Self::FilteredCell),
        ("filtered_wide_cell", Self::FilteredWideCell),
        ("averaged", Self::Averaged),
        ("plane_averaged", Self::PlaneAveraged),
        ("box_averaged", Self::BoxAveraged),
        ("memory", Self::Memory),
        ("diagnostics", Self::Diagnostics),
        ("scalar_count", Self::ScalarCount),
        ("scalar_value", Self::ScalarValue),
        ("scalar_gradient", Self::ScalarGradient),
        (BUOYANCY_GRADIENT, Self::BuoyancyGradient),
    ];
    pub const FILTERED_VALUES: [Self; 2] = [Self::Filtered, Self::FilteredWide];
    pub const FILTERED_CELLS: [Self; 2] = [Self::FilteredCell, Self::FilteredWideCell];
    pub const AVERAGES: [Self; 3] = [Self::Averaged, Self::PlaneAveraged, Self::BoxAveraged];
    pub const OF_SCALARS: [Self; 3] = [Self::ScalarValue, Self::ScalarGradient, Self::BuoyancyGradient];

    pub fn name(self) -> &'static str {
        Self::NAMED.iter().find(|(_, input)| *input == self).map_or("", |(name, _)| name)
    }

    pub fn is_filtered(self) -> bool {
        Self::FILTERED_VALUES.contains(&self) || Self::FILTERED_CELLS.contains(&self)
    }

    /// Why a hook cannot use it, with the cure.
    pub fn obstacle_in(self, hook: Hook) -> Option<&'static str> {
        let is_average = Self::AVERAGES.contains(&self);
        match hook {
            Hook::ToFilter if self.is_filtered() || is_average => {
                Some("it is formed only afterwards. Read it in `to_average` or in `closure`")
            }
            Hook::ToAverage if is_average => Some("it is formed only afterwards. Read it in `closure`"),
            Hook::InitialMemory if self == Self::Memory => Some("it has no values yet. Form them from the cell"),
            _ if self == Self::Diagnostics && hook != Hook::Closure => {
                Some("they are taken where the stress is formed. Set them in `closure`")
            }
            _ => None,
        }
    }
}

const BUOYANCY_GRADIENT: &str = "buoyancy_gradient";

/// The members that a `Cell` has only for a file that names them, each with its flag in `engine/closure/cell.wgsl`. A
/// user who builds a cell lists all its members, so an older file must not meet a later one.
pub const LATER_MEMBERS: [(&str, &str); 7] = [
    ("jacobian", "JACOBIAN"),
    ("rotation", "ROTATION"),
    ("resolved_width", "RESOLVED_WIDTH"),
    (BUOYANCY_GRADIENT, "BUOYANCY_GRADIENT"),
    ("frame_rotation", "FRAME_ROTATION"),
    ("wall_length", "WALL_LENGTH"),
    ("eddy_prandtl", "EDDY_PRANDTL"),
];

/// The members of a cell that need more of the gradient than the strain.
pub const OF_VORTICITY: [&str; 5] = ["gradient", "jacobian", "vorticity", "rotation", "rotation_rate"];

/// How one of a closure's own fields moves. Their lanes come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Motion {
    Transported,
    OnPathLines,
    InPlace,
}

impl Motion {
    /// Each with the type that declares it.
    pub const NAMED: [(&str, Self); 3] =
        [("Transported", Self::Transported), ("OnPathLines", Self::OnPathLines), ("InPlace", Self::InPlace)];
}

/// The struct that declares a closure's own fields.
pub const MEMORY_STRUCT: &str = "Memory";
/// The function with which a closure gives its own flux of a scalar.
pub const OWN_FLUX: &str = "scalar_flux";

/// The function that gives the terms of a transported field.
pub fn transport_hook(field: &str) -> String {
    format!("transport_{field}")
}
