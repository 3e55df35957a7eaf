//! The results of a run with their folder, as the run hands them over or as that folder holds them.

use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};

use super::{files, npy};
use crate::case::{Case, Reference};
use crate::engine::results::{Results, Summary, Table};
use crate::engine::spec::Spec;
use crate::error::Result;

/// Results, with what a report needs to know besides.
#[derive(Clone)]
pub struct Run {
    pub results: Results,
    pub label: String,
    /// Runs that differ only in their seed share a group, and so a colour.
    pub group: String,
    pub folder: PathBuf,
    /// The closure with its options.
    pub closure: String,
    pub references: Vec<Reference>,
    /// v and w of the last field in the plane x = 0, where that field is at hand.
    pub section: Option<[Vec<f64>; 2]>,
}

impl Deref for Run {
    type Target = Results;

    fn deref(&self) -> &Results {
        &self.results
    }
}

impl DerefMut for Run {
    fn deref_mut(&mut self) -> &mut Results {
        &mut self.results
    }
}

impl Run {
    /// The files of the tables that are read back and pooled, which the probes are not.
    pub const TABLES: [&str; 6] =
        [files::HISTORY, files::SPECTRA, files::MEAN_SPECTRUM, files::PROFILES, files::BUDGET, files::LINE_SPECTRA];

    pub fn new(folder: &Path, case: &Case, results: Results) -> Self {
        Self {
            results,
            label: case.spec.name.clone(),
            group: case.spec.name.clone(),
            folder: folder.to_owned(),
            closure: case.closure_with_options(),
            references: case.references.clone(),
            section: None,
        }
    }

    pub fn read(folder: &Path, summary: Summary) -> Result<Self> {
        let case = Case::stored(&folder.join(files::CASE))?;
        let mut run = Self::new(folder, &case, Results::new(case.spec.clone(), summary));
        for (name, table) in run.tables_mut() {
            *table = Table::read_newest(&folder.join(name))?;
        }
        Ok(run)
    }

    /// The section of the last field in a folder, if it has one.
    pub fn section_in(folder: &Path, spec: &Spec) -> Option<[Vec<f64>; 2]> {
        let plane = |component| npy::first_plane(&folder.join(files::FINAL), spec.size(), spec.precision, component);
        Some([plane(1)?, plane(2)?])
    }

    /// The edges of a pool's band, which lie two standard errors below and above its mean.
    pub fn band(&self) -> Option<[Self; 2]> {
        let moved = |count: f64| {
            let mut edge = self.clone();
            for (_, table) in edge.tables_mut() {
                *table = table.moved_by_errors(count);
            }
            edge
        };
        (self.summary.members.len() > 1).then(|| [moved(-2.0), moved(2.0)])
    }

    /// Each of `TABLES` with the name of its file.
    pub fn tables(&self) -> Vec<(&'static str, &Table)> {
        let Results { history, spectra, mean_spectrum, profiles, budget, line_spectra, .. } = &self.results;
        Self::TABLES.into_iter().zip([history, spectra, mean_spectrum, profiles, budget, line_spectra]).collect()
    }

    pub fn tables_mut(&mut self) -> Vec<(&'static str, &mut Table)> {
        let Results { history, spectra, mean_spectrum, profiles, budget, line_spectra, .. } = &mut self.results;
        Self::TABLES.into_iter().zip([history, spectra, mean_spectrum, profiles, budget, line_spectra]).collect()
    }
}
