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

#[test]
fn the_commands_of_the_readme_and_the_tutorial_work_on_a_small_grid() {
    for (name, least) in [("README.md", 2), ("docs/tutorial.md", 6)] {
        let (desk, text) = (Desk::new(), page(name));
        let commands: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("whorls ")).collect();
        assert!(commands.len() >= least);
        for line in commands {
            let (arguments, file) = line.split_once(" > ").unwrap_or((line, "printed.txt"));
            let runs = ["run", "sweep"].iter().any(|name| arguments.starts_with(name));
            let shrink = if runs { "--set grid=8 --set domain=2pi" } else { "" };
            desk.write(file, desk.ok(&format!("{arguments} {shrink}")).out);
        }
    }
}
