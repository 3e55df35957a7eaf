//! Turns the device's samples and averages into the tables and figures of a result folder.

mod batches;
mod boxes;
mod channel;
mod diagnostics;
mod plane_means;
pub mod sampled;
mod scalars;
mod spectra;

use std::collections::HashMap;

use super::member::Member;
use crate::engine::measurement::ColumnName;
use crate::engine::measurement::figures::AVERAGED_TIME;
use crate::engine::results::Table;
use crate::engine::solver::observe;
pub use boxes::scales;
pub use plane_means::mean_rows;
pub use spectra::{present_rows, present_spectrum};

/// The cells of a row, or some figures.
type NamedValues = Vec<(ColumnName, f64)>;

/// The small arrays of one member, under the observer's names.
#[derive(Clone, Default)]
pub struct Readings {
    pub samples: HashMap<&'static str, Vec<f64>>,
    /// Each with the quads in a row of its sample.
    pub averages: HashMap<&'static str, (usize, Vec<f64>)>,
}

impl Readings {
    /// Empty if the case has none of that name.
    fn sample(&self, name: &str) -> &[f64] {
        self.samples.get(name).map_or(&[], Vec::as_slice)
    }
}

/// The time averages of one member.
#[derive(Default)]
pub struct Averages {
    pub mean_spectrum: Table,
    pub profiles: Table,
    pub budget: Table,
    pub line_spectra: Table,
    pub figures: NamedValues,
    pub doubts: Doubts,
}

/// The reasons not to trust a member's averages.
#[derive(Default)]
pub struct Doubts {
    /// What is wrong with the flow itself.
    pub of_flow: Option<String>,
    /// Why the averages need more time.
    pub of_averages: Vec<String>,
}

/// The time averages of a member that has just been measured. A decaying box has none.
pub fn averages(member: &Member, readings: &Readings) -> Averages {
    let mut averages = if readings.samples.contains_key(observe::PROFILES) {
        channel::averages(member, readings)
    } else if member.spec.forcing.is_some() {
        boxes::forced_averages(member, readings)
    } else {
        return Averages::default();
    };
    if member.spec.is_channel() && !member.spec.has_wall_units() {
        averages.figures.extend(boxes::dissipation_figures(member, readings));
    }
    scalars::add_averages(member, readings, &mut averages);
    diagnostics::add_averages(member, readings, &mut averages);
    averages.figures.push((AVERAGED_TIME.into(), averaged_time(member)));
    averages
}

fn averaged_time(member: &Member) -> f64 {
    if member.clock().samples == 0 {
        return 0.0;
    }
    let start = member.record.statistics_start.max(member.record.averaging_since);
    member.time() - start
}
