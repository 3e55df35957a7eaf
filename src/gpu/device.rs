//! Opens an adapter, and watches its health.

use std::sync::{Arc, OnceLock};

use wgpu::Backend;

use super::adapter::{AdapterSummary, DeviceOptions, choose, summarise};
use super::capacity;
use super::memory::TEXEL_FORMAT;
use super::pipeline::Compiler;
use super::target::{MOST_INVOCATIONS, Target};
use super::tuning::{Style, Tuning};
use crate::error::{Error, Result};
use crate::gpu::precision::Precision;

/// Each is used where the adapter has it.
const WELCOME_FEATURES: wgpu::Features =
    wgpu::Features::SHADER_F64.union(wgpu::Features::PIPELINE_CACHE).union(wgpu::Features::TIMESTAMP_QUERY);
const READ_WRITE_TEXTURES: wgpu::Features = wgpu::Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES;

fn tuning_key(AdapterSummary { name, backend, driver, .. }: &AdapterSummary, style: Style) -> String {
    format!("{name}, {backend}, {driver}, plans for a {}", format!("{style:?}").to_uppercase())
}

/// An open GPU, or a software adapter. Clones share it.
#[derive(Clone)]
pub struct Device {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(crate) summary: AdapterSummary,
    /// Why this may not be the card that was meant.
    pub(crate) cautions: Vec<String>,
    pub(crate) usable_bytes: u64,
    pub(crate) binding_bytes: u64,
    pub(crate) workgroup_bytes: u32,
    pub(crate) tuning: Tuning,
    pub(crate) style: Style,
    /// Whether the plans for a software adapter can keep their arrays in textures.
    textures: bool,
    /// Whether a read that is not ready returns to its caller, and does not block.
    pub(super) is_polled: bool,
    fault: Arc<OnceLock<String>>,
    pub(super) compiler: Arc<Compiler>,
}

impl Device {
    /// Opens the best adapter: a discrete GPU before an integrated one, and a software adapter as the last resort.
    pub fn best() -> Result<Self> {
        Self::open(&DeviceOptions::default())
    }

    /// Opens the adapter with this index in `whorls devices`, or whose name contains this text.
    pub fn select(index_or_name: &str) -> Result<Self> {
        Self::open(&DeviceOptions { selector: Some(index_or_name.to_owned()), ..DeviceOptions::default() })
    }

    /// The adapter's name.
    pub fn name(&self) -> &str {
        &self.summary.name
    }

    /// Whether the adapter runs on the CPU.
    pub fn is_software(&self) -> bool {
        self.summary.software
    }

    /// Whether cases with `"precision": "f64"` can run here.
    pub fn supports_f64(&self) -> bool {
        self.device.features().contains(wgpu::Features::SHADER_F64)
    }

