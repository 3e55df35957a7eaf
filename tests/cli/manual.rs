//! The manual says what the product does.

use super::{BOX, CHANNEL, Desk, project};

fn page(name: &str) -> String {
    std::fs::read_to_string(project(name)).unwrap()
}

/// The names of every property in a JSON Schema.
fn keys(schema: &serde_json::Value, found: &mut Vec<String>) {
    found.extend(schema["properties"].as_object().into_iter().flatten().map(|(name, _)| name.clone()));
    found.extend(schema["const"].as_str().map(str::to_owned));
    let nested = schema
        .as_object()
        .into_iter()
        .flat_map(|object| object.values())
        .chain(schema.as_array().into_iter().flatten());
    nested.for_each(|part| keys(part, found));
}

#[test]
fn every_key_kind_and_column_is_in_the_manual() {
    let (desk, mut names) = (Desk::new(), Vec::new());
    keys(&serde_json::from_str(&desk.ok("schema").out).unwrap(), &mut names);
    let manual = page("docs/cases.md")
        + &page("docs/closures.md")
        + &page("docs/scalars.md")
        + &page("docs/walls.md")
        + &page("docs/forces.md");
    assert!(names.len() > 100);
    names.retain(|name| !manual.contains(&format!("`{name}`")) && !manual.contains(&format!(".{name}`")));
    let outputs = page("docs/outputs.md");
    desk.ok(&format!("run {BOX} --set solver=compact --set forcing.power=0.1 --set forcing.k_max=2 -o box"));
    desk.ok(&format!("run {CHANNEL} --set statistics.start=0 -o channel"));
    let files = ["box", "channel"].into_iter().flat_map(|run| std::fs::read_dir(desk.path(run)).unwrap());
    for path in files.map(|entry| entry.unwrap().path()) {
        let mut written = vec![path.file_name().unwrap().to_string_lossy().into_owned()];
        let text = || std::fs::read_to_string(&path).unwrap();
        if written[0].ends_with(".csv") {
            written.extend(text().lines().next().unwrap().split(',').map(str::to_owned));
        } else if written[0] == "summary.json" {
            written.extend(serde_json::from_str::<serde_json::Map<_, _>>(&text()).unwrap().keys().cloned());
        }
        let is_listed = |name: &String| outputs.contains(&format!("`{}`", name.trim_end_matches("_error")));
        names.extend(written.into_iter().filter(|name| !is_listed(name)));
    }
    assert!(names.is_empty(), "add {names:?} to docs/cases.md, docs/closures.md or docs/outputs.md");
}

#[test]
fn every_command_has_an_example_and_the_listings_work() {
    let desk = Desk::new();
    let help = desk.ok("--help").out;
    let commands = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .map_while(|line| line.split_whitespace().next())
        .filter(|name| *name != "help");
    assert_eq!(
        commands
            .map(|name| desk.ok(&format!("{name} --help")).says(&format!("whorls {name}")).says("Example:"))
            .count(),
        15
    );
    desk.write("mine.json", desk.ok("cases channel-1017").out);
    desk.ok("check mine.json").says("Δx⁺ = 133.1").says("bytes a point");
    desk.ok("cases").says("cbc-compact");
    desk.ok("models").says("0.17");
    desk.ok("completions bash").says("--max-wall");
    desk.ok("shaders cbc --set grid=8 -o kernels");
    assert!(desk.text("kernels/00-fft-inverse-z.metal").contains("kernel void"));
}

/// Runs the page's commands on small grids, after saving its WGSL as `mine.wgsl`.
fn follow(name: &str, least: usize) {
    let (desk, text) = (Desk::new(), page(name));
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
    let (desk, text) = (Desk::new(), page("docs/gallery.md"));
    let checked =
        text.lines().filter_map(|line| line.strip_prefix("whorls run ")).map(|own| desk.ok(&format!("check {own}")));
    assert_eq!(checked.count(), text.matches("](pictures/").count());
    let listed = desk.ok("cases").out;
    let mut names = listed.lines().filter_map(|line| line.split_whitespace().next());
    assert_eq!(names.find(|name| !name.starts_with("channel-") && !text.contains(name)), None);
}
