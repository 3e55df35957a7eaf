//! A refusal changes nothing, and a `--force` that is cut off never leaves old results for a resume to find.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{BOX, Desk};

const SCORE: &str = "score none --flows decay,decay-compact --set grid=8 --vary initial.seed=0..2";

/// Every file below a folder, with its bytes.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(contents(&path));
        } else {
            found.insert(path.clone(), std::fs::read(path).unwrap());
        }
    }
    found
}

impl Desk {
    /// Asserts that a command exits with `code`, says `words`, and changes no file.
    #[track_caller]
    fn refuses_untouched(&self, code: i32, arguments: &str, words: &str) {
        let before = contents(&self.path("."));
        self.exits(code, arguments).says(words);
        assert!(contents(&self.path(".")) == before, "`{arguments}` has changed a file");
    }

    /// Kills a command as soon as it has left its mark. Returns whether that was before the mark went again.
    fn kill_at_mark(&self, arguments: &str, mark: &str) -> bool {
        let mut child = self.command(arguments).stdout(std::process::Stdio::null()).spawn().unwrap();
        while !self.path(mark).exists() && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        child.kill().unwrap();
        child.wait().unwrap();
        self.path(mark).exists()
    }
}

#[test]
fn a_force_that_is_killed_before_it_has_removed_anything_is_finished_by_a_resume() {
    let desk = Desk::new();
    let run = format!("run {BOX}");
    let sweep = format!("sweep {BOX} --vary initial.seed=0..2");
    for (command, table) in [(&*run, "history.csv"), (&*sweep, "results.csv"), (SCORE, "flows.csv")] {
        // A resume may change the step, and so would not notice that the old runs had another.
        let other = format!("{command} --set time.cfl=0.4");
        desk.ok(&format!("{other} -o fresh"));
        desk.ok(&format!("{command} -o out"));
        assert!(desk.kill_at_mark(&format!("{other} -o out --force"), "out/.whorls-replacing"));
        desk.ok(&format!("{other} -o out --resume"));
        desk.assert_same(["fresh", "out"], &[table]);
        assert!(!desk.path("out/.whorls-replacing").exists());
        std::fs::remove_dir_all(desk.path("fresh")).unwrap();
        std::fs::remove_dir_all(desk.path("out")).unwrap();
    }
}

#[test]
fn a_force_that_is_stopped_early_has_removed_all_later_runs() {
    let desk = Desk::new();
    let shard = format!("sweep {BOX} --vary initial.seed=0..4 --shard 0/2");
    for (command, table) in [(SCORE, "flows.csv"), (&*shard, "results.csv")] {
        let other = format!("{command} --set time.cfl=0.4");
        desk.ok(&format!("{other} -o fresh"));
        desk.ok(&format!("{command} -o out"));
        desk.exits(75, &format!("{other} -o out --force --max-wall 0s"));
        desk.ok(&format!("{other} -o out --resume"));
        desk.assert_same(["fresh", "out"], &[table]);
        std::fs::remove_dir_all(desk.path("fresh")).unwrap();
        std::fs::remove_dir_all(desk.path("out")).unwrap();
    }
}

#[test]
fn a_scoring_that_refuses_a_later_flow_has_not_run_an_earlier_one() {
    let desk = Desk::new();
    desk.ok(&format!("{} -o out", SCORE.replace("decay,", "")));
    desk.refuses_untouched(2, &format!("{SCORE} --set viscosity=0.2 -o out --resume"), "viscosity");
    desk.refuses_untouched(4, &format!("{SCORE} -o out --force --memory 1K"), "device memory");
}

#[test]
fn a_calibration_refuses_a_changed_table_before_it_touches_anything() {
    let desk = Desk::new();
    let command = format!("calibrate {BOX} --set reference=measured.csv --fit viscosity=1e-3:0.1 --trials 3 -o out");
    desk.write("measured.csv", "time,energy\n0,0.48\n1,0.4");
    desk.ok(&command);
    desk.refuses_untouched(4, &format!("{command} --force --memory 1K"), "device memory");
    desk.write("measured.csv", "time,energy\n0,0.48\n1,0.3");
    desk.refuses_untouched(2, &format!("{command} --resume"), "the reference table measured.csv has changed");

    // 0.2.0 kept no fingerprint of the table.
    let mut definition = desk.json("out/calibration.json");
    definition.as_object_mut().unwrap().remove("tables");
    desk.write("out/calibration.json", definition.to_string());
    desk.refuses_untouched(
        2,
        &format!("{command} --resume"),
        "the reference table, the target or the loss has changed",
    );
    desk.write("measured.csv", "time,energy\n0,0.48\n1,0.4");
    desk.ok(&format!("{command} --resume"));
}

#[test]
fn a_damaged_member_is_named_with_a_cure_that_keeps_the_others() {
    let desk = Desk::new();
    let command = format!("sweep {BOX} --vary initial.seed=0..2 -o out --resume");
    desk.ok(&command);
    let kept = desk.bytes("out/members/0/summary.json");
    let field = desk.bytes("out/members/1/final.npy");
    desk.write("out/members/1/checkpoint.npz", "torn");
    desk.refuses_untouched(1, &command, "member 1: ");
    assert!(!desk.exits(1, &command).says("remove the folder out/members/1 and resume").err.contains("--force"));
    std::fs::remove_dir_all(desk.path("out/members/1")).unwrap();
    desk.ok(&command);
    assert!(desk.bytes("out/members/0/summary.json") == kept && desk.bytes("out/members/1/final.npy") == field);
}
