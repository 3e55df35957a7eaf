//! What a calibration aims at: curves from reference tables or from another run, and a run's residuals against them.

use std::collections::BTreeMap;
use std::path::Path;

use super::curve::{ComparedCurve, CurveSource, FLOOR, KnownCurve};
use crate::case::Case;
use crate::case::syntax::text;
use crate::engine::measurement::{ColumnName, Measurement, history, profiles, scalars, spectra};
use crate::engine::results::Table;
use crate::engine::spec::Spec;
use crate::error::marks::TARGET;
use crate::error::{Error, Result};
use crate::files::reference::{self, Dataset};
use crate::files::report;
use crate::files::results::Run;

/// The profiles of the velocity that are fitted.
const VELOCITY_PROFILES: [Measurement; 4] = [profiles::U_PLUS, profiles::U_RMS, profiles::V_RMS, profiles::W_RMS];

pub struct FitTarget {
    /// The run that is aimed at, unless that is the case's reference data.
    run: Option<Run>,
    datasets: Vec<Dataset>,
    /// They are set by the first run, so that every trial has the same residuals.
    curves: Vec<ComparedCurve>,
    /// Whether a trial has had another filter than the target.
    is_filtered: bool,
}

/// The start, and each later time at which a run writes its spectra.
fn output_times(spec: &Spec) -> Vec<f64> {
    let mut time = 0.0;
    let mut times = vec![time];
    while time < spec.time.end {
        time = spec.next_output(time);
        times.push(time);
    }
    times
}

/// The columns of the spectra of the energy and of each scalar.
fn spectrum_columns(spec: &Spec) -> Vec<ColumnName> {
    let mut columns = vec![spectra::ENERGY.into()];
    columns.extend(spec.scalars.iter().map(|scalar| scalars::SPECTRUM.of(&scalar.name)));
    columns
}

/// The time of each of a table's spectra, which is None for a time average. Each is at the time that heads it, or else
/// they are the case's last ones in their order.
fn times_of_spectra(label: &str, headings: &[&str], spec: &Spec) -> Result<Vec<Option<f64>>> {
    let headed: Vec<Option<f64>> = headings.iter().map(|heading| reference::station(heading)).collect();
    if headed.iter().all(Option::is_some) {
        return Ok(headed);
    }
    let count = headings.len();
    if count == 1 && spec.has_averages() {
        return Ok(vec![None]);
    }
    let times = output_times(spec);
    let after_start = times.len() - 1;
    if count == 1 || count == after_start || count == times.len() {
        return Ok(times[times.len() - count..].iter().copied().map(Some).collect());
    }
    Err(Error::input(format!(
        "{label} has {count} spectra, and the case has {after_start} after its start. Head each with its time, as in \
         t=0.5, or pick some with `columns`"
    )))
}

fn is_fitted_profile(name: &str) -> bool {
    VELOCITY_PROFILES.iter().any(|profile| profile.name == name)
        || scalars::PROFILES.iter().any(|profile| profile.scalar_in(name).is_some())
}

/// The spectra, the histories and the profiles of a reference table.
fn curves_of_dataset(dataset: &Dataset, spec: &Spec) -> Result<Vec<KnownCurve>> {
    let mut curves = Vec::new();
    let known_spectra = dataset.curves(spectra::K.name);
    let headings: Vec<&str> = known_spectra.iter().map(|(heading, _)| *heading).collect();
    let times = times_of_spectra(&dataset.label, &headings, spec)?;
    for (time, (_, points)) in times.into_iter().zip(known_spectra) {
        // The start is given, so it tells nothing of the keys.
        if time != Some(0.0) {
            curves.push(KnownCurve { source: CurveSource::Spectrum { time, column: spectra::ENERGY.into() }, points });
        }
    }
    for (name, points) in dataset.curves(history::TIME.name) {
        curves.push(KnownCurve { source: CurveSource::History(ColumnName::new(name)), points });
    }
    for (name, points) in dataset.curves(profiles::Z_PLUS.name) {
        if is_fitted_profile(name) {
            curves.push(KnownCurve { source: CurveSource::Profile(ColumnName::new(name)), points });
        }
    }
    Ok(curves)
}

/// The spectra and the profiles of a run. Those that its geometry lacks are empty.
fn curves_of_run(run: &Run) -> Vec<KnownCurve> {
    let spec = &run.spec;
    let times =
        if spec.has_averages() { vec![None] } else { output_times(spec).into_iter().skip(1).map(Some).collect() };
    let mut sources = Vec::new();
    for time in times {
        for column in spectrum_columns(spec) {
            sources.push(CurveSource::Spectrum { time, column });
        }
    }
    for profile in VELOCITY_PROFILES {
        sources.push(CurveSource::Profile(profile.into()));
    }
    for scalar in &spec.scalars {
        sources.push(CurveSource::Profile(scalars::PLUS.of(&scalar.name)));
    }
    sources.into_iter().map(|source| KnownCurve { points: source.of(run), source }).collect()
}

