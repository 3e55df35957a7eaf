//! `checkpoint.npz`: a snapshot as arrays that numpy opens.

mod archive;

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::files;
use crate::case::{Case, TABLE_COPY};
use crate::engine::control::TICKS_A_LEG;
use crate::engine::member::{Member, Record};
use crate::engine::results::Table;
use crate::engine::snapshot::Snapshot;
use crate::error::{Error, Result, with_flags};
use crate::files::changes::refuse_changes;
use crate::files::npy_header::Header;
use crate::gpu::Shape;
use crate::gpu::precision::Precision;
use archive::{ArchiveWriter, StoredArray};

/// The array that holds the number of the format.
const FORMAT: &str = "format";
/// The array that holds all that is no array, as JSON.
const ABOUT: &str = "about";
const HISTORY: &str = "history";
const SPECTRA: &str = "spectra";
const PROBES: &str = "probes";
const MEANS: &str = "means";
/// The reals in each element of an array on the device.
const QUAD: usize = 4;

/// The header of an array with one element, of this numpy type.
fn single(kind: &str) -> Header {
    Header { kind: kind.to_owned(), fortran_order: false, shape: Vec::new() }
}

fn about(member: &Member, identity: &Value) -> Value {
    let mut record = member.record.clone();
    record.warnings = record.warnings.iter().map(|warning| with_flags(warning)).collect();
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "case": identity,
        "record": record,
        "columns": {
            HISTORY: member.history.columns,
            SPECTRA: member.spectra.columns,
            PROBES: member.probes.columns,
            MEANS: member.means.columns,
        },
    })
}

fn add_table(archive: &mut ArchiveWriter<impl Write + Seek>, name: &str, table: &Table) -> io::Result<()> {
    let header = Header::of_reals(Precision::F64, &[table.rows.len(), table.columns.len()]);
    archive.add(name, header, &Precision::F64.encode(&table.rows.concat()))
}

fn write_archive(file: impl Write + Seek, snapshot: &Snapshot, identity: &Value) -> io::Result<()> {
    let member = &snapshot.member;
    let mut archive = ArchiveWriter::new(file);
    archive.add(FORMAT, single("<u8"), &files::FORMAT.to_le_bytes())?;
    let about = about(member, identity).to_string();
    archive.add(ABOUT, single(&format!("|S{}", about.len())), about.as_bytes())?;
    add_table(&mut archive, HISTORY, &member.history)?;
    add_table(&mut archive, SPECTRA, &member.spectra)?;
    for (name, table) in [(PROBES, &member.probes), (MEANS, &member.means)] {
        if !table.rows.is_empty() {
            add_table(&mut archive, name, table)?;
        }
    }
    for (name, shape, bytes) in &snapshot.arrays {
        let counts = [shape.planes as usize, shape.rows as usize, shape.fields as usize, shape.width as usize, QUAD];
        archive.add(name, Header::of_reals(member.spec.precision, &counts), bytes)?;
    }
    archive.finish()
}

/// Writes a checkpoint through to the disk, and keeps the one before it unless that is `damaged`.
pub fn write(folder: &Path, snapshot: &Snapshot, identity: &Value, damaged: bool) -> Result<()> {
    let path = folder.join(files::CHECKPOINT);
    let before_rename = |file: &File| {
        file.sync_all()?;
        // If another program holds either of the older ones, the new one matters more.
        if path.is_file() && !damaged {
            let _ = files::rename(&path, &folder.join(files::PREVIOUS_CHECKPOINT));
        }
        Ok(())
    };
    files::replace_with(&path, |file| write_archive(file, snapshot, identity), before_rename)
}

/// Whether the folder has a checkpoint, and not just a file of that name.
pub fn is_in(folder: &Path) -> bool {
    archive::holds(&folder.join(files::CHECKPOINT), &[FORMAT, ABOUT])
}

fn bytes_of<'a>(arrays: &'a [StoredArray], name: &str) -> Option<&'a [u8]> {
    arrays.iter().find(|array| array.name == name).map(|array| array.bytes.as_slice())
}

fn stored_table(arrays: &[StoredArray], about: &Value, name: &str) -> Option<Table> {
    let columns: Vec<String> = serde_json::from_value(about["columns"][name].clone()).ok()?;
    let values = Precision::F64.decode(bytes_of(arrays, name)?);
    let rows = values.chunks_exact(columns.len().max(1)).map(<[f64]>::to_vec).collect();
    Some(Table { columns, rows })
}

