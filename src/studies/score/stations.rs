//! The spectra that Comte-Bellot & Corrsin (1971) measured, and how far a run is from them.

use crate::engine::numerics::estimate::Estimate;
use crate::engine::numerics::spectrum::Spectrum;
use crate::error::Result;
use crate::files::results::Run;

pub struct Station {
    /// tU/M.
    pub label: u32,
    pub time: f64,
    pub measured: Spectrum,
}

/// The two stations after the start.
pub fn stations() -> Result<[Station; 2]> {
    let station = |label, time, column: u32| {
        crate::files::tables::spectrum::read("builtin:cbc1971", Some(&column.into())).map(|table| Station {
            label,
            time,
            measured: table.spectrum,
        })
    };
    Ok([station(98, 0.28448, 3)?, station(171, 0.65532, 4)?])
}

impl Station {
    /// k and E of the complete shells.
    fn shells(&self, run: &Run) -> Vec<[f64; 2]> {
        let mut shells = run.spectra.rows_where("time", self.time).points("k", "energy");
        shells.truncate(run.spec.complete_shells() as usize);
        shells
    }

    /// The energy of the complete shells over the measured energy there.
    pub fn ratio(&self, runs: &[Run]) -> Estimate {
        Estimate::mean(runs.iter().map(|run| {
            let energy: f64 = self.shells(run).iter().map(|[_, energy]| energy / run.spec.length_unit()).sum();
            energy / run.resolved_part(&self.measured)
        }))
    }

    /// A column of the run's history, at this station.
    pub fn figure(&self, run: &Run, column: &str) -> f64 {
        run.history.rows_where("time", self.time).last(column)
    }
}

/// The rms of ln(E / E_measured) over the stations and the complete shells but the first, which lies below the data.
pub fn spectral_error(stations: &[Station], run: &Run) -> f64 {
    let misfits = |station: &Station| {
        let shells = station.shells(run).into_iter().skip(1);
        shells.map(|[k, energy]| (energy / station.measured.energy(k)).ln()).collect::<Vec<_>>()
    };
    let misfits: Vec<Vec<f64>> = stations.iter().map(misfits).collect();
    if misfits.iter().any(Vec::is_empty) { f64::NAN } else { Estimate::rms(misfits.concat()) }
}
