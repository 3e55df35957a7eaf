//! Whole commands, with their starts and their files, and where their wall time goes.

use std::path::PathBuf;

use super::record::WholeRun;
use super::timing::timed;
use crate::case::Document;
use crate::engine::results::{Seconds, Status};
use crate::error::{Error, Result};
use crate::files::results::folder::Mode;
use crate::gpu::Device;
use crate::studies::run::Context;
use crate::studies::run::console::Console;
use crate::studies::run::shard::Shard;
use crate::studies::sweep;

fn temporary_folder() -> PathBuf {
    std::env::temp_dir().join(format!("whorls-bench-{}", std::process::id()))
}

/// Removes what the runs have written.
pub fn remove_folder() {
    let _ = std::fs::remove_dir_all(temporary_folder());
}

/// A sweep of so many decays into a temporary folder, with this value of `output.keep`.
pub fn decays(device: &Device, name: String, count: usize, keep: &str) -> Result<WholeRun> {
    let folder = temporary_folder();
    remove_folder();
    std::fs::create_dir(&folder).map_err(|cause| Error::io("create", &folder, cause))?;
    let settings = [("output.keep".to_owned(), keep.into()), ("solver.dealias".to_owned(), "phase-shift".into())];
    let seeds = sweep::parse_variations(&[format!("initial.seed=0..{count}")])?;
    let document = Document::built_in("cbc")?;
    let context = Context { console: Console::new(true).into(), ..Context::default() };
    let ((_, merged), wall_seconds) = timed(|| {
        let mut sweep = sweep::Sweep::new(&document, &settings, seeds, Some(&folder), Shard::WHOLE, Mode::Fresh)?;
        sweep.run(|| Ok(vec![device.clone()]), &context)
    })?;

    let mut seconds = Seconds::default();
    for summary in merged.table.summaries {
        match summary {
            Some(summary) if summary.status == Status::Done => seconds += summary.seconds,
            _ => return Err(Error::failed(format!("{name} did not reach its end. Update the driver"))),
        }
    }
    Ok(WholeRun { name, wall_seconds, seconds })
}
