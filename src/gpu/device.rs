//! Opens an adapter, and watches its health.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use wgpu::Backend;

use super::adapter::{AdapterSummary, DeviceOptions, choose};
use super::capacity;
use super::ordering::SharedTrial;
use super::pipeline::Compiler;
use super::precision::Precision;
use super::program::hash_of;
use super::target::{MOST_INVOCATIONS, Target};
use super::tuning::{Style, Tuning};
use crate::error::marks::{DEVICE, RESUME};
use crate::error::{Error, Result};

/// Each is used where the adapter has it.
const WELCOME_FEATURES: wgpu::Features =
    wgpu::Features::SHADER_F64.union(wgpu::Features::PIPELINE_CACHE).union(wgpu::Features::TIMESTAMP_QUERY);
/// A readback of a whole buffer needs a little more, for the serial number that follows it.
const READBACK_MARGIN_BYTES: u64 = 256;

fn tuning_key(adapter: &AdapterSummary, style: Style) -> String {
    let AdapterSummary { name, backend, driver, .. } = adapter;
    let processor = match style {
        Style::Gpu => "GPU",
        Style::Cpu => "CPU",
    };
    format!("{name}, {backend}, {driver}, plans for a {processor}")
}

/// Whether this is lavapipe with words of 64 bits. `accessors.rs` explains the gain.
fn gains_from_wide_words(adapter: &wgpu::Adapter) -> bool {
    let info = adapter.get_info();
    let is_lavapipe = info.name.contains("llvmpipe") && info.backend == Backend::Vulkan;
    is_lavapipe && adapter.features().contains(wgpu::Features::SHADER_INT64)
}

fn request_device(
    adapter: &wgpu::Adapter,
    options: &DeviceOptions,
    has_wide_words: bool,
) -> Result<(wgpu::Device, wgpu::Queue)> {
    let mut required_features = adapter.features() & WELCOME_FEATURES;
    if has_wide_words {
        required_features |= wgpu::Features::SHADER_INT64;
    }
    let descriptor = wgpu::DeviceDescriptor {
        required_features,
        required_limits: if options.default_limits { wgpu::Limits::default() } else { adapter.limits() },
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..Default::default()
    };
    pollster::block_on(adapter.request_device(&descriptor)).map_err(|cause| {
        let name = adapter.get_info().name;
        Error::device(format!("cannot open {name}: {cause}. Update its driver, or try another {DEVICE}"))
    })
}

/// A place that gets the first error which the driver reports. Later ones only follow from that.
fn watch_for_faults(device: &wgpu::Device) -> Arc<OnceLock<String>> {
    let fault = Arc::new(OnceLock::new());
    let on_error = Arc::clone(&fault);
    device.on_uncaptured_error(Arc::new(move |error| {
        let _ = on_error.set(error.to_string());
    }));
    let on_loss = Arc::clone(&fault);
    device.set_device_lost_callback(move |_, why| {
        let _ = on_loss.set(format!("the device was lost. {why}"));
    });
    fault
}

/// An open GPU, or a software adapter. Clones share it.
#[derive(Clone)]
pub struct Device {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(crate) summary: AdapterSummary,
    /// Why this may not be the card that was meant.
    pub(crate) cautions: Vec<String>,
    /// The memory to plan for.
    pub(crate) usable_bytes: u64,
    pub(crate) binding_bytes: u64,
    pub(crate) workgroup_bytes: u32,
    pub(crate) tuning: Tuning,
    pub(crate) style: Style,
    /// Whether the plans for a software adapter can move their quads as words of 64 bits.
    has_wide_words: bool,
    /// Whether a read that is not ready returns to its caller, and does not block.
    pub(super) is_polled: bool,
    /// The first error that the driver has reported.
    fault: Arc<OnceLock<String>>,
    pub(super) compiler: Arc<Compiler>,
    /// By the hash of a kind of work.
    ordering_trials: Arc<Mutex<HashMap<u64, SharedTrial>>>,
    /// The cache whose ordering all steps take, without a trial.
    #[cfg(test)]
    fixed_cache_bytes: Option<u64>,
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
        let summary = AdapterSummary::of(&adapter.get_info());
        let has_wide_words = gains_from_wide_words(&adapter) && !options.default_limits;
        let (device, queue) = request_device(&adapter, options, has_wide_words)?;
        let fault = watch_for_faults(&device);

