//! `whorls cases` and `whorls models`

use whorls::{Result, tools};

use super::print;
use super::table::tabulate;

pub fn cases(name: Option<&str>) -> Result<()> {
    if let Some(name) = name {
        return print(tools::built_in_case(name)?.trim_end());
    }
    let mut rows = Vec::new();
    for case in tools::built_in_cases() {
        rows.push(vec![case.name.to_owned(), case.summary.to_owned()]);
    }
    print(tabulate(&rows))
}

pub fn models() -> Result<()> {
    for mut model in tools::models() {
        print(&model.text)?;
        for option in &mut model.options {
            option[0].insert_str(0, "    ");
        }
        if !model.options.is_empty() {
            print(tabulate(&model.options))?;
        }
        print("")?;
    }
    print(tools::custom_closure_interface())
}
