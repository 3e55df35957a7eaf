//! Simulations that a program steps together, with no folder.

use std::collections::HashMap;

use pollster::block_on;

use crate::case::{self, Case};
use crate::engine::batch::Batch;
use crate::engine::field::Field;
use crate::engine::member::Member;
use crate::engine::remarks::Remarks;
use crate::engine::results::{Results, Status, Table};
use crate::engine::spec::{Initial, Scalar, Spec};
use crate::engine::statistics;
use crate::engine::structure::Basis;
use crate::error::{Error, Result, with_flags};
use crate::files::starts;
use crate::gpu::Device;

/// Where a member is: its batch, and its index in that.
#[derive(Clone, Copy, Default)]
struct Seat {
    batch: usize,
    index: usize,
}

/// Several cases on one device, whose members are counted from 0 in the order of the cases. It writes no files.
///
/// Members that differ only in their constants, such as a viscosity or a seed, share their dispatches. Each method that
/// waits for the device has a twin that is a future, and on a [polled](Device::polled) device that never blocks.
pub struct Ensemble {
    batches: Vec<Batch>,
    seats: Vec<Seat>,
    cases: Vec<Case>,
    remarks: Remarks,
}

/// The members that share kernels, in the order of their first.
fn by_structure(specs: &[Spec]) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    let mut known = HashMap::new();
    for (member, spec) in specs.iter().enumerate() {
        let group = *known.entry(spec.structure()).or_insert(groups.len());
        if group == groups.len() {
            groups.push(Vec::new());
        }
        groups[group].push(member);
    }
    groups
}

fn check_field(case: &Case, field: &Field) -> Result<()> {
    if field.size() != case.spec.size() {
        return Err(Error::input(format!(
            "the field has {:?} points, and the case's `grid` is {:?}. Give it at the case's own coordinates",
            field.size(),
            case.spec.grid
        )));
    }
    if !field.speeds().rms.is_finite() {
        return Err(Error::input("the field has a value that is not finite. Correct it"));
    }
    Ok(())
}

/// Whether what the device holds of a member means the same flow under both cases.
fn keeps_meaning(before: &Spec, after: &Spec) -> bool {
    let origin = |scalar: &Scalar| {
        // The device leaves out the line between the values of a clamped basis, and a plain wall model's mean value.
        let is_built_in = before.solver.basis() == Some(Basis::Clamped) || before.solver.is_plain_channel();
        (scalar.name.clone(), is_built_in.then(|| scalar.wall_values()), scalar.gradient, scalar.source)
    };
    before.domain == after.domain
        && before.statistics.start == after.statistics.start
        && before.scalars.iter().map(origin).eq(after.scalars.iter().map(origin))
}

impl Ensemble {
    /// Puts each case's initial flow on the device, at time 0.
    pub fn new(cases: &[Case], device: &Device) -> Result<Self> {
        block_on(Self::new_async(cases, device))
    }

    /// As `new`, as a future.
    pub async fn new_async(cases: &[Case], device: &Device) -> Result<Self> {
        Self::start(cases.to_vec(), None, device).await
    }

    /// As `new`, with a velocity for each case in place of its own start. The solver removes its divergence.
    pub fn from_fields(cases: &[Case], fields: &[Field], device: &Device) -> Result<Self> {
        if cases.len() != fields.len() {
            let counts = format!("there are {} cases and {} fields", cases.len(), fields.len());
            return Err(Error::input(format!("{counts}. Give one field for each case")));
        }
        let mut cases = cases.to_vec();
        for (case, field) in cases.iter_mut().zip(fields) {
            check_field(case, field)?;
            case.spec.initial = Initial::Field;
            case.spectrum = None;
        }
        block_on(Self::start(cases, Some(fields), device))
    }

