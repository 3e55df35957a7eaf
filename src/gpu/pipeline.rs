//! Compiles kernels for a device, each once.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::cache::DiskCache;
use super::memory::TEXEL_FORMAT;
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
        let threads = if is_gl { 1 } else { std::thread::available_parallelism().map_or(1, usize::from) };
        Self { device: device.clone(), checked, threads, pipelines: Mutex::default(), disk: None }
    }

    pub fn with_disk_cache(self) -> Self {
        Self { disk: DiskCache::open(&self.device, &self.device.adapter_info()), ..self }
    }

    fn slot(&self, shader: &Shader) -> Arc<OnceLock<Pipeline>> {
        let mut known = self.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        known.get(&shader.code).cloned().unwrap_or_else(|| known.entry(shader.code.clone()).or_default().clone())
    }

    pub fn knows(&self, shader: &Shader) -> bool {
        self.slot(shader).get().is_some()
    }

    pub fn pipeline(&self, shader: &Shader) -> Pipeline {
        self.slot(shader).get_or_init(|| self.compile(shader)).clone()
    }

    /// Keeps what has been compiled for later commands.
    pub fn save(&self) {
        self.disk.iter().for_each(DiskCache::save);
    }

    fn compile(&self, shader: &Shader) -> Pipeline {
        let label = Some(shader.name.as_str());
        let entry = |binding, ty| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty,
            count: None,
        };
        let buffer = |ty| wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let storage = |&Resource { binding, read_only, texture }| {
            let access =
                if read_only { wgpu::StorageTextureAccess::ReadOnly } else { wgpu::StorageTextureAccess::ReadWrite };
            let texels = wgpu::BindingType::StorageTexture {
                access,
                format: TEXEL_FORMAT,
                view_dimension: wgpu::TextureViewDimension::D2,
            };
            entry(binding, if texture { texels } else { buffer(wgpu::BufferBindingType::Storage { read_only }) })
        };
        let mut entries: Vec<_> = shader.resources.iter().map(storage).collect();
        let source = match &shader.code {
            #[cfg(feature = "vkfft")]
            Code::SpirV(words) => wgpu::ShaderSource::SpirV(Cow::Borrowed(words)),
            Code::Wgsl(text) => {
                entries.push(entry(0, buffer(wgpu::BufferBindingType::Uniform)));
                wgpu::ShaderSource::Wgsl(Cow::Borrowed(text))
            }
        };
        let checked = shader.always_checked || self.checked;
        let checks =
            if checked { wgpu::ShaderRuntimeChecks::checked() } else { wgpu::ShaderRuntimeChecks::unchecked() };
        // SAFETY: a user's code is always checked. Our kernels and vkfft's are generated for the shapes that they are
        // bound to, with bounded loops, and the tests get the same results with and without the checks.
        let module =
            unsafe { self.device.create_shader_module_trusted(wgpu::ShaderModuleDescriptor { label, source }, checks) };
        let layout =
            self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &entries });
        let descriptor =
            wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &[Some(&layout)], immediate_size: 0 };
        let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&self.device.create_pipeline_layout(&descriptor)),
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
}
