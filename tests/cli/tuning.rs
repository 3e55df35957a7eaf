//! Counting and tuning the plans of the kernels with `whorls bench`.

use super::{BOX, Desk, expect};

#[test]
fn the_plans_for_a_gpu_are_counted_without_a_device() {
    let desk = Desk::new();
    let counted = desk.ok("bench --count --json --only 64x64x65").out;
    let counts = serde_json::from_str::<serde_json::Value>(&counted).unwrap()["counts"].take();
    let has_scalar = |count: &&serde_json::Value| count["name"].as_str().unwrap().ends_with("one scalar");
    let (with, without): (Vec<_>, Vec<_>) = counts.as_array().unwrap().iter().partition(has_scalar);
    assert_eq!(with.len(), 1);
    assert_eq!(without.len(), 2);
    assert_eq!(counts[0]["name"], "channel 64x64x65 none");
    assert!(counts[0]["line_share"].as_f64().unwrap() >= 0.5);
    desk.ok("bench --count --profile --only wall").says("worst bank conflict").says("channel-diagonal");
    desk.exits(2, "bench --count --only nothing").says("Try spectral");
}

#[test]
fn a_tuning_is_kept_for_new_runs_and_a_resume_keeps_its_own() {
    let desk = Desk::new();
    let file = desk.path("settings/tuning.json");
    let tuned = |arguments: &str| expect(desk.command(arguments).env("WHORLS_TUNING", &file), 0);
    let mut tuning = desk.command("bench --tune --only");
    expect(tuning.arg("32 none, phase-shift").env("WHORLS_TUNING", &file), 0).says("kept").says("gathers");
    let stored = desk.text("settings/tuning.json");
    // This overrules what the tuning found. Its choice of `gathers` changes the rounding of a run.
    let choose = |gathers: bool| {
        desk.write("settings/tuning.json", stored.replace(&(!gathers).to_string(), &gathers.to_string()));
    };
    let run = |name: &str, end: f64| {
        tuned(&format!("run {BOX} --set output.every=0.5 --set time.end={end} -o {name} --resume"))
    };
    let sweep = |end: f64| {
        tuned(&format!(
            "sweep {BOX} --set output.every=0.5 --set time.end={end} --vary initial.seed=0,1 -o sweep --resume"
        ))
    };
    let field = |name: &str| desk.bytes(&format!("{name}/final.npy"));
    choose(true);
    run("whole", 1.0);
    run("halves", 0.5);
    sweep(0.5);
    choose(false);
    std::fs::remove_dir_all(desk.path("sweep/members/1")).unwrap();
    run("halves", 1.0);
    run("other", 1.0);
    sweep(1.0);
    assert!(
        field("halves") == field("whole")
            && field("sweep/members/0") == field("whole")
            && field("other") != field("whole")
    );
    desk.assert_fields_agree(["whole", "other"], 1e-5);

    desk.write("settings/tuning.json", stored.replace("256", "0"));
    run("damaged", 1.0).says("tuning.json is not used").says("bench --tune");
}
