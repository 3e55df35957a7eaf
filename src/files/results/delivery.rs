//! Writes a run's results, which it is handed whole. Nothing is read back.

use std::time::Instant;

use super::{Run, files, npy};
use crate::case::Case;
use crate::engine::field::{Field, Volume};
use crate::engine::remarks::Remarks;
use crate::engine::results::{Status, Summary};
use crate::error::Result;
use crate::files::report;

/// Writes the case, and the user's files that go with it.
pub fn begin(folder: &std::path::Path, case: &Case) -> Result<()> {
    let (portable, copies) = case.portable(folder);
    copies.iter().try_for_each(|(name, bytes)| files::write_bytes(&folder.join(name), bytes))?;
    files::write_json(&folder.join(files::CASE), &portable)
}

/// Lets the work go on where a file could only be written beside one that another program holds.
pub fn tolerate(outcome: Result<()>, remarks: &mut Remarks) -> Result<()> {
    match outcome {
        Err(error) if error.is_held() => remarks.warn(error.to_string()),
        outcome => outcome?,
    }
    Ok(())
}

fn write_tables(run: &Run, remarks: &mut Remarks) -> Result<()> {
    let mut filled =
        run.tables().into_iter().chain([(files::PROBES, &run.probes)]).filter(|(_, sheet)| !sheet.columns.is_empty());
    filled.try_for_each(|(name, sheet)| tolerate(sheet.write(&run.folder.join(name)), remarks))
}

/// Writes the tables and the summary of a run that goes on.
pub fn progress(run: &Run) -> Result<Remarks> {
    let mut remarks = Remarks::default();
    write_tables(run, &mut remarks)?;
    tolerate(run.summary.write(&run.folder), &mut remarks).map(|()| remarks)
}

/// Writes the tables, the report and the summary of a pool. The sweep's own report speaks of the references.
pub fn pool(run: Run) -> Result<(Summary, Remarks)> {
    let mut remarks = Remarks::default();
    write_tables(&run, &mut remarks)?;
    if !run.spec.output.is_lean() {
        tolerate(report::write_run(&run).1, &mut remarks)?;
    }
    run.summary.write(&run.folder).map(|()| (run.results.summary, remarks))
}

fn write_field(run: &mut Run, (field, scalars): &(Field, Vec<Volume>), remarks: &mut Remarks) -> Result<()> {
    for (scalar, values) in run.spec.scalars.iter().zip(scalars) {
        let path = run.folder.join(files::final_scalar(&scalar.name));
        tolerate(npy::write_scalar(&path, values, run.spec.precision), remarks)?;
    }
    tolerate(npy::write_field(&run.folder.join(files::FINAL), field, run.spec.precision), remarks)?;
    // One that is there by now is this run's, or the user's.
    if run.spec.period(2).is_none() && !run.folder.join(files::HEIGHTS).exists() {
        npy::write_list(&run.folder.join(files::HEIGHTS), &run.spec.coordinates()[2])?;
    }
    run.section = Some([1, 2].map(|component| &field.parts()[component]).map(|part| part.values(&part.slab(0, 0..1))));
    Ok(())
}

/// Writes every file of a run that has ended with this velocity and these scalars. The summary comes last, since it says that the rest is there.
/// It is charged the time that this takes, divided by the number of `writers` that work at once.
pub fn finish(mut run: Run, field: Option<(Field, Vec<Volume>)>, writers: usize) -> Result<(Summary, Remarks)> {
    let (mut remarks, began) = (Remarks::default(), Instant::now());
    field.map_or(Ok(()), |field| write_field(&mut run, &field, &mut remarks))?;
    write_tables(&run, &mut remarks)?;
    run.summary.add_warnings(&remarks.warnings);
    if !run.spec.output.is_lean() {
        let (of_references, written) = report::write_run(&run);
        tolerate(written, &mut remarks)?;
        if run.summary.status == Status::Done {
            remarks.join(of_references);
        }
        run.summary.add_warnings(&remarks.warnings);
    }
    run.summary.charge_writing(began.elapsed().as_secs_f64() / writers as f64);
    run.summary.write(&run.folder).map(|()| (run.results.summary, remarks))
}
