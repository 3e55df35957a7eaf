//! `whorls run`: its outputs, its failures, and the folders that earlier versions wrote.

use serde_json::json;

use super::{BOX, CHANNEL, Desk, copy_folder, expect, largest, project};

#[test]
fn a_box_writes_its_outputs_and_keeps_them_safe() {
    let desk = Desk::new();
    let run =
        format!("run {BOX} --set output.times=[0.3,7] --set output.every=0.4 --set output.history_steps=3 -o out");
    desk.ok(&run);
    let summary = desk.json("out/summary.json");
    assert!(summary["status"] == "done" && summary["time"] == 1.0 && summary["stages_per_step"] == 3);
    let times = desk.column("out/history.csv", "time");
    let steps = desk.column("out/history.csv", "step");
    let energies = desk.column("out/history.csv", "energy");
    let outputs = [0.0, 0.3, 0.4, 0.8, 1.0];
    assert!(
        times.is_sorted_by(|a, b| a < b)
            && times.iter().zip(&steps).all(|(time, step)| outputs.contains(time) || step % 3.0 == 0.0)
    );
    let spectrum_times = desk.column("out/spectra.csv", "time");
    let shells = desk.column("out/spectra.csv", "energy");
    let parts = desk.cells("out/spectra.csv", "part");
    for time in outputs {
        let rows = (0..spectrum_times.len()).filter(|&row| spectrum_times[row] == time && parts[row] == "resolved");
        let sum: f64 = rows.map(|row| shells[row]).sum();
        let history_row = times.iter().position(|&recorded| recorded == time).unwrap();
        assert!((sum / energies[history_row] - 1.0).abs() < 1e-6);
    }
    assert!(
        parts.contains(&"subgrid".to_owned())
            && desk.cells("out/history.csv", "eddy_viscosity").iter().all(String::is_empty)
    );

    desk.ok("run out/case.json --set output.history_steps=1 -o again");
    desk.assert_same(["out", "again"], &["final.npy", "spectra.csv"]);
    desk.write("out/notes.txt", "mine");
    desk.exits(2, &run).says("--force");
    desk.exits(2, &format!("{run} --force --set initial.kind=field --set initial.path=out")).says("starts from");
    // Other kinds of run write files of these names, but this one does not.
    let users_files = ["out/results.csv", "out/closure.wgsl", "out/profiles.csv"];
    for name in users_files {
        desk.write(name, "");
    }
    desk.ok(&format!("{run} --force"));
    assert!(users_files.iter().all(|name| desk.path(name).exists()));
    assert_eq!(desk.text("out/notes.txt"), "mine");
    desk.write("case.json", desk.bytes("out/case.json"));
    desk.exits(2, "run case.json -o . --force").says("did not write");
}

#[test]
fn a_diverged_run_names_a_step_that_continues_it() {
    let desk = Desk::new();
    let message = desk
        .exits(3, &format!("run {BOX} --set time.end=20 --set time.dt=2 -o out"))
        .says("CFL number")
        .says("step")
        .err;
    assert_eq!(desk.json("out/summary.json")["status"], "diverged");
    let advised = message.split("time.dt to ").nth(1).unwrap().split(' ').next().unwrap();
    desk.ok(&format!("run {BOX} --set time.end=20 --set time.dt={advised} -o out --resume"));
    assert!(desk.column("out/history.csv", "energy").is_sorted_by(|a, b| a > b));
}

#[test]
fn an_unreachable_tolerance_is_reported() {
    Desk::new()
        .ok(&format!("run {BOX} --set solver.kind=compact --set solver.tolerance=1e-9"))
        .says("cannot reach `solver.tolerance`");
}

#[test]
fn a_missing_device_or_one_too_small_is_exit_4() {
    let desk = Desk::new();
    desk.exits(4, "run cbc --memory 1M").says("largest grid");
    desk.exits(4, "run cbc --device no-such-card").says("Choose from");
    for arguments in ["run cbc", "devices"] {
        let environment =
            [("WGPU_BACKEND", "vulkan"), ("VK_ICD_FILENAMES", "absent.json"), ("VK_DRIVER_FILES", "absent.json")];
        expect(desk.command(arguments).envs(environment), 4).says("no adapter");
    }
    desk.exits(4, "check cbc --set grid=[8,8,32768]").says("limit of 16384").says("fewer points");
    if desk.ok("devices").out.contains("No GPU was found") {
        desk.exits(4, "run cbc --require-gpu").says("software adapter");
    }
    assert!(!desk.path("runs").exists());
}

