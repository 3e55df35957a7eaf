//! Turns a kernel into a shader of the program, and into the dispatches that run it.

use std::ops::Range;

use super::Recorder;
use crate::error::Error;
use crate::gpu::array::ArrayLayout;
use crate::gpu::domain::{Domain, in_rows};
use crate::gpu::kernel::{Access, Binding, Kernel};
use crate::gpu::program::{
    BufferId, BufferUse, Code, Dispatch, FIRST_ITEM_WORD, JobUniform, MOST_BINDINGS, PlaneWork, Resource, Shader,
};
use crate::gpu::target::Target;

/// The binding that each of a kernel's buffers belongs to. One that spans the slabs comes once for each.
fn binding_of_each_buffer<'a>(kernel: &'a Kernel, domain: Domain, target: &Target) -> Vec<&'a Binding> {
    let mut bindings = Vec::new();
    for binding in &kernel.bindings {
        bindings.extend(std::iter::repeat_n(binding, binding.buffer_count(domain, target) as usize));
    }
    bindings
}

/// The bytes that a kernel moves in so many layers, if it reads and writes all that it may of its arrays.
fn most_bytes_moved(kernel: &Kernel, domain: Domain, layers: u64, target: &Target) -> u64 {
    let mut bytes = 0;
    for binding in &kernel.bindings {
        let crossings = if binding.access == Access::Update { 2 } else { 1 };
        bytes += crossings * binding.array.shape.quads() * binding.array.quad_bytes(target);
    }
    let bytes_in_layers = bytes / u64::from(domain.layers()) * layers;
    bytes_in_layers.saturating_mul(target.members.into())
}

pub(super) fn resource(binding: u32, access: Access) -> Resource {
    Resource { binding, read_only: access == Access::Read }
}

impl Recorder {
    /// Adds the gates, and what halved arrays need. If there are then too many bindings, the tables share one.
    pub(super) fn completed(&mut self, kernel: Kernel) -> Kernel {
        let mut kernel = kernel.reads("gates", &self.gates);
        if self.target().has_wide_words {
            kernel = kernel.import("gpu/wide_words");
        }
        if kernel.bindings.iter().any(|binding| binding.array.is_halved()) {
            kernel = kernel.import("gpu/halves");
        }
        if kernel.bindings.len() <= MOST_BINDINGS { kernel } else { self.with_tables_joined(kernel) }
    }

    fn with_tables_joined(&mut self, mut kernel: Kernel) -> Kernel {
        let tables: Vec<Binding> =
            kernel.bindings.extract_if(.., |binding| binding.array.layout == ArrayLayout::Table).collect();
        let mut contents = Vec::new();
        for Binding { name, array, .. } in tables {
            let first = contents.len() as u64 / self.target().quad_bytes();
            let accessor = format!("fn {name}_at(index: u32) -> Quad {{ return tables_at({first}u + index); }}");
            kernel = kernel.code(&accessor);
            contents
                .extend_from_slice(self.program.pool.storages[array.storage].contents.as_deref().unwrap_or_default());
        }
        kernel.reads("tables", &self.stored_table(contents))
    }

    /// Writes a kernel's WGSL, and returns the index of its shader.
    pub(super) fn shader_for(&mut self, kernel: &Kernel, domain: Domain) -> usize {
        let target = self.target();
        let text = match kernel.wgsl(domain, &target) {
            Ok(text) => text,
            Err(fault) => {
                self.fail(Error::failed(fault));
                String::new()
            }
        };
        // Binding 0 is the job.
        let numbered = (1..).zip(binding_of_each_buffer(kernel, domain, &target));
        let resources = numbered.map(|(number, binding)| resource(number, binding.access));
        self.add_shader(Shader {
            name: kernel.name.clone(),
            code: Code::Wgsl(text),
            resources: resources.collect(),
            has_user_code: kernel.user_code.is_some(),
        })
    }

    /// Returns the shader's index. Shaders with equal code share one.
    pub(super) fn add_shader(&mut self, shader: Shader) -> usize {
        if let Some(&index) = self.shader_indices.get(&shader.code) {
            return index;
        }
        let index = self.program.shaders.len();
        self.shader_indices.insert(shader.code.clone(), index);
        self.program.shaders.push(shader);
        index
    }

