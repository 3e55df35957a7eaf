//! Changes the members of an ensemble between steps: their constants, their states and their closures' fields.
//!
//! Each change is checked for all members before it is made to any, so one that is refused leaves them as they were.

use std::sync::Arc;

use pollster::block_on;
use rayon::prelude::*;
use serde_json::Value;

use super::Ensemble;
use super::stepping::observe;
use crate::case::syntax::keys::suggestion;
use crate::case::syntax::text::excerpt;
use crate::case::{Case, parse_pairs};
use crate::engine::field::Volume;
use crate::engine::snapshot::Snapshot;
use crate::engine::spec::{Scalar, Spec};
use crate::engine::structure::{Basis, Structure};
use crate::error::{Error, Result};
use crate::files::starts;

/// A value of a closure's field beyond this is taken for a mistake. Its products would overflow in f32.
const LARGEST_VALUE: f64 = 1e30;

/// A member's flow, clock, averages and history, and its closure's fields, as a copy on the host.
#[derive(Clone)]
pub struct MemberState(Arc<Snapshot>);

impl MemberState {
    /// The simulated time at which it was kept.
    pub fn time(&self) -> f64 {
        self.0.member.time()
    }
}

/// A member's case after a change.
struct ChangedCase {
    member: usize,
    case: Case,
    /// Whether the member is still at its start, and so begins again from this case.
    restarts: bool,
}

/// Whether what the device holds of a member means the same flow, and the same averages, under both cases.
fn keeps_meaning(before: &Spec, after: &Spec) -> bool {
    let origin = |scalar: &Scalar| {
        // The device leaves out the line between the values of a clamped basis, and a plain wall model's mean value.
        let is_built_in = before.solver.basis() == Some(Basis::Clamped) || before.solver.is_plain_channel();
        let drift = (!before.is_channel()).then_some((scalar.gradient, scalar.source));
        (scalar.name.clone(), is_built_in.then(|| scalar.wall_values()), drift)
    };
    // How a member was started does not matter once it runs.
    let kernels = |spec: &Spec| Structure { starts_from_modes: false, ..spec.structure() };
    kernels(before) == kernels(after)
        && before.domain == after.domain
        && before.statistics == after.statistics
        && before.scalars.iter().map(origin).eq(after.scalars.iter().map(origin))
}

/// The starts of the velocity and of the scalars, as a case has them.
fn starts_of(case: &Case) -> Vec<&Value> {
    let scalars = case.resolved["scalars"].as_object().into_iter().flatten();
    scalars.map(|(_, scalar)| &scalar["initial"]).chain([&case.resolved["initial"]]).collect()
}

/// The fields of one member, in the order of its closure's. `given` has each name with the values of all members.
fn fields_of_member(
    spec: &Spec,
    [member, members]: [usize; 2],
    given: &[(&str, &[f64])],
) -> Result<Vec<Option<Volume>>> {
    let names: Vec<&str> = spec.model.own_fields().iter().map(|field| field.name.as_str()).collect();
    let size = spec.structure().working_points().map(|count| count as usize);
    let points: usize = size.iter().product();
    let mut fields = vec![None; names.len()];
    for &(name, values) in given {
        let Some(lane) = names.iter().position(|known| *known == name) else {
            let cure = if names.is_empty() {
                "Declare it in the `struct Memory` of a custom closure".to_owned()
            } else {
                suggestion(name, &names)
            };
            return Err(Error::input(format!(
                "the closure of member {member} has no field `{}`. {cure}",
                excerpt(name)
            )));
        };
        if values.len() != members * points {
            let count = values.len();
            return Err(Error::input(format!(
                "`{name}` has {count} values. Give {size:?} points for each of the {members} members"
            )));
        }
        let values = &values[member * points..][..points];
        if !values.iter().all(|value| value.abs() < LARGEST_VALUE) {
            return Err(Error::input(format!(
                "`{name}` of member {member} has a value that is not finite. Correct it"
            )));
        }
        let value = |[x, y, z]: [usize; 3]| values[(x * size[1] + y) * size[2] + z];
        fields[lane] = Some(Volume::from_fn(size, spec.precision, value));
    }
    Ok(fields)
}

impl Ensemble {
    /// Changes a member's constants from now on, with dotted keys and values as [`Case::with`] takes them. A key that
    /// would need other kernels, such as the grid or the kind of closure, is refused.
    ///
    /// A member that is still as its case has started it begins again, and so is just as if its case had those values.
    pub fn set(&mut self, member: usize, settings: &[(&str, &str)]) -> Result<()> {
        self.set_each(&[(member, parse_pairs(settings)?)])
    }

    /// As `set`, for several members, each with its own dotted keys and values.
    pub fn set_each(&mut self, changes: &[(usize, Vec<(String, Value)>)]) -> Result<()> {
        let mut inputs = Vec::new();
        for (member, settings) in changes {
            let is_untouched = self.member(*member)?.time() == 0.0 && self.are_untouched[*member];
            inputs.push((*member, &self.cases[*member], settings, is_untouched));
        }
        let outcomes: Vec<Result<ChangedCase>> = inputs
            .into_par_iter()
            .map(|(member, case, settings, is_untouched)| ChangedCase::new(member, case, settings, is_untouched))
            .collect();
        let changed = outcomes.into_iter().collect::<Result<Vec<_>>>()?;

        let (restarting, running): (Vec<_>, Vec<_>) = changed.into_iter().partition(|changed| changed.restarts);
        for batch in 0..self.batches.len() {
            block_on(self.restart(batch, &restarting))?;
        }
        for ChangedCase { member, case, .. } in running {
            let seat = self.seats[member];
            let running = &mut self.batches[seat.batch].members[seat.index];
            let end = case.spec.time.end.max(running.spec.time.end);
            running.spec = case.spec.clone();
            running.spec.time.end = end;
            running.set_clock();
            self.cases[member] = case;
        }
        Ok(())
    }

