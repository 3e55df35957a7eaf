//! The spectra that Comte-Bellot & Corrsin (1971) measured, and how far a run is from them.

use crate::engine::measurement::{ColumnName, history, spectra};
use crate::engine::numerics::estimate::Estimate;
use crate::engine::numerics::spectrum::Spectrum;
use crate::error::Result;
use crate::files::results::Run;
use crate::files::tables;

/// A place behind the grid of the wind tunnel, which is a time in a run.
pub struct Station {
    /// tU/M.
    pub label: u32,
    /// The seconds since the first station, at which a run starts.
    pub time: f64,
    pub measured: Spectrum,
}

/// The two stations after the start.
pub fn stations() -> Result<[Station; 2]> {
    Ok([
        Station { label: 98, time: 0.28448, measured: measured_spectrum(3)? },
        Station { label: 171, time: 0.65532, measured: measured_spectrum(4)? },
    ])
}

fn measured_spectrum(column: u32) -> Result<Spectrum> {
    Ok(tables::spectrum::read("builtin:cbc1971", Some(&column.into()))?.spectrum)
}

impl Station {
    /// k and E of the complete shells.
    fn shells(&self, run: &Run) -> Vec<[f64; 2]> {
        let mut shells = run.spectra.rows_where(spectra::TIME, self.time).points(spectra::K, spectra::ENERGY);
        shells.truncate(run.spec.complete_shells() as usize);
        shells
    }

    /// The energy of the complete shells over the measured energy there.
    pub fn ratio(&self, runs: &[Run]) -> Estimate {
        Estimate::mean(runs.iter().map(|run| {
            // A shell is as wide as the lowest wavenumber, which is the reciprocal of the length unit.
            let energy: f64 = self.shells(run).iter().map(|[_, energy]| energy / run.spec.length_unit()).sum();
            energy / run.resolved_part(&self.measured)
        }))
    }

    /// A column of the run's history at this station. It is NaN if the run lacks it, which fails any check.
    pub fn figure(&self, run: &Run, column: impl Into<ColumnName>) -> f64 {
        run.history.rows_where(history::TIME, self.time).last_value(column).unwrap_or(f64::NAN)
    }
}

/// The rms of ln(E / E_measured) over the stations and the complete shells but the first, which lies below the data.
/// It is NaN if the run has no spectrum at one of the stations.
pub fn spectral_error(stations: &[Station], run: &Run) -> f64 {
    let mut misfits = Vec::new();
    for station in stations {
        let shells = station.shells(run);
        if shells.len() < 2 {
            return f64::NAN;
        }
        for &[k, energy] in &shells[1..] {
            misfits.push((energy / station.measured.energy(k)).ln());
        }
    }
    Estimate::rms(misfits)
}
