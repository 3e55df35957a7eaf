//! A simulation that a program drives itself.

use crate::case::{self, Case};
use crate::engine::batch::Batch;
use crate::engine::field::{Field, Volume};
use crate::engine::measurement::{Measurement, history};
use crate::engine::remarks::Remarks;
use crate::engine::statistics;
use crate::error::{Error, ErrorKind, Result};
use crate::gpu::Device;

/// One case on one device. It writes no files.
pub struct Simulation {
    pub(crate) batch: Batch,
    remarks: Remarks,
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
        let (mut batch, mut remarks) = (Batch::allocate(device, case, 1)?, case::remarks(case));
        remarks.join(batch.fill(&[(case, None)])?.remove(0));
        remarks.warnings.extend(device.cautions.clone());
        Self::measured(batch, remarks)
    }

    /// As `new`, from a field on the case's own grid.
    pub(crate) fn from_field(case: &Case, device: &Device, field: &Field) -> Result<Self> {
        Self::measured(Batch::from_field(device, case, field.clone())?, Remarks::default())
    }

    fn measured(batch: Batch, remarks: Remarks) -> Result<Self> {
        let mut simulation = Self { batch, remarks };
        simulation.advance_to(0.0)?;
        Ok(simulation)
    }

    /// What `whorls run` would warn of at this start, such as a guess that changed how a field is read.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }

    /// What `whorls run` would note at this start.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// Steps until exactly `time`, whatever the case's `time.end`.
    pub fn advance_to(&mut self, time: f64) -> Result<Statistics> {
        self.advance_while(time, |_| true)
    }

    /// As `advance_to`, but stops early once `go_on`, which hears the time that has been reached, says no.
    pub(crate) fn advance_while(&mut self, time: f64, mut go_on: impl FnMut(f64) -> bool) -> Result<Statistics> {
        let member = &mut self.batch.members[0];
        if !(member.time()..f64::INFINITY).contains(&time) {
            return Err(Error::input(format!(
                "cannot advance from time {} to {time}. Choose a later time",
                member.time()
            )));
        }
        member.case.spec.time.end = member.case.spec.time.end.max(time);
        member.head_for(time);
        self.batch.advance(|members| go_on(members[0].time()))?;
        self.batch.measure(&[0])?;
        let member = &self.batch.members[0];
        if member.has_diverged() {
            Err(Error::new(ErrorKind::Diverged, member.divergence_message()))
        } else {
            Ok(self.statistics())
        }
    }

    /// The means at the present time.
    pub fn statistics(&self) -> Statistics {
        let value = |column: Measurement| self.batch.members[0].latest.last(column.name);
        Statistics {
            time: value(history::TIME),
            step: value(history::STEP) as u64,
            energy: value(history::ENERGY),
            subgrid_energy: Some(value(history::SUBGRID_ENERGY)).filter(|energy| energy.is_finite()),
            dissipation: value(history::DISSIPATION),
            subgrid_dissipation: value(history::SUBGRID_DISSIPATION),
            divergence: value(history::DIVERGENCE),
        }
    }

    /// (k, E(k)) of each resolved shell of a box. A channel has none.
    pub fn spectrum(&self) -> Result<Vec<(f64, f64)>> {
        let rows =
            statistics::present_spectrum(&self.batch.members[0], &self.batch.readings(&[0], false)?[0]).into_iter();
        Ok(rows.filter(|[_, _, part]| *part == 0.0).map(|[k, energy, _]| (k, energy)).collect())
    }

    /// Copies the velocity from the device.
    pub fn velocity(&mut self) -> Result<Field> {
        self.batch.unload()?;
        Ok(self.batch.velocities(&[0])?.remove(0))
    }

    /// Copies the scalars from the device, in the order of their names.
    pub(crate) fn scalars(&mut self) -> Result<Vec<Volume>> {
        self.batch.unload()?;
        Ok(self.batch.scalars(&[0])?.remove(0))
    }
}
