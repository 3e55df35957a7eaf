//! A program loaded on a device, which runs its sequences.

mod compile;
mod profile;
mod readback;
mod transfer;

use std::time::Duration;

use wgpu::BufferUsages as Usage;

use super::device::Device;
use super::human_bytes;
use super::memory::create_buffer;
use super::program::{JOB_BYTES, LAUNCH_SLOT_BYTES, Program, Sequence};
use super::serial::SerialNumber;
use crate::error::{Error, Result};
pub use readback::Pending;

/// The traffic after which a submission is cut, to keep it well under the second at which Windows resets a GPU.
const BYTES_A_SUBMISSION: u64 = 4 << 30;

pub struct Machine {
    pub device: Device,
    pub program: Program,
    /// The time that has gone into compiling, since it was last taken.
    pub compiling: Duration,
    /// For each storage of the program's pool, the memory of each slab.
    memories: Vec<Vec<wgpu::Buffer>>,
    /// The job of each dispatch, one after another.
    jobs: wgpu::Buffer,
    serial: SerialNumber,
    /// The kernel of each dispatch that has been needed so far.
    prepared: Vec<Option<BoundKernel>>,
}

/// A compiled kernel, with the memory that one dispatch gives it.
struct BoundKernel {
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
}

impl BoundKernel {
    /// Makes it the kernel that the pass dispatches next.
    fn select(&self, pass: &mut wgpu::ComputePass) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
    }
}

/// The job of the dispatch with this index.
fn job_binding(jobs: &wgpu::Buffer, index: usize) -> wgpu::BindingResource<'_> {
    wgpu::BindingResource::Buffer(wgpu::BufferBinding {
        buffer: jobs,
        offset: JOB_BYTES * index as u64,
        size: wgpu::BufferSize::new(JOB_BYTES),
    })
}

fn create_memories(device: &wgpu::Device, program: &Program) -> Vec<Vec<wgpu::Buffer>> {
    let storages = &program.pool.storages;
    let mut memories = vec![Vec::new(); storages.len()];
    for (index, storage) in storages.iter().enumerate().filter(|(_, storage)| storage.host.is_none()) {
        let mut usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
        if index == program.launches.storage {
            usage |= Usage::INDIRECT;
        }
        for _ in 0..storage.buffers {
            memories[index].push(create_buffer(device, storage.bytes, usage));
        }
    }
    for (index, storage) in storages.iter().enumerate() {
        if let Some(host) = storage.host {
            memories[index] = memories[host].clone();
        }
    }
    memories
}

impl Machine {
    /// As `allocate`, for a caller that may block.
    pub fn load(device: &Device, program: Program) -> Result<Self> {
        pollster::block_on(Self::allocate(device, program))
    }

    /// Gives a program its memory on the device, and fills its tables. No kernel of it is compiled yet.
    pub async fn allocate(device: &Device, program: Program) -> Result<Self> {
        let out_of_memory = device.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let memories = create_memories(&device.device, &program);
        // The kernel of the serial number binds the first job, even in a program that has no dispatch.
        let job_count = program.dispatches.len().max(1) as u64;
        let jobs = create_buffer(&device.device, JOB_BYTES * job_count, Usage::UNIFORM | Usage::COPY_DST);
        if out_of_memory.pop().await.is_some() {
            return Err(Error::device(format!(
                "{} could not allocate {}. Close other programs that use it, or choose a smaller grid",
                device.name(),
                human_bytes(program.device_bytes())
            )));
        }

        let job_words: Vec<u32> = program.dispatches.iter().flat_map(|dispatch| dispatch.job.encoded()).collect();
        device.queue.write_buffer(&jobs, 0, bytemuck::cast_slice(&job_words));
        for (storage, slabs) in program.pool.storages.iter().zip(&memories) {
            if let Some(contents) = &storage.contents {
                device.queue.write_buffer(&slabs[0], 0, contents);
            }
        }
        let serial = SerialNumber::new(device, job_binding(&jobs, 0));
        device.health()?;
        let prepared = program.dispatches.iter().map(|_| None).collect();
        Ok(Self { device: device.clone(), program, compiling: Duration::ZERO, memories, jobs, serial, prepared })
    }

    /// Queues `sequence` with every gate open.
    pub fn run(&mut self, sequence: &Sequence) -> Result<()> {
        self.repeat(sequence, &[u32::MAX])
    }

    /// Queues `sequence` once for each entry of `open`, leaving out the kernels whose gates that entry lacks.
    pub fn repeat(&mut self, sequence: &Sequence, open: &[u32]) -> Result<()> {
        let dispatches: Vec<usize> = open.iter().flat_map(|&gates| self.program.queued(sequence, gates)).collect();
        self.submit(&dispatches)
    }

    /// Queues the dispatches with these indices, in as many submissions as their traffic needs.
    fn submit(&mut self, dispatches: &[usize]) -> Result<()> {
        self.prepare(dispatches, |_, _| {})?;
        let mut first = 0;
        let mut bytes = 0;
        for (place, &index) in dispatches.iter().enumerate() {
            bytes += self.program.dispatches[index].most_bytes;
            let is_last = place + 1 == dispatches.len();
            if bytes >= BYTES_A_SUBMISSION || is_last {
                self.submit_together(&dispatches[first..=place]);
                first = place + 1;
                bytes = 0;
            }
        }
        self.device.health()
    }

    fn submit_together(&mut self, dispatches: &[usize]) {
        let mut encoder = self.device.encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for &index in dispatches {
            self.encode(&mut pass, index);
        }
        self.serial.advance(&mut pass);
        drop(pass);
        self.device.queue.submit([encoder.finish()]);
    }

    /// Adds a dispatch that has been prepared to a pass.
    fn encode(&self, pass: &mut wgpu::ComputePass, index: usize) {
        let kernel = self.prepared[index].as_ref().expect("it has been prepared");
        kernel.select(pass);
        let dispatch = &self.program.dispatches[index];
        if let Some(slot) = dispatch.launch_slot {
            let launches = &self.memories[self.program.launches.storage][0];
            pass.dispatch_workgroups_indirect(launches, LAUNCH_SLOT_BYTES * slot as u64);
        } else {
            let [x, y, z] = dispatch.groups;
            pass.dispatch_workgroups(x, y, z);
        }
    }

    /// Is ready once all queued work has been done.
    pub async fn finished(&self) -> Result<()> {
        // Any readback waits for the work before it, and every program has launch slots to read.
        self.fetch(&[(&self.program.launches, 0..LAUNCH_SLOT_BYTES)]).parts().await?;
        Ok(())
    }

    /// As `finished`, for a caller that may block.
    pub fn finish(&self) -> Result<()> {
        pollster::block_on(self.finished())
    }

    /// Stands in for a command buffer that fails with no word from the driver.
    #[cfg(test)]
    pub(crate) fn drop_a_submission(&mut self) {
        let mut encoder = self.device.encoder();
        self.serial.advance(&mut encoder.begin_compute_pass(&Default::default()));
    }
}
