//! `whorls bench`

use std::path::PathBuf;

use super::arguments::DeviceArguments;
use super::report::page_path;
use super::{print, tabulate};
use crate::bench::{self, Benchmark, Entry};
use crate::error::{Error, Result};
use crate::output::report::page::Page;
use crate::output::rounded;
use crate::run::console::Console;

#[derive(clap::Args)]
pub struct Bench {
    /// Print the result as JSON, with the device, driver, backend and version
    #[arg(long)]
    json: bool,
    /// Also list the time of each kernel
    #[arg(long)]
    profile: bool,
    /// Run only the entries whose name contains this text
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    only: String,
    /// Tabulate and chart saved results, and run nothing
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["json", "profile", "only"])]
    compare: Vec<PathBuf>,
    /// Where --compare writes its chart
    #[arg(short, long, value_name = "FILE", default_value = "bench.html")]
    output: PathBuf,
    #[command(flatten)]
    device: DeviceArguments,
}

fn words(header: &[&str]) -> Vec<String> {
    header.iter().map(|word| (*word).to_owned()).collect()
}

fn show(benchmark: &Benchmark) -> Result<()> {
    print(format!(
        "{}: a copy moves {} GB/s\n",
        benchmark.device_name(),
        rounded(benchmark.copy_bytes_per_second / 1e9, 3)
    ))?;
    let percent = |share: f64| format!("{:.0} %", 100.0 * share);
    let row = |entry: &Entry| {
        let (bytes, share) = (entry.bytes.map(|bytes| format!("{bytes:.0}")), entry.bandwidth_share.map(percent));
        let [compile, warm_up] =
            [entry.compile_seconds, entry.warm_up_seconds].map(|seconds| format!("{seconds:.1} s"));
        let check = entry.fault.as_ref().map_or("ok".to_owned(), |fault| format!("WRONG: {fault}"));
        vec![
            entry.name.clone(),
            rounded(entry.nanoseconds, 3),
            percent(entry.spread),
            bytes.unwrap_or_default(),
            share.unwrap_or_default(),
            compile,
            warm_up,
            check,
        ]
    };
    let header = words(&["entry", "ns", "spread", "bytes", "of copy", "compile", "warm-up", "result"]);
    print(tabulate(&[header].into_iter().chain(benchmark.entries.iter().map(row)).collect::<Vec<_>>()))?;
    print("\nns and bytes are for a point and stage, or for a point of one real field in a transform.")?;
    for entry in benchmark.entries.iter().filter(|entry| !entry.kernels.is_empty()) {
        let total: f64 = entry.kernels.iter().map(|kernel| kernel.seconds).sum();
        let mut rows = vec![words(&[&entry.name, "dispatches a step", "ms", "share", "MB"])];
        for kernel in &entry.kernels {
            let [time, bytes] = [1e3 * kernel.seconds, kernel.bytes as f64 / 1e6].map(|value| rounded(value, 3));
            rows.push(vec![
                kernel.name.clone(),
                kernel.dispatches.to_string(),
                time,
                percent(kernel.seconds / total),
                bytes,
            ]);
        }
        print(format!("\n{}", tabulate(&rows)))?;
    }
    Ok(())
}

fn compare(paths: &[PathBuf], output: PathBuf) -> Result<()> {
    let ((figure, rows), mut page) = (bench::compare(paths)?, Page::default());
    let path = page_path(output, None)?;
    page.figures([figure]);
    page.table(&rows);
    page.write(&path, "Benchmarks")?;
    print(format!("{}\n\n{}", tabulate(&rows), path.display()))
}

impl Bench {
    pub fn execute(self) -> Result<()> {
        if !self.compare.is_empty() {
            return compare(&self.compare, self.output);
        }
        let console = Console::default();
        let benchmark = bench::run(&self.device.open(&console)?, &self.only, self.profile, &console)?;
        if benchmark.entries.is_empty() {
            return Err(Error::input(format!(
                "no entry that fits the device has `{}` in its name. Try spectral, compact, channel, sweep or fft",
                self.only
            )));
        }
        if self.json { print(format!("{:#}", serde_json::json!(benchmark))) } else { show(&benchmark) }?;
        let wrong = benchmark.entries.iter().filter(|entry| entry.fault.is_some()).count();
        if wrong == 0 {
            Ok(())
        } else {
            Err(Error::failed(format!(
                "{wrong} entries gave a wrong result. Update the driver, or try another backend"
            )))
        }
    }
}
