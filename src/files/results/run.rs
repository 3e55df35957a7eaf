//! The results of a run with their folder, as the run hands them over or as that folder holds them.

use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};

use super::{files, npy};
use crate::case::{Case, Reference};
use crate::engine::results::{Results, Summary, Table};
use crate::engine::spec::Spec;
use crate::error::Result;

/// Half the width of a pool's band, in standard errors.
const BAND_ERRORS: f64 = 2.0;

/// The results of a run with the folder that holds them. It dereferences to its [`Results`].
#[derive(Clone)]
pub struct Run {
    pub(crate) results: Results,
    /// Its name in a report.
    pub(crate) label: String,
    /// Runs that differ only in their seed share a group, and so a colour.
    pub(crate) group: String,
    pub(crate) folder: PathBuf,
    /// The closure with its options.
    pub(crate) closure: String,
    pub(crate) references: Vec<Reference>,
    /// v and w of the last field in the plane x = 0, where that field is at hand.
    pub(crate) section: Option<[Vec<f64>; 2]>,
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
    /// Reads the folder of a run, of a sweep's member or of a pool. It needs no device.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let mut run = Self::read(folder, Summary::read(folder)?)?;
        // Beside a run without probes, a file of that name is the user's.
        if files::is_our_table(folder, files::PROBES) {
            run.probes = Table::read_newest(&folder.join(files::PROBES))?;
        }
        Ok(run)
    }

    /// The folder that holds its files.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The files of the tables that are read back and pooled, which the probes are not.
    pub(crate) const TABLES: [&str; 10] = [
        files::HISTORY,
        files::SPECTRA,
        files::MEAN_SPECTRUM,
        files::PROFILES,
        files::BUDGET,
        files::LINE_SPECTRA,
        files::MEANS,
        files::HISTOGRAMS,
        files::CORRELATIONS,
        files::PLANE_SPECTRA,
    ];

    pub(crate) fn new(folder: &Path, case: &Case, results: Results) -> Self {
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

    /// Reads the case and the `TABLES` of a folder whose summary is at hand.
    pub(crate) fn read(folder: &Path, summary: Summary) -> Result<Self> {
        let case = Case::stored(&folder.join(files::CASE))?;
        let mut run = Self::new(folder, &case, Results::new(case.spec.clone(), summary));
        for (name, table) in run.tables_mut() {
            if !files::is_optional_table(name) || files::is_our_table(folder, name) {
                *table = Table::read_newest(&folder.join(name))?;
            }
        }
        Ok(run)
    }

    /// The section of the last field in a folder, if it has one.
    pub(crate) fn section_in(folder: &Path, spec: &Spec) -> Option<[Vec<f64>; 2]> {
        let plane = |component| npy::first_plane(&folder.join(files::FINAL), spec.size(), spec.precision, component);
        Some([plane(1)?, plane(2)?])
    }

    /// The edges of a pool's band, which lie some standard errors below and above its mean.
    pub(crate) fn band(&self) -> Option<[Self; 2]> {
        let moved = |count: f64| {
            let mut edge = self.clone();
            for (_, table) in edge.tables_mut() {
                *table = table.moved_by_errors(count);
            }
            edge
        };
        (self.summary.members.len() > 1).then(|| [moved(-BAND_ERRORS), moved(BAND_ERRORS)])
    }

    /// Each of `TABLES` with the name of its file.
    pub(crate) fn tables(&self) -> Vec<(&'static str, &Table)> {
        let Results {
            history,
            spectra,
            mean_spectrum,
            profiles,
            budget,
            line_spectra,
            means,
            histograms,
            correlations,
            plane_spectra,
            ..
        } = &self.results;
        let usual = [history, spectra, mean_spectrum, profiles, budget, line_spectra];
        Self::TABLES
            .into_iter()
            .zip(usual.into_iter().chain([means, histograms, correlations, plane_spectra]))
            .collect()
    }

    pub(crate) fn tables_mut(&mut self) -> Vec<(&'static str, &mut Table)> {
        let Results {
            history,
            spectra,
            mean_spectrum,
            profiles,
            budget,
            line_spectra,
            means,
            histograms,
            correlations,
            plane_spectra,
            ..
        } = &mut self.results;
        let usual = [history, spectra, mean_spectrum, profiles, budget, line_spectra];
        Self::TABLES
            .into_iter()
            .zip(usual.into_iter().chain([means, histograms, correlations, plane_spectra]))
            .collect()
    }
}
