//! Starts from fields as other codes leave them.

use super::{Desk, expect};

/// The settings that start a run from the field at `path`.
fn field(path: &str) -> String {
    format!("--set initial.kind=field --set initial.path={path}")
}

#[test]
fn one_field_in_every_layout_is_the_same_start_and_scores_the_same() {
    let desk = Desk::with_inputs();
    let run = |path: &str| format!("run box.json --set grid=8 --set time.end=0 {}", field(path));
    let score = |path: &str| desk.ok(&format!("apriori {path} --width 2 --model gradient"));
    desk.ok(&format!("{} --set output.fields=true -o plain", run("box-xyz.npy")));
    assert!((desk.figure("plain", "energy") - 0.5).abs() < 1e-6 && desk.warnings("plain").is_empty());
    let scores = score("box-xyz.npy").out;
    for (path, words, warned) in [
        ("box-zyx.npy", "only with its axes reversed", true),
        ("box-zyx-component-last.npy", "order zyx", true),
        ("box-zyx.h5", "order zyx", true),
        ("box-end-point-repeated.npy", "last plane repeats the first", true),
        ("box-halo.npy", "halos", true),
        ("box-uvw.npz", "taken from u, v, w", false),
        ("plain/fields/field-00000.vtr", "taken from velocity", false),
    ] {
        desk.ok(&format!("{} -o other --force", run(path))).says(words);
        desk.assert_fields_agree(["plain", "other"], 1e-6);
        assert_eq!(desk.warnings("other").contains(words), warned, "{path}");
        assert_eq!(desk.text("other/report.html").contains(words), warned, "{path}");
        assert_eq!(score(path).says(words).out, scores, "{path}");
    }
    desk.ok(&format!("{} --set initial.axes=czyx -o other --force", run("box-zyx.npy")));
    assert_eq!(desk.warnings("other"), "");
    desk.ok(&format!("{} --set initial.axes=cxyz --quiet -o other --force", run("box-zyx.npy")))
        .says("order zyx. Check `initial.axes`");
    desk.ok("apriori box-zyx.npy --width 2 --model gradient --set axes=cxyz").says("not a solenoidal flow");
    desk.exits(2, &run("box-fourier-coefficients.npy")).says("irfftn");
    desk.exits(2, &format!("{} -o plain --force", run("plain/fields/field-00000.vtr"))).says("starts from");
    desk.exits(2, &format!("{} --set initial.heights=uniform", run("box-xyz.npy"))).says("for a channel");
}

#[test]
fn a_sweep_reads_fields_alike_and_a_resume_keeps_the_warnings_of_the_start() {
    let desk = Desk::with_inputs();
    let sweep = "sweep box.json --set grid=8 --set initial.kind=field \
                 --vary initial.path=box-xyz.npy,box-zyx.h5 -o sweep --resume";
    desk.ok(&format!("{sweep} --set time.end=0.1"));
    std::fs::remove_file(desk.path("box-zyx.h5")).unwrap();
    desk.ok(&format!("{sweep} --set time.end=0.2"));
    desk.assert_fields_agree(["sweep/members/0", "sweep/members/1"], 1e-6);
    assert!(
        desk.warnings("sweep/members/1").contains("reversed") && desk.text("sweep/report.html").contains("reversed")
    );
}

#[test]
fn a_parabola_on_other_heights_has_its_wall_stress_and_its_bulk_velocity() {
    let desk = Desk::with_inputs();
    let run =
        |path: &str| format!("run channel.json --set grid=[8,8,17] --set time.end=0 {} -o out --force", field(path));
    let listed: Vec<f64> = (0..17).map(|plane| f64::from(plane) / 8.0).collect();
    for (path, heights) in [
        ("channel-chebyshev.npy", "chebyshev".to_owned()),
        ("channel-uniform.npy", "uniform".to_owned()),
        ("channel-uniform.npy", format!("{listed:?}")),
    ] {
        expect(desk.command(&run(path)).args(["--set", &format!("initial.heights={heights}")]), 0);
        let stress = desk.column("out/history.csv", "wall_stress")[0];
        let bulk = desk.column("out/history.csv", "bulk_velocity")[0];
        assert!((60.0 * stress - 1.0).abs() < 1e-4 && (bulk - 1.0).abs() < 1e-6, "{heights}: {stress}, {bulk}");
    }
    desk.ok(&run("channel-uniform.npy")).says("assumed to lie at the Gauss-Lobatto-Legendre points");
    desk.exits(2, &format!("{} --set initial.heights=[0,1,2]", run("channel-uniform.npy"))).says("17 planes");
}
