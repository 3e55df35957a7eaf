//! Simulations that a program steps together, with no folder.

mod readings;
mod steering;
mod stepping;

use std::collections::HashMap;

use pollster::block_on;

use super::run::Context;
use crate::case::{self, Case};
use crate::engine::batch::Batch;
use crate::engine::field::Field;
use crate::engine::member::Member;
use crate::engine::remarks::Remarks;
use crate::engine::spec::{Initial, Spec};
use crate::error::{Error, Result, with_flags};
use crate::files::starts;
use crate::gpu::Device;
pub use steering::MemberState;
pub use stepping::Stop;

/// Where a member is: its batch, and its index in that.
#[derive(Clone, Copy, Default)]
struct Seat {
    batch: usize,
    index: usize,
}

/// Several cases on one device, whose members are counted from 0 in the order of the cases. It writes no files.
///
/// Members that differ only in their constants, such as a viscosity or a seed, share their dispatches. The methods that
/// start, step and read it have twins that are futures, and on a [polled](Device::polled) device those never block.
pub struct Ensemble {
    batches: Vec<Batch>,
    seats: Vec<Seat>,
    cases: Vec<Case>,
    /// For each member, whether it is still as its case has started it.
    are_untouched: Vec<bool>,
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

impl Ensemble {
    /// Puts each case's initial flow on the device, at time 0.
    pub fn new(cases: &[Case], device: &Device) -> Result<Self> {
        block_on(Self::new_async(cases, device))
    }

    /// As `new`, as a future.
    pub async fn new_async(cases: &[Case], device: &Device) -> Result<Self> {
        Self::start(cases.to_vec(), None, device).await
    }

    /// As `new`, and the context hears the notes and the warnings of the starts.
    pub fn in_context(cases: &[Case], device: &Device, context: &Context) -> Result<Self> {
        let waiting = cases.first().map(|case| context.watch.wait_for(&case.spec));
        let ensemble = Self::new(cases, device)?;
        drop(waiting);
        context.console.remark(&ensemble.remarks);
        Ok(ensemble)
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
        let mut ensemble = Self::measured(batches, seats, cases, remarks).await?;
        ensemble.are_untouched.fill(fields.is_none());
        Ok(ensemble)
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
        let mut ensemble = Self { batches, are_untouched: vec![false; seats.len()], seats, cases, remarks };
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

    /// The members of one batch, in its order.
    fn members_of(&self, batch: usize) -> Vec<usize> {
        (0..self.len()).filter(|&member| self.seats[member].batch == batch).collect()
    }

    pub(crate) fn batch_mut(&mut self, member: usize) -> Result<&mut Batch> {
        let seat = self.seat(member)?;
        Ok(&mut self.batches[seat.batch])
    }

    /// A member's case, with all that has been [set](Self::set).
    pub fn case(&self, member: usize) -> Result<&Case> {
        self.seat(member).map(|_| &self.cases[member])
    }
}