    pub(crate) fn open(options: &DeviceOptions) -> Result<Self> {
        let (adapter, mut cautions) = choose(options)?;
        let summary = summarise(&adapter.get_info());
        let style = options.style.unwrap_or(if summary.software { Style::Cpu } else { Style::Gpu });
        let writable = adapter
            .get_texture_format_features(TEXEL_FORMAT)
            .flags
            .contains(wgpu::TextureFormatFeatureFlags::STORAGE_READ_WRITE);
        let lavapipe = summary.name.contains("llvmpipe") && adapter.get_info().backend == Backend::Vulkan;
        let textures = lavapipe && writable && !options.default_limits;
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & WELCOME_FEATURES
                | if textures { READ_WRITE_TEXTURES } else { wgpu::Features::empty() },
            required_limits: if options.default_limits { wgpu::Limits::default() } else { adapter.limits() },
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).map_err(|cause| {
            Error::device(format!("cannot open {}: {cause}. Update its driver, or try another --device", summary.name))
        })?;
        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (Arc::clone(&fault), Arc::clone(&fault));
        device.on_uncaptured_error(Arc::new(move |error| drop(on_error.set(error.to_string()))));
        device.set_device_lost_callback(move |_, why| drop(on_loss.set(format!("the device was lost. {why}"))));
        let tunings = Tuning::stored().map_err(|fault| cautions.push(fault)).unwrap_or_default();
        let largest_readback = device.limits().max_buffer_size - 256;
        Ok(Self {
            binding_bytes: device.limits().max_storage_buffer_binding_size.min(largest_readback),
            workgroup_bytes: device.limits().max_compute_workgroup_storage_size,
            compiler: Arc::new(Compiler::new(&device, cfg!(debug_assertions)).with_disk_cache()),
            device,
            queue,
            usable_bytes: options.memory.unwrap_or_else(|| capacity::usable_bytes(&adapter)),
            tuning: tunings.get(&tuning_key(&summary, style)).copied().unwrap_or(Tuning::usual(style)),
            style,
            textures,
            summary,
            cautions,
            is_polled: false,
            fault,
        })
    }

    /// What to plan for, with one member in one slab.
    pub(crate) fn target(&self, precision: Precision) -> Result<Target> {
        if precision == Precision::F64 && !self.supports_f64() {
            let AdapterSummary { name, backend, .. } = &self.summary;
            return Err(Error::device(format!(
                "{name} has no f64 on {backend}. Set precision to f32, or choose a Vulkan adapter that has it"
            )));
        }
        let limits = self.device.limits();
        Ok(Target {
            style: self.style,
            textures: self.textures && self.style == Style::Cpu && precision == Precision::F32,
            workgroup_bytes: self.workgroup_bytes,
            binding_bytes: self.binding_bytes,
            invocations: MOST_INVOCATIONS
                .min(limits.max_compute_invocations_per_workgroup)
                .min(limits.max_compute_workgroup_size_x),
            buffers: limits.max_storage_buffers_per_shader_stage,
            tuning: self.tuning,
            ..Target::discrete_gpu(precision)
        })
    }

    /// Whether several threads may feed it. GL has one lock, and a thread that waits too long for it panics.
    pub(crate) fn takes_threads(&self) -> bool {
        self.device.adapter_info().backend != Backend::Gl
    }

    /// The same device, on which the futures of an [`Ensemble`](crate::Ensemble) never block their thread.
    pub fn polled(&self) -> Self {
        Self { is_polled: true, ..self.clone() }
    }

    /// The name under which its tuning is kept.
    pub(crate) fn tuning_key(&self) -> String {
        tuning_key(&self.summary, self.style)
    }

    /// The same device, planned for with another tuning.
    pub(crate) fn tuned(&self, tuning: Tuning) -> Self {
        Self { tuning, ..self.clone() }
    }

    /// The same device with the usual plans of this style.
    #[cfg(test)]
    pub(crate) fn styled(&self, style: Style) -> Self {
        Self { style, tuning: Tuning::usual(style), ..self.clone() }
    }

    /// The same device, whose kernels have bounds checks and zeroed workgroup memory or have neither, as in a release
    /// build.
    /// They stay out of the cache on disk.
    pub(crate) fn with_checks(&self, checked: bool) -> Self {
        Self { compiler: Arc::new(Compiler::new(&self.device, checked)), ..self.clone() }
    }

    /// Whether it can tell when a kernel began and ended.
    pub(crate) fn has_timestamps(&self) -> bool {
        self.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    /// Returns the first error that the driver has reported.
    pub(crate) fn health(&self) -> Result<()> {
        self.fault.get().map_or(Ok(()), |fault| Err(self.failure(fault)))
    }

    pub(super) fn failure(&self, cause: impl std::fmt::Display) -> Error {
        let cause = self.fault.get().cloned().unwrap_or_else(|| cause.to_string());
        Error::failed(format!("{} failed: {cause}\nAny checkpoint is whole: continue with --resume", self.name()))
    }

    /// Stands in for a driver reset.
    #[cfg(test)]
    pub(crate) fn lose(&self) {
        self.device.destroy();
    }
}
