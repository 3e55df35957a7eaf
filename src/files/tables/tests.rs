use proptest::prelude::*;
use proptest::sample::select;

use super::UserTable;
use super::spectrum::from_table;
use crate::case::syntax::text;
use crate::case::{Case, Document};
use crate::engine::numerics::spectrum::Spectrum;
use crate::files::npy_header::Header;
use crate::testing::{properties, random};

fn spectrum(text: &str) -> crate::Result<Spectrum> {
    Ok(from_table(&UserTable::parse(text, "table")?, None)?.spectrum)
}

/// Checks that the text is read as a spectrum from k = 1 to 2, with E(1) = 4.
fn assert_is_the_usual_spectrum(text: &str) {
    let spectrum = spectrum(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
    assert_eq!(spectrum.range(), (1.0, 2.0), "{text:?}");
    assert_eq!(spectrum.energy(1.0), 4.0, "{text:?}");
}

fn refusal_of_spectrum(text: &str) -> String {
    spectrum(text).expect_err(text).to_string()
}

/// The number `whole`.5 × 10^`power`.
#[derive(Clone, Copy, Debug)]
struct Decimal {
    whole: i32,
    power: i32,
}

impl Decimal {
    fn value(&self) -> f64 {
        format!("{}.5e{}", self.whole, self.power).parse().unwrap()
    }
}

fn any_rows() -> impl Strategy<Value = Vec<Vec<Decimal>>> {
    (2usize..6).prop_flat_map(|width| {
        let number = (-9999i32..9999, -120i32..120).prop_map(|(whole, power)| Decimal { whole, power });
        let row = prop::collection::vec(number, width);
        prop::collection::vec(row, 2..12)
    })
}

/// One of the ways in which people write a table.
#[derive(Debug)]
struct Dialect {
    separator: &'static str,
    line_end: &'static str,
    exponent: &'static str,
    prefers_commas: bool,
    has_quotes: bool,
    has_title: bool,
    has_names: bool,
    has_comments: bool,
}

prop_compose! {
    fn any_dialect()(
        separator in select(vec![",", ", ", ";", "\t", " ", "    ", "|"]),
        line_end in select(vec!["\n", "\r\n", "\r"]),
        exponent in select(vec!["e", "E", "D"]),
        prefers_commas in any::<bool>(),
        has_quotes in any::<bool>(),
        has_title in any::<bool>(),
        has_names in any::<bool>(),
        has_comments in any::<bool>(),
    ) -> Dialect {
        Dialect { separator, line_end, exponent, prefers_commas, has_quotes, has_title, has_names, has_comments }
    }
}

impl Dialect {
    fn cell(&self, number: &Decimal) -> String {
        let commas_are_free = self.has_quotes || !self.separator.contains(',');
        let mark = if self.prefers_commas && commas_are_free { "," } else { "." };
        let quote = if self.has_quotes { "\"" } else { "" };
        format!("{quote}{}{mark}5{}{:+03}{quote}", number.whole, self.exponent, number.power)
    }

    fn write(&self, rows: &[Vec<Decimal>]) -> String {
        let mut lines = Vec::new();
        if self.has_title {
            lines.push("Température at station 42".to_owned());
        }
        if self.has_names {
            let names: Vec<String> = (0..rows[0].len()).map(|column| format!("name_{column}")).collect();
            lines.push(names.join(self.separator));
        }
        let comment = if self.has_comments { " % checked, twice" } else { "" };
        for row in rows {
            let cells: Vec<String> = row.iter().map(|number| self.cell(number)).collect();
            lines.push(cells.join(self.separator) + comment);
        }
        lines.join(self.line_end)
    }
}

/// The text as UTF-8 without and with a byte-order mark, as UTF-16 in both orders, and as Windows-1252.
fn in_each_encoding(text: &str) -> [Vec<u8>; 5] {
    let marked = format!("\u{feff}{text}");
    [
        text.into(),
        marked.as_str().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ]
}

proptest! {
    #![proptest_config(properties(600))]

    #[test]
    fn a_table_in_any_form_reads_back_the_same(rows in any_rows(), dialect in any_dialect()) {
        let expected: Vec<Vec<f64>> = rows.iter().map(|row| row.iter().map(Decimal::value).collect()).collect();
        for bytes in in_each_encoding(&dialect.write(&rows)) {
            let table = UserTable::parse(&text::decode(&bytes), "table").unwrap();
            let found: Vec<Vec<f64>> = table.rows().map(|(_, row)| row.to_vec()).collect();
            prop_assert_eq!(&found, &expected);
            if dialect.has_names {
                prop_assert_eq!(table.position("name_1"), Some(1));
            }
        }
    }

    #[test]
    fn no_bytes_make_a_reader_panic(
        noise in prop::collection::vec(any::<u8>(), 0..60),
        likely in r##"[0-9eD.,;|\t \n#%"'+\-−é\[\]{}:/*\\kNa]{0,80}"##,
        place in 0usize..400,
    ) {
        let likely = likely.as_bytes();
        let case = include_str!("../../../cases/cbc.json").as_bytes();
        let spoiled_case = [&case[..place], likely, &case[place..]].concat();
        let spoiled_npy = [b"\x93NUMPY\x01\x00\x30\x00{'descr': '<f4', 'shape': (", likely, &noise].concat();
        for bytes in [&noise, likely, &spoiled_npy, &spoiled_case] {
            let text = text::decode(bytes);
            if let Err(error) = spectrum(&text) {
                prop_assert_eq!(error.exit_code(), 2);
            }
            if let Err(error) = Document::parse(&text, "case", "case", "".as_ref()).and_then(Case::resolve) {
                prop_assert_eq!(error.exit_code(), 2);
            }
            Header::read(&mut &bytes[..]);
        }
    }
}

#[test]
fn what_is_ambiguous_names_its_line() {
    for (text, line) in [
        ("k E\n1 2 3\n4 5\n6 7 8", 3),
        ("1;2,5\n2;3.5", 2),
        ("k,E\n0,5,1,2\n1,3", 3),
        ("1 2\n2 3\nend of data\n3 4", 3),
        ("k,E\n0.2,l2\n0.3,2\n0.5,1", 2),
        ("k,E\n0.2,inf\n0.3,2\n0.5,1", 2),
        ("k E\n0.2 ******\n0.3 2\n0.5 1", 2),
        ("k,E,F\nO.2,129,\n0.3,2,1\n0.5,1,1", 2),
        ("k,E\n0.2 129\n0.3,2\n0.5,1", 2),
        ("k;E\n0.2,129\n0.3;2\n0.5;1", 2),
        ("k\tE\n500\t7\n1,000\t5\n2,000\t3", 3),
        ("k,error,E\n0.2,3,5\n0.3,4%,322", 3),
    ] {
        let error = UserTable::parse(text, "table").unwrap_err().to_string();
        assert!(error.starts_with(&format!("table, line {line}:")), "{text:?}: {error}");
    }
}

#[test]
fn headings_vary_and_columns_may_be_swapped_or_hold_remarks() {
    for text in [
        "E,k\n4,1\n1,2",
        "kappa,E,K\n1,4,7\n2,1,9",
        "k;E\n1/m;1/s\n1;4\n2;1",
        "1971\nk,E\n1,4\n2,1",
        "k,E,error [%]\n1,4,3\n2,1,3",
        "k,42,98\n1,4,3\n2,1,3",
        "1971 grid turbulence\n1 4\n2 1",
        "k,E,note\n1,4,\"new probe, calm\"\n2,1,ok",
        "k;E;note\n1,0;4;suspect\n2;1;",
    ] {
        assert_is_the_usual_spectrum(text);
    }
    let error = UserTable::parse("k E\n1 4 suspect\n2 1\n3 1", "table").unwrap_err().to_string();
    assert!(error.contains("line 2"), "{error}");
}

#[test]
fn a_failed_formula_is_a_gap_and_dashes_are_units() {
    for failure in ["#DIV/0!", "#VALUE!", "#N/A", "#ref!"] {
        let table = UserTable::parse(&format!("k,E,F\n-,-,-\n1,{failure},3 # remark\n2,4,5"), "table").unwrap();
        assert_eq!(table.names(), ["k", "E", "F"]);
        assert!(table.column(1).next().unwrap().is_nan());
        assert_eq!(table.column(2).collect::<Vec<_>>(), [3.0, 5.0], "{failure}");
    }
}

#[test]
fn row_numbers_and_labels_are_not_taken_for_the_spectrum() {
    for text in [
        ",kappa,E\n0,1,4\n1,2,1",
        ",q,S\n0,1,4\n1,2,1",
        "Unnamed: 0,$\\kappa$,error,E(k)\n7,1,9,4\n8,2,9,1",
        "\"q\" \"S\"\n\"5\" 1 4\n\"6\" 2 1",
        "k,E,run\n1,4,\"39 C, 24 um, no 85\"\n2,1,\"40 C, 24 um, no 86\"",
        "1 4 \"39 C, 24 um, no 85\"\n2 1",
        "k E probe\n1 4 A\n2 1 B",
        "E,kappa,\n4.0,1,0\n1,2,1",
        "n,E,err\n1,4,9\n2,1,9",
        "k,E(k)k^(5/3),E(k)\n1,9,4\n2,9,1",
        "k1,42,98\n1,4,3\n2,1,3",
        "\"k\n[1/m]\",\"E\n[m3/s2]\"\n1,4\n2,1",
        "k,E,remark\n1,4,\"first, and\n3,9\nthe \"\"third\"\" line\"\n2,1,\"last\"",
        "# a 5\" pipe, \"open\nk,E\n1,4\n2,1",
        "k E\n1 4 0.1\n2 1 0.1",
    ] {
        assert_is_the_usual_spectrum(text);
    }
}

#[test]
fn a_marked_first_row_is_no_title_and_blocks_are_no_table() {
    for first in ["1.0*", "~1", "about 1", "(1)", "<1", "1?", "1.0 a", "inf", "１"] {
        for text in [
            format!("k,E,probe\n{first},4,A\n2,2,A\n3,1,B"),
            format!("k;E\n{first};4\n2;2\n3;1"),
            format!("k E\n{first} 4\n2 2\n3 1"),
        ] {
            let error = refusal_of_spectrum(&text);
            assert!(error.starts_with("table, line 2:"), "{text:?}: {error}");
        }
    }
    for text in [",kappa,E\n0,1,\n1,2,\n2,3,", ",kappa\n0,1\n1,2\n2,3"] {
        assert!(refusal_of_spectrum(text).contains("no values of E"), "{text:?}");
    }
    assert!(refusal_of_spectrum("t,k,E\n0,1,4\n0,2,1\n1,1,3.9\n1,2,1").contains("several blocks"));
    for text in ["2 0.5\n4\n3\n2 1.0\n3\n2", "0.5\n1 4\n2 3\n1.0\n1 3\n2 2"] {
        assert!(refusal_of_spectrum(text).contains("one number"), "{text:?}");
    }
}

#[test]
fn a_start_takes_its_own_wavenumbers_and_warns_of_a_one_dimensional_spectrum() {
    let pairs = UserTable::parse("k,early,k,late\n1,4,3,9\n2,1,6,2", "table").unwrap();
    let late = from_table(&pairs, Some(&"late".into())).unwrap();
    assert_eq!(late.spectrum.range(), (3.0, 6.0));
    let error = from_table(&pairs, Some(&3.into())).unwrap_err().to_string();
    assert!(error.contains("holds the wavenumbers"), "{error}");

    for (header, count) in [("k_x E_uu", 1), ("k E11", 1), ("kx E", 1), ("k E", 0), ("k1 E1", 0)] {
        let warnings =
            from_table(&UserTable::parse(&format!("{header}\n1 4\n2 1"), "table").unwrap(), None).unwrap().warnings;
        assert_eq!(warnings.iter().filter(|warning| warning.contains("not the E(k)")).count(), count, "{header}");
    }
    let error = spectrum("k,E,remark\n1,4,\"two\nlines\"\n2,-1,none").unwrap_err().to_string();
    assert!(error.contains("line 4"), "{error}");
}

#[test]
fn rows_that_contradict_the_others_stay_an_error() {
    for text in ["1 8\n2 4\n2 3\n4 2", "1 8\n20 4\n3 2.7\n4 2\n5 1.6", "1 8\n2 4\n4 2\n1.5 1\n3 0.5"] {
        assert!(refusal_of_spectrum(text).contains("line"), "{text:?}");
    }
}

fn exact_energy(k: f64) -> f64 {
    k.powf(-5.0 / 3.0) * (-k / 15.0).exp()
}

/// So many points of that curve, as someone might trace them. The hand wanders, and pixels round k so that it repeats.
fn tracing(seed: u64, count: usize) -> String {
    let mut text = String::new();
    for (index, noise) in random(seed, 2 * count).chunks(2).enumerate() {
        let log_k = 4.5 * index as f64 / count as f64;
        let traced_log_k = ((log_k + 0.01 * noise[0]) * 100.0).round() / 100.0;
        let traced_energy = exact_energy(log_k.exp()) * (1.0 + 0.02 * noise[1]);
        text += &format!("{} {traced_energy}\n", traced_log_k.exp());
    }
    text
}

proptest! {
    #![proptest_config(properties(40))]

    #[test]
    fn a_traced_spectrum_stays_near_its_curve(seed in any::<u64>(), count in 200usize..1200) {
        let traced = spectrum(&tracing(seed, count)).unwrap();
        for k in [0.7, 1.0, 3.0, 10.0, 30.0] {
            // The tracing begins at k = 1, and is extrapolated below that.
            let tolerance = if k < 1.0 { 0.4 } else { 0.08 };
            let ratio = traced.energy(k) / exact_energy(k);
            prop_assert!(ratio.ln().abs() < tolerance, "{k}: {ratio}");
        }
    }
}
