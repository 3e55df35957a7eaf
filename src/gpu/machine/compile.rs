//! Compiles a program's kernels on all cores, and binds them to its memory.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use web_time::Instant;

use super::{BoundKernel, Machine};
use crate::error::Result;
use crate::gpu::depth::TRANSLATOR_STACK_BYTES;
use crate::gpu::program::Sequence;
use crate::gpu::translate;

impl Machine {
    /// Compiles the kernels of these sequences now, and not when each first runs. `progress` hears how many of how many
    /// are done.
    pub fn compile(&mut self, sequences: &[&Sequence], progress: impl FnMut(usize, usize)) -> Result<()> {
        let dispatches: Vec<usize> = sequences.iter().flat_map(|sequence| sequence.dispatches.clone()).collect();
        self.prepare(&dispatches, progress)
    }

    /// Compiles and binds those of these dispatches that have not been needed before.
    pub(super) fn prepare(&mut self, dispatches: &[usize], progress: impl FnMut(usize, usize)) -> Result<()> {
        let unprepared = self.unprepared(dispatches);
        if unprepared.is_empty() {
            return Ok(());
        }
        let began = Instant::now();
        // One dispatch stands for all that have its shader.
        let mut uncompiled = unprepared.clone();
        uncompiled.dedup_by_key(|index| self.program.dispatches[*index].shader);
        uncompiled.retain(|&index| !self.device.compiler.has_compiled(self.program.shader_of(index)));
        // On a device that is polled there may be no threads, and each kernel is compiled as it is bound.
        if !self.device.is_polled {
            self.compile_in_parallel(&uncompiled, progress);
        }

        let kernels: Vec<BoundKernel> = unprepared.iter().map(|&index| self.bind(index)).collect();
        if let Err(driver_error) = self.device.health() {
            // The driver's message has the lines of the assembled text, and ours those of the files.
            for &index in &unprepared {
                translate::check(self.program.shader_of(index))?;
            }
            return Err(driver_error);
        }
        for (index, kernel) in unprepared.into_iter().zip(kernels) {
            self.prepared[index] = Some(kernel);
        }
        if !uncompiled.is_empty() {
            self.device.compiler.save();
        }
        self.compiling += began.elapsed();
        Ok(())
    }

    /// Those of these dispatches that have no kernel yet, once each, with those of one shader together. The longest
    /// shaders come first, so that the threads that compile them end together.
    fn unprepared(&self, dispatches: &[usize]) -> Vec<usize> {
        let mut unprepared = dispatches.to_vec();
        unprepared.retain(|&index| self.prepared[index].is_none());
        unprepared.sort_unstable_by_key(|&index| {
            let shader = self.program.dispatches[index].shader;
            (Reverse(self.program.shaders[shader].code.bytes()), shader, index)
        });
        unprepared.dedup();
        unprepared
    }

    /// Compiles the kernel of each of these dispatches.
    fn compile_in_parallel(&self, dispatches: &[usize], mut progress: impl FnMut(usize, usize)) {
        let compiler = &self.device.compiler;
        let program = &self.program;
        let next_place = &AtomicUsize::new(0);
        let (sender, compiled) = mpsc::channel();
        std::thread::scope(|scope| {
            for _ in 0..compiler.threads.min(dispatches.len()) {
                let sender = sender.clone();
                let work = move || {
                    while let Some(&index) = dispatches.get(next_place.fetch_add(1, Ordering::Relaxed)) {
                        compiler.pipeline(program.shader_of(index));
                        let _ = sender.send(index);
                    }
                };
                // What a thread that cannot start leaves undone is compiled when it is first needed.
                let _ = std::thread::Builder::new().stack_size(TRANSLATOR_STACK_BYTES).spawn_scoped(scope, work);
            }
            // The loop below ends when no sender is left.
            drop(sender);
            for (done, index) in (1..).zip(compiled) {
                if self.device.is_software() {
                    self.dispatch_nothing(index);
                }
                progress(done, dispatches.len());
            }
        });
    }

    /// A software adapter makes its machine code at a kernel's first dispatch, even one of no workgroups.
    fn dispatch_nothing(&self, index: usize) {
        let kernel = self.bind(index);
        let mut encoder = self.device.encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        kernel.select(&mut pass);
        pass.dispatch_workgroups(0, 1, 1);
        drop(pass);
        let submission_index = self.device.queue.submit([encoder.finish()]);
        // The device's health shows any failure.
        let _ = self.device.device.poll(wgpu::PollType::Wait { submission_index, timeout: None });
    }

    fn bind(&self, index: usize) -> BoundKernel {
        let shader = self.program.shader_of(index);
        let compiled = self.device.compiler.pipeline(shader);
        let mut entries = Vec::new();
        for (resource, buffer) in shader.resources.iter().zip(&self.program.dispatches[index].buffers) {
            let memory = &self.memories[buffer.storage][buffer.slab as usize];
            entries.push(wgpu::BindGroupEntry { binding: resource.binding, resource: memory.as_entire_binding() });
        }
        if shader.code.wgsl().is_some() {
            entries.push(wgpu::BindGroupEntry { binding: 0, resource: self.job_binding(index) });
        }
        let bindings = self.device.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(&shader.name),
            layout: &compiled.layout,
            entries: &entries,
        });
        BoundKernel { pipeline: compiled.pipeline, bindings }
    }
}
