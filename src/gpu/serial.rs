//! Proves that submitted work has run. Metal reports no failed command buffer, and what one leaves is stale or zero.

use wgpu::BufferUsages as Usage;

use super::device::Device;
use super::memory::create_buffer;
use super::program::{Code, Resource, Shader};

pub const SERIAL_BYTES: u64 = 4;

/// A number on the device that the last dispatch of each submission advances, and what it must come to.
pub struct SerialNumber {
    pub counter: wgpu::Buffer,
    pub expected: u32,
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
}

impl SerialNumber {
    /// `jobs` fills the uniform binding that every kernel's layout has.
    pub fn new(device: &Device, jobs: wgpu::BindingResource) -> Self {
        let compiled = device.compiler.pipeline(&Shader {
            name: "gpu-serial".to_owned(),
            code: Code::Wgsl(include_str!("../../shaders/gpu/serial.wgsl").to_owned()),
            resources: vec![Resource { binding: 1, read_only: false }],
            has_user_code: false,
        });
        let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
        let counter = create_buffer(&device.device, SERIAL_BYTES, usage);
        // A readback that never ran gives 0, so the count starts above that.
        let expected = 1u32;
        device.queue.write_buffer(&counter, 0, &expected.to_le_bytes());
        let entries = [
            wgpu::BindGroupEntry { binding: 0, resource: jobs },
            wgpu::BindGroupEntry { binding: 1, resource: counter.as_entire_binding() },
        ];
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &compiled.layout, entries: &entries };
        let bindings = device.device.create_bind_group(&descriptor);
        Self { counter, expected, pipeline: compiled.pipeline, bindings }
    }

    /// Ends the pass of a submission.
    pub fn advance(&mut self, pass: &mut wgpu::ComputePass) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.dispatch_workgroups(1, 1, 1);
        self.expected = self.expected.wrapping_add(1);
    }
}
