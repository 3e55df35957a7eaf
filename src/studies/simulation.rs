//! A simulation that a program drives itself.

use super::ensemble::Ensemble;
use crate::case::Case;
use crate::engine::field::{Field, Volume};
use crate::engine::measurement::{Measurement, history, spectra};
use crate::engine::member::Member;
use crate::engine::results::{Results, Table};
use crate::error::{Error, ErrorKind, Result};
use crate::gpu::Device;

/// One case on one device: an [`Ensemble`] of one, whose divergence is an error. It writes no files.
pub struct Simulation {
    ensemble: Ensemble,
}

/// Volume means at one moment, in the case's units. They are the columns of the same names in `history.csv`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The simulated time.
    pub time: f64,
    /// The steps taken so far.
    pub step: u64,
    /// The resolved kinetic energy, ½⟨u·u⟩.
    pub energy: f64,
    /// The subgrid kinetic energy, if the closure gives it.
    pub subgrid_energy: Option<f64>,
    /// The resolved viscous dissipation, 2ν⟨S:S⟩.
    pub dissipation: f64,
    /// The transfer to the subgrid scales, −⟨τ:S⟩.
    pub subgrid_dissipation: f64,
    /// The largest |div u| over the rms velocity gradient.
    pub divergence: f64,
}

impl Simulation {
    /// Puts the case's initial flow on the device, at time 0.
    pub fn new(case: &Case, device: &Device) -> Result<Self> {
        Self::of(Ensemble::new(std::slice::from_ref(case), device)?)
    }

    /// As `new`, from a field on the case's own grid that is taken as it is.
    pub(crate) fn from_field(case: &Case, device: &Device, field: &Field) -> Result<Self> {
        Self::of(Ensemble::as_given(case, device, field.clone())?)
    }

    fn of(ensemble: Ensemble) -> Result<Self> {
        let simulation = Self { ensemble };
        simulation.refuse_divergence()?;
        Ok(simulation)
    }

    pub(crate) fn member(&self) -> &Member {
        self.ensemble.member(0).expect("it has one member")
    }

    #[cfg(test)]
    pub(crate) fn batch(&mut self) -> &mut crate::engine::batch::Batch {
        self.ensemble.batch_mut(0).expect("it has one member")
    }

    fn refuse_divergence(&self) -> Result<()> {
        if self.member().has_diverged() {
            return Err(Error::new(ErrorKind::Diverged, self.member().divergence_message()));
        }
        Ok(())
    }

    /// What `whorls run` would warn of at this start, such as a guess that changed how a field is read.
    pub fn warnings(&self) -> &[String] {
        self.ensemble.warnings()
    }

    /// What `whorls run` would note at this start.
    pub fn notes(&self) -> &[String] {
        self.ensemble.notes()
    }

    /// Steps until exactly `time`, whatever the case's `time.end`.
    pub fn advance_to(&mut self, time: f64) -> Result<Statistics> {
        self.advance_while(time, |_| true)
    }

    /// As `advance_to`, but stops early once `go_on`, which hears the time that has been reached, says no.
    pub fn advance_while(&mut self, time: f64, go_on: impl FnMut(f64) -> bool) -> Result<Statistics> {
        self.ensemble.advance_while(time, go_on)?;
        self.refuse_divergence()?;
        Ok(self.statistics())
    }

    /// One row with the columns of the history, at the present time.
    pub fn present(&self) -> &Table {
        &self.member().latest
    }

    /// Volume means against time, so far.
    pub fn history(&self) -> &Table {
        &self.member().history
    }

    /// The flow at each probe against time, so far.
    pub fn probes(&self) -> &Table {
        &self.member().probes
    }

    /// The means at the present time.
    pub fn statistics(&self) -> Statistics {
        let present = &self.member().latest;
        let value = |column: Measurement| present.last_value(column).unwrap_or(f64::NAN);
        Statistics {
            time: value(history::TIME),
            step: value(history::STEP) as u64,
            energy: value(history::ENERGY),
            subgrid_energy: present.last_value(history::SUBGRID_ENERGY),
            dissipation: value(history::DISSIPATION),
            subgrid_dissipation: value(history::SUBGRID_DISSIPATION),
            divergence: value(history::DIVERGENCE),
        }
    }

    /// Its history, its present spectra, and its time averages so far.
    pub fn results(&self) -> Result<Results> {
        self.ensemble.results(0)
    }

    /// (k, E(k)) of each resolved shell of a box. A channel has none.
    pub fn spectrum(&self) -> Result<Vec<(f64, f64)>> {
        let resolved = self.results()?.spectra.rows_where(spectra::PART, 0.0);
        Ok(resolved.points(spectra::K, spectra::ENERGY).into_iter().map(|[k, energy]| (k, energy)).collect())
    }

    /// Copies the velocity from the device.
    pub fn velocity(&mut self) -> Result<Field> {
        self.ensemble.velocity(0)
    }

    /// Copies the scalars from the device, as the components of one field. None if it has no scalars.
    pub fn scalar_field(&mut self) -> Result<Option<Field>> {
        self.ensemble.scalars(0)
    }

    /// Copies the scalars from the device, in the order of their names.
    pub(crate) fn scalars(&mut self) -> Result<Vec<Volume>> {
        Ok(self.ensemble.scalars(0)?.map_or_else(Vec::new, |scalars| scalars.parts().to_vec()))
    }
}
