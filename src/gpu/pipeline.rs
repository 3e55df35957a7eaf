//! Compiles kernels for a device, each once.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::cache::DiskCache;
use super::program::{Code, Resource, Shader};

#[derive(Clone)]
pub(super) struct Pipeline {
    pub pipeline: wgpu::ComputePipeline,
    pub layout: wgpu::BindGroupLayout,
}

pub(super) struct Compiler {
    device: wgpu::Device,
    /// Whether every kernel gets bounds checks, and not only those with a user's code.
    checked: bool,
    /// How many may compile at once.
    pub threads: usize,
    /// A thread that wants one which another is compiling waits for it.
    pipelines: Mutex<HashMap<Code, Arc<OnceLock<Pipeline>>>>,
    disk: Option<DiskCache>,
}

impl Compiler {
    pub fn new(device: &wgpu::Device, checked: bool) -> Self {
        // GL compiles under one lock, and a thread that waits too long for it panics.
        let is_gl = device.adapter_info().backend == wgpu::Backend::Gl;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = if is_gl { 1 } else { cores };
        Self { device: device.clone(), checked, threads, pipelines: Mutex::default(), disk: None }
    }

    pub fn with_disk_cache(self) -> Self {
        Self { disk: DiskCache::open(&self.device, &self.device.adapter_info()), ..self }
    }

    /// The place that has a shader's pipeline, or that will have it.
    fn slot(&self, shader: &Shader) -> Arc<OnceLock<Pipeline>> {
        let mut known = self.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        // Looking first saves a copy of the code.
        if let Some(slot) = known.get(&shader.code) {
            return Arc::clone(slot);
        }
        Arc::clone(known.entry(shader.code.clone()).or_default())
    }

    pub fn has_compiled(&self, shader: &Shader) -> bool {
        self.slot(shader).get().is_some()
    }

    pub fn pipeline(&self, shader: &Shader) -> Pipeline {
        self.slot(shader).get_or_init(|| self.compile(shader)).clone()
    }

    /// Keeps what has been compiled for later commands.
    pub fn save(&self) {
        if let Some(disk) = &self.disk {
            disk.save();
        }
    }

    fn compile(&self, shader: &Shader) -> Pipeline {
        let label = Some(shader.name.as_str());
        let checked = shader.has_user_code || self.checked;
        let module = self.create_module(shader, checked);
        let entries = layout_entries(shader);
        let layout =
            self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &entries });
        let pipeline_layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&layout)],
            immediate_size: 0,
        });
        let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&pipeline_layout),
            module: &module,
            entry_point: Some("main"),
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: checked,
                ..Default::default()
            },
            cache: self.disk.as_ref().map(|disk| &disk.cache),
        });
        Pipeline { pipeline, layout }
    }

    fn create_module(&self, shader: &Shader, checked: bool) -> wgpu::ShaderModule {
        let source = match &shader.code {
            Code::Wgsl(text) => wgpu::ShaderSource::Wgsl(Cow::Borrowed(text)),
            #[cfg(feature = "vkfft")]
            Code::SpirV(words) => wgpu::ShaderSource::SpirV(Cow::Borrowed(words)),
        };
        let descriptor = wgpu::ShaderModuleDescriptor { label: Some(&shader.name), source };
        let checks =
            if checked { wgpu::ShaderRuntimeChecks::checked() } else { wgpu::ShaderRuntimeChecks::unchecked() };
        // SAFETY: a user's code is always checked. Our kernels and vkfft's are generated for the shapes that they are
        // bound to, with bounded loops, and the tests get the same results with and without the checks.
        unsafe { self.device.create_shader_module_trusted(descriptor, checks) }
    }
}

/// The shader's resources, and the job that every kernel in WGSL has at binding 0.
fn layout_entries(shader: &Shader) -> Vec<wgpu::BindGroupLayoutEntry> {
    let entry =
        |binding, ty| wgpu::BindGroupLayoutEntry { binding, visibility: wgpu::ShaderStages::COMPUTE, ty, count: None };
    let mut entries: Vec<_> =
        shader.resources.iter().map(|resource| entry(resource.binding, resource_type(resource))).collect();
    if shader.code.wgsl().is_some() {
        entries.push(entry(0, buffer_type(wgpu::BufferBindingType::Uniform)));
    }
    entries
}

fn resource_type(resource: &Resource) -> wgpu::BindingType {
    buffer_type(wgpu::BufferBindingType::Storage { read_only: resource.read_only })
}

fn buffer_type(ty: wgpu::BufferBindingType) -> wgpu::BindingType {
    wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
}
