//! Tests with other people's software. `scripts/test.sh` installs it, and names it in these variables.

use std::process::Command;

use super::{BOX, CHANNEL, Desk, expect, project};

fn tool(variable: &str) -> String {
    std::env::var(variable).unwrap_or_else(|_| panic!("{variable} is not set: run scripts/test.sh"))
}

fn python(desk: &Desk, script: &str) -> Command {
    let mut command = Command::new(tool("WHORLS_PYTHON"));
    command.arg(project(script)).current_dir(desk.path(".")).env("WHORLS", env!("CARGO_BIN_EXE_whorls"));
    command
}

#[test]
#[ignore = "needs Python with vtk, numpy, pandas and jsonschema"]
fn vtk_numpy_and_pandas_read_the_outputs() {
    let desk = Desk::new();
    let fields = "--set output.fields=true --set output.every=0.1 --set time.end=0.2";
    desk.ok(&format!("run {BOX} {fields} --set initial=taylor-green --set model=none -o spectral"));
    desk.ok(&format!(
        "run {BOX} {fields} --set initial=taylor-green --set model=none --set solver.kind=compact -o compact"
    ));
    let heat = "--set scalars.heat.prandtl=0.7 --set scalars.heat.walls=[1,3]";
    desk.ok(&format!("run {CHANNEL} {fields} {heat} -o channel"));
    desk.write("schema.json", desk.ok("schema").out);
    expect(python(&desk, "tests/read_back.py").arg(project("cases")), 0).says("read back");
}

#[test]
#[ignore = "needs Python with numpy, h5py and netCDF4"]
fn fields_that_numpy_h5py_and_netcdf4_write_are_read_or_refused() {
    expect(&mut python(&Desk::with_inputs(), "tests/foreign_fields.py"), 0).says("all fields");
}

#[test]
#[ignore = "needs Python with numpy, h5py and netCDF4"]
fn scalars_are_read_in_every_layout_and_their_fluxes_score_as_numpy_finds() {
    expect(&mut python(&Desk::with_inputs(), "tests/foreign_scalars.py"), 0).says("all scalars");
}

#[test]
#[ignore = "needs Python with numpy and h5py"]
fn the_manuals_recipe_starts_a_run_from_hdf5() {
    let desk = Desk::new();
    let page = std::fs::read_to_string(project("docs/fields.md")).unwrap();
    let fenced = page.split("```").skip(1).step_by(2);
    let blocks: Vec<&str> = fenced.map(|block| block.split_once('\n').unwrap().1).collect();
    let script = blocks[1];
    let case = blocks[2];
    let commands = blocks[3];
    expect(Command::new(tool("WHORLS_PYTHON")).args(["-c", script]).current_dir(desk.path(".")), 0);
    desk.write("snapshot.json", case);
    for line in commands.lines() {
        desk.ok(line.strip_prefix("whorls ").unwrap());
    }
    assert!(desk.warnings("runs/guessed").contains("reversed") && desk.warnings("runs/stated").is_empty());
    desk.assert_same(["runs/guessed", "runs/stated"], &["final.npy"]);
    assert!((desk.column("runs/stated/history.csv", "energy")[0] - 1.5).abs() < 1e-6);
}

#[test]
#[ignore = "needs Python"]
fn numpy_finds_the_same_figures_probes_and_planes_in_the_last_field() {
    let desk = Desk::with_inputs();
    let seen =
        r#"--set output.probes=[[0.3,0.9,1.7],[2,0,0.05]] --set output.planes=[{"x":0.4},{"y":0.77},{"z":0.13}]"#;
    let heat = r#"--set scalars.heat={"prandtl":1,"gradient":[0,0,1],"buoyancy":2}"#;
    // The compact box holds Nyquist modes, which a saved field cannot carry through a drift.
    let drifting = "--set initial=field --set initial.path=box-mean-flow.npy";
    for (settings, folder) in
        [(drifting, "spectral"), ("--set solver.dealias=phase-shift", "shifted"), ("--set solver=compact", "compact")]
    {
        desk.ok(&format!("run {BOX} {seen} {heat} {settings} -o {folder}"));
    }
    let heat = r#"--set scalars.heat={"prandtl":1,"walls":[1,3],"initial":"turbulent-channel"}"#;
    let wall = "wall-1e6 --set grid=[8,8,12] --set domain=[2,1,2] --set solver.wall.height=0.25 --set time.end=0.2";
    for (case, folder) in [(CHANNEL, "channel"), (wall, "wall")] {
        desk.ok(&format!("run {case} {seen} {heat} --set statistics.start=0.19999 -o {folder}"));
    }
    expect(&mut python(&desk, "tests/figures.py"), 0).says("figures agree");
}

#[test]
#[ignore = "needs SwiftShader"]
fn a_second_driver_agrees_and_resumes_the_first_ones_checkpoint() {
    let desk = Desk::new();
    let driver = tool("WHORLS_SWIFTSHADER");
    let second = |arguments: String| {
        let mut command = desk.command(&arguments);
        command.env("VK_ICD_FILENAMES", &driver).env("VK_DRIVER_FILES", &driver).env("WGPU_BACKEND", "vulkan");
        expect(&mut command, 0).says("SwiftShader")
    };
    for (case, dt) in
        [(BOX.to_owned(), 0.125), (format!("{BOX} --set solver.kind=compact"), 0.125), (CHANNEL.to_owned(), 0.00390625)]
    {
        let run = |steps: f64, folder: &str| {
            format!("run {case} --set time.dt={dt} --set time.end={} -o {folder}", steps * dt)
        };
        desk.ok(&run(5.0, "first --force"));
        second(run(5.0, "second --force"));
        desk.assert_fields_agree(["first", "second"], 1e-5);
        desk.ok(&run(2.0, "both --force"));
        second(run(5.0, "both --resume"));
        desk.assert_fields_agree(["first", "both"], 1e-5);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_browser_draws_a_report_of_200_members_and_saves_its_figures() {
    let desk = Desk::new();
    desk.ok(&format!("sweep {BOX} --set time.end=0.2 --vary model.j=1..51 --vary initial.seed=0..4 -o sweep"));
    let page = desk.text("sweep/report.html");
    assert!(!page.replace("http://www.w3.org/2000/svg", "").contains("http"), "the report must work offline");
    desk.write("probe.html", page.replace("</body>", &format!("<script>{}</script></body>", include_str!("probe.js"))));
    let mut browser = Command::new(tool("WHORLS_CHROMIUM"));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    // The desk's path has an accent, which Chromium cannot open in the plain C locale.
    browser.env("LC_ALL", "C.UTF-8");
    // Chromium's sandbox refuses to run as root.
    let is_root = expect(Command::new("id").arg("-u"), 0).out.trim() == "0";
    if is_root {
        browser.arg("--no-sandbox");
    }
    browser.arg(format!("--user-data-dir={}", desk.path("profile").display()));
    browser.args(["--virtual-time-budget=5000", "--dump-dom"]);
    let dom = expect(browser.arg(desk.path("probe.html")), 0).out;
    // The probe puts its findings in the title.
    let title = dom.split("<title>").nth(1).unwrap().split("</title>").next().unwrap();
    let found: serde_json::Value = serde_json::from_str(title).unwrap();
    assert!(
        found["figures"].as_u64() >= Some(5)
            && found["saved"] == found["figures"]
            && found["strays"] == 0
            && found["tallest"].as_f64() < Some(700.0),
        "{found}"
    );
}
