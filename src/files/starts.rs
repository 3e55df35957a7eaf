//! Starts members from their cases, with the fields, formulas and spectra that those name.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::fields::{self, Flaw, Layout};
use super::formula_starts;
use crate::case::{Case, FieldSource};
use crate::engine::batch::Batch;
use crate::engine::field::{Field, Volume};
use crate::engine::remarks::Remarks;
use crate::engine::snapshot::Snapshot;
use crate::engine::spec::Spec;
use crate::engine::start::{self, Start, Supplied};
use crate::error::Result;

/// A projection that changes a field by less than this share is not worth a note.
const UNREMARKABLE_CHANGE: f64 = 1e-5;

/// The velocity that a case names, on its grid.
struct ReadVelocity {
    field: Field,
    layout: Option<Layout>,
    flaw: Flaw,
}

fn read_velocity(source: &FieldSource, spec: &Spec, remarks: &mut Remarks) -> Result<ReadVelocity> {
    let mut imported = fields::read(source, spec)?;
    let layout = imported.layout.take();
    let author = imported.run.clone();
    let flaw = imported.flaw.clone();
    remarks.join(imported.remarks.clone());
    let mut field = imported.resampled(spec).scaled(source.scale.unwrap_or(1.0), [0.0; 3]);
    if let Some(author) = &author {
        field = start::rescaled(field, author, spec);
    }
    Ok(ReadVelocity { field, layout, flaw })
}

/// The field of each scalar that starts from a file or a formula. `layout` is that of the velocity's file, if it came
/// from one.
pub fn read_scalars(case: &Case, layout: Option<&Layout>, remarks: &mut Remarks) -> Result<Vec<Option<Volume>>> {
    let mut found = Vec::new();
    for (index, scalar) in case.spec.scalars.iter().enumerate() {
        found.push(if let Some(source) = &case.sources.scalars[index] {
            Some(fields::read_scalar((scalar, source), &case.spec, layout, remarks)?.resampled(&case.spec))
        } else if let Some(formula) = &case.sources.scalar_formulas[index] {
            Some(formula_starts::scalar(case, formula, remarks)?)
        } else {
            None
        });
    }
    Ok(found)
}

/// A case's start, and what is wrong with a velocity that is the user's own. `given` takes the place of its velocity.
pub fn prepare(case: &Case, given: Option<Field>) -> Result<(Start, Option<Flaw>)> {
    // The lanes of a sweep take turns, since the host has room for one file.
    static READING: Mutex<()> = Mutex::new(());
    let _turn = case.reads_fields().then(|| READING.lock().unwrap_or_else(PoisonError::into_inner));
    let mut remarks = Remarks::default();
    let mut velocity = given;
    let mut layout = None;
    let mut flaw = None;
    if velocity.is_none()
        && let Some(source) = &case.sources.velocity
    {
        let read = read_velocity(source, &case.spec, &mut remarks)?;
        velocity = Some(read.field);
        layout = read.layout;
        flaw = Some(read.flaw);
    }
    if velocity.is_none()
        && let Some(formulas) = &case.sources.velocity_formulas
    {
        let (field, its_flaw) = formula_starts::velocity(case, formulas)?;
        velocity = Some(field);
        flaw = Some(its_flaw);
    }
    let spectrum = case.spectrum.as_ref().map(|table| &table.spectrum);
    let start = Start::new(&case.spec, Supplied { spectrum, velocity });
    let mut start = start.map_err(|error| case.located(error))?;
    remarks.join(std::mem::take(&mut start.remarks));
    let scalars = read_scalars(case, layout.as_ref(), &mut remarks)?;
    Ok((Start { remarks, ..start.carrying(scalars) }, flaw))
}

/// Finds what `prepare` would refuse or remark on, without a field on the case's own grid.
pub fn check(case: &Case) -> Result<Remarks> {
    let spec = &case.spec;
    let mut remarks = Remarks::default();
    let mut layout = None;
    if let Some(source) = &case.sources.velocity {
        let imported = fields::read(source, spec)?;
        let flaw = imported.flaw_warning(source, spec);
        remarks = imported.remarks;
        remarks.warnings.extend(flaw);
        layout = imported.layout;
        fields::read_closure_fields(source, spec, &mut remarks)?;
        let field = imported.field.scaled(source.scale.unwrap_or(1.0), [0.0; 3]);
        start::check_field(spec, &field, &mut remarks).map_err(|error| case.located(error))?;
    }
    formula_starts::check(case, &mut remarks)?;
    start::check(spec, &mut remarks).map_err(|error| case.located(error))?;
    for (scalar, source) in spec.scalars.iter().zip(&case.sources.scalars) {
        if let Some(source) = source {
            fields::read_scalar((scalar, source), spec, layout.as_ref(), &mut remarks)?;
        }
    }
    Ok(remarks)
}

