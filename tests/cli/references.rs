//! Reference tables are drawn as what they are, or not at all.

use super::{Desk, expect};

/// The titles of the figures that show a table.
fn figures_with(desk: &Desk, table: &str) -> Vec<String> {
    let page = desk.text("report.html");
    // A legend may shorten a long name.
    let start_of_name = &table[..table.len().min(12)];
    let mut titles = Vec::new();
    for figure in page.split("<figure>").skip(1) {
        if figure.contains(start_of_name) {
            let label = figure.split("aria-label=\"").nth(1).unwrap();
            titles.push(label.split('"').next().unwrap().to_owned());
        }
    }
    titles
}

#[test]
fn tables_are_drawn_from_the_columns_that_their_headers_name() {
    let desk = Desk::with_inputs();
    desk.ok("run box.json --set grid=8 -o box");
    desk.ok("run channel.json --set grid=[8,8,17] -o channel");
    let re_tau = format!("Re_τ = {:.2}", desk.figure("channel", "re_tau"));
    desk.write("bare-decay", "0 0.125\n0.5 0.118\n1 0.11");
    desk.write("bare-profile", "1 1\n10 8.6\n100 17");
    desk.write("bare-falling", "1 2\n2 0.87\n12 0.1");
    desk.write("bare-hertz", "1000 2\n2000 0.87\n12000 0.1");
    desk.write("from-centre", "y/h,U+\n0,18\n0.5,16\n0.9,12\n1,0");
    desk.write("over-bulk", "y/h,U\n0.1,0.7\n0.5,1.05\n1,1.16");

    // Each row holds a run, a table, what the command says, and the figures that show the table.
    for (run, table, words, figures) in [
        (
            "channel",
            "profile-index-first.txt",
            "u_plus against z_plus, from column 3 (u_mean) and column 2 (y); u_rms from column 4",
            &["Mean velocity", "Turbulence intensities"][..],
        ),
        ("channel", "profile-outer-units.csv", re_tau.trim_end_matches('0'), &["Mean velocity"]),
        ("channel", "from-centre", "from the centre", &["Mean velocity"]),
        ("channel", "bare-profile", "No header says so", &["Mean velocity"]),
        ("channel", "over-bulk", "far outside", &["Mean velocity"]),
        ("channel", "line-spectrum.txt", "uu against k_x_plus, from column 2 (E_uu)", &["Streamwise spectra of u"]),
        ("channel", "skewness-profile.txt", "fits no figure", &[]),
        ("channel", "bare-falling", "fits no figure", &[]),
        ("box", "line-spectrum.txt", "fits no figure", &[]),
        (
            "box",
            "history-two-line-header.txt",
            "energy against time, from column 2 (Total energy)",
            &["Kinetic energy"],
        ),
        ("box", "bare-decay", "energy against time", &["Kinetic energy"]),
        ("box", "bare-hertz", "far outside", &[]),
    ] {
        let said = desk.ok(&format!("report {run} --reference {table}")).says(words).err;
        assert_eq!(figures_with(&desk, table), figures, "{table}");
        assert_eq!(said.contains("warning"), figures.is_empty() || table == "over-bulk", "{said}");
    }
    desk.exits(2, "report box --reference spectrum-blocks.txt").says("24 rows hold one number (lines 4, 5");
    for columns in [r#"{"z_plus": 2, "u_rms": "Su"}"#, "z_plus=y+,u_rms=3"] {
        let mut report = desk.command("report channel --reference skewness-profile.txt --columns");
        expect(report.arg(columns), 0).says("u_rms against z_plus, from column 3 (Su) and column 2 (y+)");
    }
    desk.exits(2, "report channel --reference bare-profile --columns 2").says("--columns 2 must list");
    desk.ok("run box.json --set grid=8 --set reference=line-spectrum.txt -o box --force").says("fits no figure");
    assert!(
        desk.warnings("box").contains("fits no figure")
            && desk.text("box/report.html").matches("fits no figure").count() == 1
    );
}

#[test]
fn the_time_of_a_measured_spectrum_may_be_spelt_with_blanks_or_as_a_fraction() {
    let desk = Desk::with_inputs();
    desk.ok("run box.json --set grid=8 -o box");
    for header in ["t=0.5", "t = 0.5", "t=1/2"] {
        desk.write("measured.csv", format!("k,{header}\n1,0.1\n2,0.03\n4,0.01"));
        desk.ok("report box --reference measured.csv");
        assert_eq!(figures_with(&desk, "measured"), ["Energy spectrum", "Kinetic energy"], "{header}");
    }
}
