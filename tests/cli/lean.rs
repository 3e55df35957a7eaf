//! Lean runs, which set `output.keep` to tables.

use super::{BOX, CHANNEL, Desk};

const TABLES: [&str; 4] = ["case.json", "history.csv", "spectra.csv", "summary.json"];

#[test]
fn a_lean_run_keeps_the_same_tables_and_nothing_else() {
    let desk = Desk::new();
    desk.ok(&format!("run {BOX} --set output.every=0.4 -o all"));
    let lean = format!("run {BOX} --set output.every=0.4 --set output.keep=tables -o lean");
    desk.ok(&format!("{lean} --set output.checkpoint_every=0.001s"));
    assert_eq!(desk.names("lean"), TABLES);
    desk.assert_same(["all", "lean"], &["history.csv", "spectra.csv"]);
    desk.ok("report lean -o lean.html");
    desk.ok("run lean/case.json -o lean --resume");
    desk.exits(2, &format!("{lean} --resume --set time.end=2")).says("no checkpoint").says("--force");
    desk.exits(2, &format!("{lean} --resume --set viscosity=1")).says("differs in: viscosity");
    desk.exits(2, &format!("{lean} --force --set output.fields=true")).says("`output.fields`");
    desk.exits(2, &format!("run {BOX} --set initial=field --set initial.path=lean -o next")).says("output.keep");
    desk.ok(&format!("run {BOX} --set output.every=0.4 --set output.keep=tables -o all --resume"));
    assert_eq!(desk.names("all"), TABLES);
    std::fs::create_dir(desk.path("channel")).unwrap();
    desk.write("channel/heights.npy", "my own");
    desk.ok(&format!("run {CHANNEL} --set output.keep=tables -o channel"));
    let mut others = desk.names("channel");
    others.retain(|name| !name.ends_with(".csv") && !name.ends_with(".json"));
    assert_eq!(others, ["heights.npy"]);
}

#[test]
fn a_lean_sweep_resumes_without_repeating_a_member_and_starts_a_diverged_one_again() {
    let desk = Desk::new();
    let sweep = format!("sweep {BOX} --set time.end=20 --set output.keep=tables --vary initial.seed=0..3 -o sweep");
    desk.exits(3, &format!("{sweep} --set time.dt=2")).says("No state is kept");
    assert_eq!(desk.names("sweep/members/1"), TABLES);
    desk.ok(&format!("{sweep} --set time.dt=0.2 --resume"));
    let finished = desk.bytes("sweep/members/0/summary.json");
    let table = desk.bytes("sweep/results.csv");
    // Member 1 looks as if it was killed before its summary, and member 0 between its summary and the pruning.
    std::fs::remove_file(desk.path("sweep/members/1/summary.json")).unwrap();
    for name in ["1/.whorls-lock", "0/.whorls-lock", "0/checkpoint.npz"] {
        desk.write(&format!("sweep/members/{name}"), "");
    }
    desk.ok(&format!("{sweep} --set time.dt=0.2 --resume"));
    assert!(desk.bytes("sweep/members/0/summary.json") == finished && desk.bytes("sweep/results.csv") == table);
    assert_eq!([desk.names("sweep/members/0"), desk.names("sweep/members/1")], [TABLES; 2]);
    desk.ok(&format!("{sweep} --set time.dt=0.1 --set output.checkpoint_every=1m --resume"));
    assert!(desk.bytes("sweep/members/0/summary.json") == finished);
    desk.ok(&format!("sweep {BOX} --vary viscosity=0.1 -o sweep --force"));
    assert_eq!(desk.names("sweep/members"), ["0"]);
    assert!(!desk.path("sweep/pooled").exists() && !desk.path("sweep/pooled.csv").exists());
}

#[test]
fn batches_in_two_lanes_give_the_table_of_one_batch_and_the_wall_time_is_split() {
    let desk = Desk::new();
    let sweep = format!("sweep {BOX} --set output.every=0.5 --vary initial.seed=0..12");
    desk.ok(&format!("{sweep} -o one"));
    let memory = desk.figure("one/members/0", "device_bytes") / 2.0;
    desk.ok(&format!("{sweep} -o many --memory {}K", (memory / 1024.0).ceil())).says("12 done");
    assert!(desk.figure("many/members/0", "device_bytes") < 0.6 * memory);
    desk.assert_same(["one", "many"], &["results.csv", "pooled.csv", "members/11/final.npy"]);
    let summary = desk.json("many/members/11/summary.json");
    let parts = ["compiling", "starting", "stepping", "writing"].map(|part| summary["seconds"][part].as_f64().unwrap());
    assert!(parts[0] >= 0.0 && parts[1..].iter().all(|&seconds| seconds > 0.0), "{parts:?}");
    assert!((parts.iter().sum::<f64>() - summary["wall_seconds"].as_f64().unwrap()).abs() < 1e-9);
}
