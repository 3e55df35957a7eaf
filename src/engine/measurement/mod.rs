//! Everything that a run measures, each declared once with its name, unit and meaning.
//!
//! The device's lanes, the files' columns and the tables of `docs/outputs.md` all follow from these declarations.

/// Declares a constant for each measurement of a table, and `ALL` with them in their order.
macro_rules! declare {
    ($($constant:ident = $measurement:expr;)*) => {
        $(
            #[doc = concat!("The column or figure `", stringify!($constant), "`, in lower case.")]
            pub const $constant: Measurement = $measurement;
        )*
        pub(crate) const ALL: &[Measurement] = &[$($constant),*];
    };
}

/// Declares the lanes of a struct that a kernel fills: an enum of them, their `MEMBERS` in WGSL, and their `QUADS`.
macro_rules! lanes {
    ($(#[$about:meta])* $name:ident { $($(#[$note:meta])* $lane:ident = $member:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        pub enum $name { $($(#[$note])* $lane,)* }

        pub const MEMBERS: &[(&str, usize)] = &[$(($member, 1)),*];
        pub const QUADS: usize = MEMBERS.len().div_ceil(4);
    };
}

pub mod budget;
mod column;
pub mod figures;
pub mod history;
pub mod line_spectra;
#[cfg(test)]
mod manual;
pub mod probes;
pub(crate) mod profile_lanes;
pub mod profiles;
pub mod references;
pub(crate) mod scalar_lanes;
pub mod scalars;
pub mod spectra;
pub mod viewed;

use crate::engine::closure::Gives;
pub use column::ColumnName;

/// Each table, under its heading in the manual.
pub const TABLES: [(&str, &[Measurement]); 8] = [
    ("summary.json", figures::ALL),
    ("history.csv", history::ALL),
    ("spectra.csv", spectra::ALL),
    ("profiles.csv", profiles::ALL),
    ("budget.csv", budget::ALL),
    ("spectra_1d.csv", line_spectra::ALL),
    ("probes.csv", probes::ALL),
    ("fields.pvd", viewed::ALL),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    None,
    Time,
    Length,
    Speed,
    Energy,
    Power,
    Viscosity,
    Acceleration,
    Rate,
    RateSquared,
    Wavenumber,
    Spectrum,
    /// That of a scalar, its square, that square over a time, and that square times a length.
    Scalar,
    Variance,
    Mixing,
    ScalarSpectrum,
    /// A channel's, from its measured wall stress.
    Wall,
}

impl Unit {
    /// Takes a value from the device's units, which are this `speed` and `length`, to the case's. A scalar's own unit is left out.
    pub fn convert(self, value: f64, speed: f64, length: f64) -> f64 {
        let (square, rate) = (speed * speed, 1.0 / (length / speed));
        match self {
            Self::None | Self::Wall | Self::Scalar | Self::Variance => value,
            Self::ScalarSpectrum => value * length,
            Self::Time => value / rate,
            Self::Length => value * length,
            Self::Speed => value * speed,
            Self::Energy => value * square,
            Self::Power => value * (speed.powi(3) / length),
            Self::Viscosity => value * speed * length,
            Self::Acceleration => value * square / length,
            Self::Rate | Self::Mixing => value * rate,
            Self::RateSquared => value * (rate * rate),
            Self::Wavenumber => value / length,
            Self::Spectrum => value * square * length,
        }
    }
}

/// The solvers that offer a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offered {
    Always,
    InBoxes,
    InCompact,
    InChannel,
    WhenForced,
    WhenFiltered,
    WithBuoyancy,
    /// It is only a lane, from which other columns follow.
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Measurement {
    pub name: &'static str,
    pub unit: Unit,
    pub meaning: &'static str,
    /// Its place among the reals that the device forms at each point, and how many it takes.
    pub lanes: (usize, usize),
    pub offered: Offered,
    /// The kinds of closure that give it. Empty for all.
    pub given_by: &'static [Gives],
}

const EDDY_VISCOSITIES: &[Gives] = &[Gives::EddyViscosity, Gives::Dynamic];

pub(super) const fn column(name: &'static str, unit: Unit, meaning: &'static str) -> Measurement {
    Measurement { name, unit, meaning, lanes: (0, 0), offered: Offered::Always, given_by: &[] }
}

impl Measurement {
    const fn lane(self, lane: usize) -> Self {
        Self { lanes: (lane, 1), ..self }
    }

    const fn vector(self, lane: usize) -> Self {
        Self { lanes: (lane, 3), ..self }
    }

    const fn offered(self, offered: Offered) -> Self {
        Self { offered, ..self }
    }

    const fn given_by(self, given_by: &'static [Gives]) -> Self {
        Self { given_by, ..self }
    }

    pub fn is_given_by(&self, gives: Gives) -> bool {
        self.given_by.is_empty() || self.given_by.contains(&gives)
    }
}

/// The quads that hold the lanes of a table.
pub const fn quads(table: &[Measurement]) -> usize {
    let (mut index, mut lanes) = (0, 0);
    while index < table.len() {
        lanes += table[index].lanes.1;
        index += 1;
    }
    lanes.div_ceil(4)
}

/// The name and the width of each measurement that has lanes, in their order.
pub fn lanes(table: &[Measurement]) -> Vec<(&'static str, usize)> {
    let mut placed: Vec<&Measurement> = table.iter().filter(|own| own.lanes.1 > 0).collect();
    placed.sort_by_key(|own| own.lanes.0);
    let (mut next, free) = (0, placed.last().map_or(0, |last| last.lanes.0 + last.lanes.1));
    for own in &placed {
        assert!(own.lanes.0 >= next, "the lane of `{}` is taken. The next free one is {free}", own.name);
        assert!(own.lanes.0 == next, "`{}` leaves a gap. Give it lane {next}", own.name);
        next += own.lanes.1;
    }
    placed.iter().map(|own| (own.name, own.lanes.1)).collect()
}

/// The names that the tables have whatever the case.
pub fn fixed_names() -> impl Iterator<Item = &'static str> {
    TABLES.iter().flat_map(|(_, table)| *table).chain(references::ALL).map(|own| own.name)
}

/// Whether some table declares this name, or one whose standard error it is.
pub fn is_declared(name: &str) -> bool {
    let name = name.trim_end_matches("_error");
    fixed_names().any(|own| own == name) || scalars::all().any(|own| own.scalar_in(name).is_some())
}
