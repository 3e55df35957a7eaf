//! Runs that are killed, signalled or stopped, and their resumes.

use std::process::{Child, Stdio};
use std::time::Duration;

use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

use super::{BOX, CHANNEL, Desk};

/// Starts a run, and waits until it has written a new checkpoint or has ended.
fn started(desk: &Desk, arguments: &str, checkpoint: &str) -> Child {
    let stamp = || desk.path(checkpoint).metadata().and_then(|about| about.modified()).ok();
    let before = stamp();
    let mut child = desk.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while (stamp() == before || stamp().is_none()) && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

#[test]
fn a_run_that_is_killed_at_random_ends_as_a_whole_one_does() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let runs = [
        (format!("{BOX} --set time.end=40 --set output.every=3"), ["spectra.csv"; 2]),
        (format!("{BOX} --set solver.kind=compact --set time.end=12 --set output.every=3"), ["spectra.csv"; 2]),
        (format!("{CHANNEL} --set time.end=1.5 --set statistics.start=0.02"), ["profiles.csv", "budget.csv"]),
    ];
    for (case, files) in runs {
        let desk = Desk::new();
        let broken = format!("run {case} --set output.checkpoint_every=0s -o broken --resume");
        desk.ok(&format!("run {case} -o whole"));
        // The shortest delays land among the writes that follow the checkpoint's, and the others anywhere.
        for most_microseconds in [300, 60_000, 2_000, 60_000] {
            let mut child = started(&desk, &broken, "broken/checkpoint.npz");
            std::thread::sleep(Duration::from_micros(random.next_u64() % most_microseconds));
            child.kill().unwrap();
            child.wait().unwrap();
        }
        desk.ok(&broken);
        desk.assert_same(["whole", "broken"], &["final.npy", "history.csv"]);
        desk.assert_same(["whole", "broken"], &files);
    }
}

#[cfg(unix)]
pub fn send(signal: &str, child: &Child) {
    super::expect(std::process::Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]), 0);
}

#[cfg(unix)]
#[test]
fn a_second_interrupt_ends_a_run_whose_checkpoint_hangs() {
    use std::os::unix::process::ExitStatusExt;
    let desk = Desk::new();
    let mut child = started(&desk, &format!("run {BOX} --set time.end=1e8 --set time.dt=0.1 -o run"), "run/case.json");
    // Opening a pipe that nobody reads never returns.
    super::expect(std::process::Command::new("mkfifo").arg(desk.path("run/.checkpoint.npz.partial")), 0);
    send("-INT", &child);
    std::thread::sleep(Duration::from_millis(500));
    assert!(child.try_wait().unwrap().is_none());
    while child.try_wait().unwrap().is_none() {
        send("-INT", &child);
    }
    assert_eq!(child.wait().unwrap().signal(), Some(2));
}

#[cfg(unix)]
#[test]
fn a_signal_or_the_wall_limit_leaves_a_checkpoint_and_a_second_process_is_refused() {
    let desk = Desk::new();
    let endless = format!("{BOX} --set time.end=1e8 --set time.dt=0.1 --set output.checkpoint_every=0s --resume");
    // SAFETY: no handler is installed. Under `nohup`, the command would otherwise inherit an ignored hang-up and never
    // end.
    unsafe { libc::signal(libc::SIGHUP, libc::SIG_DFL) };
    for (signal, command, checkpoint) in [
        ("-INT", "run -o run", "run/checkpoint.npz"),
        ("-HUP", "run -o hung-up", "hung-up/checkpoint.npz"),
        ("-USR1", "run -o warned", "warned/checkpoint.npz"),
        ("-TERM", "sweep --vary initial.seed=0..2 -o sweep", "sweep/members/1/checkpoint.npz"),
    ] {
        let mut child = started(&desk, &format!("{command} {endless}"), checkpoint);
        let second = desk.command(&format!("{command} {endless} --max-wall 5s")).output().unwrap();
        send(signal, &child);
        assert_eq!(child.wait().unwrap().code(), Some(75));
        assert!(second.status.code() == Some(2) && String::from_utf8_lossy(&second.stderr).contains("in use"));
    }
    assert_eq!(desk.cells("sweep/results.csv", "status"), ["stopped"; 2]);
    let steps = || desk.json("run/summary.json")["steps"].as_u64().unwrap();
    let before = steps();
    desk.exits(75, &format!("run -o run {endless} --max-wall 0.1s")).says("--resume");
    assert!(steps() > before && desk.json("run/summary.json")["status"] == "stopped");
}

