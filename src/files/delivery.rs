//! Writes a run's results, which it is handed whole. Nothing is read back.

use std::path::Path;
use std::time::Instant;

use crate::case::Case;
use crate::engine::field::{Field, Volume};
use crate::engine::remarks::Remarks;
use crate::engine::results::{Status, Summary};
use crate::error::Result;
use crate::files::report;
use crate::files::results::{Run, files, npy};

/// Writes the case, and the user's files that go with it.
pub fn begin(folder: &Path, case: &Case) -> Result<()> {
    let (portable, copies) = case.portable(folder);
    for (name, bytes) in &copies {
        files::write_bytes(&folder.join(name), bytes)?;
    }
    files::write_json(&folder.join(files::CASE), &portable)
}

/// Lets the work go on where a file could only be written beside one that another program holds.
pub fn tolerate(outcome: Result<()>, remarks: &mut Remarks) -> Result<()> {
    match outcome {
        Err(error) if error.is_held() => remarks.warn(error.message()),
        outcome => outcome?,
    }
    Ok(())
}

fn write_tables(run: &Run, remarks: &mut Remarks) -> Result<()> {
    let mut tables = run.tables();
    tables.push((files::PROBES, &run.probes));
    for (name, table) in tables {
        if !table.columns.is_empty() {
            tolerate(table.write(&run.folder.join(name)), remarks)?;
        }
    }
    Ok(())
}

/// As `write_tables`, into a folder that has no summary yet. Nothing reads its tables until it has one, so they need no
/// rename.
fn write_first_tables(run: &Run, remarks: &mut Remarks) -> Result<()> {
    let mut tables = run.tables();
    tables.push((files::PROBES, &run.probes));
    for (name, table) in tables.into_iter().filter(|(_, table)| !table.columns.is_empty()) {
        let path = run.folder.join(name);
        // Only its header shows that an optional table is ours, so it must never be there without one.
        let written = if files::is_optional_table(name) {
            table.write(&path)
        } else {
            files::create_or_replace(&path, &table.to_csv())
        };
        tolerate(written, remarks)?;
    }
    Ok(())
}

/// Writes the tables and the summary of a run that goes on.
pub fn progress(run: &Run) -> Result<Remarks> {
    let mut remarks = Remarks::default();
    write_tables(run, &mut remarks)?;
    tolerate(run.summary.write(&run.folder), &mut remarks)?;
    Ok(remarks)
}

/// Writes the tables, the report and the summary of a pool. The sweep's own report speaks of the references.
pub fn pool(run: Run) -> Result<(Summary, Remarks)> {
    let mut remarks = Remarks::default();
    write_tables(&run, &mut remarks)?;
    if !run.spec.output.is_lean() {
        let (_, written) = report::write_run(&run);
        tolerate(written, &mut remarks)?;
    }
    run.summary.write(&run.folder)?;
    Ok((run.results.summary, remarks))
}

/// v and w in the plane x = 0.
fn section(field: &Field) -> [Vec<f64>; 2] {
    let first_plane = |component: &Volume| component.values(&component.slab(0, 0..1));
    [first_plane(&field.parts()[1]), first_plane(&field.parts()[2])]
}

/// The fields with which a run has ended.
pub struct LastFields {
    pub velocity: Field,
    pub scalars: Vec<Volume>,
    /// The closure's own.
    pub of_closure: Vec<Volume>,
}

fn write_closure_fields(run: &Run, fields: &[Volume]) -> Result<()> {
    let mut arrays = Vec::new();
    for (declared, values) in run.spec.model.own_fields().iter().zip(fields) {
        arrays.push((declared.name.as_str(), values.size.to_vec(), vec![values]));
    }
    npy::write_archive(&run.folder.join(files::CLOSURE_FIELDS), &arrays, run.spec.precision)
}

fn write_fields(run: &Run, fields: &LastFields, remarks: &mut Remarks) -> Result<()> {
    let LastFields { velocity: field, scalars, of_closure } = fields;
    if !of_closure.is_empty() {
        tolerate(write_closure_fields(run, of_closure), remarks)?;
    }
    for (scalar, values) in run.spec.scalars.iter().zip(scalars) {
        let path = run.folder.join(files::final_scalar(&scalar.name));
        tolerate(npy::write_scalar(&path, values, run.spec.precision), remarks)?;
    }
    tolerate(npy::write_field(&run.folder.join(files::FINAL), field, run.spec.precision), remarks)?;
    // A channel has uneven heights. A file of them that is there by now is this run's, or the user's.
    if run.spec.period(2).is_none() && !run.folder.join(files::HEIGHTS).exists() {
        npy::write_list(&run.folder.join(files::HEIGHTS), &run.spec.coordinates()[2])?;
    }
    Ok(())
}

/// Writes every file of a run that has ended with these fields. The summary comes last, since it
/// says that the rest is there. It is charged the time that this takes, divided by the `writers` that work at once.
pub fn finish(run: &mut Run, fields: Option<LastFields>, writers: usize) -> Result<Remarks> {
    let began = Instant::now();
    let mut remarks = Remarks::default();
    if let Some(fields) = fields {
        write_fields(run, &fields, &mut remarks)?;
        run.section = Some(section(&fields.velocity));
    }
    if run.spec.output.is_lean() && !run.folder.join(files::SUMMARY).exists() {
        write_first_tables(run, &mut remarks)?;
    } else {
        write_tables(run, &mut remarks)?;
    }
    run.summary.add_warnings(&remarks.warnings);
    if !run.spec.output.is_lean() {
        let (of_references, written) = report::write_run(run);
        tolerate(written, &mut remarks)?;
        if run.summary.status == Status::Done {
            remarks.join(of_references);
        }
        run.summary.add_warnings(&remarks.warnings);
    }
    run.summary.charge_writing(began.elapsed().as_secs_f64() / writers as f64);
    run.summary.write(&run.folder)?;
    Ok(remarks)
}
