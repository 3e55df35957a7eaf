//! Keeps the manual's tables equal to the declarations. With WHORLS_REWRITE_MANUAL set, the test writes them.

use super::{Measurement, Offered, TABLES, Unit, scalars};

const HEADER: &str = "| Name | Unit | Meaning |\n|---|---|---|\n";

fn row(measurement: &Measurement) -> String {
    let unit = match measurement.unit {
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
        Unit::Scalar => "Θ",
        Unit::Variance => "Θ²",
        Unit::Mixing => "Θ²/T",
        Unit::ScalarSpectrum => "Θ² L",
        Unit::Wall => "Wall",
    };
    let solvers = match measurement.offered {
        Offered::Always => "",
        Offered::InBoxes => " (boxes)",
        Offered::InCompact => " (compact)",
        Offered::InChannel => " (channel)",
        Offered::WhenForced => " (forced)",
        Offered::WhenFiltered => " (with `solver.filter`)",
        Offered::WithBuoyancy => " (buoyant)",
        Offered::Never => return String::new(),
    };
    format!("| `{}`{solvers} | {unit} | {} |\n", measurement.name, measurement.meaning)
}

#[test]
fn the_manual_lists_each_measurement_as_it_is_declared() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/outputs.md");
    let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let mut expected = written.clone();
    for (file, table) in TABLES {
        let section = expected.find(&format!("## `{file}`")).unwrap();
        let start = section + expected[section..].find(HEADER).unwrap() + HEADER.len();
        let length: usize =
            expected[start..].split_inclusive('\n').take_while(|line| line.starts_with('|')).map(str::len).sum();
        let of_scalars = scalars::ALL.iter().filter(|(own, _)| *own == file).flat_map(|(_, table)| *table);
        expected.replace_range(start..start + length, &table.iter().chain(of_scalars).map(row).collect::<String>());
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