/// A member whose velocity came from a file or from formulas, which is kept until the solver has projected it.
struct OwnStart {
    member: usize,
    field: Field,
    flaw: Flaw,
}

/// Fills a batch with these cases. One with a snapshot goes on from it. Returns what there is to say of each start.
pub async fn fill(batch: &mut Batch, openings: &[(&Case, Option<&Snapshot>)]) -> Result<Vec<Remarks>> {
    // A file may be far larger than the grid, so only one is read at a time.
    let reads_fields = openings.iter().any(|(case, _)| case.reads_fields());
    let (first_case, _) = openings[0];
    let at_once = if reads_fields { 1 } else { Batch::at_once(&first_case.spec) };
    let mut remarks = vec![Remarks::default(); openings.len()];
    let mut own_starts = Vec::new();
    for group in openings.chunks(at_once) {
        let fresh = group.par_iter().filter(|(_, snapshot)| snapshot.is_none());
        let starts: Vec<_> = fresh.map(|(case, _)| prepare(case, None)).collect();
        let mut starts = starts.into_iter();
        for (_, snapshot) in group {
            if let Some(snapshot) = snapshot {
                batch.members.push(snapshot.member.clone());
                continue;
            }
            let (mut start, flaw) = starts.next().expect("each case without a snapshot has a start")?;
            let member = batch.members.len();
            remarks[member] = std::mem::take(&mut start.remarks);
            let field = batch.admit(start).await?;
            if let (Some(field), Some(flaw)) = (field, flaw) {
                own_starts.push(OwnStart { member, field, flaw });
            }
        }
    }

    // Loading overwrites the state of every member, so the snapshots follow it.
    if openings.iter().any(|(_, snapshot)| snapshot.is_none()) {
        batch.load()?;
    }
    for (index, (_, snapshot)) in openings.iter().enumerate() {
        if let Some(snapshot) = snapshot {
            batch.restore(index, snapshot).await?;
        }
    }

    for start in &own_starts {
        let (case, _) = openings[start.member];
        if let Some(source) = &case.sources.velocity {
            let fields = fields::read_closure_fields(source, &case.spec, &mut remarks[start.member])?;
            batch.set_closure_fields(vec![(start.member, fields)]).await?;
        }
    }

    let given: Vec<(usize, &Field)> = own_starts.iter().map(|start| (start.member, &start.field)).collect();
    let changes = batch.projection_changes(&given).await?;
    for (start, change) in own_starts.iter().zip(changes) {
        let (case, _) = openings[start.member];
        remark_on_projection(case, &start.flaw, change, &mut remarks[start.member]);
    }
    Ok(remarks)
}

/// Says how much the solver's projection changed the user's own field, and why if that is much.
fn remark_on_projection(case: &Case, flaw: &Flaw, change: f64, remarks: &mut Remarks) {
    let name = match &case.sources.velocity {
        Some(source) => source.path.display().to_string(),
        None => formula_starts::VELOCITY_NAME.to_owned(),
    };
    let text =
        format!("{name}: the projection onto the solver's solenoidal modes changed it by {:.3} % rms", 100.0 * change);
    if flaw.share > Flaw::TOLERATED || change > Flaw::TOLERATED {
        let is_field_at_fault = flaw.share > Flaw::TOLERATED / 3.0 || flaw.cause.is_some();
        let cause = if is_field_at_fault || !case.spec.solver.is_spherical() {
            flaw.explanation(&case.spec)
        } else {
            "Its large eddies are solenoidal, so the likely cause is energy beyond the spherical cutoff. A finer \
             `grid` keeps more of that, and so does `solver.truncation` cubic"
        };
        remarks.warn(format!("{text}. {cause}"));
    } else if change > UNREMARKABLE_CHANGE {
        remarks.note(text);
    }
}
