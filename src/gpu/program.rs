//! Recorded work: its memory, its shaders and its dispatches.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use super::array::{Array, Shape};
use super::pool::MemoryPool;
use super::target::Target;

/// The words of a job that belong to its kernel.
pub(super) const KERNEL_WORDS: usize = 52;
/// The last of those words has the item at which a round of workgroups begins.
pub(super) const FIRST_ITEM_WORD: usize = KERNEL_WORDS - 1;
/// WebGPU's default limit on storage buffers.
pub(super) const MOST_BINDINGS: usize = 8;
/// WebGPU's default limit on the workgroups of a dispatch along one axis.
const MOST_GROUPS: u32 = 65_535;
pub(super) const JOB_BYTES: u64 = size_of::<JobUniform>() as u64;
const _: () = assert!(JOB_BYTES == 256, "the shader's struct, and the alignment of uniform buffers");
/// The device keeps the workgroup counts of an optional dispatch in one `vec4u`.
pub(super) const LAUNCH_SLOT_BYTES: u64 = 16;

/// What the host tells one dispatch. It is `Job` of `gpu/prelude.wgsl`.
#[derive(Clone, Copy)]
pub(super) struct JobUniform {
    pub first_layer: u32,
    pub end_layer: u32,
    /// The gates that must be open for a member.
    pub gate: u32,
    pub fields: u32,
    pub words: [u32; KERNEL_WORDS],
    /// The count of fields of each bound array. To the kernel they are further words.
    pub strides: [u32; MOST_BINDINGS],
}

impl JobUniform {
    /// A job with this gate, and zeros for the rest.
    pub fn gated(gate: u32) -> Self {
        Self { first_layer: 0, end_layer: 0, gate, fields: 0, words: [0; KERNEL_WORDS], strides: [0; MOST_BINDINGS] }
    }

    /// Its words as they lie in the uniform buffer.
    pub fn encoded(&self) -> Vec<u32> {
        let header = [self.first_layer, self.end_layer, self.gate, self.fields];
        [&header[..], &self.words, &self.strides].concat()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Code {
    Wgsl(String),
    #[cfg(feature = "vkfft")]
    SpirV(Vec<u32>),
}

impl Code {
    pub fn wgsl(&self) -> Option<&str> {
        match self {
            Self::Wgsl(text) => Some(text),
            #[cfg(feature = "vkfft")]
            Self::SpirV(_) => None,
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Wgsl(text) => text.len(),
            #[cfg(feature = "vkfft")]
            Self::SpirV(words) => size_of_val(words.as_slice()),
        }
    }
}

/// What a shader expects at one binding number.
pub(super) struct Resource {
    pub binding: u32,
    pub read_only: bool,
}

pub(super) struct Shader {
    pub name: String,
    pub code: Code,
    pub resources: Vec<Resource>,
    /// Such a shader always runs with bounds checks.
    pub has_user_code: bool,
}

/// One buffer of a storage in the pool.
#[derive(Clone, Copy, Hash)]
pub(super) struct BufferId {
    pub storage: usize,
    pub slab: u32,
}

impl BufferId {
    /// The buffer that has this slab of an array, or the only one of an array that is not cut.
    pub fn of(array: &Array, slab: u32) -> Self {
        Self { storage: array.storage, slab: if array.is_in_slabs() { slab } else { 0 } }
    }
}

pub(super) struct Dispatch {
    pub shader: usize,
    /// The buffer for each of the shader's resources.
    pub buffers: Vec<BufferId>,
    /// The shape of the array in each, which has no fields if that is a table or a raw buffer.
    pub shapes: Vec<Shape>,
    pub job: JobUniform,
    /// The workgroups along x, y and z. The last is the count of members.
    pub groups: [u32; 3],
    /// Where the device keeps the workgroup counts of an optional dispatch.
    pub launch_slot: Option<usize>,
    /// The most bytes that it can move, from the sizes of its arrays.
    pub most_bytes: u64,
}

/// A run of dispatches that the host can queue.
#[derive(Clone, Debug, Default)]
pub struct Sequence(pub(super) std::ops::Range<usize>);

pub struct Program {
    pub target: Target,
    pub(super) pool: MemoryPool,
    pub(super) shaders: Vec<Shader>,
    pub(super) dispatches: Vec<Dispatch>,
    /// The launch slots of the optional dispatches.
    pub(super) launches: Array,
}

impl Program {
    pub fn device_bytes(&self) -> u64 {
        let mut total = JOB_BYTES * self.dispatches.len() as u64;
        for storage in self.pool.storages.iter().filter(|storage| storage.host.is_none()) {
            total = total.saturating_add(storage.bytes.saturating_mul(storage.buffers.into()));
        }
        total
    }

    /// The text of each kernel that is in WGSL.
    pub fn sources(&self) -> impl Iterator<Item = &str> {
        self.shaders.iter().filter_map(|shader| shader.code.wgsl())
    }

    pub fn largest_buffer(&self) -> u64 {
        self.pool.storages.iter().map(|storage| storage.bytes).max().unwrap_or(1)
    }

    /// Whether the device can bind each buffer and launch each dispatch. If not, more slabs are needed.
    pub fn fits_bindings(&self) -> bool {
        let mut group_counts = self.dispatches.iter().flat_map(|dispatch| dispatch.groups);
        self.largest_buffer() <= self.target.binding_bytes && group_counts.all(|count| count <= MOST_GROUPS)
    }

    /// The shader of the dispatch with this index.
    pub(super) fn shader_of(&self, dispatch: usize) -> &Shader {
        &self.shaders[self.dispatches[dispatch].shader]
    }

    /// The dispatches of `sequence` that are queued when the gates in `open` are.
    pub(super) fn queued(&self, sequence: &Sequence, open: u32) -> impl Iterator<Item = usize> + use<'_> {
        sequence.0.clone().filter(move |&index| self.dispatches[index].job.gate & !open == 0)
    }

    pub fn dispatch_count(&self, sequence: &Sequence, open: u32) -> usize {
        self.queued(sequence, open).count()
    }

    /// The name of each kernel, and a number for its code, which another program's kernel may share.
    pub fn kernels(&self) -> impl Iterator<Item = (&str, u64)> {
        self.shaders.iter().map(|shader| (shader.name.as_str(), hash_of(&shader.code)))
    }

    /// All that a device is given to run, so that two programs can be compared.
    #[cfg(test)]
    pub fn number(&self) -> u64 {
        let mut dispatches = Vec::new();
        for dispatch in &self.dispatches {
            let code = &self.shaders[dispatch.shader].code;
            dispatches.push((code, &dispatch.buffers, dispatch.job.encoded(), dispatch.groups));
        }
        let storages: Vec<_> = self.pool.storages.iter().map(|storage| (storage.bytes, &storage.contents)).collect();
        hash_of((dispatches, storages))
    }
}

/// A hash that is the same in every process of one build.
pub fn hash_of(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
