//! The results of a benchmark as rows of text. The first row of each table is its header.

use super::counts::{Pass, PlanCounts};
use super::record::{BenchEntry, Benchmark, WholeRun};
use super::tune::TuningTrials;
use crate::engine::numerics::digits::rounded;
use crate::gpu::human_bytes;

fn header(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

fn percent(share: f64) -> String {
    format!("{:.0} %", 100.0 * share)
}

/// A measured value, in as many digits as a timing can be trusted to.
pub fn measured(value: f64) -> String {
    rounded(value, 3)
}

impl Benchmark {
    /// A line that names the device, with the bandwidth of a copy on it.
    pub fn headline(&self) -> String {
        format!("{}: a copy moves {} GB/s", self.device_name(), measured(self.copy_bytes_per_second / 1e9))
    }

    /// A header, and a row for each entry.
    pub fn entry_rows(&self) -> Vec<Vec<String>> {
        let names =
            ["entry", "ns", "spread", "ordered for", "in kernels", "bytes", "of copy", "compile", "warm-up", "result"];
        let mut rows = vec![header(&names)];
        rows.extend(self.entries.iter().map(entry_row));
        rows
    }

    /// For each entry whose kernels were timed, a header and a row for each kernel.
    pub fn kernel_tables(&self) -> Vec<Vec<Vec<String>>> {
        self.entries.iter().filter(|entry| !entry.kernels.is_empty()).map(kernel_rows).collect()
    }

    /// A header, and a row for each whole run. None if there was no such run.
    pub fn run_rows(&self) -> Option<Vec<Vec<String>>> {
        if self.runs.is_empty() {
            return None;
        }
        let mut rows = vec![header(&["whole run", "wall", "compiling", "starting", "stepping", "writing"])];
        rows.extend(self.runs.iter().map(run_row));
        Some(rows)
    }
}

fn entry_row(entry: &BenchEntry) -> Vec<String> {
    let result = match &entry.fault {
        Some(fault) => format!("WRONG: {fault}"),
        None => "ok".to_owned(),
    };
    vec![
        entry.name.clone(),
        measured(entry.nanoseconds),
        percent(entry.spread),
        entry.ordered_for_bytes.map(human_bytes).unwrap_or_default(),
        entry.kernel_nanoseconds.map(measured).unwrap_or_default(),
        entry.bytes.map(|bytes| format!("{bytes:.0}")).unwrap_or_default(),
        entry.bandwidth_share.map(percent).unwrap_or_default(),
        format!("{:.1} s", entry.compile_seconds),
        format!("{:.1} s", entry.warm_up_seconds),
        result,
    ]
}

fn kernel_rows(entry: &BenchEntry) -> Vec<Vec<String>> {
    let total_seconds: f64 = entry.kernels.iter().map(|kernel| kernel.seconds).sum();
    let mut rows = vec![header(&[&entry.name, "dispatches a step", "ms", "share", "MB", "GB/s"])];
    for kernel in &entry.kernels {
        let bytes = kernel.bytes as f64;
        rows.push(vec![
            kernel.name.clone(),
            kernel.dispatches.to_string(),
            measured(1e3 * kernel.seconds),
            percent(kernel.seconds / total_seconds),
            measured(bytes / 1e6),
            measured(bytes / kernel.seconds / 1e9),
        ]);
    }
    rows
}

fn run_row(run: &WholeRun) -> Vec<String> {
    let parts = run.seconds;
    let mut row = vec![run.name.clone()];
    for seconds in [run.wall_seconds, parts.compiling, parts.starting, parts.stepping, parts.writing] {
        row.push(format!("{seconds:.2} s"));
    }
    row
}

impl PlanCounts {
    /// A header, and a row for each plan. With `each_kernel`, a row for each of its kernels follows that of a plan.
    pub fn rows(&self, each_kernel: bool) -> Vec<Vec<String>> {
        let mut rows = vec![header(&[
            "plan for a GPU",
            "bytes",
            "with repeats",
            "dispatches a step",
            "idle",
            "least of a cache line",
            "worst bank conflict",
        ])];
        if let Some(past_cache) = self.plans.first().and_then(|plan| plan.past_cache.as_ref()) {
            rows[0].push(format!("bytes past {}", human_bytes(past_cache.cache_bytes)));
            rows[0].push("in dispatches".to_owned());
        }
        for plan in &self.plans {
            let mut row =
                vec![plan.whole.name.clone(), format!("{:.0}", plan.bytes), format!("{:.0}", plan.requested_bytes)];
            row.extend(pass_cells(&plan.whole));
            if let Some(past_cache) = &plan.past_cache {
                row.extend([format!("{:.0}", past_cache.bytes), past_cache.dispatches.to_string()]);
            }
            rows.push(row);
            if each_kernel {
                rows.extend(plan.passes.iter().map(pass_row));
            }
        }
        rows
    }
}

/// The bytes are counted only for a whole plan, so those cells are empty.
fn pass_row(pass: &Pass) -> Vec<String> {
    let mut row = vec![format!("  {}", pass.name), String::new(), String::new()];
    row.extend(pass_cells(pass));
    row
}

fn pass_cells(pass: &Pass) -> [String; 4] {
    [
        pass.dispatches.to_string(),
        pass.idle_dispatches.to_string(),
        percent(pass.line_share),
        pass.bank_conflict.to_string(),
    ]
}

impl TuningTrials {
    /// A header, and a row for each candidate, in the order in which they were timed.
    pub fn rows(&self) -> Vec<Vec<String>> {
        let mut rows = vec![header(&["radix", "invocations", "workgroup bytes", "gathers", "ns", ""])];
        for trial in &self.tried {
            let tuning = trial.tuning;
            let verdict = if tuning == self.best { "kept" } else { "" };
            rows.push(vec![
                tuning.radix.to_string(),
                tuning.invocations.to_string(),
                tuning.workgroup_bytes.to_string(),
                tuning.gathers.to_string(),
                trial.nanoseconds.map_or("fails".to_owned(), measured),
                verdict.to_owned(),
            ]);
        }
        rows
    }
}
