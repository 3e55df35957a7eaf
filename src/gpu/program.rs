//! Recorded work: its memory, its shaders and its dispatches.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use super::array::{Array, Pool, Shape};
use super::target::Target;

/// `Job` of `gpu/prelude.wgsl`: its layers, gate and fields, the kernel's own words, and a stride for each binding.
pub(super) type Job = [u32; 4 + JOB_WORDS + MOST_BINDINGS];
pub(super) const JOB_WORDS: usize = 52;
/// The last of those words has the item at which a round of workgroups begins.
pub(super) const FIRST_ITEM: usize = JOB_WORDS - 1;
/// WebGPU's default limit on storage buffers.
pub(super) const MOST_BINDINGS: usize = 8;
pub(super) const JOB_BYTES: u64 = size_of::<Job>() as u64;
const _: () = assert!(JOB_BYTES == 256, "the shader's struct, and the alignment of uniform buffers");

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

    pub fn len(&self) -> usize {
        match self {
            Self::Wgsl(text) => text.len(),
            #[cfg(feature = "vkfft")]
            Self::SpirV(words) => 4 * words.len(),
        }
    }
}

pub(super) struct Resource {
    pub binding: u32,
    pub read_only: bool,
    pub texture: bool,
}

pub(super) struct Shader {
    pub name: String,
    pub code: Code,
    pub resources: Vec<Resource>,
    pub always_checked: bool,
}

pub(super) struct Dispatch {
    pub shader: usize,
    /// Storage and slab of each buffer.
    pub buffers: Vec<(usize, u32)>,
    /// The shape of the array in each, which has no fields if that is a table or a raw buffer.
    pub shapes: Vec<Shape>,
    pub job: Job,
    pub groups: [u32; 3],
    /// Where the device keeps the workgroup counts of an optional dispatch.
    pub launch_slot: Option<usize>,
    /// The most bytes that it can move, from the sizes of its arrays.
    pub most_bytes: u64,
}

impl Dispatch {
    pub fn gate(&self) -> u32 {
        self.job[2]
    }
}

/// A run of dispatches that the host can queue.
#[derive(Clone, Debug, Default)]
pub struct Sequence(pub(super) std::ops::Range<usize>);

pub struct Program {
    pub target: Target,
    pub(super) pool: Pool,
    pub(super) shaders: Vec<Shader>,
    pub(super) dispatches: Vec<Dispatch>,
    pub(super) launches: Array,
}

impl Program {
    pub fn device_bytes(&self) -> u64 {
        let hosts = self.pool.storages.iter().filter(|storage| storage.host.is_none());
        let buffers = hosts.map(|storage| storage.bytes.saturating_mul(storage.buffers.into()));
        buffers.fold(JOB_BYTES * self.dispatches.len() as u64, u64::saturating_add)
    }

    /// The text of each kernel that is in WGSL.
    pub fn sources(&self) -> impl Iterator<Item = &str> {
        self.shaders.iter().filter_map(|shader| shader.code.wgsl())
    }

    pub fn largest_buffer(&self) -> u64 {
        self.pool.storages.iter().map(|storage| storage.bytes).max().unwrap_or(1)
    }

    pub fn fits_bindings(&self) -> bool {
        self.largest_buffer() <= self.target.binding_bytes
            && self.dispatches.iter().all(|dispatch| dispatch.groups.iter().all(|&count| count <= 65_535))
    }

    /// The dispatches of `sequence` that are queued when the gates in `open` are.
    pub(super) fn queued(&self, sequence: &Sequence, open: u32) -> impl Iterator<Item = usize> + use<'_> {
        sequence.0.clone().filter(move |&index| self.dispatches[index].gate() & !open == 0)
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
        let dispatch = |one: &Dispatch| (&self.shaders[one.shader].code, one.buffers.clone(), one.job, one.groups);
        let storages: Vec<_> = self.pool.storages.iter().map(|storage| (storage.bytes, &storage.contents)).collect();
        hash_of((self.dispatches.iter().map(dispatch).collect::<Vec<_>>(), storages))
    }
}

pub fn hash_of(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
