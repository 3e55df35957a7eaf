//! `whorls bench`

use std::path::PathBuf;

use super::arguments::{DeviceArguments, StopArguments};
use super::print;
use super::report::page_path;
use super::table::tabulate;
use crate::engine::numerics::digits::rounded;
use crate::error::{Error, ErrorKind, Result};
use crate::files::report::page::Page;
use crate::files::results::folder::Mode;
use crate::gpu::{Device, Style, Tuning};
use crate::studies::bench::{self, Benchmark, Count, Entry, Pass, Sizes, WholeRun};
use crate::studies::run::Context;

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
    /// Write the JSON to this file, and again as each entry ends
    #[arg(long, value_name = "FILE", conflicts_with_all = ["count", "tune"])]
    save: Option<PathBuf>,
    /// Take the small grids, as a software adapter does without --gpu-plans
    #[arg(long)]
    small: bool,
    /// Only count bytes, cache lines, bank conflicts and idle dispatches in the plans for a GPU, which needs no device
    #[arg(long, conflicts_with_all = ["gpu_plans", "tune"])]
    count: bool,
    /// Time the candidates for radix, team and fusion, and keep the fastest for this adapter and driver
    #[arg(long, conflicts_with_all = ["json", "profile"])]
    tune: bool,
    /// Tabulate and chart saved results, and run nothing
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["json", "profile", "only", "gpu_plans", "count", "tune", "save", "small"])]
    compare: Vec<PathBuf>,
    /// Where --compare writes its chart
    #[arg(short, long, value_name = "FILE", default_value = "bench.html")]
    output: PathBuf,
    #[command(flatten)]
    stop: StopArguments,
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
        "with repeats",
        "dispatches a step",
        "idle",
        "least of a cache line",
        "worst bank conflict",
    ])];
    let row = |indent: &str, [bytes, requested_bytes]: [String; 2], pass: &Pass| {
        let [dispatches, idle] = [pass.dispatches, pass.idle_dispatches].map(|count| count.to_string());
        vec![
            format!("{indent}{}", pass.name),
            bytes,
            requested_bytes,
            dispatches,
            idle,
            percent(pass.line_share),
            pass.bank_conflict.to_string(),
        ]
    };
    for count in counts {
        rows.push(row("", [count.bytes, count.requested_bytes].map(|bytes| format!("{bytes:.0}")), &count.whole));
        rows.extend(count.passes.iter().filter(|_| each_pass).map(|pass| row("  ", Default::default(), pass)));
    }
    print(format!(
        "{}\n\nThese are counted from the kernels' addresses, for a point and stage. A bank conflict of 1 is none.",
        tabulate(&rows)
    ))
}

fn tune(device: &Device, sizes: Sizes, filter: &str, context: &Context) -> Result<()> {
    let (tried, best) = bench::tune(device, sizes, filter, context)?;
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
            entry.kernel_nanoseconds.map(|time| rounded(time, 3)).unwrap_or_default(),
            bytes.unwrap_or_default(),
            share.unwrap_or_default(),
            compile,
            warm_up,
            check,
        ]
    };
    let header = words(&["entry", "ns", "spread", "in kernels", "bytes", "of copy", "compile", "warm-up", "result"]);
    print(tabulate(&[header].into_iter().chain(benchmark.entries.iter().map(row)).collect::<Vec<_>>()))?;
    print(
        "\nns and bytes are for a point and stage, for a point of one real field in a transform, or for one empty dispatch.",
    )?;
    for left in &benchmark.left_out {
        print(format!("Left out: {}, since {}", left.name, left.reason))?;
    }
    for entry in benchmark.entries.iter().filter(|entry| each_pass && !entry.kernels.is_empty()) {
        let total: f64 = entry.kernels.iter().map(|kernel| kernel.seconds).sum();
        let mut rows = vec![words(&[&entry.name, "dispatches a step", "ms", "share", "MB", "GB/s"])];
        for kernel in &entry.kernels {
            let [time, bytes] = [1e3 * kernel.seconds, kernel.bytes as f64 / 1e6].map(|value| rounded(value, 3));
            rows.push(vec![
                kernel.name.clone(),
                kernel.dispatches.to_string(),
                time,
                percent(kernel.seconds / total),
                bytes,
                rounded(kernel.bytes as f64 / kernel.seconds / 1e9, 3),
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
        let context = self.stop.context(Mode::Fresh)?;
        let open = || self.device.open(&context.console);
        let device = open()?;
        let sizes = if self.small || device.style == Style::Cpu { Sizes::Small } else { Sizes::Full };
        if self.tune {
            return tune(&device, sizes, &self.only, &context);
        }
        drop(device);
        let benchmark =
            bench::run(bench::standard(sizes, &self.only, self.profile)?, open, self.save.as_deref(), &context)?;
        if self.json { print(format!("{:#}", serde_json::json!(benchmark))) } else { show(&benchmark, self.profile) }?;
        verdict(&benchmark, &self.only)
    }
}

fn verdict(benchmark: &Benchmark, filter: &str) -> Result<()> {
    let wrong = benchmark.entries.iter().filter(|entry| entry.fault.is_some()).count();
    if wrong > 0 {
        return Err(Error::failed(format!(
            "{wrong} entries failed or gave a wrong result. Update the driver, or try another backend"
        )));
    }
    if benchmark.was_stopped() {
        return Err(Error::new(ErrorKind::Stopped, "stopped before the last entry. --only runs any that is left out"));
    }
    if benchmark.entries.is_empty() && benchmark.runs.is_empty() {
        return Err(Error::input(format!(
            "no entry that fits the device has `{filter}` in its name. Try smaller grids, with --small"
        )));
    }
    Ok(())
}
