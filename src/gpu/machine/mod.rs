//! A program loaded on a device, which runs its sequences.

mod compile;
mod profile;
mod transfer;

use std::time::Duration;

use wgpu::BufferUsages as Usage;

use super::device::Device;
use super::human_bytes;
use super::memory::Memory;
use super::program::{JOB_BYTES, Program, Sequence};
use super::serial::Serial;
use crate::error::{Error, Result};
pub use transfer::Pending;

/// The traffic after which a submission is cut, to keep it well under the second at which Windows resets a GPU.
const BYTES_A_SUBMISSION: u64 = 4 << 30;

pub struct Machine {
    pub device: Device,
    pub program: Program,
    /// The time that has gone into compiling, since it was last taken.
    pub compiling: Duration,
    memories: Vec<Vec<Memory>>,
    jobs: wgpu::Buffer,
    serial: Serial,
    /// The pipeline and bindings of each dispatch that has been needed so far.
    prepared: Vec<Option<(wgpu::ComputePipeline, wgpu::BindGroup)>>,
}

fn job_binding(jobs: &wgpu::Buffer, index: usize) -> wgpu::BindingResource<'_> {
    let (offset, size) = (JOB_BYTES * index as u64, wgpu::BufferSize::new(JOB_BYTES));
    wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: jobs, offset, size })
}

impl Machine {
    /// As `allocate`, for a caller that may block.
    pub fn load(device: &Device, program: Program) -> Result<Self> {
        pollster::block_on(Self::allocate(device, program))
    }

    pub async fn allocate(device: &Device, program: Program) -> Result<Self> {
        let scope = device.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
        let mut memories: Vec<Vec<Memory>> = Vec::new();
        for (index, storage) in program.pool.storages.iter().enumerate() {
            let usage = if index == program.launches.storage { usage | Usage::INDIRECT } else { usage };
            let create = |_| match storage.texture {
                true => Memory::texture(&device.device, storage.bytes),
                false => Memory::Buffer(Memory::buffer(&device.device, storage.bytes, usage)),
            };
            memories.push((0..storage.buffers).filter(|_| storage.host.is_none()).map(create).collect());
        }
        for (index, storage) in program.pool.storages.iter().enumerate() {
            storage.host.iter().for_each(|&host| memories[index] = memories[host].clone());
        }
        let jobs = Memory::buffer(
            &device.device,
            JOB_BYTES * program.dispatches.len().max(1) as u64,
            Usage::UNIFORM | Usage::COPY_DST,
        );
        if scope.pop().await.is_some() {
            return Err(Error::device(format!(
                "{} could not allocate {}. Close other programs that use it, or choose a smaller grid",
                device.name(),
                human_bytes(program.device_bytes())
            )));
        }
        let words: Vec<u32> = program.dispatches.iter().flat_map(|dispatch| dispatch.job).collect();
        device.queue.write_buffer(&jobs, 0, bytemuck::cast_slice(&words));
        for (storage, memories) in program.pool.storages.iter().zip(&memories) {
            storage.contents.iter().for_each(|contents| memories[0].write(&device.queue, 0, contents));
        }
        let serial = Serial::new(device, job_binding(&jobs, 0));
        device.health()?;
        let prepared = program.dispatches.iter().map(|_| None).collect();
        Ok(Self { device: device.clone(), program, compiling: Duration::ZERO, memories, jobs, serial, prepared })
    }

    /// Adds a dispatch that has been prepared to a pass.
    fn encode(&self, pass: &mut wgpu::ComputePass, index: usize) {
        let dispatch = &self.program.dispatches[index];
        let (pipeline, bindings) = self.prepared[index].as_ref().expect("it has been prepared");
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, bindings, &[]);
        let [x, y, z] = dispatch.groups;
        match (dispatch.launch_slot, &self.memories[self.program.launches.storage][0]) {
            (Some(slot), Memory::Buffer(launches)) => pass.dispatch_workgroups_indirect(launches, 16 * slot as u64),
            _ => pass.dispatch_workgroups(x, y, z),
        }
    }

    fn submit(&mut self, dispatches: &[usize]) -> Result<()> {
        self.prepare(dispatches, |_, _| {})?;
        let mut rest = dispatches.iter().peekable();
        while rest.peek().is_some() {
            let mut encoder = self.device.device.create_command_encoder(&Default::default());
            let mut pass = encoder.begin_compute_pass(&Default::default());
            let mut bytes = 0;
            while let Some(&index) = rest.next_if(|_| bytes < BYTES_A_SUBMISSION) {
                self.encode(&mut pass, index);
                bytes += self.program.dispatches[index].most_bytes;
            }
            self.serial.advance(&mut pass);
            drop(pass);
            self.device.queue.submit([encoder.finish()]);
        }
        self.device.health()
    }

    /// Queues `sequence` once for each entry of `open`, leaving out the kernels whose gates that entry lacks.
    pub fn repeat(&mut self, sequence: &Sequence, open: &[u32]) -> Result<()> {
        let dispatches: Vec<usize> = open.iter().flat_map(|&open| self.program.queued(sequence, open)).collect();
        self.submit(&dispatches)
    }

    pub fn run(&mut self, sequence: &Sequence) -> Result<()> {
        self.repeat(sequence, &[u32::MAX])
    }

    /// Is ready once all queued work has been done.
    pub async fn finished(&self) -> Result<()> {
        self.fetch(&[(&self.program.launches, 0..16)]).parts().await.map(drop)
    }

    /// As `finished`, for a caller that may block.
    pub fn finish(&self) -> Result<()> {
        pollster::block_on(self.finished())
    }

    /// Stands in for a command buffer that fails with no word from the driver.
    #[cfg(test)]
    pub(crate) fn drop_a_submission(&mut self) {
        let mut encoder = self.device.device.create_command_encoder(&Default::default());
        self.serial.advance(&mut encoder.begin_compute_pass(&Default::default()));
    }
}
