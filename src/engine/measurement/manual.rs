//! Keeps the manual's tables equal to the declarations. With WHORLS_REWRITE_MANUAL set, the test writes them.

use std::ops::Range;

use super::{Measurement, Offered, TABLES, Unit, scalars};

const HEADER: &str = "| Name | Unit | Meaning |\n|---|---|---|\n";

fn symbol(unit: Unit) -> &'static str {
    match unit {
        Unit::None => "",
        Unit::Time => "T",
        Unit::Length => "L",
        Unit::Speed => "L/T",
        Unit::Energy => "L²/T²",
        Unit::Power => "L²/T³",
        Unit::Viscosity => "L²/T",
        Unit::Acceleration => "L/T²",
        Unit::Rate => "1/T",
        Unit::RateSquared => "1/T²",
        Unit::Wavenumber => "1/L",
        Unit::Spectrum => "L³/T²",
        Unit::PlaneSpectrum => "L⁴/T²",
        Unit::Scalar => "Θ",
        Unit::Variance => "Θ²",
        Unit::Mixing => "Θ²/T",
        Unit::ScalarFlux => "Θ L/T",
        Unit::ScalarSpectrum => "Θ² L",
        Unit::Wall => "Wall",
    }
}

/// Its line in the manual. One that is only a lane has none.
fn row(measurement: &Measurement) -> String {
    let unit = symbol(measurement.unit);
    let solvers = match measurement.offered {
        Offered::Always => "",
        Offered::InBoxes => " (boxes)",
        Offered::InCompact => " (compact)",
        Offered::InChannel => " (channel)",
        Offered::InGeneralChannel => " (not plain)",
        Offered::WhenForced => " (forced)",
        Offered::WhenFiltered => " (with `solver.filter`)",
        Offered::WithBuoyancy => " (buoyant)",
        Offered::Never => return String::new(),
    };
    format!("| `{}`{solvers} | {unit} | {} |\n", measurement.name, measurement.meaning)
}

/// The rows of the table of `file`, with those of the scalars last.
fn rows(file: &str, table: &[Measurement]) -> String {
    let mut text: String = table.iter().map(row).collect();
    for (scalar_file, of_scalars) in scalars::ALL {
        if scalar_file == file {
            text.extend(of_scalars.iter().map(row));
        }
    }
    text
}

/// Where the manual has the rows of the table of `file`.
fn place_of_rows(manual: &str, file: &str) -> Range<usize> {
    let section = manual.find(&format!("## `{file}`")).unwrap();
    let start = section + manual[section..].find(HEADER).unwrap() + HEADER.len();
    let lines = manual[start..].split_inclusive('\n').take_while(|line| line.starts_with('|'));
    start..start + lines.map(str::len).sum::<usize>()
}

#[test]
fn the_manual_lists_each_measurement_as_it_is_declared() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/outputs.md");
    let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let mut expected = written.clone();
    for (file, table) in TABLES {
        let place = place_of_rows(&expected, file);
        expected.replace_range(place, &rows(file, table));
    }
    if std::env::var_os("WHORLS_REWRITE_MANUAL").is_some() {
        std::fs::write(path, &expected).unwrap();
    } else {
        assert!(
            written == expected,
            "docs/outputs.md is out of date. Run `WHORLS_REWRITE_MANUAL=1 cargo test --lib manual`"
        );
    }
}
