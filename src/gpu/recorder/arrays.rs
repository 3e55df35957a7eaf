//! Reserves the arrays of a program.

use super::Recorder;
use crate::gpu::array::{Array, ArrayLayout, Shape};
use crate::gpu::fields::Fields;
use crate::gpu::source::literal;

/// A raw buffer is a whole number of the largest element, which is a quad in f64.
const RAW_ALIGNMENT_BYTES: u64 = 32;
/// A table of no more quads than this is written into its kernels, and takes no binding.
const MOST_INLINE_QUADS: usize = 2;

impl Recorder {
    /// The size of each buffer, if an array of this shape is cut into so many.
    fn buffer_bytes(&self, shape: Shape, buffers: u32, is_halved: bool) -> u64 {
        let target = self.target();
        let planes = u64::from(shape.planes.div_ceil(buffers)) * u64::from(target.members);
        (shape.plane_quads() * target.stored_quad_bytes(is_halved)).saturating_mul(planes)
    }

    fn buffer_count(&self, layout: &ArrayLayout) -> u32 {
        if *layout == ArrayLayout::Slabs { self.target().slabs } else { 1 }
    }

    fn allocate_lasting(&mut self, shape: Shape, layout: ArrayLayout) -> Array {
        let buffers = self.buffer_count(&layout);
        let bytes = self.buffer_bytes(shape, buffers, false);
        let storage = self.program.pool.lasting(bytes, buffers);
        Array::new(shape, storage, layout, None)
    }

    pub(super) fn allocate_scratch(&mut self, shape: Shape, layout: ArrayLayout, half_scale: Option<f64>) -> Array {
        let buffers = self.buffer_count(&layout);
        let bytes = self.buffer_bytes(shape, buffers, half_scale.is_some());
        let (storage, lease) = self.program.pool.lend(bytes, buffers);
        let mut array = Array::new(shape, storage, layout, Some(lease));
        array.half_scale = half_scale;
        array
    }

    /// An array that starts as zeros and keeps its values between sequences.
    pub fn lasting(&mut self, shape: Shape) -> Array {
        self.allocate_lasting(shape, ArrayLayout::Slabs)
    }

    /// An array whose memory returns to the pool when its last handle is dropped.
    pub fn scratch(&mut self, shape: Shape) -> Array {
        self.allocate_scratch(shape, ArrayLayout::Slabs, None)
    }

    /// As `scratch`, but within `halving` it keeps f16, and the host cannot read it. Its values are then multiplied by
    /// the largest power of two up to `scale`, which should bring them to about 1. Any that passes 65,504 becomes NaN.
    pub fn halvable(&mut self, shape: Shape, scale: f64) -> Array {
        let half_scale = self.halves.then(|| scale.log2().floor().exp2());
        self.allocate_scratch(shape, ArrayLayout::Slabs, half_scale)
    }

    /// As `halvable`, with these fields.
    pub fn halvable_fields(&mut self, size: [u32; 3], fields: impl Into<Fields>, scale: f64) -> Array {
        let fields = fields.into();
        self.halvable(Shape::new(size, fields.count()), scale).named(fields)
    }

    /// As `lasting`, with these fields.
    pub fn lasting_fields(&mut self, size: [u32; 3], fields: impl Into<Fields>) -> Array {
        let fields = fields.into();
        self.lasting(Shape::new(size, fields.count())).named(fields)
    }

    /// As `scratch`, with these fields.
    pub fn scratch_fields(&mut self, size: [u32; 3], fields: impl Into<Fields>) -> Array {
        let fields = fields.into();
        self.scratch(Shape::new(size, fields.count())).named(fields)
    }

    /// A lasting array that is never cut into slabs.
    pub fn small(&mut self, shape: Shape) -> Array {
        self.allocate_lasting(shape, ArrayLayout::Whole)
    }

    /// A scratch array that is never cut into slabs.
    pub fn small_scratch(&mut self, shape: Shape) -> Array {
        self.allocate_scratch(shape, ArrayLayout::Whole, None)
    }

    /// A buffer of `element`s that kernels index themselves. With `contents`, equal buffers are shared.
    pub fn raw(&mut self, element: &'static str, bytes: u64, contents: Option<Vec<u8>>) -> Array {
        let bytes = bytes.next_multiple_of(RAW_ALIGNMENT_BYTES);
        let storage = match contents {
            Some(contents) => self.program.pool.constant(bytes, contents),
            None => self.program.pool.lasting(bytes, 1),
        };
        Array::new(Shape::NO_FIELDS, storage, ArrayLayout::Raw(element), None)
    }

    /// As `raw`, in scratch memory.
    pub fn raw_scratch(&mut self, element: &'static str, bytes: u64) -> Array {
        let bytes = bytes.next_multiple_of(RAW_ALIGNMENT_BYTES);
        let (storage, lease) = self.program.pool.lend(bytes, 1);
        Array::new(Shape::NO_FIELDS, storage, ArrayLayout::Raw(element), Some(lease))
    }

    /// Constant quads, the same for every member. A kernel that binds them as `a` calls `a_at(index)`.
    pub fn table(&mut self, quads: &[[f64; 4]]) -> Array {
        if quads.len() > MOST_INLINE_QUADS {
            let contents = self.target().precision.encode(quads.as_flattened());
            return self.stored_table(contents);
        }
        let entries: Vec<String> = quads.iter().map(|quad| format!("Quad({})", quad.map(literal).join(", "))).collect();
        let expression = format!("array<Quad, {}>({})", quads.len(), entries.join(", "));
        // It is never bound, so any storage can stand in.
        Array::new(Shape::NO_FIELDS, self.gates.storage, ArrayLayout::Inline(expression), None)
    }

    /// A table in the device's memory, from the bytes of its quads.
    pub(super) fn stored_table(&mut self, contents: Vec<u8>) -> Array {
        let storage = self.program.pool.constant(contents.len() as u64, contents);
        Array::new(Shape::NO_FIELDS, storage, ArrayLayout::Table, None)
    }
}
