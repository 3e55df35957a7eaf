//! `whorls bench`

use std::path::PathBuf;

use whorls::bench::{self, BenchComparison, BenchPlan, Benchmark, PlanCounts};
use whorls::run::{Mode, parse_bytes};
use whorls::{Error, ErrorKind, Result};

use super::arguments::{DeviceArguments, StopArguments};
use super::print;
use super::report::page_path;
use super::table::tabulate;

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
    /// With --count, also count the bytes that pass a cache of this size, such as 24MB
    #[arg(long, value_name = "SIZE", requires = "count", value_parser = parse_bytes)]
    cache: Option<u64>,
    /// Time the candidates for radix, team and fusion, and keep the fastest for this adapter and driver
    #[arg(long, conflicts_with_all = ["json", "profile"])]
    tune: bool,
    /// Tabulate and chart saved results, and run nothing
    #[arg(
        long,
        value_name = "FILE",
        num_args = 1..,
        conflicts_with_all = ["json", "profile", "only", "gpu_plans", "count", "tune", "save", "small"]
    )]
    compare: Vec<PathBuf>,
    /// Where --compare writes its chart
    #[arg(short, long, value_name = "FILE", default_value = "bench.html")]
    output: PathBuf,
    #[command(flatten)]
    stop: StopArguments,
    #[command(flatten)]
    device: DeviceArguments,
}

impl Bench {
    pub fn execute(self) -> Result<()> {
        if !self.compare.is_empty() {
            return compare(&self.compare, self.output);
        }
        if self.count {
            let counts = match self.cache {
                Some(cache_bytes) => bench::count_past_cache(&self.only, cache_bytes)?,
                None => bench::count(&self.only)?,
            };
            return if self.json { print(counts.to_json()) } else { show_counts(&counts, self.profile) };
        }

        let context = self.stop.context(Mode::Fresh)?;
        if self.tune {
            let trials = bench::tune(&self.plan(), &self.device.options(), &context)?;
            return print(tabulate(&trials.rows()));
        }
        let benchmark = bench::run(&self.plan(), &self.device.options(), &context)?;
        if self.json {
            print(benchmark.to_json())?;
        } else {
            show(&benchmark, self.profile)?;
        }
        verdict(&benchmark, &self.only)
    }

    fn plan(&self) -> BenchPlan {
        let mut plan = BenchPlan::matching(&self.only);
        plan.small = self.small;
        plan.profile = self.profile;
        plan.save = self.save.clone();
        plan
    }
}

fn compare(paths: &[PathBuf], output: PathBuf) -> Result<()> {
    let comparison = BenchComparison::read(paths)?;
    let path = page_path(output, None)?;
    comparison.write_page(&path)?;
    print(format!("{}\n\n{}", tabulate(&comparison.rows()), path.display()))
}

fn show_counts(counts: &PlanCounts, each_kernel: bool) -> Result<()> {
    print(tabulate(&counts.rows(each_kernel)))?;
    print("\nThese are counted from the kernels' addresses, for a point and stage. A bank conflict of 1 is none.")
}

fn show(benchmark: &Benchmark, each_kernel: bool) -> Result<()> {
    print(format!("{}\n", benchmark.headline()))?;
    print(tabulate(&benchmark.entry_rows()))?;
    print(
        "\nns and bytes are for a point and stage, for a point of one real field in a transform, \
         or for one empty dispatch.",
    )?;
    for (name, reason) in benchmark.left_out() {
        print(format!("Left out: {name}, since {reason}"))?;
    }
    if each_kernel {
        for rows in benchmark.kernel_tables() {
            print(format!("\n{}", tabulate(&rows)))?;
        }
    }
    if let Some(rows) = benchmark.run_rows() {
        print(format!("\n{}", tabulate(&rows)))?;
    }
    if !benchmark.counts().is_empty() {
        print("")?;
        show_counts(benchmark.counts(), each_kernel)?;
    }
    Ok(())
}

/// The error with which the command ends, if the benchmark is wrong, unfinished or empty.
fn verdict(benchmark: &Benchmark, filter: &str) -> Result<()> {
    let wrong = benchmark.wrong_entries();
    if wrong > 0 {
        let message =
            format!("{wrong} entries failed or gave a wrong result. Update the driver, or try another backend");
        return Err(Error::new(ErrorKind::Failed, message));
    }
    if benchmark.was_stopped() {
        return Err(Error::new(ErrorKind::Stopped, "stopped before the last entry. --only runs any that is left out"));
    }
    if benchmark.is_empty() {
        let message =
            format!("no entry that fits the device has `{filter}` in its name. Try smaller grids, with --small");
        return Err(Error::new(ErrorKind::BadInput, message));
    }
    Ok(())
}
