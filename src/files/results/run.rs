//! The results of a run, as it hands them over or as its folder holds them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::summary::Summary;
use super::{Sheet, files, npy};
use crate::case::Spec;
use crate::engine::closure::Filter;
use crate::engine::numerics::curve::interpolate;
use crate::error::Result;
use crate::files::tables::spectrum::Spectrum;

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
    /// It is written, but neither read back nor pooled.
    pub probes: Sheet,
    /// v and w of the last field in the plane x = 0, where that field is at hand.
    pub section: Option<[Vec<f64>; 2]>,
}

impl Run {
    pub const TABLES: [&str; 6] =
        [files::HISTORY, files::SPECTRA, files::MEAN_SPECTRUM, files::PROFILES, files::BUDGET, files::LINE_SPECTRA];

    /// From its tables, each under the name of its file.
    pub fn new(folder: &Path, spec: Spec, summary: Summary, mut sheets: HashMap<&str, Sheet>) -> Self {
        let [history, spectra, mean_spectrum, profiles, budget, line_spectra] =
            Self::TABLES.map(|name| sheets.remove(name).unwrap_or_default());
        let (label, group, folder) = (spec.name.clone(), spec.name.clone(), folder.to_owned());
        Self {
            label,
            group,
            folder,
            spec,
            summary,
            history,
            spectra,
            mean_spectrum,
            profiles,
            budget,
            line_spectra,
            probes: sheets.remove(files::PROBES).unwrap_or_default(),
            section: None,
        }
    }

    pub fn read(folder: &Path, summary: Summary) -> Result<Self> {
        let sheet = |name| Ok((name, Sheet::read_newest(&folder.join(name))?));
        let spec = Spec::stored(&folder.join(files::CASE))?;
        Ok(Self::new(folder, spec, summary, Self::TABLES.into_iter().map(sheet).collect::<Result<_>>()?))
    }

    /// The section of the last field in a folder, if it has one.
    pub fn section_in(folder: &Path, spec: &Spec) -> Option<[Vec<f64>; 2]> {
        let plane = |component| npy::first_plane(&folder.join(files::FINAL), spec.size(), spec.precision, component);
        Some([plane(1)?, plane(2)?])
    }

    /// The edges of a pool's band, which lie two standard errors below and above its mean.
    pub fn band(&self) -> Option<[Self; 2]> {
        let moved = |count: f64| {
            let sheets = self.sheets().into_iter().map(|(name, sheet)| (name, sheet.moved_by_errors(count)));
            Self::new(&self.folder, self.spec.clone(), self.summary.clone(), sheets.collect())
        };
        (self.summary.members.len() > 1).then(|| [-2.0, 2.0].map(moved))
    }

    /// The sum of two columns of the history against time, where both are known.
    pub fn history_sum(&self, [first, second]: [&str; 2]) -> Vec<[f64; 2]> {
        let terms = self.history.column(first).into_iter().zip(self.history.column(second));
        let points = self.history.column("time").into_iter().zip(terms).map(|(time, (a, b))| [time, a + b]);
        points.filter(|point| point[1].is_finite()).collect()
    }

    pub fn total_dissipation(&self) -> Vec<[f64; 2]> {
        let mut total = self.history_sum(["dissipation", "subgrid_dissipation"]);
        let drain = self.history.points("time", "filter_dissipation");
        if !drain.is_empty() {
            total.iter_mut().for_each(|[time, rate]| *rate += interpolate(&drain, *time));
        }
        total
    }

    /// The z⁺ below which a wall model stands in for the flow, or 0.
    pub fn matching_height_plus(&self) -> f64 {
        self.spec.matching_share().map_or(0.0, |share| share * self.summary.figure("re_tau"))
    }

    /// What the run's explicit filter leaves of the energy at k.
    pub fn filter_gain(&self, k: f64) -> f64 {
        let width = self.spec.explicit_filter().unwrap_or(0.0) * self.spec.spacing().iter().product::<f64>().cbrt();
        Filter::Gaussian.gain(k * width).powi(2)
    }

    /// The energy that a measured spectrum has in the run's complete shells.
    pub fn resolved_part(&self, measured: &Spectrum) -> f64 {
        let step = self.spec.length_unit().recip();
        let shells = (1..=self.spec.complete_shells()).map(|shell| f64::from(shell) * step);
        shells.map(|k| measured.energy(k) * self.filter_gain(k) * step).sum()
    }

    /// Each table with the name of its file.
    pub fn sheets(&self) -> Vec<(&'static str, &Sheet)> {
        let sheets =
            [&self.history, &self.spectra, &self.mean_spectrum, &self.profiles, &self.budget, &self.line_spectra];
        Self::TABLES.into_iter().zip(sheets).collect()
    }
}