#[test]
fn a_laminar_channel_has_the_exact_statistics_and_seeds_another() {
    let desk = Desk::new();
    let viscous = "--set viscosity=0.5 --set model=none --set time.end=16 --set statistics.start=14";
    desk.ok(&format!("run {CHANNEL} {viscous} -o laminar")).says("gone laminar");
    // With −dp/dx = δ = 1: u_τ = 1, and U⁺ = z⁺ (1 − z/2).
    let summary = desk.json("laminar/summary.json");
    let page = desk.text("laminar/report.html");
    assert!(desk.warnings("laminar").contains("gone laminar") && page.contains("gone laminar"));
    assert!(page.contains("<td>channel</td><td>none</td>"));
    for (name, exact) in [
        ("re_tau", 2.0),
        ("bulk_velocity_plus", 2.0 / 3.0),
        ("centreline_velocity_plus", 1.0),
        ("skin_friction", 4.5),
        ("averaged_time", 2.0),
    ] {
        assert!((summary[name].as_f64().unwrap() / exact - 1.0).abs() < 1e-4, "{name}: {}", summary[name]);
    }
    let z = desk.column("laminar/profiles.csv", "z");
    let z_plus = desk.column("laminar/profiles.csv", "z_plus");
    let u_plus = desk.column("laminar/profiles.csv", "u_plus");
    let stress = desk.column("laminar/profiles.csv", "total_shear_stress");
    assert_eq!(z.len(), 9);
    for (row, z) in z.into_iter().enumerate() {
        assert!((u_plus[row] - z_plus[row] * (1.0 - z / 2.0)).abs() < 1e-5);
        assert!((stress[row] + z - 1.0).abs() < 1e-4);
    }

    desk.ok(&format!(
        "run {CHANNEL} --set grid=[8,8,10] {viscous} --set time.end=0 --set statistics.start=0 \
         --set initial.kind=field --set initial.path=laminar -o next"
    ));
    assert!((desk.json("next/summary.json")["centreline_velocity_plus"].as_f64().unwrap() - 1.0).abs() < 1e-4);
}

/// The viscosity of `CHANNEL`.
const VISCOSITY: f64 = 0.02;

/// Runs a channel until `end`. It takes no sample, so its statistics are those of the last instant.
fn run_channel_until(desk: &Desk, end: f64, folder: &str) {
    desk.ok(&format!(
        "run {CHANNEL} --set grid=[8,8,49] --set time.dt=1e-3 --set time.end={end} \
         --set statistics.start={end} --set statistics.heights=[15] -o {folder}"
    ));
}

/// With δ = 1, u_τ = Re_τ ν.
fn friction_velocity(desk: &Desk, folder: &str) -> f64 {
    desk.figure(folder, "re_tau") * VISCOSITY
}

/// The resolved kinetic energy of the fluctuations at each height, in the units of the case.
fn energy_profile(desk: &Desk, folder: &str) -> Vec<f64> {
    let friction = friction_velocity(desk, folder);
    let table = format!("{folder}/profiles.csv");
    let components = ["u", "v", "w"].map(|name| desk.column(&table, &format!("{name}_rms_resolved")));
    let energy_at = |row: usize| components.iter().map(|rms| 0.5 * (rms[row] * friction).powi(2)).sum();
    (0..components[0].len()).map(energy_at).collect()
}

#[test]
fn the_channels_budget_is_the_rate_of_its_energy_and_its_spectra_sum_to_the_variance() {
    let desk = Desk::new();
    run_channel_until(&desk, 0.099, "before");
    run_channel_until(&desk, 0.1, "now");
    run_channel_until(&desk, 0.101, "after");
    let before = energy_profile(&desk, "before");
    let after = energy_profile(&desk, "after");
    let friction = friction_velocity(&desk, "now");
    let sum = desk.column("now/budget.csv", "sum");
    let pressure = desk.column("now/budget.csv", "pressure_diffusion");
    // The rate is a central difference, in the budget's unit of u_τ⁴/ν.
    let rate = |row: usize| (after[row] - before[row]) / 0.002 * VISCOSITY / friction.powi(4);
    let gaps: Vec<f64> = (0..sum.len()).map(|row| sum[row] - rate(row)).collect();
    assert!(
        largest(&gaps[2..]) < 0.1 * largest(&sum) && largest(&gaps[2..]) < 0.5 * largest(&pressure),
        "{gaps:?} of {sum:?}, with {pressure:?}"
    );

    let height = desk.column("now/spectra_1d.csv", "z_plus");
    let k = desk.column("now/spectra_1d.csv", "k_plus");
    let uu = desk.column("now/spectra_1d.csv", "uu");
    let row = desk.column("now/profiles.csv", "z_plus").iter().position(|&z_plus| z_plus == height[0]).unwrap();
    // The table holds a spectrum along each of two directions, with four wavenumbers in each.
    for first in [0, 4] {
        let variance = uu[first..first + 4].iter().sum::<f64>() * k[first + 1];
        assert!((variance.sqrt() / desk.column("now/profiles.csv", "u_rms_resolved")[row] - 1.0).abs() < 1e-4);
    }
}

