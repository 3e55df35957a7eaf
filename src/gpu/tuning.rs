//! The few choices of a plan that only timing on the user's own card can settle, and the file that keeps them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// The kind of processor that a plan is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Few registers an invocation, and fast workgroup memory.
    Gpu,
    /// A software adapter: spills are cheap, barriers and loads are dear.
    Cpu,
}

/// It changes the order of some sums, and so a run keeps the one that it began with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Tuning {
    /// The largest radix of a transform in f32.
    pub radix: u32,
    /// The invocations of a workgroup that shares lines.
    pub invocations: u32,
    /// The workgroup memory to aim for. Less lets more groups share a compute unit, and takes more barriers.
    pub workgroup_bytes: u32,
    /// Whether the spectral box sums its fluxes in the registers of their last transform.
    pub gathers: bool,
}

impl Tuning {
    /// On a GPU a small radix gives a line more invocations, which hide the waits for memory. On a software adapter,
    /// gathering runs a quarter slower and compiles ten times as long.
    pub fn usual(style: Style) -> Self {
        let is_gpu = style == Style::Gpu;
        Self { radix: if is_gpu { 4 } else { 12 }, invocations: 256, workgroup_bytes: 32_768, gathers: is_gpu }
    }

    /// The tunings that differ from this one in one choice, a list for each choice.
    pub const CHOICES: [fn(Self) -> Vec<Self>; 4] = [
        |own| [true, false].map(|gathers| Self { gathers, ..own }).to_vec(),
        |own| [4, 8, 12, 16].map(|radix| Self { radix, ..own }).to_vec(),
        |own| [256, 128].map(|invocations| Self { invocations, ..own }).to_vec(),
        |own| [32_768, 16_384].map(|workgroup_bytes| Self { workgroup_bytes, ..own }).to_vec(),
    ];

    /// Whether each choice is one of the candidates, as a file that was edited may not have it. Files of 0.2.0 may ask
    /// for 512 invocations, and get 256.
    pub fn is_candidate(self) -> bool {
        let granted = if self.invocations == 512 { Self { invocations: 256, ..self } } else { self };
        Self::CHOICES.iter().all(|choice| choice(granted).contains(&granted))
    }

    /// Where the tunings of all adapters are kept.
    pub fn path() -> Option<PathBuf> {
        crate::gpu::host::user_path("WHORLS_TUNING", ["XDG_CONFIG_HOME", "APPDATA"], ".config", "whorls/tuning.json")
    }

    /// The tuning of each adapter and driver. An error says what is wrong with the file.
    pub fn stored() -> Result<BTreeMap<String, Self>, String> {
        let Some(path) = Self::path().filter(|path| path.exists()) else { return Ok(BTreeMap::new()) };
        let text = std::fs::read_to_string(&path).map_err(|cause| cause.to_string());
        let read = text.and_then(|text| serde_json::from_str(&text).map_err(|cause| cause.to_string()));
        let checked = read.and_then(|all: BTreeMap<String, Self>| match all.values().all(|own| own.is_candidate()) {
            true => Ok(all),
            false => Err("it has a value that is not among the candidates".to_owned()),
        });
        checked.map_err(|cause| {
            format!("{} is not used: {cause}. Delete it, or run `whorls bench --tune`", path.display())
        })
    }
}
