//! One curve that a calibration compares: where a run has it, and the target's points on it.

use crate::engine::measurement::{ColumnName, history, profiles, references, spectra};
use crate::engine::numerics::curve::interpolate;
use crate::engine::numerics::digits::rounded;
use crate::engine::results::Table;
use crate::files::results::Run;

/// A spectrum counts down to this share of its peak.
pub const FLOOR: f64 = 1e-6;
/// Two times that differ by less than this share are the same.
const TIME_TOLERANCE: f64 = 1e-6;
/// A point this far beyond an end of the target is still covered, since rounding may have put it there.
const END_TOLERANCE: f64 = 1e-9;

/// Which of a run's curves is meant.
#[derive(Clone, Debug)]
pub enum CurveSource {
    /// A spectrum at this time, or else its time average.
    Spectrum {
        time: Option<f64>,
        column: ColumnName,
    },
    History(ColumnName),
    Profile(ColumnName),
}

/// The spectra at the output time that matches `time`. The table is empty if there is none.
fn spectra_at(run: &Run, time: f64) -> Table {
    let output_times = run.spectra.distinct(spectra::TIME);
    match output_times.into_iter().find(|output| (output - time).abs() <= TIME_TOLERANCE * time) {
        Some(output) => run.spectra.rows_where(spectra::TIME, output),
        None => Table::default(),
    }
}

/// The complete shells of a spectrum's resolved part.
fn complete_shells(run: &Run, spectrum: &Table, column: &ColumnName) -> Vec<[f64; 2]> {
    let complete = 0.5..f64::from(run.spec.complete_shells()) + 0.5;
    let mut shells = spectrum.rows_where(spectra::PART, 0.0).points(spectra::K, column);
    shells.retain(|[k, _]| complete.contains(&(k * run.spec.length_unit())));
    shells
}

/// The history of a run that matches this column of measured data.
fn comparable_history(run: &Run, column: &ColumnName) -> Vec<[f64; 2]> {
    if *column == references::DECAY_RATE.into() || *column == history::DISSIPATION.into() {
        return run.total_dissipation();
    }
    // A filter takes energy from the run that the measured flow has.
    if *column == history::ENERGY.into() && run.spec.solver.explicit_filter().is_some() {
        return run.history.points(history::TIME, history::DEFILTERED_ENERGY);
    }
    run.history.points(history::TIME, column)
}

impl CurveSource {
    /// A run's curve, which is empty if the run lacks it. A profile begins above any matching height.
    pub fn of(&self, run: &Run) -> Vec<[f64; 2]> {
        match self {
            Self::Spectrum { time: Some(time), column } => complete_shells(run, &spectra_at(run, *time), column),
            Self::Spectrum { time: None, column } => complete_shells(run, &run.mean_spectrum, column),
            Self::History(column) => comparable_history(run, column),
            Self::Profile(column) => {
                let lowest = run.matching_height_plus();
                let mut points = run.profiles.points(profiles::Z_PLUS, column);
                points.retain(|&[height, _]| height > lowest);
                points
            }
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::Spectrum { time: Some(time), column } => {
                format!("the spectrum of {column} at time {}", rounded(*time, 6))
            }
            Self::Spectrum { time: None, column } => format!("the mean spectrum of {column}"),
            Self::History(column) => format!("the history of {column}"),
            Self::Profile(column) => format!("the profile of {column}"),
        }
    }

    fn is_spectrum(&self) -> bool {
        matches!(self, Self::Spectrum { .. })
    }
}

/// A curve as the target has it, which a run may or may not have too.
pub struct KnownCurve {
    pub source: CurveSource,
    pub points: Vec<[f64; 2]>,
}

/// A curve that the target and the runs have in common.
pub struct ComparedCurve {
    pub source: CurveSource,
    /// The target's largest magnitude.
    peak: f64,
    /// The target, on the axes of `scaled`.
    points: Vec<[f64; 2]>,
}

impl ComparedCurve {
    /// The target's curve, at those of the run's abscissae that it covers. None if it covers none, or is all zero.
    pub fn new(known: KnownCurve, run: &Run) -> Option<Self> {
        let KnownCurve { source, points: mut known } = known;
        known.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let peak = known.iter().map(|[_, y]| y.abs()).fold(0.0, f64::max);
        if peak == 0.0 {
            return None;
        }
        let mut curve = Self { source, peak, points: Vec::new() };
        let known = curve.scaled(known);
        let covered = known.first()?[0] - END_TOLERANCE..=known.last()?[0] + END_TOLERANCE;
        for [x, _] in curve.scaled(curve.source.of(run)) {
            if covered.contains(&x) {
                curve.points.push([x, interpolate(&known, x)]);
            }
        }
        if curve.points.is_empty() { None } else { Some(curve) }
    }

    pub fn point_count(&self) -> usize {
        self.points.len()
    }

    /// The run less the target at each point. A filter leaves `gain` of the target's energy at each k.
    pub fn misfits(&self, run: &Run, gain: impl Fn(f64) -> f64) -> Vec<f64> {
        let of_run = self.scaled(self.source.of(run));
        let mut misfits = Vec::new();
        for &[x, y] in &self.points {
            let expected = if self.source.is_spectrum() { filtered(y, gain(libm::exp(x))) } else { y };
            misfits.push(interpolate(&of_run, x) - expected);
        }
        misfits
    }

    /// The curve over the target's peak, and for a spectrum on logarithmic axes.
    fn scaled(&self, points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
        let mut scaled = Vec::new();
        for [x, y] in points {
            let share = y / self.peak;
            let point = if self.source.is_spectrum() { [libm::log(x), libm::log(share + FLOOR)] } else { [x, share] };
            if point.iter().all(|value| value.is_finite()) {
                scaled.push(point);
            }
        }
        scaled
    }
}

/// A scaled spectrum's value ln(E/peak + FLOOR), after a filter that leaves `gain` of E.
fn filtered(scaled_energy: f64, gain: f64) -> f64 {
    // The way through the exponential and back would change the last bits.
    if gain == 1.0 {
        return scaled_energy;
    }
    let share = (libm::exp(scaled_energy) - FLOOR).max(0.0);
    libm::log(share * gain + FLOOR)
}
