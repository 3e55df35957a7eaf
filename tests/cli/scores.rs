//! `whorls score`

use super::{Desk, assert_close, project};

const SMALL: &str = "--flows decay,decay-compact --set grid=8 --vary initial.seed=0..2";
const UNSTABLE: &str = "fn closure(cell: Cell) -> Stress { return tensor_stress(cell.strain * 1e4); }";

impl Desk {
    /// The cell of `scores.csv` in a closure's row.
    fn score(&self, folder: &str, model: &str, column: &str) -> String {
        let table = format!("{folder}/scores.csv");
        let row = self.cells(&table, "model").iter().position(|name| name == model).unwrap();
        self.cells(&table, column).swap_remove(row)
    }
}

#[test]
fn a_users_copy_of_a_closure_gets_the_score_that_ships_for_it() {
    let desk = Desk::new();
    desk.write("mine.wgsl", include_str!("../../examples/smagorinsky.wgsl").replace("parameters.c *", "0.17 *"));
    desk.ok("score mine.wgsl --flows decay").says("mine.wgsl ←").says("spiral-vortex");
    let figures = |model: &str| {
        ["decay", "decay_error", "score"].map(|column| desk.score("runs/score-mine", model, column).parse().unwrap())
    };
    assert_close(&figures("mine.wgsl"), &figures("smagorinsky"), 1e-3);
    assert_eq!(desk.score("runs/score-mine", "mine.wgsl", "source"), "run");
    assert_eq!(desk.score("runs/score-mine", "wale", "source"), "library");
    assert!(desk.column("runs/score-mine/scores.csv", "score").is_sorted());
    assert!(desk.text("runs/score-mine/report.html").contains("Score against cost"));
}

#[test]
fn a_divergence_fails_and_shards_and_a_resume_give_the_same_scores() {
    let desk = Desk::new();
    desk.write("=unstable.wgsl", UNSTABLE);
    let command = format!("score =unstable.wgsl smagorinsky none {SMALL}");
    desk.ok(&format!("{command} -o whole")).says("fails on decay").says("scores are left out");
    assert_eq!(desk.cells("whole/scores.csv", "model"), ["smagorinsky", "none", "'=unstable.wgsl"]);
    assert_eq!(desk.cells("whole/scores.csv", "status"), ["done", "done", "diverged"]);
    desk.exits(75, &format!("{command} -o parts --max-wall 0.01s"));
    desk.ok(&format!("{command} -o parts --resume --shard 1/2")).says("still to come");
    desk.ok(&format!("{command} -o parts --resume --shard 0/2"));
    desk.assert_same(["whole", "parts"], &["flows.csv"]);
    desk.exits(2, &format!("{command} -o whole")).says("--resume");
    desk.write("=unstable.wgsl", UNSTABLE.replace("1e4", "0.0"));
    desk.exits(2, &format!("{command} -o whole --resume")).says("model.path");
    desk.ok(&format!("{command} -o whole --force"));
    assert!(desk.cells("whole/scores.csv", "status").iter().all(|status| status == "done"));
}

#[test]
fn each_varied_value_gets_a_row_and_the_vortex_has_seeds() {
    let desk = Desk::new();
    desk.ok("score smagorinsky --flows taylor-green --set grid=8 --set time.end=3 --vary model.constant=0,0.3 -o out");
    let rows = desk.cells("out/flows.csv", "standard_error");
    let bare = rows[0].parse::<f64>().unwrap();
    let closed = rows[1].parse::<f64>().unwrap();
    // Advection is the same at any offset from the grid, and a closure is not.
    assert!(bare < 1e-6 && closed > 1e-5, "{rows:?}");
    assert!(desk.text("out/scores.csv").contains("smagorinsky, model.constant=0.3"));
}

#[test]
fn mistakes_are_refused_before_anything_runs() {
    let desk = Desk::new();
    desk.write("broken.wgsl", "fn closure(cell: Cell) -> Stress {\n return eddy_stress(cell, nu); }");
    desk.write("unset.wgsl", include_str!("../../examples/smagorinsky.wgsl"));
    std::fs::create_dir(desk.path("theirs")).unwrap();
    desk.write("theirs/scores.csv", "mine");
    for (arguments, words) in [
        ("wael", "wale"),
        ("missing.wgsl", "missing.wgsl"),
        ("none broken.wgsl", "line 2"),
        ("unset.wgsl", "--set model.parameters.c=VALUE"),
        ("wale --flows channel", "channel-180"),
        ("wale --set model=amd", "Name each closure"),
        ("wale --set initial.seed=3", "--vary"),
        (r#"{"kind":"amd","name":"wale"}"#, "another `name`"),
        ("wale -o theirs --force", "did not write"),
        ("-o out", "name a closure"),
    ] {
        desk.exits(2, &format!("score {arguments}")).says(words);
    }
    assert!(!desk.path("runs").exists() && desk.text("theirs/scores.csv") == "mine");
}

#[test]
fn a_decay_that_ends_before_the_last_station_has_no_score() {
    Desk::new().exits(2, "score none --flows decay --set grid=8 --set time.end=0.3").says("lacks what its error needs");
}

#[test]
fn the_manual_has_the_scores_that_ship() {
    let printed = Desk::new().ok("score").out;
    let manual = std::fs::read_to_string(project("docs/scores.md")).unwrap();
    let words = |line: &str| line.replace(['|', '`'], " ").split_whitespace().collect::<Vec<_>>().join(" ");
    let known: Vec<String> = manual.lines().map(words).collect();
    let missing: Vec<&str> = printed.lines().skip(1).filter(|line| !known.contains(&words(line))).collect();
    assert!(missing.is_empty() && printed.lines().count() > 10, "docs/scores.md lacks {missing:#?}");
}
