//! `whorls cases` and `whorls models`

use super::{print, tabulate};
use crate::case::builtin;
use crate::closure::CLOSURES;
use crate::error::Result;
use crate::gpu::own_lines;

/// What a custom closure can call.
const HELPERS: &str =
    concat!(include_str!("../../shaders/closure/tensor.wgsl"), include_str!("../../shaders/closure/custom.wgsl"));

pub fn cases(name: Option<&str>) -> Result<()> {
    let describe = |(name, text): (&str, &str)| {
        vec![name.to_owned(), text.lines().next().unwrap_or_default().trim_start_matches("// ").to_owned()]
    };
    match name {
        Some(name) => print(builtin::case(name)?.trim_end()),
        None => print(tabulate(&builtin::cases().into_iter().map(describe).collect::<Vec<_>>())),
    }
}

pub fn models() -> Result<()> {
    for closure in CLOSURES {
        let warning = if closure.unstable_alone { "\n  Unstable alone: it dissipates too little." } else { "" };
        print(format!("{}\n  {}\n  {}{warning}", closure.name, closure.formula, closure.source))?;
        let options: Vec<_> = closure
            .keys
            .iter()
            .map(|key| vec![format!("    {}", key.name), key.values(), key.help.to_owned()])
            .collect();
        print(if options.is_empty() { String::new() } else { tabulate(&options) + "\n" })?;
    }
    print(own_lines("closure/cell", "CUSTOM").iter().map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n"))?;
    let functions = HELPERS
        .lines()
        .filter_map(|line| line.strip_suffix(" {").filter(|line| line.starts_with("fn ") && !line.contains("Cell")));
    print([""].into_iter().chain(functions).collect::<Vec<_>>().join("\n    "))
}
