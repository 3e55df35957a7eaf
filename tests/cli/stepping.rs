//! The step under a force and under a mean flow.

use super::Desk;

const BOXES: [&str; 2] = ["--set solver=spectral", "--set solver=compact --set solver.advection=skew-symmetric"];

#[test]
fn a_weak_start_receives_the_power_of_the_force() {
    let desk = Desk::with_inputs();
    let weak = "run box.json --set grid=8 --set initial.velocity=0.1 \
                --set forcing.power=0.1 --set forcing.k_max=2.5 -o out --force";
    for solver in BOXES {
        desk.ok(&format!("{weak} {solver} --set time.dt=0.002"));
        let fine = desk.figure("out", "energy");
        desk.ok(&format!("{weak} {solver}"));
        let time = desk.column("out/history.csv", "time");
        let energy = desk.column("out/history.csv", "energy");
        assert!(((energy[1] - energy[0]) / (0.1 * time[1]) - 1.0).abs() < 0.01, "{solver}: {energy:?}");
        assert!(
            (desk.figure("out", "energy") / fine - 1.0).abs() < 1e-3 && (fine - 0.0953).abs() < 2e-4,
            "{solver}: {fine}"
        );
    }
    desk.ok(&format!("{weak} --set time.dt=0.1")).says("too long for the force");
    desk.exits(2, &format!("{weak} --set forcing.k_max=1.5")).says("no energy in the forced band");
    desk.exits(2, "check box.json --set forcing.power=0.1 --set forcing.k_max=1.5").says("`forcing.k_max`");
}

#[test]
fn a_mean_flow_only_carries_the_turbulence_along() {
    let desk = Desk::with_inputs();
    // In this time, U = 10 moves the flow on by 13 cells.
    let run = format!(
        "run box.json --set grid=8 --set viscosity=0.001 --set time.cfl=0.5 \
         --set initial.kind=field --force --set time.end={}",
        13.0 * std::f64::consts::TAU / 80.0
    );
    for solver in BOXES {
        desk.ok(&format!("{run} {solver} --set initial.path=box-xyz.npy -o still"));
        desk.ok(&format!("{run} {solver} --set initial.path=box-mean-flow.npy --set output.fields=true -o moving"));
        let still = desk.figure("still", "energy");
        let moving = desk.figure("moving", "energy");
        assert!(
            (moving - 50.0 - still).abs() < 1e-5 && (0.5 - still - 0.0032).abs() < 2e-4,
            "{solver}: {still}, {moving}"
        );
        let wavenumbers = desk.column("moving/spectra.csv", "k");
        let shells = desk.column("moving/spectra.csv", "energy");
        let without_mean = wavenumbers.iter().zip(shells).filter(|(k, _)| **k > 0.0).map(|(_, energy)| energy);
        for (moving_shell, still_shell) in without_mean.zip(desk.column("still/spectra.csv", "energy")) {
            assert!((moving_shell - still_shell).abs() < 1e-6);
        }

        let still = desk.field("still");
        let moving = desk.field("moving");
        let plane = 8 * 8;
        let points = 8 * plane;
        for (at, found) in moving[..3 * points].iter().enumerate() {
            let component = at / points;
            // On a period of 8 cells, 13 cells upstream is the same as 3 downstream.
            let upstream = component * points + (at + 3 * plane) % points;
            let mean_flow = if component == 0 { 10.0 } else { 0.0 };
            let carried = still[upstream] + mean_flow;
            assert!((found - carried).abs() < 1e-4, "{solver}");
        }
    }
    let moving = format!(
        "{run} --set initial.path=box-mean-flow.npy --set output.fields=true \
         --set time.dt=0.125 --set output.every=0.25"
    );
    desk.ok(&format!("{moving} --set time.end=0.5 -o whole"));
    desk.ok(&format!("{moving} --set time.end=0.25 -o halves"));
    desk.ok(&format!("{moving} --set time.end=0.5 -o halves").replace("--force", "--resume"));
    desk.assert_same(["whole", "halves"], &["final.npy", "history.csv"]);
    desk.ok(&format!("{run} --set initial.path=whole/fields/field-00002.vtr --set time.end=0 -o viewed"));
    desk.assert_fields_agree(["whole", "viewed"], 1e-6);
}

#[test]
fn a_resume_keeps_the_sample_at_the_start_of_the_averages() {
    let desk = Desk::with_inputs();
    let run = "run channel.json --set grid=[8,8,17] --set time.dt=0.005 --set statistics.start=0.05 --resume";
    desk.ok(&format!("{run} --set time.end=0.2 -o whole"));
    desk.ok(&format!("{run} -o halves"));
    desk.ok(&format!("{run} --set time.end=0.2 -o halves"));
    assert!((desk.figure("whole", "re_tau") / desk.figure("halves", "re_tau") - 1.0).abs() < 1e-6);
}

#[test]
fn phase_shifting_is_refused_where_it_leaves_aliases() {
    let desk = Desk::new();
    let shifted = "--set solver.dealias=phase-shift";
    desk.exits(2, &format!("check cbc {shifted} --set solver.truncation=cubic")).says("Use spherical");
    desk.exits(2, &format!("check cbc-compact {shifted}")).says("dealias");
}
