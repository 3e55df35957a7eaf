//! Compiles a program's kernels on all cores, and binds them to its memory.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use web_time::Instant;

use super::{Machine, job_binding};
use crate::error::Result;
use crate::gpu::program::{Code, Resource, Sequence};
use crate::gpu::translate;

impl Machine {
    /// Compiles the kernels of these sequences now, and not when each first runs. `progress` hears how many of how many
    /// are done.
    pub fn compile(&mut self, sequences: &[&Sequence], progress: impl FnMut(usize, usize)) -> Result<()> {
        self.prepare(&sequences.iter().flat_map(|sequence| sequence.0.clone()).collect::<Vec<_>>(), progress)
    }

    pub(super) fn prepare(&mut self, dispatches: &[usize], progress: impl FnMut(usize, usize)) -> Result<()> {
        let mut fresh: Vec<usize> =
            dispatches.iter().copied().filter(|&index| self.prepared[index].is_none()).collect();
        if fresh.is_empty() {
            return Ok(());
        }
        let (began, shader) =
            (Instant::now(), |index: usize| &self.program.shaders[self.program.dispatches[index].shader]);
        // The longest go first, so that the threads end together.
        fresh.sort_unstable_by_key(|&index| {
            (Reverse(shader(index).code.len()), self.program.dispatches[index].shader, index)
        });
        fresh.dedup();
        let mut unknown = fresh.clone();
        unknown.dedup_by_key(|index| self.program.dispatches[*index].shader);
        unknown.retain(|&index| !self.device.compiler.knows(shader(index)));
        // On a device that is polled there may be no threads, and each kernel is compiled as it is bound.
        if !self.device.is_polled {
            self.compile_all(&unknown, progress);
        }
        // The driver's message has the lines of the assembled text, and ours those of the files.
        let mistake = || fresh.iter().find_map(|&index| translate::check(shader(index)).err());
        let bound: Vec<_> = fresh.iter().map(|&index| self.bind(index)).collect();
        self.device.health().map_err(|error| mistake().unwrap_or(error))?;
        fresh.into_iter().zip(bound).for_each(|(index, bound)| self.prepared[index] = Some(bound));
        if !unknown.is_empty() {
            self.device.compiler.save();
        }
        self.compiling += began.elapsed();
        Ok(())
    }

    /// Compiles the kernel of each of these dispatches.
    fn compile_all(&self, dispatches: &[usize], mut progress: impl FnMut(usize, usize)) {
        let (next, (sender, compiled)) = (&AtomicUsize::new(0), mpsc::channel());
        let (compiler, program) = (&self.device.compiler, &self.program);
        std::thread::scope(|scope| {
            for sender in vec![sender; compiler.threads.min(dispatches.len())] {
                let work = move || {
                    while let Some(&index) = dispatches.get(next.fetch_add(1, Ordering::Relaxed)) {
                        compiler.pipeline(&program.shaders[program.dispatches[index].shader]);
                        let _ = sender.send(index);
                    }
                };
                // What a thread that cannot start leaves undone is compiled when it is first needed.
                let _ = std::thread::Builder::new()
                    .stack_size(crate::gpu::depth::TRANSLATOR_STACK_BYTES)
                    .spawn_scoped(scope, work);
            }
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
        let (device, (pipeline, bindings)) = (&self.device, self.bind(index));
        let mut encoder = device.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.dispatch_workgroups(0, 1, 1);
        drop(pass);
        let submission_index = device.queue.submit([encoder.finish()]);
        // The device's health shows any failure.
        let _ = device.device.poll(wgpu::PollType::Wait { submission_index, timeout: None });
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
}
