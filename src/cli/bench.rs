//! `whorls bench`

use std::path::PathBuf;

use super::arguments::DeviceArguments;
use super::print;
use super::report::page_path;
use super::table::tabulate;
use crate::bench::{self, Benchmark, Count, Entry, Pass, WholeRun};
use crate::error::{Error, Result};
use crate::gpu::{Device, Style, Tuning};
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
    /// Time the plans for a GPU even on a software adapter
    #[arg(long)]
    gpu_plans: bool,
    /// Only count cache lines, bank conflicts and idle dispatches in the plans for a GPU, which needs no device
    #[arg(long, conflicts_with_all = ["gpu_plans", "tune"])]
    count: bool,
    /// Time the candidates for radix, team and fusion, and keep the fastest for this adapter and driver
    #[arg(long, conflicts_with_all = ["json", "profile"])]
    tune: bool,
    /// Tabulate and chart saved results, and run nothing
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["json", "profile", "only", "gpu_plans", "count", "tune"])]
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

fn percent(share: f64) -> String {
    format!("{:.0} %", 100.0 * share)
}

fn show_counts(counts: &[Count], each_pass: bool) -> Result<()> {
    let mut rows = vec![words(&[
        "plan for a GPU",
        "bytes",
        "dispatches a step",
        "idle",
        "least of a cache line",
        "worst bank conflict",
    ])];
    let row = |indent: &str, bytes: String, pass: &Pass| {
        let [dispatches, idle] = [pass.dispatches, pass.idle_dispatches].map(|count| count.to_string());
        vec![
            format!("{indent}{}", pass.name),
            bytes,
            dispatches,
            idle,
            percent(pass.line_share),
            pass.bank_conflict.to_string(),
        ]
    };
    for count in counts {
        rows.push(row("", format!("{:.0}", count.bytes), &count.whole));
        rows.extend(count.passes.iter().filter(|_| each_pass).map(|pass| row("  ", String::new(), pass)));
    }
    print(format!("{}\n\nThese are counted, and not timed. A bank conflict of 1 is none.", tabulate(&rows)))
}

fn tune(device: &Device, filter: &str, console: &Console) -> Result<()> {
    let (tried, best) = bench::tune(device, filter, console)?;
    let row = |&(tuning, time): &(Tuning, Option<f64>)| {
        let choices = [tuning.radix, tuning.invocations, tuning.workgroup_bytes].map(|choice| choice.to_string());
        let time = time.map_or("fails".to_owned(), |time| rounded(time, 3));
        let rest = [tuning.gathers.to_string(), time, if tuning == best { "kept" } else { "" }.to_owned()];
        [choices, rest].concat()
    };
    let header = words(&["radix", "invocations", "workgroup bytes", "gathers", "ns", ""]);
    print(tabulate(&[header].into_iter().chain(tried.iter().map(row)).collect::<Vec<_>>()))
}

fn show(benchmark: &Benchmark, each_pass: bool) -> Result<()> {
    print(format!(
        "{}: a copy moves {} GB/s\n",
        benchmark.device_name(),
        rounded(benchmark.copy_bytes_per_second / 1e9, 3)
    ))?;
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
    if !benchmark.runs.is_empty() {
        let row = |WholeRun { name, wall_seconds, seconds }: &WholeRun| {
            let parts = [*wall_seconds, seconds.compiling, seconds.starting, seconds.stepping, seconds.writing];
            [name.clone()].into_iter().chain(parts.map(|seconds| format!("{seconds:.2} s"))).collect()
        };
        let header = words(&["whole run", "wall", "compiling", "starting", "stepping", "writing"]);
        print(format!(
            "\n{}",
            tabulate(&[header].into_iter().chain(benchmark.runs.iter().map(row)).collect::<Vec<_>>())
        ))?;
    }
    if benchmark.counts.is_empty() {
        Ok(())
    } else {
        print("").and_then(|()| show_counts(&benchmark.counts, each_pass))
    }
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
        if self.count {
            let counts = bench::counts(&self.only)?;
            return match (counts.is_empty(), self.json) {
                (true, _) => Err(Error::input(format!(
                    "no plan has `{}` in its name. Try spectral, compact or channel",
                    self.only
                ))),
                (_, true) => print(format!("{:#}", serde_json::json!({ "counts": counts }))),
                _ => show_counts(&counts, self.profile),
            };
        }
        let console = Console::default();
        let device = self.device.open_as(self.gpu_plans.then_some(Style::Gpu), &console)?;
        if self.tune {
            return tune(&device, &self.only, &console);
        }
        let benchmark = bench::run(&device, &self.only, self.profile, &console)?;
        if benchmark.entries.is_empty() && benchmark.runs.is_empty() {
            return Err(Error::input(format!(
                "no entry that fits the device has `{}` in its name. Try spectral, compact, channel, sweep, decay or fft",
                self.only
            )));
        }
        if self.json { print(format!("{:#}", serde_json::json!(benchmark))) } else { show(&benchmark, self.profile) }?;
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
