//! `checkpoint.npz`: a snapshot as arrays that numpy opens, with a checksum on each.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use serde_json::{Value, json};
use zip::write::SimpleFileOptions;

use crate::case::{self, Case};
use crate::engine::member::{Member, Record};
use crate::engine::results::Table;
use crate::engine::snapshot::Snapshot;
use crate::error::{Error, Result};
use crate::files::npy_header::Header;
use crate::files::results::files;
use crate::gpu::Shape;
use crate::gpu::precision::Precision;

type Entry = (String, Header, Vec<u8>);

/// Keeps the first error to itself, and then only counts. An archive that is dropped unfinished prints a message.
struct Muffled<W> {
    file: W,
    position: u64,
    end: u64,
    fault: Option<io::Error>,
}

impl<W> Muffled<W> {
    fn attempt(&mut self, action: impl FnOnce(&mut W) -> io::Result<()>) {
        self.fault = self.fault.take().or_else(|| action(&mut self.file).err());
    }
}

impl<W: Write> Write for Muffled<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|file| file.write_all(bytes));
        self.position += bytes.len() as u64;
        self.end = self.end.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(W::flush);
        Ok(())
    }
}

impl<W: Seek> Seek for Muffled<W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.attempt(|file| file.seek(to).map(drop));
        self.position = match to {
            SeekFrom::Start(offset) => offset,
            SeekFrom::Current(by) => self.position.saturating_add_signed(by),
            SeekFrom::End(by) => self.end.saturating_add_signed(by),
        };
        Ok(self.position)
    }
}

fn write_entries(file: impl Write + Seek, snapshot: &Snapshot, identity: &Value) -> io::Result<()> {
    let Snapshot { member, arrays } = snapshot;
    let mut archive = zip::ZipWriter::new(Muffled { file, position: 0, end: 0, fault: None });
    let mut add = |name: &str, header: Header, bytes: &[u8]| {
        let options = SimpleFileOptions::default()
            .compression_method(zip::CompressionMethod::Stored)
            .large_file(bytes.len() > 1 << 31);
        archive.start_file(format!("{name}.npy"), options)?;
        header.write(&mut archive)?;
        archive.write_all(bytes)
    };
    let scalar = |kind: String| Header { kind, fortran_order: false, shape: Vec::new() };
    add("format", scalar("<u8".to_owned()), &files::FORMAT.to_le_bytes())?;
    let mut record = member.record.clone();
    record.warnings = record.warnings.iter().map(|warning| crate::error::with_flags(warning)).collect();
    let columns = json!({ "history": member.history.columns, "spectra": member.spectra.columns, "probes": member.probes.columns });
    let about = json!({ "version": env!("CARGO_PKG_VERSION"), "case": identity, "record": record, "columns": columns });
    let about = about.to_string();
    add("about", scalar(format!("|S{}", about.len())), about.as_bytes())?;
    let probes = Some(("probes", &member.probes)).filter(|(_, sheet)| !sheet.rows.is_empty());
    for (name, sheet) in [("history", &member.history), ("spectra", &member.spectra)].into_iter().chain(probes) {
        add(
            name,
            Header::of_reals(Precision::F64, &[sheet.rows.len(), sheet.columns.len()]),
            &Precision::F64.encode(&sheet.rows.concat()),
        )?;
    }
    for (name, shape, bytes) in arrays {
        let shape = [shape.planes, shape.rows, shape.fields, shape.width, 4].map(|count| count as usize);
        add(name, Header::of_reals(member.spec.precision, &shape), bytes)?;
    }
    archive.finish()?.fault.map_or(Ok(()), Err)
}

/// Writes a checkpoint through to the disk, and keeps the one before it unless that is `damaged`.
pub fn write(folder: &Path, snapshot: &Snapshot, identity: &Value, damaged: bool) -> Result<()> {
    let path = folder.join(files::CHECKPOINT);
    files::replace_with(
        &path,
        |file| write_entries(file, snapshot, identity),
        |file| {
            file.sync_all()?;
            // If another program holds either of the older ones, the new one matters more.
            if path.is_file() && !damaged {
                let _ = files::rename(&path, &folder.join(files::PREVIOUS_CHECKPOINT));
            }
            Ok(())
        },
    )
}

