//! Runs a kernel over arrays that are cut into slabs.
//!
//! Slabs are cut along z. A kernel whose positions touch only their own planes runs on each slab in turn. One that
//! needs every plane binds all slabs at once. Where that is not possible, it works on *windows*, which are copies of
//! some rows of all planes.

use std::ops::Range;

use super::Recorder;
use crate::error::Error;
use crate::gpu::array::{Array, ArrayLayout, Shape};
use crate::gpu::domain::{Domain, cut};
use crate::gpu::kernel::{Access, Kernel};
use crate::gpu::program::BufferId;
use crate::gpu::tuning::Style;

/// Stands in for an array in slabs while a kernel works on some of its rows.
struct RowWindow<'a> {
    array: &'a Array,
    access: Access,
    copy: Array,
}

#[derive(Clone, Copy, PartialEq)]
enum RowCopy {
    IntoWindow,
    OutOfWindow,
}

impl Recorder {
    /// Records a kernel that visits every position of `domain`.
    pub fn dispatch(&mut self, kernel: Kernel, domain: Domain) {
        let target = self.target();
        let kernel = self.completed(kernel);
        let arrays_in_slabs = kernel.bindings.iter().filter(|binding| binding.array.is_in_slabs()).count() as u32;
        let slabs = if arrays_in_slabs == 0 { 1 } else { target.slabs };
        let buffers_of_all_slabs = kernel.bindings.len() as u32 + arrays_in_slabs * (slabs - 1);
        let can_bind_all = buffers_of_all_slabs <= target.buffers;
        if slabs == 1 || !(domain.by_rows || kernel.crosses_planes) {
            self.dispatch_slab_by_slab(&kernel, domain, slabs);
        } else if can_bind_all && (target.style == Style::Gpu || kernel.crosses_planes) {
            self.dispatch_on_all_slabs(&kernel, domain);
        } else if kernel.crosses_planes {
            self.fail(Error::device(format!(
                "the kernel {} takes neighbours along z, and the device cannot bind all {slabs} slabs of this grid at \
                 once. Choose a smaller grid, or a closure with neighbours only along x and y",
                kernel.name
            )));
        } else {
            self.dispatch_through_windows(&kernel, domain);
        }
    }

    fn dispatch_slab_by_slab(&mut self, kernel: &Kernel, domain: Domain, slabs: u32) {
        let shader = self.shader_for(kernel, domain);
        for (slab, layers) in (0..).zip(cut(domain.layers(), slabs)) {
            let buffers = kernel.bindings.iter().map(|binding| BufferId::of(&binding.array, slab)).collect();
            self.push(kernel, shader, domain, layers, buffers);
        }
    }

    fn dispatch_on_all_slabs(&mut self, kernel: &Kernel, domain: Domain) {
        let domain = Domain { spans_slabs: true, ..domain };
        let shader = self.shader_for(kernel, domain);
        let mut buffers = Vec::new();
        for binding in &kernel.bindings {
            for slab in 0..binding.buffer_count(domain, &self.target()) {
                buffers.push(BufferId::of(&binding.array, slab));
            }
        }
        self.push(kernel, shader, domain, 0..domain.layers(), buffers);
    }

    fn dispatch_through_windows(&mut self, kernel: &Kernel, domain: Domain) {
        let shader = self.shader_for(kernel, domain);
        // With as many parts as there are slabs, a window is about as large as a slab.
        let parts = self.target().slabs;
        let mut windows = Vec::new();
        for binding in kernel.bindings.iter().filter(|binding| binding.array.is_in_slabs()) {
            let shape = Shape { rows: domain.layers().div_ceil(parts), ..binding.array.shape };
            let copy = self.allocate_scratch(shape, ArrayLayout::Whole, binding.array.half_scale);
            windows.push(RowWindow { array: &binding.array, access: binding.access, copy });
        }
        let mut buffers = Vec::new();
        for binding in &kernel.bindings {
            let window = windows.iter().find(|window| window.array.is(&binding.array));
            let bound = window.map_or(&binding.array, |window| &window.copy);
            buffers.push(BufferId::of(bound, 0));
        }
        for rows in cut(domain.layers(), parts) {
            for window in windows.iter().filter(|window| window.access != Access::Write) {
                self.copy_rows(window, &rows, RowCopy::IntoWindow);
            }
            self.push(kernel, shader, domain, rows.clone(), buffers.clone());
            for window in windows.iter().filter(|window| window.access != Access::Read) {
                self.copy_rows(window, &rows, RowCopy::OutOfWindow);
            }
        }
    }

    /// Copies some rows between a window and every slab of its array.
    fn copy_rows(&mut self, window: &RowWindow, rows: &Range<u32>, direction: RowCopy) {
        let kernel = Kernel::new("gpu/copy_rows").flag("GATHER", direction == RowCopy::IntoWindow);
        let kernel = match direction {
            RowCopy::IntoWindow => kernel.reads("slab", window.array).writes("window", &window.copy),
            RowCopy::OutOfWindow => kernel.writes("slab", window.array).reads("window", &window.copy),
        };
        let domain = Domain::planes(window.copy.shape.size(), window.array.shape.fields);
        self.dispatch(kernel.words(&[rows.start, rows.end]), domain);
    }
}