    async fn start(cases: Vec<Case>, fields: Option<&[Field]>, device: &Device) -> Result<Self> {
        let specs: Vec<Spec> = cases.iter().map(|case| case.spec.clone()).collect();
        let mut remarks = Remarks::default();
        let mut seats = vec![Seat::default(); cases.len()];
        let mut batches = Vec::new();
        for members in by_structure(&specs) {
            let mut batch = Batch::allocate(device, &specs[members[0]], members.len()).await?;
            for (index, &member) in members.iter().enumerate() {
                seats[member] = Seat { batch: batches.len(), index };
                remarks.join(case::remarks(&cases[member]));
            }
            if let Some(fields) = fields {
                for &member in &members {
                    let (start, _) = starts::prepare(&cases[member], Some(fields[member].clone()))?;
                    remarks.join(start.remarks.clone());
                    batch.admit(start).await?;
                }
                batch.load()?;
            } else {
                let openings: Vec<_> = members.iter().map(|&member| (&cases[member], None)).collect();
                for of_start in starts::fill(&mut batch, &openings).await? {
                    remarks.join(of_start);
                }
            }
            batches.push(batch);
        }
        remarks.warnings.extend(device.cautions.clone());
        Self::measured(batches, seats, cases, remarks).await
    }

    /// One member, from a field that is taken as it is.
    pub(crate) fn as_given(case: &Case, device: &Device, field: Field) -> Result<Self> {
        let batch = block_on(Batch::from_field(device, &case.spec, field))?;
        block_on(Self::measured(vec![batch], vec![Seat::default()], vec![case.clone()], Remarks::default()))
    }

    async fn measured(batches: Vec<Batch>, seats: Vec<Seat>, cases: Vec<Case>, mut remarks: Remarks) -> Result<Self> {
        for texts in [&mut remarks.notes, &mut remarks.warnings] {
            let mut said = std::collections::HashSet::new();
            *texts = texts.iter().map(|text| with_flags(text)).filter(|text| said.insert(text.clone())).collect();
        }
        let mut ensemble = Self { batches, seats, cases, remarks };
        ensemble.advance_to_async(0.0).await?;
        Ok(ensemble)
    }

    /// How many members it has.
    pub fn len(&self) -> usize {
        self.seats.len()
    }

    /// Whether it has no members.
    pub fn is_empty(&self) -> bool {
        self.seats.is_empty()
    }

    /// What `whorls run` would warn of at these starts, such as a guess that changed how a field is read.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }

    /// What `whorls run` would note at these starts.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    fn seat(&self, member: usize) -> Result<Seat> {
        self.seats.get(member).copied().ok_or_else(|| {
            Error::input(format!("there is no member {member}. The {} members are counted from 0", self.len()))
        })
    }

    pub(crate) fn member(&self, member: usize) -> Result<&Member> {
        let seat = self.seat(member)?;
        Ok(&self.batches[seat.batch].members[seat.index])
    }

    pub(crate) fn batch_mut(&mut self, member: usize) -> Result<&mut Batch> {
        let seat = self.seat(member)?;
        Ok(&mut self.batches[seat.batch])
    }

    /// A member's case, with all that has been [set](Self::set).
    pub fn case(&self, member: usize) -> Result<&Case> {
        self.seat(member).map(|_| &self.cases[member])
    }

    /// Steps every member until exactly `time`, whatever its `time.end`. One that diverges stays behind, and its
    /// [results](Self::results) say so.
    pub fn advance_to(&mut self, time: f64) -> Result<()> {
        block_on(self.advance_to_async(time))
    }

    /// As `advance_to`, as a future.
    pub async fn advance_to_async(&mut self, time: f64) -> Result<()> {
        self.advance(time, |_| true).await
    }

    /// As `advance_to`, but stops early once `go_on` says no. That hears the time which has been reached, several times
    /// a second.
    pub fn advance_while(&mut self, time: f64, go_on: impl FnMut(f64) -> bool) -> Result<()> {
        block_on(self.advance(time, go_on))
    }

    async fn advance(&mut self, time: f64, mut go_on: impl FnMut(f64) -> bool) -> Result<()> {
        let members = self.batches.iter().flat_map(|batch| &batch.members);
        let latest = members.map(Member::time).fold(0.0, f64::max);
        if !(latest..f64::INFINITY).contains(&time) {
            return Err(Error::input(format!("cannot advance from time {latest} to {time}. Choose a later time")));
        }
        let mut is_going = true;
        for batch in &mut self.batches {
            for member in batch.members.iter_mut().filter(|member| !member.has_diverged()) {
                member.spec.time.end = member.spec.time.end.max(time);
                member.head_for(time);
            }
            let ask = |members: &[Member]| {
                let sound = members.iter().filter(|member| !member.has_diverged());
                is_going = go_on(sound.map(Member::time).fold(time, f64::min));
                is_going
            };
            batch.advance(ask).await?;
            let all = Vec::from_iter(0..batch.members.len());
            batch.measure(&all).await?;
            batch.record_means(&all).await?;
            if !is_going {
                break;
            }
        }
        Ok(())
    }

    /// Changes a member's constants from now on, with dotted keys and values as [`Case::with`] takes them. A key that
    /// would need other kernels, such as the grid or the kind of closure, is refused.
    pub fn set(&mut self, member: usize, settings: &[(&str, &str)]) -> Result<()> {
        let seat = self.seat(member)?;
        let before = &self.cases[member];
        let mut case = before.with(settings)?;
        // The start lies behind it.
        case.spec.initial = before.spec.initial;
        if case.spec.structure() != before.spec.structure() || !keeps_meaning(&before.spec, &case.spec) {
            let keys: Vec<&str> = settings.iter().map(|(key, _)| *key).collect();
            return Err(Error::input(format!(
                "a member that is running cannot take this change of {}. Change only constants, such as the viscosity \
                 or those of the closure and the forces, or start a new ensemble from its velocity",
                keys.join(", ")
            )));
        }
        let running = &mut self.batches[seat.batch].members[seat.index];
        let end = case.spec.time.end.max(running.spec.time.end);
        running.spec = case.spec.clone();
        running.spec.time.end = end;
        running.set_clock();
        self.cases[member] = case;
        Ok(())
    }

    /// One row with a member's columns of the history, at the present time.
    pub fn present(&self, member: usize) -> Result<&Table> {
        Ok(&self.member(member)?.latest)
    }

    /// A member's history, its present spectra, and its time averages so far.
    pub fn results(&self, member: usize) -> Result<Results> {
        block_on(self.results_async(member))
    }

    /// As `results`, as a future.
    pub async fn results_async(&self, member: usize) -> Result<Results> {
        let Seat { batch, index } = self.seat(member)?;
        let batch = &self.batches[batch];
        let running = &batch.members[index];
        let readings = batch.readings(&[index], true).await?.remove(0);
        let status = if running.time() < self.cases[member].spec.time.end { Status::Stopped } else { Status::Done };
        let (mut results, _) = batch.results(index, &readings, status);
        for row in statistics::present_rows(running, &readings) {
            results.spectra.push(row);
        }
        Ok(results)
    }

    /// Copies a member's velocity from the device.
    pub fn velocity(&mut self, member: usize) -> Result<Field> {
        block_on(self.velocity_async(member))
    }

    /// As `velocity`, as a future.
    pub async fn velocity_async(&mut self, member: usize) -> Result<Field> {
        let index = self.seat(member)?.index;
        let batch = self.batch_mut(member)?;
        batch.unload()?;
        Ok(batch.velocities(&[index]).await?.remove(0))
    }

    /// Copies a member's scalars from the device, as the components of one field and in the order of their names. None
    /// if it has no scalars.
    pub fn scalars(&mut self, member: usize) -> Result<Option<Field>> {
        block_on(self.scalars_async(member))
    }

    /// As `scalars`, as a future.
    pub async fn scalars_async(&mut self, member: usize) -> Result<Option<Field>> {
        let index = self.seat(member)?.index;
        let batch = self.batch_mut(member)?;
        batch.unload()?;
        let scalars = batch.scalars(&[index]).await?.remove(0);
        Ok((!scalars.is_empty()).then(|| Field::new(scalars)))
    }
}