    fn job_for(&self, kernel: &Kernel, domain: Domain, layers: &Range<u32>) -> JobUniform {
        let mut job = JobUniform::gated(self.gate);
        job.first_layer = layers.start;
        job.end_layer = layers.end;
        job.fields = domain.fields;
        job.words[..kernel.words.len()].copy_from_slice(&kernel.words);
        for (place, binding) in kernel.bindings.iter().take(MOST_BINDINGS).enumerate() {
            job.strides[place] = binding.array.shape.fields;
            if binding.array.is_in_slabs() && !domain.by_rows {
                job.bases[place] = layers.start;
            }
        }
        job
    }

    /// What a kernel does with each of these buffers.
    fn uses_of(&self, kernel: &Kernel, domain: Domain, buffers: &[BufferId]) -> Vec<BufferUse> {
        let target = self.target();
        let keeps_to_planes = !domain.by_rows && !kernel.crosses_planes;
        let mut uses = Vec::new();
        for (place, binding) in kernel.bindings.iter().enumerate() {
            let shape = binding.array.shape;
            let planes = binding.planes_in_buffer(domain, &target);
            let buffer_bytes = self.program.pool.storages[buffers[uses.len()].storage].bytes;
            let usage = BufferUse {
                binding: place,
                is_written: binding.access != Access::Read,
                shape,
                planes,
                plane_bytes: buffer_bytes.checked_div(u64::from(planes) * u64::from(target.members)).unwrap_or(0),
                is_by_planes: binding.array.is_in_slabs() && keeps_to_planes && shape.planes == domain.layers(),
            };
            uses.extend(std::iter::repeat_n(usage, binding.buffer_count(domain, &target) as usize));
        }
        uses
    }

    /// None unless each position keeps to its own plane of every large array, and the host decides what is launched.
    fn plane_work(&self, kernel: &Kernel, domain: Domain, uses: &[BufferUse]) -> Option<PlaneWork> {
        let mut large = uses.iter().filter(|usage| kernel.bindings[usage.binding].array.is_in_slabs()).peekable();
        let keeps_to_planes = large.peek().is_some() && large.all(|usage| usage.is_by_planes);
        let is_one_launch = kernel.groups_a_round.is_none() && !self.is_optional;
        (keeps_to_planes && is_one_launch).then(|| PlaneWork {
            planes: domain.layers(),
            items_a_plane: domain.items_a_layer(),
            lanes: kernel.lanes(domain),
        })
    }

    /// Records a kernel on some layers of its domain: as one dispatch, or as one for each round.
    pub(super) fn push(
        &mut self,
        kernel: &Kernel,
        shader: usize,
        domain: Domain,
        layers: Range<u32>,
        buffers: Vec<BufferId>,
    ) {
        let target = self.target();
        // The scratch memory of rounds is one more buffer. The last binding then has the tables, which need no stride.
        let extra_bindings = u32::from(kernel.groups_a_round.is_some());
        let most_bindings = target.buffers.min(MOST_BINDINGS as u32 + extra_bindings);
        if kernel.bindings.len() > most_bindings as usize {
            self.fail(Error::device(format!(
                "the kernel {} binds more than {most_bindings} arrays. Choose fewer points along the longest axis, or \
                 a simpler closure",
                kernel.name
            )));
            return;
        }

        let lanes = kernel.lanes(domain);
        let layer_count = u64::from(layers.end - layers.start);
        let all_groups = (domain.items_a_layer() * layer_count).div_ceil(lanes.into());
        let groups_a_round = kernel.groups_a_round.map_or(all_groups, u64::from);
        let rounds = all_groups.div_ceil(groups_a_round);
        let most_bytes = most_bytes_moved(kernel, domain, layer_count, &target) / rounds;
        let uses = self.uses_of(kernel, domain, &buffers);
        let plane_work = self.plane_work(kernel, domain, &uses);
        let mut job = self.job_for(kernel, domain, &layers);
        for round in 0..rounds {
            let first_group = round * groups_a_round;
            job.words[FIRST_ITEM_WORD] = (first_group as u32).wrapping_mul(lanes);
            let [x, y] = in_rows(groups_a_round.min(all_groups - first_group));
            let launch_slot = if self.is_optional { Some(self.launch_slot([x, y])) } else { None };
            self.program.dispatches.push(Dispatch {
                shader,
                buffers: buffers.clone(),
                uses: uses.clone(),
                job,
                groups: [x, y, target.members],
                launch_slot,
                most_bytes,
                plane_work,
                origin: self.program.dispatches.len(),
            });
        }
    }
}
