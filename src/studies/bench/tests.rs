use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Barrier};

use super::flows::{self, BenchFlow, Sizes};
use super::record::{BenchEntry, Benchmark};
use super::runner::run_tasks;
use super::tasks::{Finished, Task, standard};
use super::{kernels, solvers};
use crate::error::Error;
use crate::files::results::files;
use crate::gpu::{Device, Style};
use crate::studies::run::Context;
use crate::testing::{device, styled};

fn saved(path: &Path) -> Benchmark {
    files::read_stored(path, "").unwrap()
}

fn entry_names(benchmark: &Benchmark) -> Vec<&str> {
    benchmark.entries.iter().map(|entry| entry.name.as_str()).collect()
}

fn left_out_names(benchmark: &Benchmark) -> Vec<&str> {
    benchmark.left_out().map(|(name, _)| name).collect()
}

#[test]
fn each_entry_is_saved_as_it_ends_and_a_failure_takes_no_other_with_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/bench.json");
    let watched = path.clone();
    let tasks = vec![
        Task::new("copy", |_| Ok(Finished::Copy { bytes_per_second: 1e9 })),
        Task::entry("loses the device", |device| {
            device.lose();
            kernels::empty_dispatch(device)
        }),
        Task::entry("panics", |_| panic!("as a fault of ours would")),
        Task::entry("too large", |_| Err(Error::device("no room"))),
        Task::entry("sound", move |device| {
            let so_far = saved(&watched);
            assert_eq!(entry_names(&so_far), ["loses the device", "panics"]);
            assert_eq!(left_out_names(&so_far), ["sound", "too large"]);
            kernels::empty_dispatch(device)
        }),
    ];
    let benchmark = run_tasks(tasks, Device::best, Some(&path), &Context::default()).unwrap();
    let written = saved(&path);
    assert_eq!(entry_names(&written), ["loses the device", "panics", "sound"]);
    assert_eq!(left_out_names(&written), ["too large"]);

    let [lost, panicked, sound] = &benchmark.entries[..] else { panic!("there are three entries") };
    assert!(lost.fault.is_some());
    assert!(panicked.fault.is_some());
    assert!(!benchmark.was_stopped());
    assert_eq!(sound.fault, None);
    assert!(sound.nanoseconds > 0.0, "{sound:?}");
    assert_eq!(sound.bandwidth_share, Some(0.0));
}

#[test]
fn a_task_that_hangs_is_left_behind_when_the_time_is_up() {
    let context = Context::default();
    let interrupted = Arc::clone(&context.interrupted);
    let release = Arc::new(Barrier::new(2));
    let held = Arc::clone(&release);
    let hanging = move |_: &Device| {
        interrupted.store(true, Ordering::Relaxed);
        held.wait();
        Ok(BenchEntry::default())
    };
    let idle = |_: &Device| Ok(BenchEntry::default());
    let tasks = vec![Task::entry("first", idle), Task::entry("hangs", hanging), Task::entry("last", idle)];
    let benchmark = run_tasks(tasks, || Ok(device()), None, &context).unwrap();
    assert!(benchmark.was_stopped());
    assert_eq!(entry_names(&benchmark), ["first"]);
    assert_eq!(left_out_names(&benchmark), ["hangs", "last"]);
    release.wait();
}

#[test]
fn flows_check_their_results_and_time_their_kernels() {
    let wall =
        BenchFlow::wall().with("grid", "[8, 8, 12]").with("domain", "[2, 1, 2]").with("solver.wall.height", "0.25");
    for flow in [BenchFlow::spectral(8, "none").sweep(3), wall] {
        let entry = solvers::measure(&flow, &styled(Style::Gpu), true).unwrap();
        let bytes: u64 = entry.kernels.iter().map(|kernel| kernel.bytes).sum();
        let expected = entry.bytes.unwrap() * flow.units(&flow.case().unwrap());
        assert_eq!(entry.fault, None);
        assert!((bytes as f64 / expected - 1.0).abs() < 1e-3, "{entry:?}");
        assert!(entry.kernels.len() >= 4, "{entry:?}");
        assert!(entry.kernels[0].seconds > 0.0, "{entry:?}");
        assert_eq!(entry.kernel_nanoseconds.is_some(), device().has_timestamps());
    }
    // The check knows of no forcing, so to it this energy budget does not close.
    let forced = BenchFlow::spectral(8, "none").with("forcing", r#"{"power": 0.1, "k_max": 2}"#);
    assert!(solvers::measure(&forced, &device(), false).unwrap().fault.is_some());
}

#[test]
fn the_most_telling_entries_come_first_and_every_flow_is_a_sound_case() {
    let tasks = standard(Sizes::Full, "", false).unwrap();
    let telling =
        ["copy", "empty dispatch", "spectral 32 ", "wall-2000", "spectral 512", "f64", "of 8,", "of 64,", "of 512,"];
    for part in telling {
        assert!(tasks[..12].iter().any(|task| task.name.contains(part)), "{part}");
    }
    for flow in [Sizes::Small, Sizes::Full].into_iter().flat_map(flows::timed) {
        flow.case().unwrap();
    }
}
