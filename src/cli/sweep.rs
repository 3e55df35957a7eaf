//! `whorls sweep`

use super::arguments::{CaseArguments, DeviceArguments, FolderArguments};
use super::{print, tabulate};
use crate::error::{Error, ErrorKind, Result};
use crate::gpu::{self, Device};
use crate::output::summary::Status;
use crate::output::{files, pooled, rounded};
use crate::run::console::Console;
use crate::run::shard::Shard;
use crate::run::{job, sweep};

const MOST_MESSAGES: usize = 10;
const MOST_ROWS: usize = 64;

#[derive(clap::Args)]
pub struct Sweep {
    #[command(flatten)]
    case: CaseArguments,
    /// A dotted key and its values: a,b,c, a half-open range such as 0..8, or a JSON array
    #[arg(long, value_name = "KEY=VALUES", required = true)]
    vary: Vec<String>,
    /// Take every Nth member from member I, counted from 0. `auto` asks Slurm or the MPI launcher
    #[arg(long, value_name = "I/N|auto")]
    shard: Option<String>,
    #[command(flatten)]
    folder: FolderArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

/// The adapter that was named, all GPUs, or the GPU of this process's local rank.
fn open_devices(arguments: &DeviceArguments, shard: Shard, console: &Console) -> Result<Vec<Device>> {
    let rank = match (arguments.device.as_deref(), shard.local_rank) {
        (Some("all"), _) => None,
        (None, Some(rank)) => Some(rank),
        _ => return Ok(vec![arguments.open(console)?]),
    };
    let (adapters, cautions) = gpu::adapters();
    let indices: Vec<usize> = (0..adapters.len()).filter(|&index| adapters[index].shares_sweeps).collect();
    if indices.is_empty() {
        return Ok(vec![arguments.with_index(None).open(console)?]);
    }
    let chosen = rank.map_or(&indices[..], |rank| &indices[rank % indices.len()..][..1]);
    let (mut devices, mut faults) = (Vec::new(), Vec::new());
    for &index in chosen {
        match arguments.with_index(Some(index)).open(console) {
            Ok(mut device) => {
                device.cautions.clone_from(&cautions);
                devices.push(device);
            }
            Err(fault) => faults.push(fault),
        }
    }
    if devices.is_empty() {
        return Err(faults.remove(0));
    }
    faults.iter().for_each(|fault| console.warn(format!("a device is passed over: {fault}")));
    Ok(devices)
}

fn cell(value: f64) -> String {
    if value.is_finite() { rounded(value, 6) } else { String::new() }
}

/// A table without its empty columns, and without its middle if it is long.
fn shortened(mut rows: Vec<Vec<String>>) -> Vec<Vec<String>> {
    let filled: Vec<bool> =
        (0..rows[0].len()).map(|column| rows[1..].iter().any(|row| !row[column].is_empty())).collect();
    for row in &mut rows {
        let mut filled = filled.iter();
        row.retain(|_| filled.next() == Some(&true));
    }
    if rows.len() > 1 + MOST_ROWS {
        rows.splice(1 + MOST_ROWS / 2..rows.len() - MOST_ROWS / 2, [vec!["…".to_owned()]]);
    }
    rows
}

impl Sweep {
    pub fn execute(self) -> Result<()> {
        let (context, definition) = (self.folder.context()?, sweep::parse_variations(&self.vary)?);
        let shard = self.shard.map_or(Ok(Shard::WHOLE), |text| Shard::parse(&text, |name| std::env::var(name).ok()))?;
        let (document, settings) = self.case.parts()?;
        let mut sweep =
            sweep::Sweep::new(&document, &settings, definition, self.folder.output.as_deref(), shard, context.mode)?;
        let (members, merged) = sweep.run(|| open_devices(&self.device, shard, &context.console), &context)?;
        let ended = || members.iter().filter_map(|(member, summary)| Some((member, summary.as_ref()?)));
        let diverged: Vec<_> = ended().filter(|(_, summary)| summary.status == Status::Diverged).collect();
        for (member, summary) in diverged.iter().take(MOST_MESSAGES) {
            context.console.warn(format!("member {member} {}", summary.message.as_deref().unwrap_or_default()));
        }
        print(tabulate(&shortened(merged.results.rows(cell))) + "\n")?;
        if !merged.pools.is_empty() {
            print(tabulate(&shortened(pooled::rows(&sweep.definition, &merged.pools, cell))) + "\n")?;
            merged.pools.iter().enumerate().take(MOST_MESSAGES).for_each(|(pool, summary)| {
                let own = summary.iter().flat_map(pooled::doubts);
                own.for_each(|doubt| context.console.warn(format!("pool {pool}: {doubt}")))
            });
        }
        let (done, left) = (ended().count() - diverged.len(), members.len() - ended().count());
        print(format!("{done} done, {} diverged, {left} left", diverged.len()))?;
        print(format!(
            "{}\n{}",
            sweep.folder.join(files::RESULTS).display(),
            sweep.folder.join(files::REPORT).display()
        ))?;
        match (left, diverged.len()) {
            (0, 0) => Ok(()),
            (0, count) => Err(Error::new(
                ErrorKind::Diverged,
                format!("{count} of {} members diverged, and are marked in the table", members.len()),
            )),
            _ => Err(job::stopped()),
        }
    }
}
