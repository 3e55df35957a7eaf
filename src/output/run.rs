//! The folder of a run, read back.

use std::path::{Path, PathBuf};

use super::summary::Summary;
use super::{Sheet, files};
use crate::case::Spec;
use crate::error::Result;

pub struct Run {
    pub label: String,
    /// Runs that differ only in their seed share a group, and so a colour.
    pub group: String,
    pub folder: PathBuf,
    pub spec: Spec,
    pub summary: Summary,
    pub history: Sheet,
    pub spectra: Sheet,
    pub mean_spectrum: Sheet,
    pub profiles: Sheet,
    pub budget: Sheet,
    pub line_spectra: Sheet,
}

impl Run {
    pub fn read(folder: &Path, summary: Summary) -> Result<Self> {
        let (spec, sheet) = (Spec::stored(&folder.join(files::CASE))?, |name: &str| {
            // A table that could not replace the old one is the newer.
            let (path, spare) = (folder.join(name), files::spare(&folder.join(name)));
            Sheet::read(if spare.exists() { &spare } else { &path })
        });
        Ok(Self {
            label: spec.name.clone(),
            group: spec.name.clone(),
            folder: folder.to_owned(),
            history: sheet(files::HISTORY)?,
            spectra: sheet(files::SPECTRA)?,
            mean_spectrum: sheet(files::MEAN_SPECTRUM)?,
            profiles: sheet(files::PROFILES)?,
            budget: sheet(files::BUDGET)?,
            line_spectra: sheet(files::LINE_SPECTRA)?,
            spec,
            summary,
        })
    }
}
