//! What a real card asks of the command.

use super::{BOX, Desk, expect};

/// What a software adapter says when it is given the plans of a GPU.
const NOTE: &str = "runs the kernels that a GPU gets";

#[test]
fn every_command_that_runs_a_case_takes_the_gpu_plans() {
    let desk = Desk::new();
    let case = format!("{BOX} --set model=smagorinsky");
    let is_software = desk.ok(&format!("run {case} -o usual")).err.contains("is a software adapter");
    for command in [
        format!("run {case} -o lone"),
        format!("sweep {case} --vary initial.seed=0,1 -o sweep"),
        "apriori lone --width 2 --model smagorinsky".to_owned(),
        "score smagorinsky --flows decay --set grid=8 --vary initial.seed=0,1".to_owned(),
        "calibrate cbc --set grid=8 --set model=smagorinsky --fit model.constant=0.1:0.3 --trials 2 --generations 1"
            .to_owned(),
    ] {
        assert_eq!(desk.ok(&format!("{command} --gpu-plans")).err.contains(NOTE), is_software, "{command}");
    }
    assert_eq!(desk.exits(75, "validate kernels --gpu-plans --max-wall 0.001s").err.contains(NOTE), is_software);
    desk.assert_same(["lone", "sweep/members/0"], &["final.npy"]);
    desk.assert_fields_agree(["usual", "lone"], 1e-5);
    // Other plans sum in another order.
    assert_eq!(desk.bytes("usual/final.npy") != desk.bytes("lone/final.npy"), is_software);
}

#[test]
fn a_benchmark_that_runs_out_of_time_has_saved_what_it_knows() {
    let desk = Desk::new();
    desk.exits(75, "bench --gpu-plans --max-wall 0.001s --save new/early.json").says("Left out: wall-2000");
    let left_out = desk.json("new/early.json")["left_out"].to_string();
    assert!(left_out.contains("spectral 512") && left_out.contains("sweep of 512"), "{left_out}");
    desk.exits(75, "bench --tune --max-wall 0.001s").says("nothing is kept");
    desk.ok("bench --only empty --save whole.json").says("empty dispatch");
    let saved = desk.json("whole.json");
    assert!(
        saved["copy_bytes_per_second"].as_f64() > Some(0.0) && saved["entries"][0]["nanoseconds"].as_f64() > Some(0.0)
    );
    desk.ok("bench --compare whole.json new/early.json").says("empty dispatch");
    desk.exits(1, "bench --only empty --save whole.json/within.json").says("whole.json");
}

#[test]
fn the_diagnostics_of_wgpu_are_shown_on_request() {
    let desk = Desk::new();
    assert!(expect(desk.command("devices").env("RUST_LOG", "debug"), 0).err.contains("wgpu"));
    assert!(!expect(desk.command("devices").env_remove("RUST_LOG"), 0).err.contains("wgpu"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_library_that_crashes_at_exit_does_not_hide_the_exit_code() {
    use std::process::Command;
    let desk = Desk::new();
    desk.write(
        "driver.c",
        "#include <stdlib.h>\n__attribute__((constructor)) static void load(void) { atexit(abort); }\n",
    );
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o", "driver.so", "driver.c"]).current_dir(desk.path("."));
    expect(&mut compiler, 0);
    // An ordinary program with this library ends by a signal, and so has no exit code.
    let ordinary = Command::new("true").env("LD_PRELOAD", "./driver.so").current_dir(desk.path(".")).status().unwrap();
    assert_eq!(ordinary.code(), None);
    let mut stopped = desk.command(&format!("run {BOX} --set time.end=1e6 --max-wall 0.001s -o out"));
    expect(stopped.env("LD_PRELOAD", "./driver.so"), 75).says("--resume");
    expect(desk.command("models").env("LD_PRELOAD", "./driver.so"), 0).says("smagorinsky");
}

#[cfg(target_os = "linux")]
#[test]
fn the_check_of_a_gpu_reports_each_step_and_always_leaves_its_archive() {
    use std::os::unix::fs::PermissionsExt;
    use std::process::Command;
    let desk = Desk::new();
    let check = |arguments: &str, code: i32| {
        let mut script = Command::new(super::project("scripts/check-gpu.sh"));
        expect(script.args(arguments.split(' ')).current_dir(desk.path(".")), code)
    };
    let archived = |name: &str| expect(Command::new("tar").arg("-tf").arg(desk.path(name)), 0).out;
    // This stand-in has wrong kernels, runs out of time in its benchmark, and finds no device named `absent`.
    let cases = concat!(
        r#"*absent*) echo "no such device"; exit 4 ;; "#,
        "*kernels*) exit 1 ;; ",
        "*bench.json*) exit 75 ;; ",
        "*decay*) echo MISS; exit 75 ;;",
    );
    desk.write("whorls", format!("#!/bin/sh\necho \"$*\"\ncase \"$*\" in {cases} esac\n"));
    std::fs::set_permissions(desk.path("whorls"), std::fs::Permissions::from_mode(0o755)).unwrap();
    check("whorls", 1);
    let summary = desk.text("check-gpu/summary.txt");
    let verdict_column = 17;
    let verdicts: Vec<&str> =
        summary.lines().map(|line| line[verdict_column..].split([' ', ',']).next().unwrap()).collect();
    assert_eq!(verdicts, ["ok", "FAILED", "ok", "ok", "ok", "FAILED"], "{summary}");
    assert!(desk.text("check-gpu/quick.txt").contains("--require-gpu --max-wall 2"));
    assert!(
        archived("check-gpu.tar.gz").contains("check-gpu/tune.txt") && !archived("check-gpu.tar.gz").contains("runs")
    );
    check("whorls --part 2 --small --output second", 0).says("as far as it got");
    assert!(desk.text("second/bench.txt").contains("--small") && !desk.path("second/quick.txt").exists());
    check("whorls --device absent --output third", 1).says("no such device");
    assert!(archived("third.tar.gz").contains("loader.txt"));
    for (arguments, words) in
        [("whorls --part 4", "1, 2 or 3"), ("nothing", "not a program"), ("whorls --minutes", "needs a value")]
    {
        check(arguments, 2).says(words);
    }
}
