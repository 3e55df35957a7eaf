//! Random starts, and the kernels that are kept between commands.

use super::{BOX, CHANNEL, Desk, copy_folder, expect, project};

/// The fixtures are the fields that commit 3374647 wrote for these commands.
#[test]
fn a_seed_gives_the_field_that_it_always_gave() {
    let desk = Desk::new();
    copy_folder(&project("tests/data/starts"), &desk.path("."));
    for (name, case) in [
        ("spectral", format!("{BOX} --set grid=[12,10,8] --set domain=[9,8,6] --set solver.filter=2")),
        ("compact", format!("{BOX} --set solver=compact")),
        ("channel", CHANNEL.to_owned()),
    ] {
        desk.ok(&format!("run {case} --set initial.seed=7 --set time.end=0 -o now --force"));
        desk.assert_fields_agree([name, "now"], 1e-6);
    }
}

#[test]
fn the_pipeline_cache_is_kept_and_a_damaged_one_is_replaced() {
    let desk = Desk::new();
    let run = || expect(desk.command(&format!("run {BOX} -o run --force")).env("WHORLS_CACHE", desk.path("cache")), 0);
    run();
    if desk.json("run/summary.json")["device"]["backend"].as_str().unwrap().to_lowercase() != "vulkan" {
        assert!(!desk.path("cache").exists());
        return;
    }
    let name = format!("cache/{}", desk.names("cache")[0]);
    let field = desk.field("run");
    let mut damaged = desk.bytes(&name);
    *damaged.last_mut().unwrap() ^= 1;
    desk.write(&name, &damaged);
    run();
    assert!(desk.bytes(&name) != damaged && desk.field("run") == field && desk.names("cache").len() == 1);
}
