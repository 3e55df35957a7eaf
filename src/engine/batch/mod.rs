//! Members that advance together on one device.

mod closure_fields;
mod orderings;
mod stepping;

use super::control::gate;
use super::field::{Field, Volume};
use super::fit;
use super::measurement::{history, scalars};
use super::member::Member;
use super::results::{Figures, Results, Status, Summary, Table};
use super::snapshot::Snapshot;
use super::solver::{Plan, STAGES};
use super::spec::{Initial, Spec};
use super::start::{Start, Velocity};
use super::statistics::{self, Doubts, Readings};
use super::transfer::{self, GivenVelocity};
use crate::error::Result;
use crate::gpu::{Device, Machine};
use orderings::StepOrderings;

/// The points of the fields that the host works on at once, unless one member has more.
const POINTS_AT_ONCE: u64 = 1 << 20;

pub struct Batch {
    pub machine: Machine,
    pub plan: Plan,
    pub members: Vec<Member>,
    steps_a_readback: u32,
    orderings: StepOrderings,
}

/// The figures of a member's latest measurement. One that it lacks is NaN.
fn present_figures(member: &Member) -> Figures {
    let mut figures = Figures::default();
    for column in [history::ENERGY, history::SUBGRID_ENERGY, history::DISSIPATION, history::SUBGRID_DISSIPATION] {
        figures.set(column, member.latest.last_value(column).unwrap_or(f64::NAN));
    }
    for scalar in &member.spec.scalars {
        for measurement in [scalars::VARIANCE, scalars::DISSIPATION, scalars::SUBGRID_DISSIPATION] {
            let column = measurement.of(&scalar.name);
            figures.set(&column, member.latest.last_value(&column).unwrap_or(f64::NAN));
        }
    }
    figures
}

impl Batch {
    /// Allocates room for `count` members with the structure of `spec`. Each is then admitted, and all are loaded.
    pub async fn allocate(device: &Device, spec: &Spec, count: usize) -> Result<Self> {
        let (program, plan) = fit::together(spec, device.target(spec.precision)?, device.usable_bytes, count)?;
        let machine = Machine::allocate(device, program).await?;
        let orderings = StepOrderings::new(device.ordering_trial((spec.structure(), count)));
        Ok(Self { machine, plan, members: Vec::new(), steps_a_readback: 1, orderings })
    }

    /// How many members' fields the host holds at once.
    pub fn at_once(spec: &Spec) -> usize {
        (POINTS_AT_ONCE / spec.points()).max(1) as usize
    }

    /// Adds a member at time 0, and sends its fields to where `load` takes them from. Returns its velocity, if that was
    /// given at the points.
    pub async fn admit(&mut self, start: Start) -> Result<Option<Field>> {
        let Start { mut member, velocity, scalars, .. } = start;
        let load = &self.plan.sequences.load;
        let index = self.members.len();
        let field = match velocity {
            Velocity::Points(field) => {
                transfer::upload(&self.machine, &load.array, index, &field, member.record.velocity_unit).await?;
                Some(field)
            }
            Velocity::Recipe(reals) => {
                let bytes = self.machine.program.target.precision.encode(&reals);
                self.machine.write_raw(&load.array, (index * bytes.len()) as u64, &bytes);
                None
            }
        };
        if let Some(array) = &load.scalars {
            transfer::upload(&self.machine, array, index, &Field::new(scalars), 1.0).await?;
        }
        member.record.tuning = Some(self.machine.program.target.tuning);
        self.members.push(member);
        Ok(field)
    }

    /// Makes the state of every member from its start. Members that go on from a snapshot are restored after this.
    pub fn load(&mut self) -> Result<()> {
        // What the walls hold, and the start of a closure's fields, follow from the settings.
        self.write_controls(|_, _| 0);
        self.machine.run(&self.plan.sequences.load.sequence)
    }

