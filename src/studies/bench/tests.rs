use std::sync::{Arc, Barrier};

use super::flows::Flow;
use super::*;
use crate::error::Error;
use crate::gpu::Style;
use crate::testing::{device, styled};

fn saved(path: &Path) -> Benchmark {
    files::read_stored(path, "").unwrap()
}

fn names(benchmark: &Benchmark) -> [Vec<&str>; 2] {
    let left_out = benchmark.left_out.iter().map(|left| left.name.as_str());
    [benchmark.entries.iter().map(|entry| entry.name.as_str()).collect(), left_out.collect()]
}

#[test]
fn each_entry_is_saved_as_it_ends_and_a_failure_takes_no_other_with_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/bench.json");
    let watched = path.clone();
    let tasks = vec![
        Task::new("copy", |_| Ok(Finished::Copy(1e9))),
        Task::entry("loses the device", |device| {
            device.lose();
            kernels::empty_dispatch(device)
        }),
        Task::entry("panics", |_| panic!("as a fault of ours would")),
        Task::entry("too large", |_| Err(Error::device("no room"))),
        Task::entry("sound", move |device| {
            assert_eq!(names(&saved(&watched)), [vec!["loses the device", "panics"], vec!["sound", "too large"]]);
            kernels::empty_dispatch(device)
        }),
    ];
    let benchmark = run(tasks, Device::best, Some(&path), &Context::default()).unwrap();
    assert_eq!(names(&saved(&path)), [vec!["loses the device", "panics", "sound"], vec!["too large"]]);
    let [lost, panicked, sound] = &benchmark.entries[..] else { panic!() };
    assert!(lost.fault.is_some() && panicked.fault.is_some() && !benchmark.was_stopped());
    assert!(sound.fault.is_none() && sound.nanoseconds > 0.0 && sound.bandwidth_share == Some(0.0), "{sound:?}");
}

#[test]
fn a_task_that_hangs_is_left_behind_when_the_time_is_up() {
    let context = Context::default();
    let interrupted = Arc::clone(&context.interrupted);
    let release = Arc::new(Barrier::new(2));
    let held = Arc::clone(&release);
    let hanging = move |_: &Device| {
        interrupted.store(true, std::sync::atomic::Ordering::Relaxed);
        held.wait();
        Ok(Entry::default())
    };
    let idle = |_: &Device| Ok(Entry::default());
    let tasks = vec![Task::entry("first", idle), Task::entry("hangs", hanging), Task::entry("last", idle)];
    let benchmark = run(tasks, || Ok(device()), None, &context).unwrap();
    assert!(benchmark.was_stopped() && names(&benchmark) == [vec!["first"], vec!["hangs", "last"]]);
    release.wait();
}

#[test]
fn flows_check_their_results_and_time_their_kernels() {
    let wall = Flow::wall().with("grid", "[8, 8, 12]").with("domain", "[2, 1, 2]").with("solver.wall.height", "0.25");
    for flow in [Flow::in_box("spectral", 8, "none").sweep(3), wall] {
        let entry = solvers::measure(&flow, &styled(Style::Gpu), true).unwrap();
        let bytes: u64 = entry.kernels.iter().map(|kernel| kernel.bytes).sum();
        let expected = entry.bytes.unwrap() * flow.units(&flow.case().unwrap());
        assert!(entry.fault.is_none() && (bytes as f64 / expected - 1.0).abs() < 1e-3, "{entry:?}");
        assert!(entry.kernels.len() > 5 && entry.kernels[0].seconds > 0.0, "{entry:?}");
        assert_eq!(entry.kernel_nanoseconds.is_some(), device().has_timestamps());
    }
    let forced = Flow::in_box("spectral", 8, "none").with("forcing", r#"{"power": 0.1, "k_max": 2}"#);
    assert!(solvers::measure(&forced, &device(), false).unwrap().fault.is_some());
}

#[test]
fn the_most_telling_entries_come_first_and_every_flow_is_a_sound_case() {
    let tasks = standard(Sizes::Full, "", false).unwrap();
    for part in
        ["copy", "empty dispatch", "spectral 32 ", "wall-2000", "spectral 512", "f64", "of 8,", "of 64,", "of 512,"]
    {
        assert!(tasks[..12].iter().any(|task| task.name.contains(part)), "{part}");
    }
    for flow in [Sizes::Small, Sizes::Full].into_iter().flat_map(flows::timed) {
        flow.case().unwrap();
    }
}
