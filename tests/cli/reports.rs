//! The pages that runs, sweeps, `whorls report` and `whorls bench` write.

use serde_json::json;

use super::{BOX, CHANNEL, Desk, expect};

#[test]
fn a_name_stays_text_and_its_folder_stays_inside() {
    let desk = Desk::new();
    let name = r#"=../../<script>"a",'b'"#;
    expect(desk.command(&format!("run {BOX}")).args(["--set", &format!("name={name}")]), 0);
    let folders: Vec<_> = std::fs::read_dir(desk.path("runs")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(folders.len() == 1 && folders[0].join("final.npy").exists());
    let mut sweep = desk.command(&format!("sweep {BOX} -o sweep"));
    sweep.args(["--vary", &format!("name={}", json!([name, "plain"]))]);
    expect(&mut sweep, 0);
    assert_eq!(desk.cells("sweep/results.csv", "name"), [&format!("'{name}"), "plain"]);
    for page in [std::fs::read_to_string(folders[0].join("report.html")).unwrap(), desk.text("sweep/report.html")] {
        assert!(page.matches("<script>").count() == 1 && page.contains("&lt;script&gt;&quot;a&quot;"));
    }
}

#[test]
fn published_tables_are_recognised_by_their_headers() {
    let desk = Desk::new();
    desk.ok(&format!("run {BOX} -o box"));
    desk.ok(&format!("run {CHANNEL} -o channel"));
    // Each row holds a table's name, its text, and the title of a figure that must show it.
    let tables = [
        ("means", "# Re = 178\n#\n#  y  y+  Umean  dUmean/dy\n#\n 0.01 2 2 170\n 0.1 18 12 50", "Mean velocity"),
        (
            "stresses",
            "#  y  y+  R_uu  R_vv  R_ww  R_uv\n 0.01 2 .5 .01 .1 -.01\n 0.1 18 7 .2 .8 -.5",
            "Turbulence intensities",
        ),
        (
            "balance",
            "#  y  y+  dissip  produc  p-strain  p-diff  t-diff\n 0.01 2 -.1 .01 0 0 .01\n 0.1 18 -.1 .2 0 0 -.1",
            "Production over dissipation",
        ),
        ("percent", "%  y/delta  y^+  U  dU/dy\n%-------\n 0.01 2 2 1\n 0.1 18 12 .3", "Mean velocity"),
        ("repacked", "y+, epsilon, uu_11, uu_12\n2 .1 .5 -.01\n18 .1 7 -.5", "Reynolds shear stress"),
        (
            "dashes",
            "# Time  -  Energy  -  Dissipation rate (-dE/dt) - Enstrophy\n0 .5 .01 1\n1 .4 .02 2",
            "Dissipation",
        ),
        (
            "listed",
            "# Column 1 : time t\n# Column 2 : kinetic energy E_k [=u^2/2]\n# 1 2\n0 .5\n1 .4",
            "Kinetic energy",
        ),
        ("rms", "y+,urms+\n2,.7\n18,2.6", "Turbulence intensities"),
        ("own", "time,k,energy,part\n0,1,.3,resolved\n0,2,.1,resolved", "Energy spectrum"),
        ("bare", "1 0.3\n2 0.1", "Energy spectrum"),
    ];
    let mut report = "report box channel".to_owned();
    for (name, text, _) in tables {
        desk.write(&format!("{name}.ref"), text);
        report += &format!(" --reference {name}.ref");
    }
    desk.ok(&report);
    let page = desk.text("report.html");
    for (name, _, title) in tables {
        let figure =
            page.split("<figure>").find(|figure| figure.contains(&format!("aria-label=\"{title}\""))).expect(title);
        assert!(figure.contains(&format!("{name}.ref")), "{name} is not in {title}");
    }
    desk.write("also-means.ref", "1 0.3\n2 0.1");
    let warned =
        desk.ok("report box --reference means.ref --reference also-means.ref").says("means.ref fits no figure");
    assert!(
        warned.err.contains("also-means.ref: took energy against k") && !warned.err.contains("also-means.ref fits")
    );
    desk.write("thesis.html", "mine");
    desk.exits(2, "report box -o thesis.html").says("--force");
}

#[test]
fn spectra_of_runs_that_end_at_different_times_are_not_given_one_time() {
    let desk = Desk::new();
    desk.ok(&format!("sweep {BOX} --vary time.end=0.25,0.5 -o sweep"));
    let both = desk.text("sweep/report.html");
    let one = desk.text("sweep/members/0/report.html");
    assert!(both.contains("last time") && !both.contains("t = 0.25") && one.contains("t = 0.25"));
}

#[test]
fn spectra_of_many_seeds_keep_their_earlier_times() {
    let desk = Desk::new();
    desk.ok(&format!(
        "sweep {BOX} --set output.times=[0.25] --vary viscosity=0.005,0.01 --vary initial.seed=0..4 -o sweep"
    ));
    let page = desk.text("sweep/report.html");
    assert!(page.contains("t = 0.25") && page.contains("t = 1"));
}

#[test]
fn a_channels_spectra_keep_their_heights_beside_those_of_another() {
    let desk = Desk::new();
    desk.ok(&format!("sweep {CHANNEL} --vary statistics.heights=[[4],[50]] -o sweep"));
    for member in 0..2 {
        let height = desk.column(&format!("sweep/members/{member}/spectra_1d.csv"), "z_plus")[0];
        let rounded: f64 = format!("{height:.1e}").parse().unwrap();
        assert!(desk.text("sweep/report.html").contains(&format!("z⁺ ≈ {rounded}")), "{height}");
    }
}

#[test]
fn saved_benchmarks_are_compared() {
    let desk = Desk::new();
    for (name, time) in [("a", 12.5), ("b", 0.25)] {
        let entry = json!({
            "name": "spectral 64 none",
            "nanoseconds": time,
            "spread": 0,
            "compile_seconds": 0,
            "warm_up_seconds": 0,
        });
        let saved = json!({
            "format": 1,
            "version": "0.1.0",
            "device": { "name": name },
            "copy_bytes_per_second": 1e9,
            "entries": [entry],
        });
        desk.write(&format!("{name}.json"), saved.to_string());
    }
    let table = desk.ok("bench --compare a.json b.json").out;
    assert_eq!(
        table.lines().nth(1).unwrap().split_whitespace().collect::<Vec<_>>(),
        ["spectral", "64", "none", "12.5", "0.25"]
    );
    let page = desk.text("bench.html");
    let chart = &page[page.find("<svg").unwrap()..page.rfind("</svg>").unwrap()];
    for label in ["a (a, ?)", "b (b, ?)", "spectral 64 none"] {
        assert!(chart.contains(label), "{label} in {chart}");
    }
}
