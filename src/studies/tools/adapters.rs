//! Lists this computer's adapters.

use std::fmt;

use crate::error::with_flags;
use crate::gpu::{self, AdapterListing, diagnose, human_bytes};
use crate::studies::run::console::Console;

/// An adapter that can be opened as a device. `Display` describes it in three lines.
#[derive(Clone, Debug)]
pub struct FoundAdapter {
    /// Its name, any part of which selects it.
    pub name: String,
    /// The graphics interface through which it is reached, such as Vulkan.
    pub backend: String,
    /// The name and the version of its driver.
    pub driver: String,
    /// Whether the computer's own processor stands in for a GPU.
    pub is_software: bool,
    /// Whether it can compute in double precision.
    pub supports_f64: bool,
    /// The bytes of its memory that whorls plans for.
    pub usable_bytes: u64,
    kind: String,
    bus: Option<String>,
    /// Whether an earlier entry is the same hardware.
    is_repeat: bool,
    /// The variable that allots it to other processes.
    hidden_by: Option<&'static str>,
    binding_bytes: u64,
    workgroup_bytes: u64,
}

impl FoundAdapter {
    fn new(listing: AdapterListing) -> Self {
        let summary = listing.summary;
        Self {
            name: summary.name,
            backend: summary.backend,
            driver: summary.driver,
            is_software: summary.software,
            supports_f64: listing.double_precision,
            usable_bytes: listing.usable_bytes,
            kind: if summary.software { "software".to_owned() } else { format!("{:?}", listing.kind) },
            bus: listing.bus,
            is_repeat: !listing.distinct,
            hidden_by: listing.hidden_by,
            binding_bytes: listing.limits.max_storage_buffer_binding_size,
            workgroup_bytes: listing.limits.max_compute_workgroup_storage_size.into(),
        }
    }
}

impl fmt::Display for FoundAdapter {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} ({}, {}", self.name, self.kind, self.backend)?;
        if self.is_repeat {
            write!(formatter, ", listed above under another backend or driver")?;
        }
        if let Some(variable) = self.hidden_by {
            write!(formatter, ", left out by {variable}")?;
        }
        write!(formatter, ")\n   driver: {}", self.driver)?;
        if let Some(bus) = &self.bus {
            write!(formatter, "; bus: {bus}")?;
        }
        write!(
            formatter,
            "\n   f64: {}; memory to plan for: {}; largest binding: {}; workgroup memory: {}",
            if self.supports_f64 { "yes" } else { "no" },
            human_bytes(self.usable_bytes),
            human_bytes(self.binding_bytes),
            human_bytes(self.workgroup_bytes),
        )
    }
}

/// This computer's adapters.
#[derive(Clone, Debug)]
pub struct FoundAdapters {
    /// Each adapter, in the order of the indices that select them.
    pub adapters: Vec<FoundAdapter>,
    cautions: Vec<String>,
}

impl FoundAdapters {
    /// Whether any of them is not a software adapter.
    pub fn has_gpu(&self) -> bool {
        self.adapters.iter().any(|adapter| !adapter.is_software)
    }

    /// Warns of any doubt about which of them are allotted to this process.
    pub fn warn_of_doubts(&self, console: &Console) {
        for caution in &self.cautions {
            console.warn(caution);
        }
    }
}

/// Searches this computer for adapters.
pub fn find_adapters() -> FoundAdapters {
    let (listings, cautions) = gpu::adapters();
    FoundAdapters { adapters: listings.into_iter().map(FoundAdapter::new).collect(), cautions }
}

/// Why this computer may show no GPU, and what to do about it.
pub fn gpu_advice() -> String {
    with_flags(&diagnose::advice())
}
