//! Keeps the driver's pipeline cache in a file between commands. Only Vulkan has one; Metal and Direct3D keep their own.

use std::hash::{DefaultHasher, Hasher};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

/// A cache that has grown beyond this begins again, since every command reads all of it.
const MOST_BYTES: u64 = 128 << 20;

pub(super) struct DiskCache {
    pub cache: wgpu::PipelineCache,
    path: PathBuf,
    /// That of the contents which the file has.
    saved: Mutex<[u8; 8]>,
}

fn checksum(data: &[u8]) -> [u8; 8] {
    let mut hasher = DefaultHasher::new();
    hasher.write(data);
    hasher.finish().to_le_bytes()
}

/// None if `WHORLS_CACHE` is `off`, or there is no home.
pub(super) fn folder() -> Option<PathBuf> {
    crate::gpu::host::user_path("WHORLS_CACHE", ["XDG_CACHE_HOME", "LOCALAPPDATA"], ".cache", "whorls")
        .filter(|folder| folder.as_os_str() != "off")
}

impl DiskCache {
    pub fn open(device: &wgpu::Device, adapter: &wgpu::AdapterInfo) -> Option<Self> {
        let key = wgpu::util::pipeline_cache_key(adapter)
            .filter(|_| device.features().contains(wgpu::Features::PIPELINE_CACHE))?;
        let path = folder()?.join(key);
        let is_small = path.metadata().is_ok_and(|about| about.is_file() && about.len() <= MOST_BYTES);
        let stored = is_small.then(|| std::fs::read(&path).ok()).flatten().unwrap_or_default();
        let whole = stored.split_first_chunk().filter(|(sum, data)| **sum == checksum(data));
        let descriptor =
            wgpu::PipelineCacheDescriptor { label: None, data: whole.map(|(_, data)| data), fallback: true };
        // SAFETY: the checksum shows that the data are those of `get_data`, and wgpu drops those of another driver.
        let cache = unsafe { device.create_pipeline_cache(&descriptor) };
        Some(Self { cache, path, saved: Mutex::new(whole.map_or([0; 8], |(sum, _)| *sum)) })
    }

    /// A cache that cannot be written only costs the next command time, so that is no error.
    pub fn save(&self) {
        let mut saved = self.saved.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(data) = self.cache.get_data() else { return };
        let sum = checksum(&data);
        if std::mem::replace(&mut *saved, sum) == sum {
            return;
        }
        let partial = self.path.with_extension(format!("{}.partial", std::process::id()));
        let written = (self.path.parent().map_or(Ok(()), std::fs::create_dir_all))
            .and_then(|()| std::fs::write(&partial, [&sum[..], &data].concat()))
            .and_then(|()| std::fs::rename(&partial, &self.path));
        if written.is_err() {
            let _ = std::fs::remove_file(partial);
        }
    }
}
