//! `whorls devices`

use super::print;
use crate::error::{Error, Result};
use crate::gpu::{self, diagnose, human_bytes};
use crate::studies::run::console::Console;

pub fn execute() -> Result<()> {
    let (adapters, cautions) = gpu::adapters();
    for (index, adapter) in adapters.iter().enumerate() {
        let (summary, limits) = (&adapter.summary, &adapter.limits);
        let kind = if summary.software { "software".to_owned() } else { format!("{:?}", adapter.kind) };
        let repeat = if adapter.distinct { "" } else { ", listed above under another backend or driver" };
        let hidden = adapter.hidden_by.map(|variable| format!(", left out by {variable}")).unwrap_or_default();
        let bus = adapter.bus.as_ref().map(|bus| format!("; bus: {bus}")).unwrap_or_default();
        print(format!(
            "{index}: {} ({kind}, {}{repeat}{hidden})\n   driver: {}{bus}",
            summary.name, summary.backend, summary.driver
        ))?;
        print(format!(
            "   f64: {}; memory to plan for: {}; largest binding: {}; workgroup memory: {}",
            if adapter.double_precision { "yes" } else { "no" },
            human_bytes(adapter.usable_bytes),
            human_bytes(limits.max_storage_buffer_binding_size),
            human_bytes(limits.max_compute_workgroup_storage_size.into()),
        ))?;
    }
    cautions.iter().for_each(|caution| Console::default().warn(caution));
    if adapters.is_empty() {
        return Err(Error::device(format!("no adapter was found.\n{}", diagnose::advice())));
    }
    if adapters.iter().all(|adapter| adapter.summary.software) {
        print(format!("\nNo GPU was found.\n{}", diagnose::advice()))?;
    }
    Ok(())
}
