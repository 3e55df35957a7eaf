//! Keeps the driver's pipeline cache in a file between commands. Only Vulkan has one; Metal and Direct3D keep their
//! own. The file has a checksum, and then the driver's data.

use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::host;

/// A cache that has grown beyond this begins again, since every command reads all of it.
const MOST_BYTES: u64 = 128 << 20;

type Checksum = [u8; 8];

pub(super) struct DiskCache {
    pub cache: wgpu::PipelineCache,
    path: PathBuf,
    /// The checksum of the data that were last read or saved.
    saved: Mutex<Option<Checksum>>,
}

fn checksum(data: &[u8]) -> Checksum {
    let mut hasher = DefaultHasher::new();
    hasher.write(data);
    hasher.finish().to_le_bytes()
}

/// None if `WHORLS_CACHE` is `off`, or there is no home.
pub(super) fn folder() -> Option<PathBuf> {
    match host::path_in("WHORLS_CACHE") {
        Some(folder) if folder.as_os_str() == "off" => None,
        Some(folder) => Some(folder),
        None => Some(host::cache_folder()?.join("whorls")),
    }
}

/// Writes a file so that another process, which may be writing it too, never sees a part of it.
pub(super) fn write_whole(path: &Path, contents: &[u8]) -> std::io::Result<()> {
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder)?;
    }
    let partial = path.with_extension(format!("{}.partial", std::process::id()));
    let written = std::fs::write(&partial, contents).and_then(|()| std::fs::rename(&partial, path));
    if written.is_err() {
        let _ = std::fs::remove_file(partial);
    }
    written
}

/// The checksum and the driver's data in a file. None if that is missing, too large or damaged.
fn read_checked(path: &Path) -> Option<(Checksum, Vec<u8>)> {
    let metadata = path.metadata().ok()?;
    if !metadata.is_file() || metadata.len() > MOST_BYTES {
        return None;
    }
    let mut data = std::fs::read(path).ok()?;
    let sum: Checksum = *data.first_chunk()?;
    data.drain(..sum.len());
    (sum == checksum(&data)).then_some((sum, data))
}

impl DiskCache {
    pub fn open(device: &wgpu::Device, adapter: &wgpu::AdapterInfo) -> Option<Self> {
        if !device.features().contains(wgpu::Features::PIPELINE_CACHE) {
            return None;
        }
        let name = wgpu::util::pipeline_cache_key(adapter)?;
        let path = folder()?.join(name);
        let (saved, data) = read_checked(&path).unzip();
        let descriptor = wgpu::PipelineCacheDescriptor { label: None, data: data.as_deref(), fallback: true };
        // SAFETY: the checksum shows that the data are those of `get_data`, and wgpu drops those of another driver.
        let cache = unsafe { device.create_pipeline_cache(&descriptor) };
        Some(Self { cache, path, saved: Mutex::new(saved) })
    }

    pub fn save(&self) {
        let mut saved = self.saved.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(data) = self.cache.get_data() else { return };
        let sum = checksum(&data);
        if *saved == Some(sum) {
            return;
        }
        *saved = Some(sum);
        // A cache that cannot be written only costs the next command time, so that is no error.
        let _ = write_whole(&self.path, &[&sum[..], &data].concat());
    }
}
