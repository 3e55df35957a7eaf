//! The `whorls` command, as its users meet it.

mod calibration;
mod closures;
mod devices;
mod fields;
mod folders;
mod forces;
mod inputs;
mod interruptions;
mod lean;
mod manual;
mod pools;
mod references;
mod released;
mod replacing;
mod reports;
mod runs;
mod scalars;
mod scores;
mod starts;
mod stepping;
mod sweeps;
mod tools;
mod tuning;
mod walls;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// Small cases on the grids that the unit tests have compiled kernels for.
const BOX: &str = "forced --set grid=8 --set forcing=null --set viscosity=0.005 --set time.end=1";
const CHANNEL: &str = "channel-180 --set grid=[8,8,17] --set domain=[2,1,2] --set viscosity=0.02 --set model=stretched-vortex --set time.end=0.2";

/// The largest magnitude, or NaN if any value is NaN or there is none.
fn largest(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let gaps: Vec<f64> = found.iter().zip(expected).map(|(a, b)| a - b).collect();
    let is_close = largest(&gaps).is_finite() && largest(&gaps) <= tolerance * largest(expected);
    assert!(found.len() == expected.len() && is_close, "{found:?}\n{expected:?}");
}

#[test]
fn nothing_is_close_to_a_nan_or_to_infinity() {
    let fails =
        |found: &[f64], expected: &[f64]| std::panic::catch_unwind(|| assert_close(found, expected, 0.1)).is_err();
    assert!(!fails(&[1.0, 2.1], &[1.0, 2.0]) && fails(&[], &[]));
    for odd in [f64::NAN, f64::INFINITY] {
        assert!(fails(&[odd, 2.0], &[1.0, 2.0]) && fails(&[1.0, 2.0], &[odd, 2.0]) && fails(&[odd], &[odd]));
    }
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// An empty working directory, whose path has a space and an accent.
struct Desk(tempfile::TempDir);

struct Outcome {
    out: String,
    err: String,
}

impl Outcome {
    #[track_caller]
    fn says(self, words: &str) -> Self {
        assert!(self.err.contains(words) || self.out.contains(words), "no `{words}` in:\n{}{}", self.out, self.err);
        self
    }
}

#[track_caller]
fn expect(command: &mut Command, code: i32) -> Outcome {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert_eq!(output.status.code(), Some(code), "{command:?}\n{out}{err}");
    Outcome { out, err }
}

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::Builder::new().prefix("café desk ").tempdir().unwrap())
    }

    /// One with the files of `tests/data/inputs`.
    fn with_inputs() -> Self {
        let desk = Self::new();
        copy_folder(&project("tests/data/inputs"), &desk.path("."));
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `whorls` with arguments that are split at blanks.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_whorls"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("WHORLS_TUNING", self.path("no tuning.json"));
        command.env("WHORLS_CACHE", "off");
        command
    }

    #[track_caller]
    fn exits(&self, code: i32, arguments: &str) -> Outcome {
        expect(&mut self.command(arguments), code)
    }

    #[track_caller]
    fn ok(&self, arguments: &str) -> Outcome {
        self.exits(0, arguments)
    }

    /// As `exits`, in this many GiB of address space.
    #[cfg(target_os = "linux")]
    #[track_caller]
    fn exits_within(&self, gibibytes: u32, code: i32, arguments: &str) -> Outcome {
        let script = format!("ulimit -v {}; exec \"$0\" {arguments}", gibibytes << 20);
        let mut command = Command::new("sh");
        // Each thread would reserve address space of its own.
        command.env("LP_NUM_THREADS", "2").env("MALLOC_ARENA_MAX", "1");
        // Mesa 26 crashes where an allocation fails, so this takes the system's own driver.
        command.env_remove("VK_DRIVER_FILES").env_remove("VK_ICD_FILENAMES");
        expect(command.args(["-c", &script, env!("CARGO_BIN_EXE_whorls")]).current_dir(self.0.path()), code)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).expect(name)
    }

    /// The names in a folder, in order.
    fn names(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    fn figure(&self, folder: &str, name: &str) -> f64 {
        self.json(&format!("{folder}/summary.json"))[name].as_f64().unwrap()
    }

    /// The warnings in a run's summary, a line each.
    fn warnings(&self, folder: &str) -> String {
        let summary = self.json(&format!("{folder}/summary.json"));
        summary["warnings"].as_array().unwrap().iter().map(|text| format!("{}\n", text.as_str().unwrap())).collect()
    }

    fn cells(&self, name: &str, column: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        let index = reader.headers().unwrap().iter().position(|header| header == column).expect(column);
        reader.records().map(|record| record.unwrap()[index].to_owned()).collect()
    }

    fn column(&self, name: &str, column: &str) -> Vec<f64> {
        self.cells(name, column).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    /// The f32 values of a run's final field.
    fn field(&self, folder: &str) -> Vec<f64> {
        self.array(&format!("{folder}/final.npy"))
    }

    /// The f32 values of a `.npy` file that whorls wrote.
    fn array(&self, name: &str) -> Vec<f64> {
        self.bytes(name)[128..].as_chunks().0.iter().map(|&word| f32::from_le_bytes(word).into()).collect()
    }

    #[track_caller]
    fn assert_fields_agree(&self, [one, other]: [&str; 2], tolerance: f64) {
        let (one, other) = (self.field(one), self.field(other));
        let squares =
            one.iter().zip(&other).fold([0.0; 2], |[gap, size], (a, b)| [gap + (a - b).powi(2), size + a * a]);
        assert!(one.len() == other.len() && (squares[0] / squares[1]).sqrt() < tolerance, "{squares:?}");
    }

    /// Members share their tables, so a batch is smaller than its members apart. One of two would take at most twice a lone run's memory.
    #[track_caller]
    fn assert_one_batch_of_four(&self, sweep: &str, lone: &str) {
        let bytes = |folder: &str| self.figure(folder, "device_bytes");
        assert!((0..4).all(|member| bytes(&format!("{sweep}/members/{member}")) > 2.0 * bytes(lone)));
    }

    #[track_caller]
    fn assert_same(&self, [one, other]: [&str; 2], files: &[&str]) {
        for file in files {
            assert!(
                self.bytes(&format!("{one}/{file}")) == self.bytes(&format!("{other}/{file}")),
                "{file} differs between {one} and {other}"
            );
        }
    }
}
