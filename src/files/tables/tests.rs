use proptest::prelude::*;

use super::Table;
use crate::case::Document;
use crate::case::syntax::text;
use crate::engine::numerics::spectrum::Spectrum;
use crate::files::npy_header::Header;
use crate::testing::properties;

fn encode(text: &str, encoding: usize) -> Vec<u8> {
    match encoding {
        0 => text.into(),
        1 => format!("\u{feff}{text}").into(),
        2 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding_rs::WINDOWS_1252.encode(text).0.into(),
    }
}

proptest! {
    #![proptest_config(properties(600))]

    #[test]
    fn a_table_in_any_form_reads_back_the_same(
        rows in (2usize..6).prop_flat_map(|width| prop::collection::vec(prop::collection::vec((-9999i32..9999, -120i32..120), width), 2..12)),
        separator in prop::sample::select(vec![",", ", ", ";", "\t", " ", "    ", "|"]),
        (line_end, exponent) in (prop::sample::select(vec!["\n", "\r\n", "\r"]), prop::sample::select(vec!["e", "E", "D"])),
        (commas, quoted, titled, named, remarks, encoding) in (any::<bool>(), any::<bool>(), any::<bool>(), any::<bool>(), any::<bool>(), 0usize..5),
    ) {
        let mark = if commas && (quoted || !separator.contains(',')) { "," } else { "." };
        let quote = if quoted { "\"" } else { "" };
        let cell = |(digits, power): &(i32, i32)| format!("{quote}{digits}{mark}5{exponent}{power:+03}{quote}");
        let mut lines: Vec<String> = titled.then(|| "Température at station 42".to_owned()).into_iter().collect();
        lines.extend(named.then(|| (0..rows[0].len()).map(|column| format!("name_{column}")).collect::<Vec<_>>().join(separator)));
        lines.extend(rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(separator) + if remarks { " % checked, twice" } else { "" }));
        let table = Table::parse(&text::decode(&encode(&lines.join(line_end), encoding)), "table").unwrap();
        let value = |(digits, power): &(i32, i32)| format!("{digits}.5e{power}").parse().unwrap();
        prop_assert_eq!(table.rows().map(|(_, row)| row.to_vec()).collect::<Vec<_>>(), rows.iter().map(|row| row.iter().map(value).collect()).collect::<Vec<Vec<f64>>>());
        prop_assert!(!named || table.position("name_1") == Some(1));
    }

    #[test]
    fn no_bytes_make_a_reader_panic(
        noise in prop::collection::vec(any::<u8>(), 0..60),
        likely in r##"[0-9eD.,;|\t \n#%"'+\-−é\[\]{}:/*\\kNa]{0,80}"##,
        place in 0usize..400,
    ) {
        let case = include_str!("../../../cases/cbc.json").as_bytes();
        let header = [b"\x93NUMPY\x01\x00\x30\x00{'descr': '<f4', 'shape': (", likely.as_bytes(), &noise].concat();
        for bytes in [noise.clone(), likely.clone().into(), header, [&case[..place], likely.as_bytes(), &case[place..]].concat()] {
            let text = text::decode(&bytes);
            let table = Table::parse(&text, "table").and_then(|table| crate::engine::numerics::spectrum::super::spectrum::from_table(&table, None));
            let case = Document::parse(&text, "case", "case", "".as_ref()).and_then(crate::case::Case::resolve);
            for error in [table.err(), case.err()].into_iter().flatten() {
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
        let error = Table::parse(text, "table").unwrap_err().to_string();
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
        let spectrum =
            crate::engine::numerics::spectrum::super::spectrum::from_table(&Table::parse(text, "table").unwrap(), None)
                .unwrap();
        assert_eq!((spectrum.range(), spectrum.energy(1.0)), ((1.0, 2.0), 4.0), "{text:?}");
    }
    assert!(Table::parse("k E\n1 4 suspect\n2 1\n3 1", "table").unwrap_err().to_string().contains("line 2"));
}

#[test]
fn a_failed_formula_is_a_gap_and_dashes_are_units() {
    for failure in ["#DIV/0!", "#VALUE!", "#N/A", "#ref!"] {
        let table = Table::parse(&format!("k,E,F\n-,-,-\n1,{failure},3 # remark\n2,4,5"), "table").unwrap();
        assert_eq!(table.names(), ["k", "E", "F"]);
        assert!(table.column(1).next().unwrap().is_nan());
        assert_eq!(table.column(2).collect::<Vec<_>>(), [3.0, 5.0], "{failure}");
    }
}

fn spectrum(text: &str) -> crate::Result<crate::engine::numerics::spectrum::Spectrum> {
    crate::engine::numerics::spectrum::super::spectrum::from_table(&Table::parse(text, "table")?, None)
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
        let spectrum = spectrum(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!((spectrum.range(), spectrum.energy(1.0)), ((1.0, 2.0), 4.0), "{text:?}");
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
            let error = spectrum(&text).expect_err(&text).to_string();
            assert!(error.starts_with("table, line 2:"), "{text:?}: {error}");
        }
    }
    for text in [",kappa,E\n0,1,\n1,2,\n2,3,", ",kappa\n0,1\n1,2\n2,3"] {
        assert!(spectrum(text).unwrap_err().to_string().contains("no values of E"), "{text:?}");
    }
    assert!(spectrum("t,k,E\n0,1,4\n0,2,1\n1,1,3.9\n1,2,1").unwrap_err().to_string().contains("several blocks"));
    for text in ["2 0.5\n4\n3\n2 1.0\n3\n2", "0.5\n1 4\n2 3\n1.0\n1 3\n2 2"] {
        assert!(spectrum(text).unwrap_err().to_string().contains("one number"), "{text:?}");
    }
}