/// None if it is missing, or has a value out of range.
fn stored_record(about: &Value) -> Option<Record> {
    let record: Record = serde_json::from_value(about["record"].clone()).ok()?;
    let scalars = about["case"]["scalars"].as_object().map_or(0, serde_json::Map::len);
    let is_sane = record.velocity_unit > 0.0
        && record.scales.len() == scalars
        && record.leg[0] <= record.leg[1]
        && record.clock.remaining <= TICKS_A_LEG;
    is_sane.then_some(record)
}

/// The snapshot, and the identity of the case that wrote it. None if a part is missing or out of range.
fn assemble(stored: Vec<StoredArray>, case: &Case) -> Option<(Snapshot, Value)> {
    let about: Value = serde_json::from_slice(bytes_of(&stored, ABOUT)?).ok()?;
    let member = Member {
        history: stored_table(&stored, &about, HISTORY)?,
        spectra: stored_table(&stored, &about, SPECTRA)?,
        probes: stored_table(&stored, &about, PROBES).unwrap_or_default(),
        means: stored_table(&stored, &about, MEANS).unwrap_or_default(),
        ..Member::with_record(&case.spec, stored_record(&about)?)
    };
    // The arrays of the device are those with five axes.
    let mut arrays = Vec::new();
    for StoredArray { name, header, bytes } in stored {
        if let [planes, rows, fields, width, QUAD] = header.shape[..] {
            let shape = Shape::new([width as u32, rows as u32, planes as u32], fields as u32);
            arrays.push((name, shape, bytes));
        }
    }
    Some((Snapshot { member, arrays }, about["case"].clone()))
}

/// Refuses to go on with a case that differs from the one that wrote a checkpoint.
fn check_identity(folder: &Path, stored: &Value, case: &Case) -> Result<()> {
    let mut given = case.identity();
    // The same bytes are the same table, however they were read when the run began.
    if let Some(table) = case.spectrum.as_ref().and_then(|spectrum| spectrum.user_file.as_ref())
        && std::fs::read(folder.join(TABLE_COPY)).is_ok_and(|copy| copy == *table)
    {
        given["initial"]["table"] = stored["initial"]["table"].clone();
    }
    refuse_changes(folder, stored, &given)
}

/// What one file of a folder turns out to be.
enum CheckpointFile {
    Whole(Box<Snapshot>),
    /// With the cause.
    Damaged(String),
}

/// A file of a later format or of another case is an error, since an older checkpoint would be no better.
fn read_file(folder: &Path, path: &Path, case: &Case) -> Result<CheckpointFile> {
    let incomplete = || Ok(CheckpointFile::Damaged("a part is missing".to_owned()));
    let arrays = match archive::read(path) {
        Ok(arrays) => arrays,
        Err(cause) => return Ok(CheckpointFile::Damaged(cause.to_string())),
    };
    let Some(&format) = bytes_of(&arrays, FORMAT).and_then(<[u8]>::first_chunk) else { return incomplete() };
    files::check_format(path, Some(u64::from_le_bytes(format)))?;
    let Some((snapshot, identity)) = assemble(arrays, case) else { return incomplete() };
    check_identity(folder, &identity, case)?;
    Ok(CheckpointFile::Whole(Box::new(snapshot)))
}

/// What a folder offers a resume.
#[derive(Default)]
pub struct Found {
    pub snapshot: Option<Snapshot>,
    /// Why the latest checkpoint was passed over.
    pub damage: Option<String>,
}

/// Reads the latest whole checkpoint, as the start of `case`. `restart_cure` says what to do if all are damaged.
pub fn read(folder: &Path, case: &Case, restart_cure: &str) -> Result<Found> {
    let latest = folder.join(files::CHECKPOINT);
    let newest_first = [files::spare(&latest), latest, folder.join(files::PREVIOUS_CHECKPOINT)];
    let mut faults = Vec::new();
    for path in newest_first.iter().filter(|path| path.exists()) {
        match read_file(folder, path, case)? {
            CheckpointFile::Damaged(cause) => {
                faults.push(format!("{} is truncated or corrupt ({cause})", path.display()))
            }
            CheckpointFile::Whole(snapshot) => {
                let damage = faults.last().map(|fault| format!("{fault}; going on from {}", path.display()));
                return Ok(Found { snapshot: Some(*snapshot), damage });
            }
        }
    }
    if faults.is_empty() {
        return Ok(Found::default());
    }
    let faults = faults.join("; ");
    Err(Error::failed(format!("{faults}, and no whole checkpoint is left. Restore a copy, or {restart_cure}")))
}
