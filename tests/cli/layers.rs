//! Channels that rotate, convect or slide, forces from formulas, and the means of the planes.

use super::{BOX, CHANNEL, Desk, assert_close};

const CONVECTION: &str = "convection --set grid=[8,8,17] --set domain=[2,1,1] --set viscosity=0.01 \
                          --set time.end=2 --set statistics.start=0 --set output.means=true --set output.every=1";
const NIGHT: &str = "stable-layer --set grid=[8,8,12] --set model=smagorinsky --set time.end=200 \
                     --set statistics.start=0 --set output.every=100";

#[test]
fn a_sweep_over_the_rayleigh_number_is_one_batch_that_repeats_a_resumed_run() {
    let desk = Desk::new();
    let varied = "--vary scalars.heat.buoyancy=0.5,1 --vary scalars.heat.initial.seed=1,0";
    desk.ok(&format!("sweep {CONVECTION} {varied} -o sweep"));
    desk.ok(&format!("run {CONVECTION} --set time.end=1 -o lone"));
    desk.ok(&format!("run {CONVECTION} -o lone --resume"));
    desk.assert_same(["lone", "sweep/members/3"], &["final.npy", "final-heat.npy", "profiles.csv", "means.csv"]);
    desk.assert_one_batch_of_four("sweep", "lone");

    // Ra = b ΔT H³ Pr/ν².
    assert_close(&desk.column("sweep/pooled.csv", "heat_rayleigh"), &[3500.0, 7000.0], 1e-5);
    let members = ["sweep/members/2/means.csv", "lone/means.csv"].map(|file| desk.column(file, "heat"));
    let mean: Vec<f64> = members[0].iter().zip(&members[1]).map(|(a, b)| (a + b) / 2.0).collect();
    assert_close(&desk.column("sweep/pooled/1/means.csv", "heat"), &mean, 1e-9);
    assert!(desk.text("sweep/report.html").contains("Kerr"));
    assert!(desk.json("lone/summary.json")["re_tau"].is_null());
}

#[test]
fn a_boundary_layer_resumes_as_its_ground_cools_and_starts_another_run() {
    let desk = Desk::new();
    desk.ok(&format!("run {NIGHT} -o whole"));
    desk.ok(&format!("run {NIGHT} --set time.end=100 -o resumed"));
    desk.ok(&format!("run {NIGHT} -o resumed --resume"));
    desk.assert_same(["whole", "resumed"], &["final.npy", "final-theta.npy", "means.csv"]);
    assert!(desk.figure("whole", "theta_wall_flux") < 0.0 && desk.figure("whole", "obukhov_length") > 0.0);
    // In the northern hemisphere the wind at the ground turns to the left.
    assert!(desk.figure("whole", "surface_angle") > 0.0);
    assert!(desk.text("whole/report.html").contains("odograph"));

    let start = r#"{"kind":"field","path":"whole"}"#;
    desk.ok(&format!("run {NIGHT} --set initial={start} --set scalars.theta.initial={start} --set time.end=0 -o next"));
    desk.assert_fields_agree(["whole", "next"], 1e-5);
    assert_close(&desk.array("next/final-theta.npy"), &desk.array("whole/final-theta.npy"), 1e-6);
}

#[test]
fn rotation_about_the_span_leaves_both_halves_in_the_profiles() {
    let desk = Desk::new();
    for (rotation, highest) in [("null", 1.0), ("[0,2,0]", 2.0)] {
        desk.ok(&format!("run {CHANNEL} --set statistics.start=0 --set rotation={rotation} -o run --force"));
        assert_eq!(desk.column("run/profiles.csv", "z").last(), Some(&highest));
    }
}

#[test]
fn what_walls_and_formulas_cannot_do_is_refused_with_the_cure() {
    let desk = Desk::new();
    let scalar = |keys: &str| format!(r#"--set scalars.dye={{"prandtl":1,{keys}}}"#);
    let force = |text: &str| format!(r#"--set forcing={{"kind":"formula","x":"{text}"}}"#);
    for (case, settings, cure) in [
        (CHANNEL, "--set solver.geostrophic_wind=[8,0]", "Add `rotation`"),
        (CHANNEL, r#"--set solver.sponge={"from":3,"rate":1}"#, "below the top at 2"),
        (CHANNEL, "--set solver.top=free-slip --set solver.wall_velocity=[[0,0],[1,0]]", "drags nothing"),
        (CHANNEL, &scalar(r#""walls":["x",0]"#), "in t alone"),
        (CHANNEL, &scalar(r#""walls":["1/t",0]"#), "at t = 0"),
        (CHANNEL, &scalar(r#""walls":[{"flx":1},0]"#), "a value or a flux"),
        (CHANNEL, &scalar(r#""source":"sin(x""#), "character 4"),
        (CHANNEL, &scalar(r#""source":"log(z-1)""#), "at z = 0"),
        (CHANNEL, &force("noise"), "unknown name `noise`"),
        (CHANNEL, &force("1);}fn(){"), "has no meaning here"),
        (BOX, &force("sqrt(0.5-t)"), "at t = 1"),
        (BOX, r#"--set forcing={"kind":"linear","energy":1,"k_max":0.2}"#, "holds no modes"),
        (NIGHT, "--set scalars.theta.walls=[265,270]", "Give that end a flux"),
        (NIGHT, "--set solver.bottom=free-slip", "no wall to model"),
        (NIGHT, "--set solver.wall.heat_roughness=100", "below the matching height"),
        (CONVECTION, "--set initial=turbulent-channel", "Start from a formula"),
    ] {
        desk.exits(2, &format!("check {case} {settings}")).says(cure);
    }
    desk.ok(&format!("check {BOX} {}", force("z"))).says("not periodic along z");
}