    /// The rms change that the solver's projection has made to the fields that these members were given, as a share.
    pub async fn projection_changes(&mut self, given: &[(usize, &Field)]) -> Result<Vec<f64>> {
        if given.is_empty() {
            return Ok(Vec::new());
        }
        self.unload()?;
        let mut velocities = Vec::new();
        for &(member, field) in given {
            velocities.push(GivenVelocity { member, unit: self.members[member].record.velocity_unit, field });
        }
        let squares = transfer::departures(&self.machine, &self.plan.sequences.unload.array, &velocities).await?;
        let mut changes = Vec::new();
        for (&(member, field), square) in given.iter().zip(squares) {
            let whole = field.speeds().rms.powi(2) + 2.0 * self.members[member].frame_energy();
            changes.push((square / whole.max(f64::MIN_POSITIVE)).sqrt());
        }
        Ok(changes)
    }

    /// A batch of one at time 0, from a field on the case's own grid that is taken as it is. The case's scalars are the
    /// field's further parts, if it has any.
    pub async fn from_field(device: &Device, spec: &Spec, field: Field) -> Result<Self> {
        let planned = Spec { initial: Initial::Rest, ..spec.clone() };
        let mut batch = Self::allocate(device, &planned, 1).await?;
        batch.admit(Start::as_given(spec, field)).await?;
        batch.load()?;
        Ok(batch)
    }

    pub async fn snapshots(&self, indices: &[usize]) -> Result<Vec<Snapshot>> {
        Snapshot::take(&self.machine, &self.plan, &self.members, indices).await
    }

    pub async fn restore(&self, index: usize, snapshot: &Snapshot) -> Result<()> {
        snapshot.restore(&self.machine, &self.plan, index).await
    }

    /// The tables and the summary of a member that has just been measured, and what there is to doubt of them.
    pub fn results(&self, index: usize, readings: &Readings, status: Status) -> (Results, Doubts) {
        let member = &self.members[index];
        let mut averages =
            if member.has_diverged() { Default::default() } else { statistics::averages(member, readings) };
        averages.doubts.of_flow = averages.doubts.of_flow.or_else(|| member.doubt_of_precision());
        let mut figures = present_figures(member);
        for (name, value) in averages.figures {
            figures.set(name, value);
        }
        for (name, value) in statistics::scales(member) {
            figures.set(name, value);
        }
        let summary = Summary {
            status: if member.has_diverged() { Status::Diverged } else { status },
            time: member.time(),
            steps: member.clock().step,
            stages_per_step: STAGES,
            figures,
            device: self.machine.device.summary.clone(),
            device_bytes: self.machine.program.device_bytes(),
            dispatches_per_step: self.dispatches_a_step(),
            wall_seconds: member.record.wall_seconds,
            seconds: member.record.seconds,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            warnings: member.record.warnings.clone(),
            members: Vec::new(),
            message: member.has_diverged().then(|| member.divergence_message()),
        };
        let sampled = |table: fn(&Member, &Readings) -> Table| {
            if member.has_diverged() { Table::default() } else { table(member, readings) }
        };
        let results = Results {
            spec: member.spec.clone(),
            summary,
            history: member.history.clone(),
            spectra: member.spectra.clone(),
            mean_spectrum: averages.mean_spectrum,
            profiles: averages.profiles,
            budget: averages.budget,
            line_spectra: averages.line_spectra,
            probes: member.probes.clone(),
            means: member.means.clone(),
            histograms: sampled(statistics::sampled::histograms),
            correlations: sampled(statistics::sampled::correlations),
            plane_spectra: sampled(statistics::sampled::plane_spectra),
        };
        (results, averages.doubts)
    }

    /// Adds the present spectra of these members, which have just been measured, to their tables.
    pub async fn record_spectra(&mut self, indices: &[usize]) -> Result<()> {
        for (&index, readings) in indices.iter().zip(self.readings(indices, false).await?) {
            let member = &mut self.members[index];
            if member.spectra.last_value(history::TIME) != Some(member.time()) {
                for row in statistics::present_rows(member, &readings) {
                    member.spectra.push(row);
                }
            }
        }
        Ok(())
    }

