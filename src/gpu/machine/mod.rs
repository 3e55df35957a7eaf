//! A program loaded on a device, which runs its sequences.

mod compile;
mod orderings;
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
    /// The jobs of the recorded dispatches, and then those of each ordering.
    jobs: Vec<JobBuffer>,
    /// The memory that the program takes without any ordering.
    planned_bytes: u64,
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

/// The jobs of some dispatches, one after another.
struct JobBuffer {
    first_dispatch: usize,
    buffer: wgpu::Buffer,
}

/// The job with this place in a buffer of jobs.
fn job_in(buffer: &wgpu::Buffer, place: usize) -> wgpu::BindingResource<'_> {
    let offset = JOB_BYTES * place as u64;
    wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset, size: wgpu::BufferSize::new(JOB_BYTES) })
}

fn create_job_buffer(device: &wgpu::Device, jobs: usize) -> wgpu::Buffer {
    create_buffer(device, JOB_BYTES * jobs as u64, Usage::UNIFORM | Usage::COPY_DST)
}

/// Adds the memory of those of a program's storages that have none yet.
fn create_memories(device: &wgpu::Device, program: &Program, memories: &mut Vec<Vec<wgpu::Buffer>>) {
    let storages = &program.pool.storages;
    let new_storages = memories.len()..storages.len();
    memories.resize(storages.len(), Vec::new());
    for index in new_storages.clone().filter(|&index| storages[index].host.is_none()) {
        let mut usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
        if index == program.launches.storage {
            usage |= Usage::INDIRECT;
        }
        for _ in 0..storages[index].buffers {
            memories[index].push(create_buffer(device, storages[index].bytes, usage));
        }
    }
    for index in new_storages {
        if let Some(host) = storages[index].host {
            memories[index] = memories[host].clone();
        }
    }
}

impl Machine {
    /// As `allocate`, for a caller that may block.
    pub fn load(device: &Device, program: Program) -> Result<Self> {
        pollster::block_on(Self::allocate(device, program))
    }

    /// Gives a program its memory on the device, and fills its tables. No kernel of it is compiled yet.
    pub async fn allocate(device: &Device, program: Program) -> Result<Self> {
        let mut machine = Self {
            device: device.clone(),
            planned_bytes: program.device_bytes(),
            program,
            compiling: Duration::ZERO,
            memories: Vec::new(),
            jobs: Vec::new(),
            serial: SerialNumber::new(device, job_in(&create_job_buffer(&device.device, 1), 0)),
            prepared: Vec::new(),
        };
        if !machine.allocate_further().await {
            return Err(Error::device(format!(
                "{} could not allocate {}. Close other programs that use it, or choose a smaller grid",
                device.name(),
                human_bytes(machine.planned_bytes)
            )));
        }
        for (storage, slabs) in machine.program.pool.storages.iter().zip(&machine.memories) {
            if let Some(contents) = &storage.contents {
                device.queue.write_buffer(&slabs[0], 0, contents);
            }
        }
        device.health()?;
        Ok(machine)
    }

    /// Gives memory to the program's storages and dispatches that have none yet. If the device has too little, it
    /// returns false and keeps none of that.
    async fn allocate_further(&mut self) -> bool {
        let device = &self.device.device;
        let first_storage = self.memories.len();
        let first_dispatch = self.prepared.len();
        let dispatches = &self.program.dispatches[first_dispatch..];

        let out_of_memory = device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        create_memories(device, &self.program, &mut self.memories);
        let buffer = create_job_buffer(device, dispatches.len());
        if out_of_memory.pop().await.is_some() {
            self.memories.truncate(first_storage);
            return false;
        }

        let job_words: Vec<u32> = dispatches.iter().flat_map(|dispatch| dispatch.job.encoded()).collect();
        self.device.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(&job_words));
        self.jobs.push(JobBuffer { first_dispatch, buffer });
        self.prepared.resize_with(self.program.dispatches.len(), || None);
        true
    }

    /// The job of the dispatch with this index.
    fn job_binding(&self, index: usize) -> wgpu::BindingResource<'_> {
        let jobs = self.jobs.iter().rfind(|jobs| jobs.first_dispatch <= index).expect("the first begins at 0");
        job_in(&jobs.buffer, index - jobs.first_dispatch)
    }

    /// Queues `sequence` with every gate open.
    pub fn run(&mut self, sequence: &Sequence) -> Result<()> {
        self.repeat(sequence, &[u32::MAX])
    }

    /// Queues `sequence` once for each entry of `open`, leaving out the kernels whose gates that entry lacks.
    pub fn repeat(&mut self, sequence: &Sequence, open: &[u32]) -> Result<()> {
        let runs: Vec<_> = open.iter().map(|&gates| (sequence, gates)).collect();
        self.run_each(&runs)
    }

    /// Queues each of these sequences, leaving out the kernels whose gates it does not come with.
    pub fn run_each(&mut self, sequences: &[(&Sequence, u32)]) -> Result<()> {
        let queued = sequences.iter().flat_map(|&(sequence, open)| self.program.queued(sequence, open));
        let dispatches: Vec<usize> = queued.collect();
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
