//! Cases, tables and fields as people write them, sound or not.

use super::{BOX, Desk};

#[test]
fn tables_and_cases_as_people_write_them_give_the_same_start() {
    let desk = Desk::with_inputs();
    let start = "--set grid=8 --set time.end=0";
    desk.ok(&format!("run clean.json {start} -o clean"));
    desk.ok(&format!("run notepad.json {start} -o other"));
    desk.assert_same(["clean", "other"], &["final.npy"]);
    for table in [
        "semicolon-decimal-comma.csv",
        "utf16-tabs.txt",
        "title-and-units.csv",
        "fortran.dat",
        "descending.txt",
        "fillers.txt",
    ] {
        let outcome = desk.ok(&format!("run clean.json {start} --set initial.table={table} -o other --force"));
        assert_eq!(outcome.err.contains("skipped"), table == "fillers.txt");
        desk.assert_same(["clean", "other"], &["final.npy"]);
    }
    std::fs::remove_file(desk.path("fillers.txt")).unwrap();
    desk.ok("check other/case.json");
    for (table, words) in [
        ("bad-repeated-k.csv", "line 4"),
        ("bad-negative.csv", "line 3"),
        ("bad-typo.csv", "line 3"),
        ("bad-one-column.txt", "wavenumber column"),
        ("spectrum-marked-first-row.csv", "line 2"),
        ("spectrum-blocks.txt", "one number"),
    ] {
        desk.exits(2, &format!("run clean.json --set initial.table={table}")).says(table).says(words);
    }
    desk.ok("check clean.json --set initial.table=spectrum-traced.txt").says("sorted 1 rows").says("merged 1");
    // Shells 8 to 29 of the table, at k = n/4, hold 76.5 % of the sum over shells 1 to 29.
    desk.ok("check clean.json --set domain=[\"8pi\",\"2pi\",\"2pi\"]").says("leaves out 76.5 %");
    desk.exits(2, "run bad-key.json").says("Did you mean `viscosity`");
    desk.exits(2, "run bad-twice.json").says("given twice");
    desk.exits(4, "run bad-huge.json").says("TiB").says("largest grid");
    desk.exits(3, "run bad-step.json --set grid=8").says("CFL number").says("time.dt to");
}

/// The bytes of a `.npy` file. The first three arguments are written into its header as they are.
fn npy(kind: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
    let mut bytes = b"\x93NUMPY\x01\x00".to_vec();
    bytes.extend((header.len() as u16).to_le_bytes());
    bytes.extend(header.as_bytes());
    bytes.extend(data);
    bytes
}

/// One component of a velocity on a cube of `count` points a side, which is the same at every z. It is the sum of a
/// mean, solenoidal waves, and a gradient of the amplitude `spoiled`.
fn velocity(component: usize, x_index: usize, y_index: usize, count: usize, spoiled: f64) -> f64 {
    let x = std::f64::consts::TAU * x_index as f64 / count as f64;
    let y = std::f64::consts::TAU * y_index as f64 / count as f64;
    [0.5 + y.sin() + spoiled * x.cos(), 0.0, (x + 2.0 * y).cos()][component]
}

/// That velocity as an array of the shape (3, n, n, n), with the last index running fastest.
fn c_order(n: usize, spoiled: f64) -> impl Iterator<Item = f64> {
    (0..3 * n * n * n).map(move |at| velocity(at / (n * n * n), at / (n * n) % n, at / n % n, n, spoiled))
}

/// The unspoiled velocity with the first index running fastest.
fn fortran_order(n: usize) -> impl Iterator<Item = f64> {
    (0..3 * n * n * n).map(move |at| velocity(at % 3, at / 3 % n, at / (3 * n) % n, n, 0.0))
}

#[test]
fn a_field_comes_in_any_order_and_is_resampled_and_projected() {
    let desk = Desk::new();
    let plain: Vec<u8> = c_order(8, 0.0).flat_map(|value| (value as f32).to_le_bytes()).collect();
    desk.write("plain.npy", npy("<f4", "False", "3, 8, 8, 8", &plain));
    let other: Vec<u8> = fortran_order(8).flat_map(f64::to_be_bytes).collect();
    desk.write("other.npy", npy(">f8", "True", "3, 8, 8, 8", &other));
    let spoiled: Vec<u8> = c_order(11, 1.0).flat_map(f64::to_le_bytes).collect();
    desk.write("spoiled.npy", npy("<f8", "False", "3, 11, 11, 11", &spoiled));
    let run = |file: &str| {
        format!("run {BOX} --set time.end=0 --set initial.kind=field --set initial.path={file} -o out --force")
    };
    for file in ["plain.npy", "other.npy", "spoiled.npy"] {
        assert_eq!(desk.ok(&run(file)).err.contains("changed it by 53.452 %"), file == "spoiled.npy");
        assert!(
            desk.field("out").iter().zip(c_order(8, 0.0)).all(|(found, exact)| (found - exact).abs() < 1e-6),
            "{file}"
        );
    }
    desk.ok(&format!("{} --set initial.scale=3", run("plain.npy")));
    assert!(desk.field("out").iter().zip(c_order(8, 0.0)).all(|(found, exact)| (found - 3.0 * exact).abs() < 3e-6));

    let mut values = [0.0f32; 3 * 512];
    values[513] = f32::NAN;
    let nans: Vec<u8> = values.into_iter().flat_map(f32::to_le_bytes).collect();
    for (bytes, words) in [
        (npy("<f4", "False", "3, 8, 8, 8", &nans), "[1, 0, 0, 1] is NaN"),
        (npy("<f4", "False", "8, 8, 8, 3", &nans[..99]), "cut short"),
        (npy("<f4", "False", "3, 9999, 9999, 9999", &nans), "cut short"),
        (npy("<i4", "False", "3, 8, 8, 8", &nans), "astype"),
        (b"u,v,w".to_vec(), "numpy.save"),
    ] {
        desk.write("bad.npy", bytes);
        desk.exits(2, &run("bad.npy")).says("bad.npy").says(words);
    }
    assert!(desk.path("out/final.npy").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn input_past_a_limit_is_refused_in_little_memory_and_a_long_table_is_read() {
    let desk = Desk::new();
    let capped = |code: i32, arguments: &str| desk.exits_within(1, code, &format!("check {arguments}"));
    desk.write("deep.json", "[".repeat(1_000_000));
    desk.write("wide.csv", "1,".repeat(100_000));
    std::fs::File::create(desk.path("vast")).unwrap().set_len(1 << 33).unwrap();
    desk.write("vast.npy", npy("<f4", "False", "3, 1024, 1024, 1024", &[]));
    std::fs::File::options().write(true).open(desk.path("vast.npy")).unwrap().set_len(1 << 34).unwrap();
    for arguments in [
        "cbc --set initial.kind=field --set initial.path=vast.npy",
        "deep.json",
        "vast",
        "/dev/zero",
        "cbc --set initial.table=vast",
        "cbc --set initial.table=wide.csv",
        "cbc --set grid=1e9",
    ] {
        capped(2, arguments).says("limit");
    }
    desk.write("long.csv", (1..=1_000_000).map(|row| format!("{row}e-4,1\n")).collect::<String>());
    capped(0, "cbc --set initial.table=long.csv");
}
