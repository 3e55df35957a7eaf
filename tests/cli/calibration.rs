//! `whorls calibrate`

use super::{BOX, Desk, assert_close};

/// A closure whose `gain` and `c` can make up for each other, and which never reads `idle`.
const TWO_CONSTANTS: &str = "fn closure(cell: Cell) -> Stress {
    let viscosity = parameters.c * parameters.c * cell.width * cell.width * cell.strain_rate * parameters.gain;
    var stress = eddy_stress(cell, viscosity);
    stress.tau += transpose(cell.gradient) * cell.gradient * (parameters.g * cell.width * cell.width);
    return stress;
}";
const CUSTOM: &str =
    r#"--set model={"kind":"custom","path":"own.wgsl","parameters":{"c":0.2,"g":0.04,"gain":1,"idle":0}}"#;

/// A desk with a finished run in `target`, and the start of a command that calibrates against it.
fn with_target() -> (Desk, String) {
    let desk = Desk::new();
    let case = format!("{BOX} {CUSTOM} --set output.every=0.5");
    desk.write("own.wgsl", TWO_CONSTANTS);
    desk.ok(&format!("run {case} -o target"));
    (desk, format!("calibrate {case} --target target"))
}

#[test]
fn two_constants_are_recovered_among_trials_that_diverge_and_a_resume_repeats_the_search() {
    let (desk, command) = with_target();
    let fit = format!("{command} --fit model.parameters.gain=-20:6 --fit model.parameters.g=0:0.1 --trials 24");
    desk.ok(&format!("{fit} -o whole")).says("the spectrum of energy at time 0.5");
    let values = desk.column("whole/fit.csv", "value");
    assert_close(&[values[0], values[1] / 0.04], &[1.0; 2], 0.1);
    assert!(desk.cells("whole/trials.csv", "status").contains(&"diverged".to_owned()));
    assert_eq!(desk.json("whole/case.json")["model"]["parameters"]["g"], values[1]);
    assert!(desk.text("whole/report.html").contains("Loss against model.parameters.g"));
    desk.ok("run whole/case.json -o fitted");
    assert_close(&[desk.figure("fitted", "energy")], &[desk.figure("target", "energy")], 5e-3);
    desk.exits(75, &format!("{fit} -o broken --max-wall 0.01s"));
    desk.ok(&format!("{fit} -o broken --resume"));
    desk.assert_same(["whole", "broken"], &["trials.csv", "fit.csv", "case.json"]);
    desk.exits(2, &format!("{fit} -o broken")).says("--resume");
    desk.exits(2, &format!("{fit} -o broken --resume --set viscosity=0.1")).says("case.viscosity");
}

#[test]
fn it_says_what_the_data_do_not_fix_and_what_lies_on_a_bound() {
    let (desk, command) = with_target();
    let small = format!("{command} --trials 6 --generations 1 -o out --force --fit");
    desk.ok(&format!("{small} model.parameters.c=0.05:0.15 model.parameters.idle=0:1 --vary initial.seed=0,0"))
        .says("the best `model.parameters.c`, 0.15, lies on a bound")
        .says("do not fix `model.parameters.idle`");
    desk.ok(&format!("{small} model.parameters.c=0.15:0.3 model.parameters.gain=0.5:2"))
        .says("other keys can make up for it");
    assert_eq!(desk.cells("out/fit.csv", "status"), ["entangled"; 2]);
}

#[test]
fn a_reference_table_is_fitted_and_mistakes_are_refused() {
    let (desk, _) = with_target();
    let times = desk.cells("target/history.csv", "time");
    let energies = desk.cells("target/history.csv", "energy");
    let mut measured = "time,energy\n".to_owned();
    for (time, energy) in times.iter().zip(&energies) {
        measured += &format!("{time},{energy}\n");
    }
    desk.write("measured.csv", measured);
    let command = format!("calibrate {BOX} {CUSTOM} --set output.every=0.5 --trials 4 --generations 1");
    desk.ok(&format!("{command} --set reference=measured.csv --fit viscosity=1e-4:0.1 -o out"))
        .says("the history of energy");
    assert_close(&desk.column("out/fit.csv", "value"), &[0.005], 0.05);
    for (arguments, words) in [
        ("--fit viscosity=0.1", "KEY=LOW:HIGH"),
        ("--fit viscosity=0.1:0.01", "must rise"),
        ("--fit viscosity=-1:1", "`viscosity`"),
        ("--fit viscosty=0:1", "Did you mean"),
        ("--fit grid=8:16", "`grid`"),
        ("--fit viscosity=0:1 --vary model.width=1,2", "varies only seeds"),
        ("--fit viscosity=0:1 --set reference=null", "--target"),
        ("--fit viscosity=0:1 --target nowhere", "holds no results"),
        ("--fit viscosity=0:1 --shard 0/2", "--device all"),
        ("--fit viscosity=0:1 -o target --force", "Choose another folder"),
    ] {
        desk.exits(2, &format!("{command} {arguments}")).says(words);
    }
}

#[test]
fn a_filtered_run_is_fitted_to_filtered_data_and_its_budget_closes() {
    let desk = Desk::new();
    let case = "cbc --set grid=16 --set model=smagorinsky --set solver.filter=2";
    desk.ok(&format!("calibrate {case} --fit model.constant=0.02:0.3 --trials 4 --generations 1 -o fit"))
        .says("spectra are filtered");
    assert!((desk.column("fit/fit.csv", "value")[0] - 0.123).abs() < 0.006);

    desk.ok(&format!("run {case} --set model.constant=0.02 --set output.history_steps=1 --set time.cfl=0.2 -o run"));
    let column = |name: &str| desk.column("run/history.csv", name);
    // The integral over time, by the trapezoidal rule.
    let integral = |name: &str| {
        let times = column("time");
        let rates = column(name);
        (1..times.len()).map(|row| 0.5 * (rates[row] + rates[row - 1]) * (times[row] - times[row - 1])).sum::<f64>()
    };
    let lost: f64 = ["dissipation", "subgrid_dissipation", "filter_dissipation"].map(integral).iter().sum();
    let energies = column("energy");
    assert_close(&[lost], &[energies[0] - energies[energies.len() - 1]], 5e-3);
    assert!(integral("filter_dissipation") > 0.2 * lost);
}