    /// Adds the present means over each plane to the tables of these members, which have just been measured, if their
    /// cases ask for that.
    pub async fn record_means(&mut self, indices: &[usize]) -> Result<()> {
        let Some((sequence, array)) = self.plan.sequences.means.as_ref().filter(|_| !indices.is_empty()) else {
            return Ok(());
        };
        self.machine.run(sequence)?;
        let precision = self.machine.program.target.precision;
        let mut values = vec![Vec::new(); indices.len()];
        self.machine
            .read_planes(&[array], indices, |(_, member), _, bytes| values[member].extend(precision.decode(bytes)))
            .await?;
        for (&index, values) in indices.iter().zip(values) {
            let member = &mut self.members[index];
            if member.means.last_value(history::TIME) != Some(member.time()) && !member.has_diverged() {
                for row in statistics::mean_rows(member, &values) {
                    member.means.push(row);
                }
            }
        }
        Ok(())
    }

    /// What these members have sampled at the last `measure`, and with `averages` what they have summed.
    pub async fn readings(&self, indices: &[usize], averages: bool) -> Result<Vec<Readings>> {
        let observer = &self.plan.sequences.observer;
        let precision = self.machine.program.target.precision;
        let mut wanted: Vec<_> = observer.samples.iter().collect();
        if averages {
            wanted.extend(&observer.averages);
        }
        let arrays: Vec<_> = wanted.iter().map(|(_, array)| array).collect();
        let mut readings = vec![Readings::default(); indices.len()];
        self.machine
            .read_planes(&arrays, indices, |(place, member), _, bytes| {
                let (name, array) = wanted[place];
                let values = if place < observer.samples.len() {
                    readings[member].samples.entry(name).or_default()
                } else {
                    let row_quads = array.shape.width as usize;
                    let (_, sums) = readings[member].averages.entry(name).or_insert((row_quads, Vec::new()));
                    sums
                };
                values.extend(precision.decode(bytes));
            })
            .await?;
        Ok(readings)
    }

    /// Puts the velocity and the scalars at the points, where they stay until another sequence runs.
    pub fn unload(&mut self) -> Result<()> {
        self.machine.run(&self.plan.sequences.unload.sequence)
    }

    /// The velocity of these members after `unload`, in their cases' units.
    pub async fn velocities(&self, indices: &[usize]) -> Result<Vec<Field>> {
        let units: Vec<_> = indices.iter().map(|&index| (index, self.members[index].record.velocity_unit)).collect();
        let held = transfer::download(&self.machine, &self.plan.sequences.unload.array, &units, 0..3).await?;
        let mut fields = Vec::new();
        for (parts, &index) in held.into_iter().zip(indices) {
            let member = &self.members[index];
            fields.push(Field::new(parts).drifted(member.record.frame, member.drift()));
        }
        Ok(fields)
    }

    /// The scalars of these members after `unload`, in their cases' units.
    pub async fn scalars(&self, indices: &[usize]) -> Result<Vec<Vec<Volume>>> {
        let Some(array) = &self.plan.sequences.unload.scalars else { return Ok(vec![Vec::new(); indices.len()]) };
        let members: Vec<_> = indices.iter().map(|&index| (index, 1.0)).collect();
        let held = transfer::download(&self.machine, array, &members, 0..self.members[0].spec.scalars.len()).await?;
        let mut restored = Vec::new();
        for (volumes, &index) in held.into_iter().zip(indices) {
            let member = &self.members[index];
            let volumes = volumes.into_iter().enumerate();
            restored.push(volumes.map(|(scalar, values)| member.restore_scalar(scalar, values)).collect());
        }
        Ok(restored)
    }

    /// The gates of a step that writes history and takes no sample.
    pub const TYPICAL_STEP: u32 = gate::STARTING | gate::STEPPING | gate::ITERATING | gate::HISTORY | gate::MEASURE;

    pub fn dispatches_a_step(&self) -> usize {
        self.machine.program.dispatch_count(&self.plan.sequences.step, Self::TYPICAL_STEP)
    }
}
