//! Recorded work: its memory, its shaders and its dispatches.

use super::array::{Array, Pool};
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

/// How a kernel meets a GPU's memory, as counted from its plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conduct {
    /// Of the bytes in the 128-byte lines that a workgroup touches, the share that it uses.
    pub line_share: f64,
    /// The most words that one access to workgroup memory wants from one bank.
    pub bank_conflict: u32,
}

impl Default for Conduct {
    fn default() -> Self {
        Self { line_share: 1.0, bank_conflict: 1 }
    }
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
    pub job: Job,
    pub groups: [u32; 3],
    /// Where the device keeps the workgroup counts of an optional dispatch.
    pub launch_slot: Option<usize>,
    pub bytes: u64,
    pub conduct: Conduct,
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

    /// The name and the conduct of each of those dispatches, and whether it is optional.
    pub fn conducts(&self, sequence: &Sequence, open: u32) -> Vec<(&str, Conduct, bool)> {
        let queued = self.queued(sequence, open).map(|index| &self.dispatches[index]);
        queued.map(|own| (self.shaders[own.shader].name.as_str(), own.conduct, own.launch_slot.is_some())).collect()
    }

    /// The bytes that those dispatches load and store, apart from the optional ones, and those of the optional ones.
    pub fn traffic(&self, sequence: &Sequence, open: u32) -> (u64, u64) {
        let bytes = |optional: bool| {
            let queued = self.queued(sequence, open).map(|index| &self.dispatches[index]);
            queued.filter(|dispatch| dispatch.launch_slot.is_some() == optional).map(|dispatch| dispatch.bytes).sum()
        };
        (bytes(false), bytes(true))
    }
}