#[test]
fn the_results_of_every_released_format_open_and_go_on() {
    let desk = Desk::new();
    copy_folder(&project("tests/data/format-1"), &desk.path("."));
    desk.ok("report compact channel sweep");
    for run in ["compact", "channel", "sweep/members/1"] {
        let history = desk.text(&format!("{run}/history.csv"));
        let end = desk.figure(run, "time");
        desk.ok(&format!(
            "run {run}/case.json --set time.end={} --set output.times=[{end}] -o whole --force",
            2.0 * end
        ));
        desk.ok(&format!("run {run}/case.json --set time.end={} -o {run} --resume", 2.0 * end));
        // Later columns come last, and are empty in the earlier rows.
        let longer = desk.text(&format!("{run}/history.csv"));
        assert!(longer.lines().count() > history.lines().count());
        for (row, (before, after)) in history.lines().zip(longer.lines()).enumerate() {
            let added = after.strip_prefix(before).unwrap();
            let is_header = row == 0;
            let letters_to_check = if is_header { 1 } else { usize::MAX };
            assert!(added.chars().take(letters_to_check).all(|letter| letter == ','), "{after}");
        }
        desk.assert_fields_agree([run, "whole"], 1e-4);
    }
    // This one predates the `damping` of its closure.
    let rq = "run rq/case.json --set time.end=0.2 -o rq --resume";
    desk.exits(2, &format!("{rq} --set model.damping=van-driest")).says("model.damping");
    desk.ok(rq);
    desk.write("compact/summary.json", r#"{"format": 99}"#);
    desk.exits(2, "report compact").says("Update whorls");
}

#[test]
fn a_stored_run_keeps_the_defaults_that_it_began_with() {
    let desk = Desk::new();
    copy_folder(&project("tests/data/format-1"), &desk.path("."));
    let model = |folder: &str| desk.json(&format!("{folder}/case.json"))["model"].clone();
    let sweep = format!("sweep {BOX} --set time.end=0.2 --vary model=none,amd --vary initial.seed=0..2");
    // Each row ends with a key of the model, its default in the stored run, and its default in a new one.
    for (command, old, member, key, former, now) in [
        (format!("run {BOX} --set model=amd"), "amd", "", "constant", json!(1.0 / 12.0), json!(0.3)),
        (format!("run {CHANNEL}"), "vortex", "", "j", json!(1.0), json!("inf")),
        // This member had not begun.
        (sweep, "amd-sweep", "/members/3", "constant", json!(1.0 / 12.0), json!(0.3)),
    ] {
        desk.ok(&format!("{command} -o {old} --resume"));
        desk.ok(&format!("{command} -o new --force"));
        assert_eq!(model(&format!("{old}{member}"))[key], former);
        assert_eq!(model(&format!("new{member}"))[key], now);
    }
    assert_eq!(model("vortex")["alignment"], "e2+e3");
    desk.ok(&format!("run {BOX} --set solver=compact --set time.end=2 -o compact --resume"));
    for (folder, cfl) in [("amd", 0.5), ("amd-sweep/members/3", 0.5), ("compact", 0.8), ("vortex", 0.55)] {
        let time = &desk.json(&format!("{folder}/case.json"))["time"];
        assert_eq!(time["cfl"], json!(cfl), "{folder}");
        assert_eq!(time["capped"], json!(null), "{folder}");
    }
    assert_eq!(desk.json("compact/case.json")["solver"]["pressure"], "iterative");
    desk.exits(2, &format!("run {BOX} --set model=amd --set model.constant=0.3 -o amd --resume"))
        .says("model.constant");
}

#[test]
fn a_missed_figure_fails_the_validation() {
    let settings = "--set grid=8 --set viscosity=0 --set model=none --set time.end=1 --set statistics.start=0";
    Desk::new().exits(1, &format!("validate forced {settings}")).says("MISS");
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs lavapipe, whose device memory is the host's"]
fn a_failed_allocation_is_an_error_that_replaces_nothing() {
    let desk = Desk::new();
    desk.ok(&format!("run {BOX} -o out"));
    let checkpoint = desk.bytes("out/checkpoint.npz");
    desk.exits_within(2, 4, "run cbc --set grid=256 --device llvmpipe --memory 20G -o out --force")
        .says("could not allocate");
    assert!(desk.bytes("out/checkpoint.npz") == checkpoint);
}
