//! Proves that submitted work has run. Metal reports no failed command buffer, and what one leaves is stale or zero.

use wgpu::BufferUsages as Usage;

use super::device::Device;
use super::memory::Memory;
use super::program::{Code, Resource, Shader};

pub const SERIAL_BYTES: u64 = 4;

/// A number on the device that the last dispatch of each submission advances, and what it must come to.
pub struct Serial {
    pub counter: wgpu::Buffer,
    pub expected: u32,
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
}

impl Serial {
    /// `jobs` fills the uniform binding that every kernel's layout has.
    pub fn new(device: &Device, jobs: wgpu::BindingResource) -> Self {
        let compiled = device.compiler.pipeline(&Shader {
            name: "gpu-serial".to_owned(),
            code: Code::Wgsl(include_str!("../../shaders/gpu/serial.wgsl").to_owned()),
            resources: vec![Resource { binding: 1, read_only: false, texture: false }],
            always_checked: false,
        });
        let counter = Memory::buffer(&device.device, SERIAL_BYTES, Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST);
        // A readback that never ran gives 0, so the count starts above that.
        let expected = 1u32;
        device.queue.write_buffer(&counter, 0, &expected.to_le_bytes());
        let entries = [
            wgpu::BindGroupEntry { binding: 0, resource: jobs },
            wgpu::BindGroupEntry { binding: 1, resource: counter.as_entire_binding() },
        ];
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &compiled.layout, entries: &entries };
        Self { bindings: device.device.create_bind_group(&descriptor), pipeline: compiled.pipeline, counter, expected }
    }

    /// Ends the pass of a submission.
    pub fn advance(&mut self, pass: &mut wgpu::ComputePass) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.dispatch_workgroups(1, 1, 1);
        self.expected = self.expected.wrapping_add(1);
    }
}
