//! A program loaded on a device: runs its sequences, and moves arrays to and from the host.

use std::ops::Range;
use std::sync::mpsc;
use std::time::Instant;

use wgpu::BufferUsages as Usage;

use super::array::{Array, Layout};
use super::device::Device;
use super::human_bytes;
use super::memory::Memory;
use super::program::{Code, JOB_BYTES, Program, Resource, Sequence};
use super::serial::{SERIAL_BYTES, Serial};
use crate::error::{Error, Result};

/// The traffic after which a submission is cut, to keep it well under the second at which Windows resets a GPU.
const BYTES_A_SUBMISSION: u64 = 4 << 30;

pub struct Machine {
    pub device: Device,
    pub program: Program,
    memories: Vec<Vec<Memory>>,
    jobs: wgpu::Buffer,
    serial: Serial,
    /// The pipeline and bindings of each dispatch that has been needed so far.
    prepared: Vec<Option<(wgpu::ComputePipeline, wgpu::BindGroup)>>,
}

/// A readback that is queued behind the work submitted before it.
pub struct Pending {
    device: Device,
    staging: wgpu::Buffer,
    submission: Option<wgpu::SubmissionIndex>,
    mapped: mpsc::Receiver<std::result::Result<(), wgpu::BufferAsyncError>>,
    lengths: Vec<usize>,
    /// The serial number that must follow the parts.
    serial: u32,
}

impl Pending {
    /// The bytes of each part that was asked for.
    pub fn wait(self) -> Result<Vec<Vec<u8>>> {
        let device = &self.device;
        let wait = wgpu::PollType::Wait { submission_index: self.submission, timeout: None };
        device.health()?;
        device.device.poll(wait).map_err(|cause| device.failure(cause))?;
        device.health()?;
        self.mapped.recv().map_err(|cause| device.failure(cause))?.map_err(|cause| device.failure(cause))?;
        let view = self.staging.get_mapped_range(..).map_err(|cause| device.failure(cause))?;
        let mut rest: &[u8] = &view;
        if !rest.ends_with(&self.serial.to_le_bytes()) {
            return Err(device.failure("it dropped some of its work, as a driver does after a timeout or a reset"));
        }
        Ok(self.lengths.iter().map(|&length| rest.split_off(..length).unwrap_or_default().to_vec()).collect())
    }
}

fn job_binding(jobs: &wgpu::Buffer, index: usize) -> wgpu::BindingResource<'_> {
    let (offset, size) = (JOB_BYTES * index as u64, wgpu::BufferSize::new(JOB_BYTES));
    wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: jobs, offset, size })
}