#[test]
fn a_stop_does_not_keep_a_state_that_is_blowing_up() {
    let desk = Desk::new();
    let run = format!("run {BOX} --set solver=spectral --set model=stretched-vortex --set time.end=4");
    desk.exits(75, &format!("{run} --set time.dt=1.4 --max-wall 0s -o stopped"));
    desk.ok(&format!("{run} --set time.dt=0.1 -o stopped --resume"));
    desk.ok(&format!("{run} --set time.dt=0.1 -o whole"));
    desk.assert_same(["whole", "stopped"], &["final.npy"]);
}

#[test]
fn a_resume_extends_a_run_refuses_another_case_and_survives_damage() {
    let desk = Desk::new();
    let run = format!("run {CHANNEL} -o out --resume");
    desk.ok(&run);
    desk.exits(2, &format!("{run} --set viscosity=0.03 --set initial.seed=4")).says("viscosity, initial.seed");
    desk.exits(2, &format!("{run} --set time.end=0.15")).says("Raise `time.end`");
    desk.ok(&format!("{run} --set time.end=0.3"));
    assert_eq!(desk.json("out/case.json")["statistics"]["start"], 0.1);
    let whole = desk.bytes("out/checkpoint.npz");
    let extend = format!("{run} --set time.end=0.4");

    #[cfg(target_os = "linux")]
    {
        std::os::unix::fs::symlink("/dev/full", desk.path("out/.checkpoint.npz.partial")).unwrap();
        assert!(!desk.exits(1, &extend).says("No space left").err.contains("Zip"));
        assert!(desk.bytes("out/checkpoint.npz") == whole);
    }

    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    desk.write("out/checkpoint.npz", flipped);
    desk.ok(&format!("{extend} --set statistics.start=0.35"))
        .says("checkpoint.npz is truncated or corrupt")
        .says("averages start again");
    assert!((desk.json("out/summary.json")["averaged_time"].as_f64().unwrap() - 0.05).abs() < 1e-12);
    desk.write("out/checkpoint.npz", &whole[..1000]);
    desk.write("out/checkpoint.previous.npz", &whole[..1000]);
    desk.exits(1, &format!("{run} --set time.end=0.5")).says("no whole checkpoint");
}

#[test]
fn a_file_that_cannot_be_replaced_is_written_beside_and_the_run_goes_on() {
    let desk = Desk::new();
    let run = format!("run {BOX} --set time.dt=0.125 --set output.every=1 --resume");
    desk.ok(&format!("{run} --set time.end=3 -o whole"));
    desk.ok(&format!("{run} -o out"));
    // No system renames a file over a folder, as Windows renames none over an open file.
    std::fs::rename(desk.path("out/checkpoint.npz"), desk.path("out/checkpoint.previous.npz")).unwrap();
    std::fs::remove_file(desk.path("out/history.csv")).unwrap();
    std::fs::remove_file(desk.path("out/report.html")).unwrap();
    let held = ["out/history.csv", "out/report.html", "out/checkpoint.npz"];
    for name in held {
        std::fs::create_dir(desk.path(name)).unwrap();
    }
    desk.ok(&format!("{run} --set time.end=2 -o out")).says("history.whorls-new.csv").says("report.whorls-new.html");
    assert!(desk.warnings("out").contains("checkpoint.whorls-new.npz"));
    for name in held {
        std::fs::remove_dir(desk.path(name)).unwrap();
    }
    std::fs::remove_file(desk.path("out/checkpoint.previous.npz")).unwrap();
    desk.ok(&format!("{run} --set time.end=3 -o out"));
    desk.assert_same(["whole", "out"], &["final.npy", "history.csv"]);
    assert!(!desk.path("out/history.whorls-new.csv").exists() && !desk.path("out/checkpoint.whorls-new.npz").exists());
}
