//! An `.npz` file: a zip archive of arrays, with a checksum on each.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::files::npy_header::Header;

/// An array beyond this size gets the 64-bit fields of the zip format.
const LARGE_BYTES: usize = 1 << 31;

/// A file that keeps its first error for later, and from then on only counts the bytes. The zip writer thus always
/// finishes, which matters because one that is dropped unfinished prints a message.
struct ErrorDeferringFile<W> {
    file: W,
    position: u64,
    end: u64,
    first_error: Option<io::Error>,
}

impl<W> ErrorDeferringFile<W> {
    fn attempt<T>(&mut self, action: impl FnOnce(&mut W) -> io::Result<T>) {
        if self.first_error.is_none() {
            self.first_error = action(&mut self.file).err();
        }
    }
}

impl<W: Write> Write for ErrorDeferringFile<W> {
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

impl<W: Seek> Seek for ErrorDeferringFile<W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.attempt(|file| file.seek(to));
        self.position = match to {
            SeekFrom::Start(offset) => offset,
            SeekFrom::Current(by) => self.position.saturating_add_signed(by),
            SeekFrom::End(by) => self.end.saturating_add_signed(by),
        };
        Ok(self.position)
    }
}

pub struct ArchiveWriter<W: Write + Seek>(ZipWriter<ErrorDeferringFile<W>>);

impl<W: Write + Seek> ArchiveWriter<W> {
    pub fn new(file: W) -> Self {
        Self(ZipWriter::new(ErrorDeferringFile { file, position: 0, end: 0, first_error: None }))
    }

    pub fn add(&mut self, name: &str, header: Header, bytes: &[u8]) -> io::Result<()> {
        let uncompressed = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        self.0.start_file(format!("{name}.npy"), uncompressed.large_file(bytes.len() > LARGE_BYTES))?;
        header.write(&mut self.0)?;
        self.0.write_all(bytes)
    }

    /// Ends the archive, and reports the first error of the file.
    pub fn finish(self) -> io::Result<()> {
        match self.0.finish()?.first_error {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }
}

pub struct StoredArray {
    pub name: String,
    pub header: Header,
    pub bytes: Vec<u8>,
}

/// Whether a file is an archive with arrays of all these names.
pub fn holds(path: &Path, names: &[&str]) -> bool {
    let Ok(file) = File::open(path) else { return false };
    let Ok(mut archive) = ZipArchive::new(file) else { return false };
    names.iter().all(|name| archive.by_name(&format!("{name}.npy")).is_ok())
}

pub fn read(path: &Path) -> io::Result<Vec<StoredArray>> {
    let file = File::open(path)?;
    // No array is longer than the file, whatever a damaged directory says.
    let length = file.metadata()?.len();
    let mut archive = ZipArchive::new(BufReader::new(file))?;
    let mut arrays = Vec::new();
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index)?;
        let entry_path = entry.enclosed_name().unwrap_or_default();
        let name = entry_path.to_string_lossy().trim_end_matches(".npy").replace('\\', "/");
        let header = Header::read(&mut entry).ok_or_else(|| io::Error::other(format!("`{name}` is no array")))?;
        let mut bytes = Vec::with_capacity(entry.size().min(length) as usize);
        entry.take(length).read_to_end(&mut bytes)?;
        arrays.push(StoredArray { name, header, bytes });
    }
    Ok(arrays)
}
