//! The files that a case names, and what it keeps of those that have been read.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;

use super::FieldSource;
use super::formula::Formula;
use super::syntax::text;
use crate::engine::closure::ClosureData;
use crate::engine::numerics::spectrum::Spectrum;
use crate::engine::start::formula::PartFormula;

/// Where the starts come from.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub spectrum: Option<SpectrumSource>,
    pub velocity: Option<FieldSource>,
    pub velocity_formulas: Option<[PartFormula; 3]>,
    /// These two are in the order of the scalars.
    pub scalars: Vec<Option<FieldSource>>,
    pub scalar_formulas: Vec<Option<PartFormula>>,
}

/// A table, or a formula with its two scales.
#[derive(Clone, Debug, Deserialize)]
pub struct SpectrumSource {
    pub table: Option<String>,
    pub column: Value,
    pub formula: Option<Formula>,
    pub velocity: Option<f64>,
    pub k_peak: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged)]
pub enum Reference {
    Path(String),
    Described { path: String, label: Option<String>, columns: Option<Value> },
}

/// The spectrum from which a box starts.
#[derive(Clone, Debug)]
pub struct StartSpectrum {
    pub spectrum: Spectrum,
    /// The number of the table's column of E(k).
    pub column: usize,
    /// Say which columns were taken, and which rows were skipped or moved.
    pub notes: Vec<String>,
    /// Say why the table may not be what a start needs.
    pub warnings: Vec<String>,
    /// The file as it was read, unless it is built in.
    pub user_file: Option<Vec<u8>>,
}

impl StartSpectrum {
    /// One that comes from no table, and has the default column.
    pub fn of_formula(spectrum: Spectrum) -> Self {
        Self { spectrum, column: 2, notes: Vec::new(), warnings: Vec::new(), user_file: None }
    }

    /// The hash of its values, which checkpoints keep.
    pub fn fingerprint(&self) -> String {
        text::fingerprint(self.spectrum.points().as_flattened().iter().flat_map(|value| value.to_le_bytes()))
    }
}

/// The arrays of a custom closure, and their file as it was read.
#[derive(Clone, Debug)]
pub struct DataFile {
    pub data: Arc<ClosureData>,
    pub bytes: Arc<[u8]>,
}

/// The files of a custom closure.
#[derive(Default)]
pub struct ClosureFiles {
    pub source: Option<String>,
    pub data: Option<DataFile>,
}
