//! Whole commands, with their starts and their files, and where their wall time goes.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::case::Document;
use crate::error::{Error, Result};
use crate::gpu::Device;
use crate::output::summary::{Seconds, Status};
use crate::run::console::Console;
use crate::run::folder::Mode;
use crate::run::shard::Shard;
use crate::run::{Context, sweep};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WholeRun {
    pub name: String,
    pub wall_seconds: f64,
    /// The sum over the members. Batches overlap, so it may be more than the wall time.
    pub seconds: Seconds,
}

fn decays(device: &Device, name: String, (count, keep): (usize, &str), folder: &Path) -> Result<WholeRun> {
    let settings =
        [("output.keep", keep), ("solver.dealias", "phase-shift")].map(|(key, value)| (key.to_owned(), value.into()));
    let (seeds, document) =
        (sweep::parse_variations(&[format!("initial.seed=0..{count}")])?, Document::built_in("cbc")?);
    let context = Context { console: Console::new(true), ..Context::default() };
    let ((members, _), wall_seconds) = super::timed(|| {
        let mut sweep = sweep::Sweep::new(&document, &settings, seeds, Some(folder), Shard::WHOLE, Mode::Fresh)?;
        sweep.run(|| Ok(vec![device.clone()]), &context)
    })?;
    let mut seconds = Seconds::default();
    for (_, summary) in members {
        let done = summary.filter(|summary| summary.status == Status::Done);
        seconds +=
            done.ok_or_else(|| Error::failed(format!("{name} did not reach its end. Update the driver")))?.seconds;
    }
    Ok(WholeRun { name, wall_seconds, seconds })
}

/// Runs those whose name contains `filter`, in a temporary folder.
pub fn whole_runs(device: &Device, filter: &str) -> Result<Vec<WholeRun>> {
    let many = if device.is_software() { 16 } else { 1024 };
    let all = [("one decay".to_owned(), (1, "all")), (format!("{many} decays, tables only"), (many, "tables"))];
    let run = |(name, kind): (String, (usize, &str))| {
        let folder = std::env::temp_dir().join(format!("whorls-bench-{}", std::process::id()));
        std::fs::create_dir(&folder).map_err(|cause| Error::io("create", &folder, cause))?;
        let outcome = decays(device, name, kind, &folder);
        let _ = std::fs::remove_dir_all(&folder);
        outcome
    };
    all.into_iter().filter(|(name, _)| name.contains(filter)).map(run).collect()
}