    /// Starts those of these members again that are in this batch. Its others go on as they were.
    async fn restart(&mut self, number: usize, restarting: &[ChangedCase]) -> Result<()> {
        let members = self.members_of(number);
        let new_case = |member: usize| restarting.iter().rfind(|changed| changed.member == member);
        let new_cases: Vec<Option<&Case>> =
            members.iter().map(|&member| new_case(member).map(|changed| &changed.case)).collect();
        if new_cases.iter().all(Option::is_none) {
            return Ok(());
        }

        let batch = &mut self.batches[number];
        let all = Vec::from_iter(0..members.len());
        let snapshots = batch.snapshots(&all).await?;
        let as_before: Vec<_> =
            members.iter().zip(&snapshots).map(|(&member, snapshot)| (&self.cases[member], Some(snapshot))).collect();
        let openings: Vec<_> =
            new_cases.iter().zip(&as_before).map(|(case, &before)| case.map_or(before, |case| (case, None))).collect();
        batch.members.clear();
        if let Err(error) = starts::fill(batch, &openings).await {
            batch.members.clear();
            starts::fill(batch, &as_before).await?;
            return Err(error);
        }
        observe(batch, &all).await?;

        for (member, case) in members.into_iter().zip(new_cases) {
            if let Some(case) = case {
                self.cases[member] = case.clone();
            }
        }
        Ok(())
    }

    /// Copies the states of these members to the host, in one transfer. One that has diverged is refused.
    pub fn states(&self, members: &[usize]) -> Result<Vec<MemberState>> {
        for &member in members {
            if self.member(member)?.has_diverged() {
                return Err(Error::input(format!("member {member} has diverged. Restore an earlier state of it")));
            }
        }
        let mut of_batches = Vec::new();
        for (number, batch) in self.batches.iter().enumerate() {
            let seats = members.iter().map(|&member| self.seats[member]);
            let indices: Vec<usize> = seats.filter(|seat| seat.batch == number).map(|seat| seat.index).collect();
            of_batches.push(block_on(batch.snapshots(&indices))?.into_iter());
        }
        let snapshots = members.iter().filter_map(|&member| of_batches[self.seats[member].batch].next());
        Ok(snapshots.map(|snapshot| MemberState(Arc::new(snapshot))).collect())
    }

    /// Gives each of these members a state, which may be another's. It keeps its constants, and goes on from that
    /// state's time even if it had diverged.
    pub fn restore(&mut self, restored: &[(usize, &MemberState)]) -> Result<()> {
        for (member, MemberState(snapshot)) in restored {
            if !keeps_meaning(&snapshot.member.spec, &self.member(*member)?.spec) {
                return Err(Error::input(format!(
                    "this state is of a case that differs from that of member {member} in more than its constants. \
                     Restore it in an ensemble of its own case, or start this one from its velocity"
                )));
            }
        }
        let mut indices = vec![Vec::new(); self.batches.len()];
        for &(member, MemberState(snapshot)) in restored {
            let seat = self.seats[member];
            let batch = &mut self.batches[seat.batch];
            block_on(batch.restore(seat.index, snapshot))?;
            let running = &mut batch.members[seat.index];
            let spec = std::mem::replace(running, snapshot.member.clone()).spec;
            running.spec = spec;
            running.set_clock();
            self.are_untouched[member] = false;
            indices[seat.batch].push(seat.index);
        }
        for (batch, indices) in self.batches.iter_mut().zip(indices).filter(|(_, indices)| !indices.is_empty()) {
            block_on(observe(batch, &indices))?;
        }
        Ok(())
    }

    /// Replaces fields of the closure's own, each given by its name and its values. Those are indexed
    /// [member, x, y, z], at the points where the closure is evaluated. A member that has diverged is passed over.
    pub fn set_fields(&mut self, given: &[(&str, &[f64])]) -> Result<()> {
        let mut of_batches = vec![Vec::new(); self.batches.len()];
        for (member, seat) in self.seats.iter().enumerate() {
            let running = self.member(member)?;
            if !running.has_diverged() {
                let fields = fields_of_member(&running.spec, [member, self.len()], given)?;
                of_batches[seat.batch].push((seat.index, fields));
            }
        }
        for (batch, fields) in self.batches.iter().zip(of_batches) {
            block_on(batch.set_closure_fields(fields))?;
        }
        self.are_untouched.fill(false);
        Ok(())
    }
}

impl ChangedCase {
    fn new(member: usize, before: &Case, settings: &[(String, Value)], is_untouched: bool) -> Result<Self> {
        let mut case = before.with_values(settings).map_err(|error| error.within(format!("member {member}")))?;
        let keys = || settings.iter().map(|(key, _)| format!("`{}`", excerpt(key))).collect::<Vec<_>>().join(", ");
        if is_untouched && case.spec.structure() == before.spec.structure() {
            starts::check(&case)?;
            let restarts = case.resolved != before.resolved;
            return Ok(Self { member, case, restarts });
        }
        if !keeps_meaning(&before.spec, &case.spec) || is_untouched {
            return Err(Error::input(format!(
                "member {member} cannot take this change of {}. Change only constants, such as the viscosity or \
                 those of the closure and the forces, or start a new ensemble",
                keys()
            )));
        }
        if starts_of(&case) != starts_of(before) {
            return Err(Error::input(format!(
                "member {member} has left its start, so this change of {} would do nothing. Restore a state, or \
                 start a new ensemble",
                keys()
            )));
        }
        // It may have begun from a field that no case names.
        case.spec.initial = before.spec.initial;
        Ok(Self { member, case, restarts: false })
    }
}
