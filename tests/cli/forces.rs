//! Runs with forcing, rotation, buoyancy, probes and planes.

use super::{BOX, CHANNEL, Desk};

const RANDOM: &str = "--set forcing=random --set forcing.power=0.1 --set forcing.k_max=2.5";
const BUOYANT: &str = r#"--set scalars.heat={"prandtl":1,"gradient":[0,0,1],"buoyancy":2}"#;

#[test]
fn a_resume_and_a_batch_repeat_a_lone_run_under_every_force() {
    let seen = concat!(
        r#"--set output.probes=[[1,2,3]] --set output.planes=[{"z":1}] "#,
        "--set output.every=0.5 --set statistics.start=0",
    );
    for forcing in [
        format!("{RANDOM} --set forcing.seed=1"),
        r#"--set forcing={"kind":"linear","energy":1} --set solver=compact"#.to_owned(),
    ] {
        let desk = Desk::new();
        let case = format!("{BOX} {forcing} {BUOYANT} {seen} --set rotation=[0,0,2]");
        desk.ok(&format!("sweep {case} --vary rotation=[[0,1,0],[0,0,2]] --vary scalars.heat.buoyancy=1,2 -o sweep"));
        desk.ok(&format!("run {case} --set time.end=0.5 -o lone"));
        desk.ok(&format!("run {case} -o lone --resume"));
        let files = [
            "final.npy",
            "history.csv",
            "probes.csv",
            "mean_spectrum.csv",
            "planes/plane-0-00002.npy",
            "planes/plane-index.csv",
        ];
        desk.assert_same(["lone", "sweep/members/3"], &files);
        desk.assert_one_batch_of_four("sweep", "lone");
        let report = desk.text("lone/report.html");
        for words in ["k_max η", "Spectral flux", "Horizontal and vertical", "potential energy"] {
            assert!(report.contains(words), "{words}");
        }
        desk.exits(2, &format!("run {case} --set output.probes=[[2,2,2]] -o lone --resume")).says("a probe has moved");
        desk.ok(&format!("run {BOX} -o lone --force"));
        assert!(!desk.path("lone/planes").exists() && !desk.path("lone/probes.csv").exists());
    }
}

#[test]
fn seeds_of_a_random_force_differ_and_are_pooled() {
    let desk = Desk::new();
    desk.ok(&format!("sweep {BOX} {RANDOM} --set initial=rest --vary forcing.seed=0..2 -o sweep"));
    let energies = desk.column("sweep/results.csv", "energy");
    assert!(energies[0] != energies[1] && desk.column("sweep/pooled.csv", "energy_error")[0] > 0.0);
    assert!(desk.text("sweep/pooled/0/report.html").contains("data:image/png"));
}

#[test]
fn what_a_solver_cannot_do_is_refused_with_the_cure() {
    let desk = Desk::new();
    for (case, settings, cure) in [
        (CHANNEL, RANDOM, "its own driving"),
        (CHANNEL, "--set output.probes=[[0,0,-0.5]]", "from 0 to 2, measured from the lower wall"),
        (BOX, "--set output.probes=[[1,1,1],[1,7,1]]", "entry 1 of `output.probes` has y = 7"),
        (BOX, "--set output.probes=[1,2,3]", "such as [[0, 0.5, 1]]"),
        (BOX, r#"--set output.planes=[{"x":1,"y":1}]"#, "one of x, y and z"),
        (BOX, r#"--set output.planes=[{"x":1}] --set output.keep=tables"#, "Set it to all"),
        (BOX, &format!("{RANDOM} --set forcing.k_min=2.3 --set forcing.k_max=2.4"), "holds no modes. Widen it"),
        (BOX, &format!("{RANDOM} --set forcing.k_max=0.5"), "Raise it to 1"),
        (BOX, &format!("{RANDOM} --set forcing.k_max=9"), "add points"),
        (BOX, "--set forcing=linear", "`forcing.power` or `forcing.energy`"),
        (BOX, "--set forcing=linear --set forcing.energy=1 --set initial=rest", "choose the kind random"),
        (BOX, "--set initial.formula=pope", "`initial.velocity` and `initial.k_peak`"),
        (BOX, "--set initial.k_peak=2", "go with `initial.formula`"),
    ] {
        desk.exits(2, &format!("check {case} {settings}")).says(cure);
    }
}
