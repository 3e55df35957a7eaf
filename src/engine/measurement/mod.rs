//! Everything that a run measures, each declared once with its name, unit and meaning.
//!
//! The device's lanes, the files' columns and the tables of `docs/outputs.md` all follow from these declarations.

/// Declares a constant for each measurement of a table, and `ALL` with them in their order.
macro_rules! declare {
    ($($visibility:vis $constant:ident = $measurement:expr;)*) => {
        $(
            #[doc = concat!("The column or figure `", stringify!($constant), "`, in lower case.")]
            $visibility const $constant: Measurement = $measurement;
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
pub(crate) mod diagnostics;
pub mod figures;
pub(crate) mod further_lanes;
pub mod history;
pub mod line_spectra;
#[cfg(test)]
mod manual;
pub mod means;
pub mod probes;
pub(crate) mod profile_lanes;
pub mod profiles;
pub mod references;
pub mod sampled;
pub(crate) mod scalar_lanes;
pub mod scalars;
pub mod spectra;
pub mod viewed;

use crate::engine::closure::Gives;
pub use column::ColumnName;

pub const MEANS: &str = "means.csv";
/// The tables that a case must ask for. Their columns do not take a name from any other case's scalars.
pub const OPTIONAL_TABLES: [&str; 4] = [MEANS, "histograms.csv", "correlations.csv", "spectra_2d.csv"];

/// Each table, under its heading in the manual.
pub const TABLES: [(&str, &[Measurement]); 12] = [
    ("summary.json", figures::ALL),
    ("history.csv", history::ALL),
    ("spectra.csv", spectra::ALL),
    ("profiles.csv", profiles::ALL),
    ("budget.csv", budget::ALL),
    ("spectra_1d.csv", line_spectra::ALL),
    (MEANS, means::ALL),
    ("histograms.csv", sampled::histograms::ALL),
    ("correlations.csv", sampled::correlations::ALL),
    ("spectra_2d.csv", sampled::plane_spectra::ALL),
    ("probes.csv", probes::ALL),
    ("fields.pvd", viewed::ALL),
];

/// The dimensions of a measurement.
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
    /// A density of energy over two wavenumbers.
    PlaneSpectrum,
    /// That of a scalar.
    Scalar,
    /// A scalar's square.
    Variance,
    /// That square over a time.
    Mixing,
    /// A scalar times a speed.
    ScalarFlux,
    /// A scalar's square times a length.
    ScalarSpectrum,
    /// A channel's, from its measured wall stress.
    Wall,
}

impl Unit {
    /// Takes a value from the device's units, which are this `speed` and `length`, to the case's. A scalar's own unit
    /// is left out.
    pub fn convert(self, value: f64, speed: f64, length: f64) -> f64 {
        let square = speed * speed;
        let rate = 1.0 / (length / speed);
        match self {
            Self::None | Self::Wall | Self::Scalar | Self::Variance => value,
            Self::ScalarSpectrum => value * length,
            Self::Time => value / rate,
            Self::Length => value * length,
            Self::Speed | Self::ScalarFlux => value * speed,
            Self::Energy => value * square,
            Self::Power => value * (speed.powi(3) / length),
            Self::Viscosity => value * speed * length,
            Self::Acceleration => value * square / length,
            Self::Rate | Self::Mixing => value * rate,
            Self::RateSquared => value * (rate * rate),
            Self::Wavenumber => value / length,
            Self::Spectrum => value * square * length,
            Self::PlaneSpectrum => value * square * length * length,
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
    /// In a channel that is not plain.
    InGeneralChannel,
    WhenForced,
    WhenFiltered,
    WithBuoyancy,
    /// It is only a lane, from which other columns follow.
    Never,
}

/// A column of a table or a figure of a summary. It can stand wherever a [`ColumnName`] is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Measurement {
    /// Its name in the files. In that of a scalar's measurement, NAME stands for the scalar.
    pub name: &'static str,
    pub(crate) unit: Unit,
    /// What it is, in the words and the Markdown of the manual.
    pub meaning: &'static str,
    /// Its place among the reals that the device forms at each point, and how many it takes.
    pub(crate) lanes: (usize, usize),
    pub(crate) offered: Offered,
    /// The kinds of closure that give it. Empty for all.
    pub(crate) given_by: &'static [Gives],
}

const EDDY_VISCOSITIES: &[Gives] = &[Gives::EddyViscosity, Gives::Dynamic];

/// A measurement that every run offers, and that has no lane.
pub(super) const fn column(name: &'static str, unit: Unit, meaning: &'static str) -> Measurement {
    Measurement { name, unit, meaning, lanes: (0, 0), offered: Offered::Always, given_by: &[] }
}

impl Measurement {
    /// The device forms it in this lane.
    const fn lane(self, lane: usize) -> Self {
        Self { lanes: (lane, 1), ..self }
    }

    /// The device forms its three components in the lanes from this one on.
    const fn vector(self, lane: usize) -> Self {
        Self { lanes: (lane, 3), ..self }
    }

    const fn first_lane(&self) -> usize {
        self.lanes.0
    }

    const fn lane_count(&self) -> usize {
        self.lanes.1
    }

    const fn offered(self, offered: Offered) -> Self {
        Self { offered, ..self }
    }

    const fn given_by(self, given_by: &'static [Gives]) -> Self {
        Self { given_by, ..self }
    }

    /// Whether a run has it whose closure `gives` this.
    pub(crate) fn is_given_by(&self, gives: Gives) -> bool {
        self.given_by.is_empty() || self.given_by.contains(&gives)
    }
}

/// The quads that hold the lanes of a table.
pub const fn quads(table: &[Measurement]) -> usize {
    let mut lanes = 0;
    // A const function cannot use an iterator.
    let mut index = 0;
    while index < table.len() {
        lanes += table[index].lane_count();
        index += 1;
    }
    lanes.div_ceil(4)
}

/// The name and the width of each measurement that has lanes, in their order. They must neither overlap nor leave gaps.
pub fn lanes(table: &[Measurement]) -> Vec<(&'static str, usize)> {
    let mut placed: Vec<&Measurement> = table.iter().filter(|measurement| measurement.lane_count() > 0).collect();
    placed.sort_by_key(|measurement| measurement.first_lane());
    let free = placed.last().map_or(0, |last| last.first_lane() + last.lane_count());

    let mut members = Vec::new();
    let mut next = 0;
    for measurement in placed {
        let name = measurement.name;
        assert!(measurement.first_lane() >= next, "the lane of `{name}` is taken. The next free one is {free}");
        assert!(measurement.first_lane() == next, "`{name}` leaves a gap. Give it lane {next}");
        members.push((name, measurement.lane_count()));
        next += measurement.lane_count();
    }
    members
}

/// The names that the tables have whatever the case.
pub fn fixed_names() -> impl Iterator<Item = &'static str> {
    let of_runs = TABLES.iter().filter(|(file, _)| !OPTIONAL_TABLES.contains(file)).flat_map(|(_, table)| *table);
    of_runs.chain(references::ALL).map(|measurement| measurement.name)
}
