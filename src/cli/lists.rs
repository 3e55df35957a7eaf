//! `whorls cases` and `whorls models`

use super::print;
use super::table::tabulate;
use crate::case::builtin;
use crate::case::syntax::keys::Key;
use crate::engine::closure::CLOSURES;
use crate::error::Result;
use crate::gpu::own_lines;

/// What a custom closure can call.
const HELPERS: &str = concat!(
    include_str!("../../shaders/engine/closure/tensor.wgsl"),
    include_str!("../../shaders/engine/closure/custom.wgsl")
);

pub fn cases(name: Option<&str>) -> Result<()> {
    let describe = |(name, text): (&str, &str)| {
        vec![name.to_owned(), text.lines().next().unwrap_or_default().trim_start_matches("// ").to_owned()]
    };
    match name {
        Some(name) => print(builtin::case(name)?.trim_end()),
        None => print(tabulate(&builtin::cases().into_iter().map(describe).collect::<Vec<_>>())),
    }
}

fn print_options(keys: &[Key]) -> Result<()> {
    let options: Vec<_> =
        keys.iter().map(|key| vec![format!("    {}", key.name), key.values(), key.help.to_owned()]).collect();
    print(if options.is_empty() { String::new() } else { tabulate(&options) + "\n" })
}

pub fn models() -> Result<()> {
    for closure in CLOSURES {
        let warning = if closure.unstable_alone { "\n  Unstable alone: it dissipates too little." } else { "" };
        print(format!("{}\n  {}\n  {}{warning}", closure.name, closure.formula, closure.source))?;
        print_options(&crate::case::sections::closure_keys(closure))?;
    }
    for (name, formula, keys) in crate::case::sections::variants("scalars.flux") {
        print(format!("a scalar's flux {name}\n  {formula}"))?;
        print_options(&keys)?;
    }
    let types = ["engine/closure/cell", "engine/closure/scalar"].into_iter().flat_map(|file| own_lines(file, "CUSTOM"));
    print(types.map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n"))?;
    let functions = HELPERS
        .lines()
        .filter_map(|line| line.strip_suffix(" {").filter(|line| line.starts_with("fn ") && !line.contains("Cell")));
    print([""].into_iter().chain(functions).collect::<Vec<_>>().join("\n    "))
}