/// Whether the folder has a checkpoint, and not just a file of that name.
pub fn is_in(folder: &Path) -> bool {
    let archive = File::open(folder.join(files::CHECKPOINT)).ok().and_then(|file| zip::ZipArchive::new(file).ok());
    archive.is_some_and(|mut archive| ["format.npy", "about.npy"].iter().all(|name| archive.by_name(name).is_ok()))
}

fn read_entries(path: &Path) -> io::Result<Vec<Entry>> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    let mut archive = zip::ZipArchive::new(BufReader::new(file))?;
    let count = archive.len();
    let entry = |index: usize| {
        let mut file = archive.by_index(index)?;
        let name =
            file.enclosed_name().unwrap_or_default().to_string_lossy().trim_end_matches(".npy").replace('\\', "/");
        let header = Header::read(&mut file).ok_or_else(|| io::Error::other(format!("`{name}` is no array")))?;
        let mut bytes = Vec::with_capacity(file.size().min(length) as usize);
        file.take(length).read_to_end(&mut bytes)?;
        Ok((name, header, bytes))
    };
    (0..count).map(entry).collect()
}

/// The snapshot, and the identity of the case that wrote it. None if a part is missing or out of range.
fn assemble(entries: Vec<Entry>, case: &Case) -> Option<(Snapshot, Value)> {
    let bytes_of = |name: &str| entries.iter().find(|entry| entry.0 == name).map(|entry| entry.2.as_slice());
    let about: Value = serde_json::from_slice(bytes_of("about")?).ok()?;
    let record: Record = serde_json::from_value(about["record"].clone()).ok()?;
    let sane = record.velocity_unit > 0.0
        && record.scales.len() == about["case"]["scalars"].as_object().map_or(0, serde_json::Map::len)
        && record.leg[0] <= record.leg[1]
        && record.clock.remaining <= crate::engine::control::TICKS_A_LEG;
    let sheet = |name: &str| {
        let columns: Vec<String> = serde_json::from_value(about["columns"][name].clone()).ok()?;
        let rows =
            Precision::F64.decode(bytes_of(name)?).chunks_exact(columns.len().max(1)).map(<[f64]>::to_vec).collect();
        Some(Table { columns, rows })
    };
    let member = Member {
        history: sheet("history")?,
        spectra: sheet("spectra")?,
        probes: sheet("probes").unwrap_or_default(),
        ..Member::with_record(&case.spec, sane.then_some(record)?)
    };
    let array = |(name, header, bytes): Entry| match header.shape[..] {
        [planes, rows, fields, width, 4] => {
            Some((name, Shape::new([width, rows, planes].map(|count| count as u32), fields as u32), bytes))
        }
        _ => None,
    };
    Some((Snapshot { member, arrays: entries.into_iter().filter_map(array).collect() }, about["case"].clone()))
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
    let mut faults = Vec::new();
    let [latest, previous] = [files::CHECKPOINT, files::PREVIOUS_CHECKPOINT].map(|name| folder.join(name));
    for path in [files::spare(&latest), latest, previous].iter().filter(|path| path.exists()) {
        let entries = read_entries(path).map_err(|cause| cause.to_string());
        let format =
            entries.iter().flatten().find(|entry| entry.0 == "format").and_then(|entry| entry.2.first_chunk().copied());
        format.map_or(Ok(()), |format| files::check_format(path, Some(u64::from_le_bytes(format))))?;
        match entries.and_then(|entries| {
            assemble(entries, case).filter(|_| format.is_some()).ok_or("a part is missing".to_owned())
        }) {
            Err(cause) => faults.push(format!("{} is truncated or corrupt ({cause})", path.display())),
            Ok((snapshot, identity)) => {
                let mut given = case.identity();
                // The same bytes are the same table, however they were read when the run began.
                let table = case.spectrum.as_ref().and_then(|spectrum| spectrum.user_file.as_ref());
                if table.is_some() && table == std::fs::read(folder.join(case::TABLE_COPY)).ok().as_ref() {
                    given["initial"]["table"] = identity["initial"]["table"].clone();
                }
                crate::files::changes::refuse_changes(folder, &identity, &given)?;
                return Ok(Found {
                    snapshot: Some(snapshot),
                    damage: faults.pop().map(|fault| format!("{fault}; going on from {}", path.display())),
                });
            }
        }
    }
    if faults.is_empty() {
        return Ok(Found::default());
    }
    Err(Error::failed(format!(
        "{}, and no whole checkpoint is left. Restore a copy, or {restart_cure}",
        faults.join("; ")
    )))
}