impl Machine {
    pub fn load(device: &Device, program: Program) -> Result<Self> {
        let scope = device.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
        let mut memories: Vec<Vec<Memory>> = Vec::new();
        for (index, storage) in program.pool.storages.iter().enumerate() {
            let usage = if index == program.launches.storage { usage | Usage::INDIRECT } else { usage };
            let create = |_| match storage.texture {
                true => Memory::texture(&device.device, storage.bytes),
                false => Memory::Buffer(Memory::buffer(&device.device, storage.bytes, usage)),
            };
            memories.push((0..storage.buffers).map(create).collect());
        }
        let jobs = Memory::buffer(
            &device.device,
            JOB_BYTES * program.dispatches.len().max(1) as u64,
            Usage::UNIFORM | Usage::COPY_DST,
        );
        if pollster::block_on(scope.pop()).is_some() {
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
        Ok(Self { device: device.clone(), program, memories, jobs, serial, prepared })
    }

    /// Compiles, on all cores, the kernels of `dispatches` that have not run yet.
    fn prepare(&mut self, dispatches: &[usize]) -> Result<()> {
        let fresh: Vec<usize> = dispatches.iter().copied().filter(|&index| self.prepared[index].is_none()).collect();
        if fresh.is_empty() {
            return Ok(());
        }
        let mut shaders: Vec<usize> = fresh.iter().map(|&index| self.program.dispatches[index].shader).collect();
        shaders.sort_unstable();
        shaders.dedup();
        let threads = self.device.compiler.threads.min(shaders.len());
        let (device, program, shaders) = (&self.device, &self.program, &shaders);
        std::thread::scope(|scope| {
            for first in 0..threads {
                let share = shaders.iter().skip(first).step_by(threads);
                scope.spawn(move || share.for_each(|&shader| drop(device.compiler.pipeline(&program.shaders[shader]))));
            }
        });
        for index in fresh {
            if self.prepared[index].is_none() {
                self.prepared[index] = Some(self.bind(index));
            }
        }
        // The driver's message has the lines of the assembled text, and ours those of the files.
        let placed = |error| {
            shaders
                .iter()
                .find_map(|&shader| super::translate::check(&self.program.shaders[shader]).err())
                .unwrap_or(error)
        };
        self.device.health().map_err(placed)
    }

    fn bind(&self, index: usize) -> (wgpu::ComputePipeline, wgpu::BindGroup) {
        let dispatch = &self.program.dispatches[index];
        let shader = &self.program.shaders[dispatch.shader];
        let compiled = self.device.compiler.pipeline(shader);
        let entry = |(&Resource { binding, .. }, &(storage, slab)): (&Resource, &(usize, u32))| wgpu::BindGroupEntry {
            binding,
            resource: self.memories[storage][slab as usize].binding(),
        };
        let mut entries: Vec<_> = shader.resources.iter().zip(&dispatch.buffers).map(entry).collect();
        if matches!(shader.code, Code::Wgsl(_)) {
            entries.push(wgpu::BindGroupEntry { binding: 0, resource: job_binding(&self.jobs, index) });
        }
        let descriptor =
            wgpu::BindGroupDescriptor { label: Some(&shader.name), layout: &compiled.layout, entries: &entries };
        (compiled.pipeline.clone(), self.device.device.create_bind_group(&descriptor))
    }

    fn submit(&mut self, dispatches: &[usize]) -> Result<()> {
        self.prepare(dispatches)?;
        let mut rest = dispatches.iter().peekable();
        while rest.peek().is_some() {
            let mut encoder = self.device.device.create_command_encoder(&Default::default());
            let mut pass = encoder.begin_compute_pass(&Default::default());
            let mut bytes = 0;
            while let Some(&index) = rest.next_if(|_| bytes < BYTES_A_SUBMISSION) {
                let dispatch = &self.program.dispatches[index];
                let (pipeline, bindings) = self.prepared[index].as_ref().expect("prepared above");
                pass.set_pipeline(pipeline);
                pass.set_bind_group(0, bindings, &[]);
                let [x, y, z] = dispatch.groups;
                match (dispatch.launch_slot, &self.memories[self.program.launches.storage][0]) {
                    (Some(slot), Memory::Buffer(launches)) => {
                        pass.dispatch_workgroups_indirect(launches, 16 * slot as u64)
                    }
                    _ => pass.dispatch_workgroups(x, y, z),
                }
                bytes += dispatch.bytes;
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

    /// Compiles every kernel of these sequences now, and not when it first runs.
    pub fn compile(&mut self, sequences: &[&Sequence]) -> Result<()> {
        self.prepare(&sequences.iter().flat_map(|sequence| sequence.0.clone()).collect::<Vec<_>>())
    }

    /// Waits for all queued work.
    pub fn finish(&self) -> Result<()> {
        self.fetch(&[(&self.program.launches, 0..16)]).wait().map(drop)
    }

    /// Whether the optional dispatches of this slot have any workgroups at present.
    fn launches(&self, slot: u64) -> Result<bool> {
        let counts = self.fetch(&[(&self.program.launches, 16 * slot..16 * (slot + 1))]).wait()?;
        Ok(counts[0][8..12] != [0; 4])
    }

    /// Runs `sequence` with a fence after each dispatch, and gives the name, seconds and bytes of each.
    pub fn profile(&mut self, sequence: &Sequence, open: u32) -> Result<Vec<(String, f64, u64)>> {
        let dispatches: Vec<usize> = self.program.queued(sequence, open).collect();
        self.prepare(&dispatches)?;
        self.finish()?;
        let mut rows = Vec::new();
        for index in dispatches {
            let start = Instant::now();
            self.submit(&[index])?;
            self.finish()?;
            let (seconds, dispatch) = (start.elapsed().as_secs_f64(), &self.program.dispatches[index]);
            let launched = dispatch.launch_slot.map_or(Ok(true), |slot| self.launches(slot as u64))?;
            let name = self.program.shaders[dispatch.shader].name.clone();
            rows.push((name, seconds, if launched { dispatch.bytes } else { 0 }));
        }
        Ok(rows)
    }

    /// The slab and the bytes within it of each piece of a member's part of `array`.
    fn pieces(&self, array: &Array, member: usize) -> Vec<(usize, Range<u64>)> {
        let target = self.program.target;
        let planes = u64::from(array.shape.planes);
        let each = planes.div_ceil(if array.layout == Layout::Slabs { target.slabs.into() } else { 1 });
        let plane_bytes = array.shape.plane_quads() * target.quad_bytes();
        let start = member as u64 * each * plane_bytes;
        let piece = |slab: u64| (slab as usize, start..start + each.min(planes - slab * each) * plane_bytes);
        (0..planes.div_ceil(each)).map(piece).collect()
    }

    pub fn write_raw(&self, array: &Array, offset: u64, bytes: &[u8]) {
        self.memories[array.storage][0].write(&self.device.queue, offset, bytes);
    }

    pub fn write_bytes(&self, array: &Array, member: usize, mut bytes: &[u8]) {
        for (slab, range) in self.pieces(array, member) {
            let piece = bytes.split_off(..(range.end - range.start) as usize).expect("one value for each of the shape");
            self.memories[array.storage][slab].write(&self.device.queue, range.start, piece);
        }
    }

    pub fn write(&self, array: &Array, member: usize, values: &[f64]) {
        self.write_bytes(array, member, &self.program.target.precision.encode(values));
    }

    pub fn read_bytes(&self, array: &Array, member: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for (slab, range) in self.pieces(array, member) {
            bytes.append(&mut self.copy_out(&[(&self.memories[array.storage][slab], range)]).wait()?[0]);
        }
        Ok(bytes)
    }

    pub fn read(&self, array: &Array, member: usize) -> Result<Vec<f64>> {
        Ok(self.program.target.precision.decode(&self.read_bytes(array, member)?))
    }

    /// Queues a copy of these byte ranges of arrays that are not cut into slabs.
    pub fn fetch(&self, parts: &[(&Array, Range<u64>)]) -> Pending {
        let buffer = |(array, range): &(&Array, Range<u64>)| (&self.memories[array.storage][0], range.clone());
        self.copy_out(&parts.iter().map(buffer).collect::<Vec<_>>())
    }

    fn copy_out(&self, parts: &[(&Memory, Range<u64>)]) -> Pending {
        let lengths: Vec<usize> = parts.iter().map(|(_, range)| (range.end - range.start) as usize).collect();
        let bytes = lengths.iter().sum::<usize>() as u64 + SERIAL_BYTES;
        let staging = Memory::buffer(&self.device.device, bytes, Usage::MAP_READ | Usage::COPY_DST);
        let mut encoder = self.device.device.create_command_encoder(&Default::default());
        let mut offset = 0;
        for (memory, range) in parts {
            memory.copy_out(&mut encoder, range, &staging, offset);
            offset += range.end - range.start;
        }
        encoder.copy_buffer_to_buffer(&self.serial.counter, 0, &staging, offset, SERIAL_BYTES);
        let submission = self.device.queue.submit([encoder.finish()]);
        let (sender, mapped) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |outcome| drop(sender.send(outcome)));
        Pending { device: self.device.clone(), staging, submission, mapped, lengths, serial: self.serial.expected }
    }

    /// Stands in for a command buffer that fails with no word from the driver.
    #[cfg(test)]
    pub(crate) fn drop_a_submission(&mut self) {
        let mut encoder = self.device.device.create_command_encoder(&Default::default());
        self.serial.advance(&mut encoder.begin_compute_pass(&Default::default()));
    }
}
