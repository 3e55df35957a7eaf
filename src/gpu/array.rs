//! Handles to device arrays, and the pool in which scratch arrays share memory.

use std::sync::{Arc, Weak};

use super::fields::Fields;

/// The extent of one member's part of an array of quads (four reals), laid out as [plane][row][field][column].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub width: u32,
    pub rows: u32,
    pub planes: u32,
    pub fields: u32,
}

impl Shape {
    pub fn new([width, rows, planes]: [u32; 3], fields: u32) -> Self {
        Self { width, rows, planes, fields }
    }

    pub fn size(self) -> [u32; 3] {
        [self.width, self.rows, self.planes]
    }

    pub fn plane_quads(self) -> u64 {
        u64::from(self.width) * u64::from(self.fields) * u64::from(self.rows)
    }

    pub fn quads(self) -> u64 {
        self.plane_quads() * u64::from(self.planes)
    }

    /// Where a quad begins in the reals that a member's part is read or written as.
    pub fn offset(self, [x, y, z]: [usize; 3], field: usize) -> usize {
        4 * (((z * self.rows as usize + y) * self.fields as usize + field) * self.width as usize + x)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// Cut along z into the program's slabs, one buffer each.
    Slabs,
    /// Small enough for one binding, so any kernel reaches all of it.
    Whole,
    /// Constant quads that all members share.
    Table,
    /// A table so short that it is written into the kernel, as this expression.
    Inline(String),
    /// Indexed by the kernel itself, as an array of this WGSL type.
    Raw(&'static str),
}

#[derive(Clone, Debug)]
pub struct Array {
    pub shape: Shape,
    /// Empty where kernels take its fields by number, or it has only one.
    pub names: Fields,
    pub(super) storage: usize,
    pub(super) layout: Layout,
    /// Keeps scratch memory from being lent again.
    pub(super) _lease: Option<Arc<()>>,
}

impl Array {
    pub(super) fn new(shape: Shape, storage: usize, layout: Layout, lease: Option<Arc<()>>) -> Self {
        Self { shape, names: Fields::default(), storage, layout, _lease: lease }
    }

    /// Names its fields.
    pub fn named(self, names: impl Into<Fields>) -> Self {
        let names = names.into();
        assert!(names.count() <= self.shape.fields, "{names:?} are more than the array's fields");
        Self { names, ..self }
    }

    /// A handle for the host that lets the pool reuse the memory. What it points to is valid only straight after the
    /// sequence that wrote it, or when written straight before the sequence that reads it.
    pub fn released(self) -> Self {
        Self { _lease: None, ..self }
    }

    pub fn is(&self, other: &Array) -> bool {
        self.storage == other.storage
    }
}

/// One buffer, or one for each slab.
pub(super) struct Storage {
    pub bytes: u64,
    pub buffers: u32,
    pub texture: bool,
    pub contents: Option<Vec<u8>>,
    /// Set for scratch memory, which is free when no handle holds the lease.
    lease: Option<Weak<()>>,
}

#[derive(Default)]
pub(super) struct Pool {
    pub storages: Vec<Storage>,
}

impl Pool {
    pub fn lasting(&mut self, bytes: u64, buffers: u32, texture: bool) -> usize {
        self.storages.push(Storage { bytes, buffers, texture, contents: None, lease: None });
        self.storages.len() - 1
    }

    /// Equal contents share one storage.
    pub fn constant(&mut self, bytes: u64, texture: bool, contents: Vec<u8>) -> usize {
        let twin = self
            .storages
            .iter()
            .position(|storage| storage.texture == texture && storage.contents.as_ref() == Some(&contents));
        let index = twin.unwrap_or_else(|| self.lasting(bytes, 1, texture));
        self.storages[index].contents = Some(contents);
        index
    }

    /// Lends the free storage nearest in size, growing it if need be. A much larger one is left for a larger array.
    pub fn lend(&mut self, bytes: u64, buffers: u32, texture: bool) -> (usize, Arc<()>) {
        let is_free = |storage: &Storage| storage.lease.as_ref().is_some_and(|lease| lease.strong_count() == 0);
        let nearest = (self.storages.iter().enumerate())
            .filter(|(_, storage)| {
                is_free(storage)
                    && (storage.buffers, storage.texture) == (buffers, texture)
                    && storage.bytes / 16 <= bytes
            })
            .min_by_key(|(_, storage)| (storage.bytes < bytes, storage.bytes.abs_diff(bytes)));
        let index = nearest.map(|(index, _)| index).unwrap_or_else(|| self.lasting(bytes, buffers, texture));
        let lease = Arc::new(());
        let storage = &mut self.storages[index];
        storage.bytes = storage.bytes.max(bytes);
        storage.lease = Some(Arc::downgrade(&lease));
        (index, lease)
    }
}