/// The one run in a folder, if a case with this spec can be fitted to it.
fn read_run(folder: &Path, spec: &Spec) -> Result<Run> {
    let fault = |cause: &str| Error::input(format!("{} {cause}", folder.display()));
    let (mut runs, _) = report::read_folder(folder)?;
    if runs.len() != 1 {
        return Err(fault("holds several runs. Name the folder of one member, or of one pool"));
    }
    let run = runs.remove(0);
    if run.spec.is_channel() != spec.is_channel() {
        return Err(fault("is not of the case's geometry. Fit a box to a box, and a channel to a channel"));
    }
    if run.summary.message.is_some() {
        return Err(fault("has diverged. Name a sound run"));
    }
    Ok(run)
}

impl FitTarget {
    /// The run in `folder`, or else the case's reference data.
    pub fn read(folder: Option<&Path>, case: &Case) -> Result<Self> {
        let mut target = Self { run: None, datasets: Vec::new(), curves: Vec::new(), is_filtered: false };
        if let Some(folder) = folder {
            target.run = Some(read_run(folder, &case.spec)?);
            return Ok(target);
        }
        target.datasets = reference::read_all(&case.references)?;
        if target.datasets.is_empty() {
            let message = format!("the case has no `reference` to fit. Add one, or name a run with {TARGET}");
            return Err(Error::input(message));
        }
        Ok(target)
    }

    pub fn run(&self) -> Option<&Run> {
        self.run.as_ref()
    }

    /// Settles on the curves that the target has in common with the first run.
    fn choose_curves(&mut self, first: &Run) -> Result<()> {
        let mut known = Vec::new();
        for dataset in &mut self.datasets {
            report::references::place(dataset, std::slice::from_ref(first));
            known.extend(curves_of_dataset(dataset, &first.spec)?);
        }
        if let Some(run) = &self.run {
            known.extend(curves_of_run(run));
        }
        self.curves = known.into_iter().filter_map(|curve| ComparedCurve::new(curve, first)).collect();
        if self.curves.is_empty() {
            return Err(Error::input(
                "the target and the case have no curve in common. Give the case the target's output times, or an \
                 average if it has one, and check its units",
            ));
        }
        Ok(())
    }

    /// The share of the target's energy at k that is left in `run`, by the explicit filters of the two.
    fn gain(&self, run: &Run, k: f64) -> f64 {
        let target_gain = self.run.as_ref().map_or(1.0, |target| target.filter_gain(k).max(FLOOR));
        run.filter_gain(k) / target_gain
    }

    /// The run's residuals, weighted so that each curve counts alike.
    pub fn residuals(&mut self, run: &Run) -> Result<Vec<f64>> {
        let lowest_wavenumber = 1.0 / run.spec.length_unit();
        self.is_filtered |= self.gain(run, lowest_wavenumber) != 1.0;
        if self.curves.is_empty() {
            self.choose_curves(run)?;
        }
        let mut residuals = Vec::new();
        for curve in &self.curves {
            // With this divisor the squares sum to the mean over the curves of each one's mean square.
            let divisor = ((self.curves.len() * curve.point_count()) as f64).sqrt();
            for misfit in curve.misfits(run, |k| self.gain(run, k)) {
                residuals.push(misfit / divisor);
            }
        }
        Ok(residuals)
    }

    /// The run that is aimed at, with its spectra filtered as those of `fitted` are.
    pub fn run_as_seen_by(&self, fitted: &Run) -> Option<Run> {
        let mut run = self.run.clone()?;
        let columns = spectrum_columns(&run.spec);
        self.filter_spectra(&mut run.spectra, &columns, fitted);
        self.filter_spectra(&mut run.mean_spectrum, &columns, fitted);
        let label = if self.is_filtered { "target, with its spectra filtered" } else { "target" };
        run.label = label.to_owned();
        run.group = label.to_owned();
        Some(run)
    }

    fn filter_spectra(&self, table: &mut Table, columns: &[ColumnName], fitted: &Run) {
        let Some(wavenumbers) = table.values(spectra::K) else { return };
        for column in columns {
            let Some(energies) = table.values(column) else { continue };
            let filtered = wavenumbers.iter().zip(energies).map(|(&k, energy)| energy * self.gain(fitted, k));
            table.set_column(column, filtered);
        }
    }

    /// A fingerprint of the numbers in each reference table, under its label.
    pub fn fingerprints(&self) -> BTreeMap<String, String> {
        let mut bytes_by_label: BTreeMap<String, Vec<u8>> = BTreeMap::new();
        for dataset in &self.datasets {
            let bytes = bytes_by_label.entry(dataset.label.clone()).or_default();
            for value in dataset.sheet.rows().iter().flatten() {
                if !value.is_nan() {
                    bytes.extend(value.to_le_bytes());
                }
            }
        }
        bytes_by_label.into_iter().map(|(label, bytes)| (label, text::fingerprint(bytes))).collect()
    }

    /// The curve that a residual belongs to.
    pub fn name_of_residual(&self, index: usize) -> String {
        let mut end = 0;
        for curve in &self.curves {
            end += curve.point_count();
            if index < end {
                return curve.source.name();
            }
        }
        String::new()
    }

    /// Says which curves are compared.
    pub fn account(&self) -> String {
        let described = |curve: &ComparedCurve| format!("{} ({} points)", curve.source.name(), curve.point_count());
        let curves: Vec<String> = self.curves.iter().map(described).collect();
        let filter = if self.is_filtered { ". The target's spectra are filtered as the case's are" } else { "" };
        format!("the loss is the rms misfit of {}{filter}", curves.join(", "))
    }
}
