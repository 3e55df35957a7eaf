//! The folder in which a test runs `whorls` and reads what it wrote.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// The length of the header in the `.npy` files that whorls writes.
const NPY_HEADER_BYTES: usize = 128;

/// A path within the repository.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// What a command printed.
pub struct Outcome {
    pub out: String,
    pub err: String,
}

impl Outcome {
    /// Asserts that either stream holds these words.
    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.err.contains(words) || self.out.contains(words), "no `{words}` in:\n{}{}", self.out, self.err);
        self
    }
}

/// Runs a command, and asserts that it exits with `code`.
#[track_caller]
pub fn expect(command: &mut Command, code: i32) -> Outcome {
    let output = command.output().unwrap();
    let out = String::from_utf8_lossy(&output.stdout).into_owned();
    let err = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(code), "{command:?}\n{out}{err}");
    Outcome { out, err }
}

pub fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

/// An empty working directory, whose path has a space and an accent.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("café desk ").tempdir().unwrap())
    }

    /// A desk with the files of `tests/data/inputs`.
    pub fn with_inputs() -> Self {
        let desk = Self::new();
        copy_folder(&project("tests/data/inputs"), &desk.path("."));
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `whorls` with arguments that are split at blanks.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_whorls"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("WHORLS_TUNING", self.path("no tuning.json"));
        command.env("WHORLS_CACHE", "off");
        command
    }

    #[track_caller]
    pub fn exits(&self, code: i32, arguments: &str) -> Outcome {
        expect(&mut self.command(arguments), code)
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Outcome {
        self.exits(0, arguments)
    }

    /// As `exits`, in this many GiB of address space.
    #[cfg(target_os = "linux")]
    #[track_caller]
    pub fn exits_within(&self, gibibytes: u32, code: i32, arguments: &str) -> Outcome {
        let script = format!("ulimit -v {}; exec \"$0\" {arguments}", gibibytes << 20);
        let mut command = Command::new("sh");
        // Each thread would reserve address space of its own.
        command.env("LP_NUM_THREADS", "2").env("MALLOC_ARENA_MAX", "1");
        // Mesa 26 crashes where an allocation fails, so this takes the system's own driver.
        command.env_remove("VK_DRIVER_FILES").env_remove("VK_ICD_FILENAMES");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_whorls")]).current_dir(self.0.path());
        expect(&mut command, code)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).expect(name)
    }

    /// The names in a folder, in order.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    /// A number in a run's summary.
    pub fn figure(&self, folder: &str, name: &str) -> f64 {
        self.json(&format!("{folder}/summary.json"))[name].as_f64().unwrap()
    }

    /// The warnings in a run's summary, a line each.
    pub fn warnings(&self, folder: &str) -> String {
        let summary = self.json(&format!("{folder}/summary.json"));
        summary["warnings"].as_array().unwrap().iter().map(|text| format!("{}\n", text.as_str().unwrap())).collect()
    }

    /// A column of a CSV file, as text.
    pub fn cells(&self, name: &str, column: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        let index = reader.headers().unwrap().iter().position(|header| header == column).expect(column);
        reader.records().map(|record| record.unwrap()[index].to_owned()).collect()
    }

    /// A column of a CSV file, as numbers.
    pub fn column(&self, name: &str, column: &str) -> Vec<f64> {
        self.cells(name, column).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    /// The f32 values of a run's final field.
    pub fn field(&self, folder: &str) -> Vec<f64> {
        self.array(&format!("{folder}/final.npy"))
    }

    /// The f32 values of a `.npy` file that whorls wrote.
    pub fn array(&self, name: &str) -> Vec<f64> {
        let bytes = self.bytes(name);
        let (words, _) = bytes[NPY_HEADER_BYTES..].as_chunks();
        words.iter().map(|&word| f32::from_le_bytes(word).into()).collect()
    }
}
