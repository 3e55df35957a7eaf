//! The shapes of device arrays, and the handles to them.

use super::fields::Fields;
use super::pool::Lease;
use super::target::Target;

/// The extent of one member's part of an array of quads (four reals), laid out as [plane][row][field][column].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub width: u32,
    pub rows: u32,
    pub planes: u32,
    pub fields: u32,
}

impl Shape {
    /// The shape of a table or a raw buffer, which has no fields.
    pub(super) const NO_FIELDS: Self = Self { width: 0, rows: 0, planes: 0, fields: 0 };

    pub fn new(size: [u32; 3], fields: u32) -> Self {
        let [width, rows, planes] = size;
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
    pub fn offset(self, position: [usize; 3], field: usize) -> usize {
        let [x, y, z] = position;
        let row = z * self.rows as usize + y;
        let line = row * self.fields as usize + field;
        4 * (line * self.width as usize + x)
    }
}

/// How an array is kept on the device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum ArrayLayout {
    /// Cut along z into the program's slabs, one buffer each.
    Slabs,
    /// Small enough for one binding, so any kernel reaches all of it.
    Whole,
    /// Constant quads that all members share.
    Table,
    /// A table so short that it is written into the kernel, as this expression.
    Inline(String),
    /// In no memory at all. See `Array::formed`.
    Formed,
    /// Indexed by the kernel itself, as an array of this WGSL type.
    Raw(&'static str),
}

/// A handle to an array on the device. Clones point to the same memory.
#[derive(Clone, Debug)]
pub struct Array {
    pub shape: Shape,
    /// Empty where kernels take its fields by number, or it has only one.
    pub names: Fields,
    /// The index of its storage in the program's pool.
    pub(super) storage: usize,
    pub(super) layout: ArrayLayout,
    /// If the array is *halved*, so that it keeps f16, the power of two by which its values are multiplied first.
    pub(super) half_scale: Option<f64>,
    /// Keeps scratch memory from being lent again.
    _lease: Option<Lease>,
}

impl Array {
    pub(super) fn new(shape: Shape, storage: usize, layout: ArrayLayout, lease: Option<Lease>) -> Self {
        Self { shape, names: Fields::default(), storage, layout, half_scale: None, _lease: lease }
    }

    /// An array that is in no memory. A kernel that binds it as `a` defines `load_a_field` or `store_a_field` itself,
    /// and gets the accessors by name. So one shader serves both for fields that are stored and for those on the chip.
    pub fn formed(names: Fields) -> Self {
        let shape = Shape { fields: names.count(), ..Shape::NO_FIELDS };
        Self::new(shape, usize::MAX, ArrayLayout::Formed, None).named(names)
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

    /// Whether both are handles to the same array.
    pub fn is(&self, other: &Array) -> bool {
        self.storage == other.storage
    }

    pub(super) fn is_halved(&self) -> bool {
        self.half_scale.is_some()
    }

    /// The bytes in which the device keeps each of its quads.
    pub(super) fn quad_bytes(&self, target: &Target) -> u64 {
        target.stored_quad_bytes(self.is_halved())
    }

    pub(super) fn is_in_slabs(&self) -> bool {
        self.layout == ArrayLayout::Slabs
    }
}
