//! The few choices of a plan that only timing on the user's own card can settle, and the file that keeps them.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::host;

/// The kind of processor that a plan is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Few registers an invocation, and fast workgroup memory.
    Gpu,
    /// A software adapter: spills are cheap, barriers and loads are dear.
    Cpu,
}

/// A tuning changes the order of some sums, and so a run keeps the one that it began with.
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
        let radix = if is_gpu { 4 } else { 12 };
        Self { radix, invocations: 256, workgroup_bytes: 32_768, gathers: is_gpu }
    }

    /// The tunings that differ from this one in one choice, a list for each choice.
    pub const CHOICES: [fn(Self) -> Vec<Self>; 4] = [
        |tuning| [true, false].map(|gathers| Self { gathers, ..tuning }).to_vec(),
        |tuning| [4, 8, 12, 16].map(|radix| Self { radix, ..tuning }).to_vec(),
        |tuning| [256, 128].map(|invocations| Self { invocations, ..tuning }).to_vec(),
        |tuning| [32_768, 16_384].map(|workgroup_bytes| Self { workgroup_bytes, ..tuning }).to_vec(),
    ];

    /// Whether each choice is one of the candidates, as a file that was edited may not have it. Files of 0.2.0 may ask
    /// for 512 invocations, and get 256.
    pub fn is_candidate(self) -> bool {
        let mut granted = self;
        if granted.invocations == 512 {
            granted.invocations = 256;
        }
        Self::CHOICES.iter().all(|choice| choice(granted).contains(&granted))
    }

    /// Where the tunings of all adapters are kept.
    pub fn path() -> Option<PathBuf> {
        match host::path_in("WHORLS_TUNING") {
            Some(path) => Some(path),
            None => Some(host::configuration_folder()?.join("whorls/tuning.json")),
        }
    }

    /// The tuning of each adapter and driver. An error says what is wrong with the file.
    pub fn stored() -> Result<BTreeMap<String, Self>, String> {
        match Self::path() {
            Some(path) if path.exists() => Self::read_all(&path).map_err(|cause| {
                format!("{} is not used: {cause}. Delete it, or run `whorls bench --tune`", path.display())
            }),
            _ => Ok(BTreeMap::new()),
        }
    }

    fn read_all(path: &Path) -> Result<BTreeMap<String, Self>, Box<dyn Error>> {
        let text = std::fs::read_to_string(path)?;
        let tunings: BTreeMap<String, Self> = serde_json::from_str(&text)?;
        if !tunings.values().all(|tuning| tuning.is_candidate()) {
            return Err("it has a value that is not among the candidates".into());
        }
        Ok(tunings)
    }
}