        let style = options.style.unwrap_or(if summary.software { Style::Cpu } else { Style::Gpu });
        let stored_tuning = match Tuning::stored() {
            Ok(tunings) => tunings.get(&tuning_key(&summary, style)).copied(),
            Err(caution) => {
                cautions.push(caution);
                None
            }
        };
        let limits = device.limits();
        let largest_readback = limits.max_buffer_size - READBACK_MARGIN_BYTES;
        let compiler = Compiler::new(&device, cfg!(debug_assertions)).with_disk_cache();
        Ok(Self {
            device,
            queue,
            compiler: Arc::new(compiler),
            usable_bytes: options.memory.unwrap_or_else(|| capacity::usable_bytes(&adapter)),
            binding_bytes: limits.max_storage_buffer_binding_size.min(largest_readback),
            workgroup_bytes: limits.max_compute_workgroup_storage_size,
            tuning: stored_tuning.unwrap_or(Tuning::usual(style)),
            style,
            has_wide_words,
            summary,
            cautions,
            is_polled: false,
            fault,
            ordering_trials: Arc::default(),
            #[cfg(test)]
            fixed_cache_bytes: None,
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
            has_wide_words: self.has_wide_words && self.style == Style::Cpu && precision == Precision::F32,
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

    /// The choice of an ordering for this kind of work. All batches of a sweep share it, since each may be short. The
    /// plans for a software adapter have no orderings.
    pub(crate) fn ordering_trial(&self, work: impl Hash) -> Option<SharedTrial> {
        if self.style != Style::Gpu {
            return None;
        }
        #[cfg(test)]
        if let Some(cache_bytes) = self.fixed_cache_bytes {
            return Some(Arc::new(Mutex::new(super::OrderingTrial::settled_on(cache_bytes))));
        }
        let mut trials = self.ordering_trials.lock().unwrap_or_else(PoisonError::into_inner);
        Some(Arc::clone(trials.entry(hash_of(work)).or_default()))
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

    /// The same device, on which all steps take the ordering for this cache.
    #[cfg(test)]
    pub(crate) fn ordered_for(&self, cache_bytes: u64) -> Self {
        Self { fixed_cache_bytes: Some(cache_bytes), ..self.clone() }
    }

    /// The same device, whose kernels have bounds checks and zeroed workgroup memory or have neither, as in a release
    /// build. They stay out of the cache on disk.
    pub(crate) fn with_checks(&self, checked: bool) -> Self {
        Self { compiler: Arc::new(Compiler::new(&self.device, checked)), ..self.clone() }
    }

    /// Whether it can tell when a kernel began and ended.
    pub(crate) fn has_timestamps(&self) -> bool {
        self.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    pub(super) fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    /// Returns the first error that the driver has reported.
    pub(crate) fn health(&self) -> Result<()> {
        match self.fault.get() {
            Some(fault) => Err(self.failure(fault)),
            None => Ok(()),
        }
    }

    /// An error for this cause, or for what the driver has reported, which comes first.
    pub(super) fn failure(&self, cause: impl std::fmt::Display) -> Error {
        let cause = self.fault.get().cloned().unwrap_or_else(|| cause.to_string());
        Error::failed(format!("{} failed: {cause}\nAny checkpoint is whole: continue with {RESUME}", self.name()))
    }

    /// Stands in for a driver reset.
    #[cfg(test)]
    pub(crate) fn lose(&self) {
        self.device.destroy();
    }
}