#[test]
fn a_start_takes_its_own_wavenumbers_and_warns_of_a_one_dimensional_spectrum() {
    let pairs = Table::parse("k,early,k,late\n1,4,3,9\n2,1,6,2", "table").unwrap();
    assert_eq!(super::spectrum::from_table(&pairs, Some(&"late".into())).unwrap().range(), (3.0, 6.0));
    assert!(
        super::spectrum::from_table(&pairs, Some(&3.into())).unwrap_err().to_string().contains("holds the wavenumbers")
    );
    for (header, count) in [("k_x E_uu", 1), ("k E11", 1), ("kx E", 1), ("k E", 0), ("k1 E1", 0)] {
        let warnings = spectrum(&format!("{header}\n1 4\n2 1")).unwrap().warnings;
        assert_eq!(warnings.iter().filter(|warning| warning.contains("not the E(k)")).count(), count, "{header}");
    }
    let error = spectrum("k,E,remark\n1,4,\"two\nlines\"\n2,-1,none").unwrap_err().to_string();
    assert!(error.contains("line 4"), "{error}");
}

#[test]
fn rows_that_contradict_the_others_stay_an_error() {
    for text in ["1 8\n2 4\n2 3\n4 2", "1 8\n20 4\n3 2.7\n4 2\n5 1.6", "1 8\n2 4\n4 2\n1.5 1\n3 0.5"] {
        assert!(spectrum(text).unwrap_err().to_string().contains("line"), "{text:?}");
    }
}

proptest! {
    #![proptest_config(properties(40))]

    /// Pixels round k, so that it repeats, and the hand wanders.
    #[test]
    fn a_traced_spectrum_stays_near_its_curve(seed in any::<u64>(), count in 200usize..1200) {
        let exact = |k: f64| k.powf(-5.0 / 3.0) * (-k / 15.0).exp();
        let noise = crate::testing::random(seed, 2 * count);
        let row = |index: usize| {
            let place = 4.5 * index as f64 / count as f64;
            let k = ((place + 0.01 * noise[2 * index]) * 100.0).round() / 100.0;
            format!("{} {}\n", k.exp(), exact(place.exp()) * (1.0 + 0.02 * noise[2 * index + 1]))
        };
        let traced = spectrum(&(0..count).map(row).collect::<String>()).unwrap();
        for k in [0.7, 1.0, 3.0, 10.0, 30.0] {
            prop_assert!((traced.energy(k) / exact(k)).ln().abs() < if k < 1.0 { 0.4 } else { 0.08 }, "{k}: {}", traced.energy(k) / exact(k));
        }
    }
}
