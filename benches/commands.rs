//! Times whole `whorls` commands: `cargo bench --bench commands [-- start|sweep|scaling|large]`.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

const STAGES_PER_STEP: f64 = 3.0;
const TAYLOR_GREEN_STEP: f64 = 0.004;

/// The seconds that a command takes. `cache` is where Mesa keeps compiled shaders, if not in its usual place.
fn whorls(folder: &Path, arguments: &str, cache: Option<&Path>) -> f64 {
    let mut command = Command::new(env!("CARGO_BIN_EXE_whorls"));
    command.args(arguments.split(' ')).arg("--force").arg("-o").arg(folder.join("out"));
    if let Some(cache) = cache {
        command.env("MESA_SHADER_CACHE_DIR", cache);
    }
    let start = Instant::now();
    let output = command.output().expect("whorls starts");
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !said.contains("cannot reach"), "{arguments}: {said}");
    start.elapsed().as_secs_f64()
}

/// A number in the summary of the last run.
fn summary(folder: &Path, key: &str) -> f64 {
    let text = std::fs::read_to_string(folder.join("out/summary.json")).expect("a run writes a summary");
    let summary: Value = serde_json::from_str(&text).expect("the summary is JSON");
    summary[key].as_f64().expect("the summary has the key")
}

/// The seconds that so many steps of the Taylor-Green vortex take, with the start of the command.
fn taylor_green(folder: &Path, settings: &str, steps: u32) -> f64 {
    let end = TAYLOR_GREEN_STEP * f64::from(steps);
    let times = format!("--set time.dt={TAYLOR_GREEN_STEP} --set time.end={end}");
    whorls(folder, &format!("run taylor-green --set output={{}} {times} {settings}"), None)
}

fn start(folder: &Path) {
    let cache = folder.join("cache");
    let cold = whorls(folder, "run cbc", Some(&cache));
    let warm = whorls(folder, "run cbc", Some(&cache));
    let dispatches = summary(folder, "dispatches_per_step") / STAGES_PER_STEP;
    println!(
        "cbc: {cold:.1} s before its shaders are cached and {warm:.1} s after; {dispatches:.1} dispatches a stage"
    );
}

fn sweep(folder: &Path) {
    let run = "run cbc --set grid=16";
    let sweep = "sweep cbc --set grid=16";
    // These two only fill the shader cache.
    whorls(folder, &format!("{sweep} --vary initial.seed=0..2"), None);
    whorls(folder, run, None);

    let mut apart = 0.0;
    for seed in 0..64 {
        apart += whorls(folder, &format!("{run} --set initial.seed={seed}"), None);
    }
    let together = whorls(folder, &format!("{sweep} --vary initial.seed=0..64"), None);
    let ratio = together / apart;
    println!("64 members of 16³: {together:.1} s as a sweep and {apart:.1} s as runs, a ratio of {ratio:.2}");
}

fn scaling(folder: &Path) {
    for (side, steps) in [(64u32, 24), (128, 4)] {
        let grid = format!("--set grid={side}");
        let points = f64::from(side.pow(3));
        // The first run fills the shader cache. The difference between the other two leaves out the start.
        taylor_green(folder, &grid, 1);
        let short = taylor_green(folder, &grid, 1);
        let long = taylor_green(folder, &grid, 1 + steps);

        let nanoseconds = 1e9 * (long - short) / (STAGES_PER_STEP * f64::from(steps) * points);
        let bytes = summary(folder, "device_bytes") / points;
        println!("spectral {side}³, stretched vortex: {nanoseconds:.0} ns a point and stage, {bytes:.0} bytes a point");
    }
}

fn large(folder: &Path) {
    whorls(folder, "run cbc-compact --set grid=128 --set time.end=0.008", None);
    let steps = summary(folder, "steps");
    let bytes = summary(folder, "device_bytes") / f64::from(128u32.pow(3));
    println!("compact 128³ in f32: {steps} steps within the default tolerance, {bytes:.0} bytes a point");

    let seconds = taylor_green(folder, "--set grid=256 --set model=none", 2);
    let energy = summary(folder, "energy");
    println!("spectral 256³, no closure: two steps in {seconds:.0} s, with an energy of {energy:.7}");
}

fn main() {
    // Cargo adds flags of its own.
    let chosen: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let measure_if_chosen = |name: &str, measure: fn(&Path)| {
        if chosen.is_empty() || chosen.iter().any(|wanted| wanted == name) {
            let folder = tempfile::tempdir().expect("there is a folder for temporary files");
            measure(folder.path());
        }
    };
    measure_if_chosen("start", start);
    measure_if_chosen("sweep", sweep);
    measure_if_chosen("scaling", scaling);
    measure_if_chosen("large", large);
}
