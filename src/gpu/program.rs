//! Recorded work: its memory, its shaders and its dispatches.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::ops::Range;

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
/// Where the kernel finds the job's further words.
pub(super) const STRIDE_WORDS: usize = KERNEL_WORDS;
pub(super) const BASE_WORDS: usize = STRIDE_WORDS + MOST_BINDINGS;
pub(super) const FIRST_MEMBER_WORD: usize = BASE_WORDS + MOST_BINDINGS;
/// A uniform buffer is bound at multiples of 256 bytes.
pub(super) const JOB_BYTES: u64 = (size_of::<JobUniform>() as u64).next_multiple_of(256);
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
    /// For each bound array, the plane at which its buffer begins, counted through all members.
    pub bases: [u32; MOST_BINDINGS],
    /// Only the plans for a GPU can begin with another than 0.
    pub first_member: u32,
}

impl JobUniform {
    /// A job with this gate, and zeros for the rest.
    pub fn gated(gate: u32) -> Self {
        Self {
            first_layer: 0,
            end_layer: 0,
            gate,
            fields: 0,
            words: [0; KERNEL_WORDS],
            strides: [0; MOST_BINDINGS],
            bases: [0; MOST_BINDINGS],
            first_member: 0,
        }
    }

    /// Its words as they lie in the uniform buffer.
    pub fn encoded(&self) -> Vec<u32> {
        let header = [self.first_layer, self.end_layer, self.gate, self.fields];
        let mut words = [&header[..], &self.words, &self.strides, &self.bases, &[self.first_member]].concat();
        words.resize(JOB_BYTES as usize / size_of::<u32>(), 0);
        words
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

/// What a dispatch does with one of its buffers.
#[derive(Clone, Copy)]
pub(super) struct BufferUse {
    /// The place of its array among the kernel's bindings.
    pub binding: usize,
    pub is_written: bool,
    /// That of its array, which has no fields if that is a table or a raw buffer.
    pub shape: Shape,
    /// The planes that each member has in it, and the bytes of each. Both are 0 where there are no fields.
    pub planes: u32,
    pub plane_bytes: u64,
    /// Whether each position of the kernel reaches only its own plane of it.
    pub is_by_planes: bool,
}

/// What it takes to run a kernel on any range of its planes.
#[derive(Clone, Copy)]
pub(super) struct PlaneWork {
    /// Those of its whole domain.
    pub planes: u32,
    pub items_a_plane: u64,
    /// The items that a workgroup takes.
    pub lanes: u32,
}

#[derive(Clone)]
pub(super) struct Dispatch {
    pub shader: usize,
    /// The buffer for each of the shader's resources.
    pub buffers: Vec<BufferId>,
    /// What it does with each.
    pub uses: Vec<BufferUse>,
    pub job: JobUniform,
    /// The workgroups along x, y and z. The last is the count of members.
    pub groups: [u32; 3],
    /// Where the device keeps the workgroup counts of an optional dispatch.
    pub launch_slot: Option<usize>,
    /// The most bytes that it can move, from the sizes of its arrays.
    pub most_bytes: u64,
    /// None if it cannot be cut into ranges of planes.
    pub plane_work: Option<PlaneWork>,
    /// Its own index, or in an ordering that of the recorded dispatch of which it is a piece.
    pub origin: usize,
}

impl Dispatch {
    pub fn bound(&self) -> impl Iterator<Item = (&BufferId, &BufferUse)> {
        self.buffers.iter().zip(&self.uses)
    }
}

/// A run of dispatches that the host can queue.
#[derive(Clone, Debug, Default)]
pub struct Sequence {
    pub(super) dispatches: Range<usize>,
    /// The storages that were reserved while it was recorded.
    pub(super) storages: Range<usize>,
    /// The scratch storages that were still in use at its end.
    pub(super) kept: Vec<usize>,
}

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
        sequence.dispatches.clone().filter(move |&index| self.dispatches[index].job.gate & !open == 0)
    }

    /// Whether a storage is scratch that means nothing before `sequence` or after it.
    pub(super) fn is_local(&self, sequence: &Sequence, storage: usize) -> bool {
        let is_reserved_within = sequence.storages.contains(&storage);
        self.pool.storages[storage].is_scratch && is_reserved_within && !sequence.kept.contains(&storage)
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
