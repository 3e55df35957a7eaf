//! `whorls sweep`

use super::{BOX, CHANNEL, Desk, expect};

#[test]
fn each_member_equals_its_case_run_alone() {
    let desk = Desk::new();
    // Each row holds a case, what varies, and the members that are run again alone.
    let sweeps = [
        (
            format!("{BOX} --set output.every=0.4"),
            "--vary model=stretched-vortex,smagorinsky --vary viscosity=0.005,1/20 --vary initial.seed=0..2",
            [3, 6],
        ),
        (format!("{BOX} --set solver.kind=compact"), "--vary model.j=1,3 --vary time.end=0.5,1", [0, 3]),
        (CHANNEL.to_owned(), "--vary solver.pressure_gradient=[1,2] --vary statistics.start=0,0.1", [1, 2]),
    ];
    for (case, vary, members) in sweeps {
        desk.ok(&format!("sweep {case} {vary} -o sweep --force --device all"));
        for member in members {
            desk.ok(&format!("run sweep/members/{member}/case.json -o alone --force"));
            desk.assert_fields_agree([&format!("sweep/members/{member}"), "alone"], 1e-5);
            let alone = desk.json("alone/summary.json");
            for figure in ["energy", "steps", "re_tau"].into_iter().filter(|figure| !alone[figure].is_null()) {
                let in_sweep = desk.column("sweep/results.csv", figure)[member];
                assert!((in_sweep / alone[figure].as_f64().unwrap() - 1.0).abs() < 1e-5);
            }
        }
    }
    assert_eq!(desk.cells("sweep/results.csv", "statistics.start"), ["0", "0.1", "0", "0.1"]);
    assert!(!desk.path("sweep/members/7").exists());
}

#[test]
fn shards_fill_one_folder_and_a_diverged_member_is_only_marked() {
    let desk = Desk::new();
    let sweep = format!("sweep {BOX} --set time.end=20 --vary time.dt=0.2,2 --vary initial.seed=0..2");
    desk.exits(3, &format!("{sweep} -o whole")).says("member 2 diverged").says("member  time.dt  initial.seed  status");
    assert_eq!(desk.cells("whole/results.csv", "status"), ["done", "done", "diverged", "diverged"]);
    assert!(desk.text("whole/report.html").contains("energy against time.dt"));

    desk.exits(3, &format!("{sweep} -o split --shard 1/2"));
    assert_eq!(desk.cells("split/results.csv", "status"), ["pending", "done", "pending", "diverged"]);
    expect(desk.command(&format!("{sweep} -o split --shard auto")).envs([("PMI_RANK", "0"), ("PMI_SIZE", "2")]), 3);
    desk.assert_same(["whole", "split"], &["results.csv"]);

    let finished = desk.bytes("split/members/0/summary.json");
    desk.exits(2, &format!("{sweep} -o split")).says("--resume");
    desk.exits(2, &format!("{sweep} -o split --resume --set viscosity=1")).says("viscosity");
    desk.exits(3, &format!("{sweep} -o split --resume"));
    assert!(desk.bytes("split/members/0/summary.json") == finished);
}

#[test]
fn the_report_gives_the_cause_of_a_divergence_however_late_its_member_comes() {
    let desk = Desk::new();
    let steps = (20..31).map(|step| format!("0.{step},")).collect::<String>();
    desk.exits(3, &format!("sweep {BOX} --set time.end=20 --vary time.dt={steps}2 -o sweep"));
    assert!(desk.text("sweep/report.html").contains("time.dt=2: diverged at"));
}

#[test]
fn shards_that_start_together_share_an_empty_folder() {
    let desk = Desk::new();
    let sweep = format!("sweep {BOX} --set time.end=0.2 --vary initial.seed=0..4 -o sweep");
    std::thread::scope(|scope| {
        for shard in 0..4 {
            let desk = &desk;
            let arguments = format!("{sweep} --shard {shard}/4");
            scope.spawn(move || desk.ok(&arguments));
        }
    });
    assert_eq!(desk.cells("sweep/results.csv", "status"), ["done"; 4]);
}

#[test]
fn a_bad_sweep_is_refused_before_anything_runs() {
    let desk = Desk::new();
    desk.exits(2, "sweep cbc --vary initial.seed=0..1000000000000 --vary model.j=1,2").says("2000000000000 members");
    desk.exits(2, "sweep cbc --vary viscosity=0.1,0.2,-1").says("member 2");
    desk.exits(4, "sweep cbc --vary grid=8,64 --memory 10M").says("member 1");
    desk.exits(2, "sweep cbc --vary viscosity=0.1,,0.2").says("missing");
    assert!(!desk.path("runs").exists());
}
