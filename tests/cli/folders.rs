//! What may and may not happen to a folder that holds files already.

use super::{BOX, Desk, copy_folder};

#[test]
fn members_that_are_gathered_from_elsewhere_are_adopted_and_never_replaced() {
    let desk = Desk::new();
    let sweep = format!("sweep {BOX} --vary initial.seed=0..2");
    desk.ok(&format!("{sweep} -o whole"));
    copy_folder(&desk.path("whole/members"), &desk.path("gathered/members"));
    desk.exits(2, &format!("{sweep} -o gathered")).says("already holds results");
    desk.exits(2, &format!("run {BOX} -o gathered")).says("already holds results");
    desk.exits(2, &format!("run {BOX} -o gathered --resume")).says("holds a sweep");
    desk.exits(2, &format!("{sweep} -o gathered --resume --set viscosity=1")).says("viscosity");
    desk.ok(&format!("{sweep} -o gathered --resume"));
    desk.assert_same(["whole", "gathered"], &["results.csv", "members/1/summary.json"]);

    desk.exits(2, &format!("{sweep} -o whole/members/0 --resume")).says("holds a run");
    desk.write("whole/sweep.json", r#"{"format": 99}"#);
    desk.exits(2, &format!("{sweep} -o whole --resume")).says("Update whorls");
    desk.ok(&format!("{sweep} -o whole --force"));
}

#[test]
fn a_file_with_the_name_of_a_result_does_not_make_a_folder_ours() {
    for name in ["sweep.json", "checkpoint.npz"] {
        let desk = Desk::new();
        desk.write(name, "{}");
        for command in ["run", "sweep --vary initial.seed=0..2"] {
            desk.exits(2, &format!("{command} {BOX} -o . --force"))
                .says(&format!("a {name} that whorls did not write"));
        }
        assert_eq!(desk.text(name), "{}");
    }
}

#[test]
fn a_folders_own_case_may_be_edited_and_resumed() {
    let desk = Desk::new();
    desk.ok(&format!("run {BOX} -o out"));
    desk.write("out/case.json", desk.text("out/case.json").replace(r#""end": 1.0"#, r#""end": 2.0"#));
    desk.ok("run out/case.json -o out --resume");
    assert_eq!(desk.json("out/summary.json")["time"], 2.0);
}

#[test]
fn a_resume_knows_its_initial_field_by_another_path_but_refuses_another_field() {
    let desk = Desk::new();
    desk.ok(&format!("sweep {BOX} --vary initial.seed=0..2 -o first"));
    let run = |path: &str, end: u32| {
        format!("run {BOX} --set initial=field --set initial.path={path} --set time.end={end} -o next --resume")
    };
    desk.ok(&run("first/members/0", 1));
    desk.exits(2, &run("first/members/1", 2)).says("initial.path");
    desk.ok(&run("first/members/1/../0/", 2));
    std::fs::rename(desk.path("first"), desk.path("moved")).unwrap();
    desk.ok(&run("moved/members/0", 3));
    assert_eq!(desk.json("next/summary.json")["time"], 3.0);
}
