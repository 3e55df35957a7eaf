//! The manual says what the product does.

use std::path::Path;

use serde_json::Value;

use super::{BOX, CHANNEL, Desk, project};

fn page(name: &str) -> String {
    std::fs::read_to_string(project(name)).unwrap()
}

/// Adds the name of every property and every constant in a JSON Schema to `found`.
fn collect_keys(schema: &Value, found: &mut Vec<String>) {
    if let Some(properties) = schema["properties"].as_object() {
        found.extend(properties.keys().cloned());
    }
    if let Some(constant) = schema["const"].as_str() {
        found.push(constant.to_owned());
    }
    let parts: Vec<&Value> = match schema {
        Value::Object(object) => object.values().collect(),
        Value::Array(array) => array.iter().collect(),
        _ => Vec::new(),
    };
    for part in parts {
        collect_keys(part, found);
    }
}

/// The name of an output, with its columns if it is a table, and its keys if it is the summary.
fn names_in_output(path: &Path) -> Vec<String> {
    let file_name = path.file_name().unwrap().to_string_lossy().into_owned();
    let mut names = vec![file_name.clone()];
    if file_name.ends_with(".csv") {
        let text = std::fs::read_to_string(path).unwrap();
        let header = text.lines().next().unwrap();
        names.extend(header.split(',').map(str::to_owned));
    } else if file_name == "summary.json" {
        let text = std::fs::read_to_string(path).unwrap();
        let summary: serde_json::Map<String, Value> = serde_json::from_str(&text).unwrap();
        names.extend(summary.keys().cloned());
    }
    names
}

#[test]
fn every_key_kind_and_column_is_in_the_manual() {
    let desk = Desk::new();
    let mut names = Vec::new();
    let schema = serde_json::from_str(&desk.ok("schema").out).unwrap();
    collect_keys(&schema, &mut names);
    let manual = page("docs/cases.md")
        + &page("docs/closures.md")
        + &page("docs/scalars.md")
        + &page("docs/walls.md")
        + &page("docs/layers.md")
        + &page("docs/forces.md");
    assert!(names.len() > 100);
    // From here on, `names` holds only what the manual lacks.
    names.retain(|name| !manual.contains(&format!("`{name}`")) && !manual.contains(&format!(".{name}`")));
    let outputs = page("docs/outputs.md");
    desk.ok(&format!("run {BOX} --set solver=compact --set forcing.power=0.1 --set forcing.k_max=2 -o box"));
    desk.ok(&format!("run {CHANNEL} --set statistics.start=0 -o channel"));
    let is_listed = |name: &String| outputs.contains(&format!("`{}`", name.trim_end_matches("_error")));
    for run in ["box", "channel"] {
        for file in desk.names(run) {
            let written = names_in_output(&desk.path(run).join(file));
            names.extend(written.into_iter().filter(|name| !is_listed(name)));
        }
    }
    assert!(names.is_empty(), "add {names:?} to docs/cases.md, docs/closures.md or docs/outputs.md");
}

#[test]
fn every_command_has_an_example_and_the_listings_work() {
    let desk = Desk::new();
    let help = desk.ok("--help").out;
    let listing = help.split("Commands:\n").nth(1).unwrap();
    let first_words = listing.lines().map_while(|line| line.split_whitespace().next());
    let commands: Vec<&str> = first_words.filter(|name| *name != "help").collect();
    for name in &commands {
        desk.ok(&format!("{name} --help")).says(&format!("whorls {name}")).says("Example:");
    }
    assert_eq!(commands.len(), 15);
    desk.write("mine.json", desk.ok("cases channel-1017").out);
    desk.ok("check mine.json").says("Δx⁺ = 133.1").says("bytes a point");
    desk.ok("cases").says("cbc-compact");
    desk.ok("models").says("0.17");
    desk.ok("completions bash").says("--max-wall");
    desk.ok("shaders cbc --set grid=8 -o kernels");
    assert!(desk.text("kernels/00-fft-inverse-z.metal").contains("kernel void"));
}

/// Runs the page's commands on small grids, after saving its WGSL as `mine.wgsl`. There must be `least` or more.
fn follow(name: &str, least: usize) {
    let desk = Desk::new();
    let text = page(name);
    if let Some((_, rest)) = text.split_once("```wgsl\n") {
        desk.write("mine.wgsl", rest.split("```").next().unwrap());
    }
    let blocks = text.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    let commands: Vec<&str> = blocks.flat_map(str::lines).filter_map(|line| line.strip_prefix("whorls ")).collect();
    assert!(commands.len() >= least);
    for line in commands {
        let (arguments, file) = line.split_once(" > ").unwrap_or((line, "printed.txt"));
        let has_walls = ["channel", "wall", "layer"].iter().any(|word| arguments.contains(word));
        let shrink = match arguments.split(' ').next().unwrap() {
            "run" | "sweep" if has_walls => "--set grid=[8,8,17] --set time.end=0.05 --set statistics.start=0",
            "run" | "sweep" => "--set grid=8 --set domain=2pi",
            "score" => "--set grid=8",
            "calibrate" => "--set grid=8 --trials 2 --generations 1",
            _ => "",
        };
        let arguments = arguments.replace("--require-gpu", "").replace("/persistent/", "");
        desk.write(file, desk.ok(&format!("{arguments} {shrink}")).out);
    }
}

#[test]
fn the_commands_of_the_readme_and_the_tutorial_work() {
    follow("README.md", 2);
    follow("docs/tutorial.md", 6);
}

#[test]
fn the_commands_of_the_guides_work() {
    for (name, least) in [("sweeps", 4), ("own-closure", 4), ("walls", 3), ("cloud", 1)] {
        follow(&format!("docs/{name}.md"), least);
    }
}

#[test]
fn the_gallery_names_sound_cases_and_every_built_in_one() {
    let desk = Desk::new();
    let text = page("docs/gallery.md");
    let cases: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("whorls run ")).collect();
    for case in &cases {
        desk.ok(&format!("check {case}"));
    }
    assert_eq!(cases.len(), text.matches("](pictures/").count());
    let listed = desk.ok("cases").out;
    let mut names = listed.lines().filter_map(|line| line.split_whitespace().next());
    assert_eq!(names.find(|name| !name.starts_with("channel-") && !text.contains(name)), None);
}
