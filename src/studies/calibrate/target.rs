//! What a calibration aims at: curves from reference tables or from another run, and a run's residuals against them.

use std::collections::BTreeMap;
use std::path::Path;

use crate::case::syntax::text;
use crate::engine::measurement::scalars;
use crate::engine::numerics::curve::interpolate;
use crate::engine::numerics::digits::rounded;
use crate::engine::results::Table;
use crate::engine::spec::Spec;
use crate::error::{Error, Result};
use crate::files::reference::{self, Dataset};
use crate::files::report;
use crate::files::results::Run;

/// A spectrum counts down to this share of its peak.
const FLOOR: f64 = 1e-6;
const PROFILES: [&str; 4] = ["u_plus", "u_rms", "v_rms", "w_rms"];

#[derive(Clone, Debug)]
enum Source {
    /// At this time, or else averaged.
    Spectrum(Option<f64>, String),
    History(String),
    Profile(String),
}

fn points(sheet: &Table, [x, y]: [&str; 2]) -> Vec<[f64; 2]> {
    if sheet.has(x) && sheet.has(y) { sheet.points(x, y) } else { Vec::new() }
}

fn output_times(spec: &Spec) -> Vec<f64> {
    std::iter::successors(Some(0.0), |&time| (time < spec.time.end).then(|| spec.next_output(time))).collect()
}

impl Source {
    /// A run's own curve: the complete shells of a spectrum, and a profile above any matching height.
    fn of(&self, run: &Run) -> Vec<[f64; 2]> {
        let (spec, history) = (&run.spec, &run.history);
        match self {
            Self::Spectrum(time, column) => {
                let own =
                    |time: f64| run.spectra.distinct("time").into_iter().find(|own| (own - time).abs() <= 1e-6 * time);
                let rows = time.map_or_else(
                    || run.mean_spectrum.clone(),
                    |time| run.spectra.rows_where("time", own(time).unwrap_or(-1.0)),
                );
                let is_complete = |&[k, _]: &[f64; 2]| {
                    (0.5..f64::from(spec.complete_shells()) + 0.5).contains(&(k * spec.length_unit()))
                };
                points(&rows.rows_where("part", 0.0), ["k", column]).into_iter().filter(is_complete).collect()
            }
            Self::History(column) if ["decay_rate", "dissipation"].contains(&column.as_str()) => {
                run.total_dissipation()
            }
            // A filter takes energy from the run that the measured flow has.
            Self::History(column) if column == "energy" && spec.solver.explicit_filter().is_some() => {
                points(history, ["time", "defiltered_energy"])
            }
            Self::History(column) => points(history, ["time", column]),
            Self::Profile(column) => {
                let lowest = run.matching_height_plus();
                points(&run.profiles, ["z_plus", column]).into_iter().filter(|point| point[0] > lowest).collect()
            }
        }
    }

    fn name(&self) -> String {
        match self {
            Self::Spectrum(Some(time), column) => format!("the spectrum of {column} at time {}", rounded(*time, 6)),
            Self::Spectrum(None, column) => format!("the mean spectrum of {column}"),
            Self::History(column) => format!("the history of {column}"),
            Self::Profile(column) => format!("the profile of {column}"),
        }
    }
}

struct Curve {
    source: Source,
    peak: f64,
    /// The target, on the axes of `scaled`.
    points: Vec<[f64; 2]>,
}

impl Curve {
    /// The target `known`, at those of the run's own abscissae that it covers.
    fn new(source: Source, mut known: Vec<[f64; 2]>, run: &Run) -> Option<Self> {
        known.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let peak = known.iter().map(|point| point[1].abs()).reduce(f64::max).filter(|&peak| peak > 0.0)?;
        let mut curve = Self { source, peak, points: Vec::new() };
        let known = curve.scaled(known);
        let covered = known.first()?[0] - 1e-9..=known.last()?[0] + 1e-9;
        let own = curve.scaled(curve.source.of(run)).into_iter().filter(|point| covered.contains(&point[0]));
        curve.points = own.map(|[x, _]| [x, interpolate(&known, x)]).collect();
        Some(curve).filter(|curve| !curve.points.is_empty())
    }

    /// A point of the target after a filter, which leaves `gain` of the energy at each k.
    fn filtered(&self, [x, y]: [f64; 2], gain: impl Fn(f64) -> f64) -> f64 {
        match self.source {
            Source::Spectrum(..) if gain(libm::exp(x)) != 1.0 => {
                libm::log((libm::exp(y) - FLOOR).max(0.0) * gain(libm::exp(x)) + FLOOR)
            }
            _ => y,
        }
    }

    /// A spectrum on logarithmic axes, and any other curve over the target's peak.
    fn scaled(&self, points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
        let scale = |[x, y]: [f64; 2]| match self.source {
            Source::Spectrum(..) => [libm::log(x), libm::log(y / self.peak + FLOOR)],
            _ => [x, y / self.peak],
        };
        points.into_iter().map(scale).filter(|point| point.iter().all(|value| value.is_finite())).collect()
    }
}

/// The spectra of a table. Each is at the time that heads it, or else they are the case's own in their order.
fn spectra(dataset: &Dataset, spec: &Spec) -> Result<Vec<(Source, Vec<[f64; 2]>)>> {
    let (curves, own) = (dataset.curves("k"), output_times(spec));
    let headed = curves.iter().map(|(name, _)| reference::station(name).map(Some));
    let times: Vec<Option<f64>> = match headed.collect() {
        Some(times) => times,
        None if curves.len() == 1 && spec.has_averages() => vec![None],
        None if curves.len() == 1 || (own.len() - 1..=own.len()).contains(&curves.len()) => {
            own[own.len() - curves.len()..].iter().copied().map(Some).collect()
        }
        None => {
            return Err(Error::input(format!(
                "{} has {} spectra, and the case has {} after its start. Head each with its time, as in t=0.5, or pick some with `columns`",
                dataset.label,
                curves.len(),
                own.len() - 1
            )));
        }
    };
    let later = times.into_iter().zip(curves).filter(|(time, _)| *time != Some(0.0));
    Ok(later.map(|(time, (_, points))| (Source::Spectrum(time, "energy".to_owned()), points)).collect())
}

pub struct Target {
    /// The run that is aimed at, unless that is the case's reference data.
    pub run: Option<Run>,
    datasets: Vec<Dataset>,
    /// They are set by the first run, so that every trial has the same residuals.
    curves: Vec<Curve>,
    /// Whether a trial has had another filter than the target.
    is_filtered: bool,
}

impl Target {
    pub fn read(folder: Option<&Path>, case: &crate::Case) -> Result<Self> {
        let spec = &case.spec;
        let Some(folder) = folder else {
            let datasets = reference::read_all(&case.references)?;
            let lack = "the case has no `reference` to fit. Add one, or name a run with --target";
            return if datasets.is_empty() {
                Err(Error::input(lack))
            } else {
                Ok(Self { run: None, datasets, curves: Vec::new(), is_filtered: false })
            };
        };
        let (mut runs, _) = report::read_folder(folder)?;
        let fault = match &runs[..] {
            [run] if run.spec.is_channel() != spec.is_channel() => {
                "is not of the case's geometry. Fit a box to a box, and a channel to a channel"
            }
            [run] if run.summary.message.is_some() => "has diverged. Name a sound run",
            [_] => return Ok(Self { run: runs.pop(), datasets: Vec::new(), curves: Vec::new(), is_filtered: false }),
            _ => "holds several runs. Name the folder of one member, or of one pool",
        };
        Err(Error::input(format!("{} {fault}", folder.display())))
    }

    fn candidates(&mut self, first: &Run) -> Result<Vec<(Source, Vec<[f64; 2]>)>> {
        let mut all = Vec::new();
        for dataset in &mut self.datasets {
            report::references::place(dataset, std::slice::from_ref(first));
            all.extend(spectra(dataset, &first.spec)?);
            all.extend(
                dataset.curves("time").into_iter().map(|(name, points)| (Source::History(name.to_owned()), points)),
            );
            let is_fitted = |name: &str| {
                PROFILES.contains(&name) || scalars::PROFILES.iter().any(|own| own.scalar_in(name).is_some())
            };
            let profiles = dataset.curves("z_plus").into_iter().filter(|(name, _)| is_fitted(name));
            all.extend(profiles.map(|(name, points)| (Source::Profile(name.to_owned()), points)));
        }
        let Some(run) = &self.run else { return Ok(all) };
        let names = || run.spec.scalars.iter().map(|scalar| scalar.name.clone());
        let times = if run.spec.has_averages() {
            vec![None]
        } else {
            output_times(&run.spec).into_iter().skip(1).map(Some).collect()
        };
        let spectra = times.into_iter().flat_map(|time| {
            ["energy".to_owned()].into_iter().chain(names()).map(move |name| Source::Spectrum(time, name))
        });
        let profiles = PROFILES
            .map(str::to_owned)
            .into_iter()
            .chain(names().map(|name| format!("{name}_plus")))
            .map(Source::Profile);
        Ok(spectra.chain(profiles).map(|source| (source.clone(), source.of(run))).collect())
    }

    /// The share of the target's energy at k that is left in `run`, by the explicit filters of the two.
    fn gain(&self, run: &Run, k: f64) -> f64 {
        run.filter_gain(k) / self.run.as_ref().map_or(1.0, |target| target.filter_gain(k).max(FLOOR))
    }

    /// The run that is aimed at, with its spectra filtered as those of `fitted` are.
    pub fn take_run_as_seen_by(&mut self, fitted: &Run) -> Option<Run> {
        let target = self.run.as_ref()?;
        let filtered = |sheet: &Table| {
            let mut sheet = sheet.clone();
            let wavenumbers = sheet.column("k");
            for name in target.spec.scalars.iter().map(|scalar| scalar.name.as_str()).chain(["energy"]) {
                let energies = if sheet.has(name) { sheet.column(name) } else { continue };
                sheet.set_column(name, wavenumbers.iter().zip(energies).map(|(&k, own)| own * self.gain(fitted, k)));
            }
            sheet
        };
        let spectra = filtered(&target.spectra);
        let mean_spectrum = filtered(&target.mean_spectrum);
        let label = if self.is_filtered { "target, with its spectra filtered" } else { "target" };
        let mut run = Run { label: label.to_owned(), group: label.to_owned(), ..self.run.take()? };
        run.spectra = spectra;
        run.mean_spectrum = mean_spectrum;
        Some(run)
    }

    /// A fingerprint of the numbers in each reference table, under its label.
    pub fn fingerprints(&self) -> BTreeMap<String, String> {
        let mut values: BTreeMap<String, Vec<u8>> = BTreeMap::new();
        for dataset in &self.datasets {
            let numbers = dataset.sheet.rows.iter().flatten().filter(|value| !value.is_nan());
            values.entry(dataset.label.clone()).or_default().extend(numbers.flat_map(|value| value.to_le_bytes()));
        }
        values.into_iter().map(|(label, bytes)| (label, text::fingerprint(bytes))).collect()
    }

    /// The curve that a residual belongs to.
    pub fn name_of_residual(&self, index: usize) -> String {
        let mut names = self.curves.iter().flat_map(|curve| curve.points.iter().map(|_| curve.source.name()));
        names.nth(index).unwrap_or_default()
    }

    /// The run's residuals, weighted so that each curve counts alike.
    pub fn residuals(&mut self, run: &Run) -> Result<Vec<f64>> {
        self.is_filtered |= self.gain(run, 1.0 / run.spec.length_unit()) != 1.0;
        if self.curves.is_empty() {
            self.curves = self
                .candidates(run)?
                .into_iter()
                .filter_map(|(source, known)| Curve::new(source, known, run))
                .collect();
        }
        if self.curves.is_empty() {
            return Err(Error::input(
                "the target and the case have no curve in common. Give the case the target's output times, or an average if it has one, and check its units",
            ));
        }
        let each = |curve: &Curve| {
            let (own, weight) =
                (curve.scaled(curve.source.of(run)), ((self.curves.len() * curve.points.len()) as f64).sqrt());
            let misfit = |&point: &[f64; 2]| interpolate(&own, point[0]) - curve.filtered(point, |k| self.gain(run, k));
            Vec::from_iter(curve.points.iter().map(|point| misfit(point) / weight))
        };
        Ok(self.curves.iter().flat_map(each).collect())
    }

    /// Says which curves are compared.
    pub fn account(&self) -> String {
        let names: Vec<String> = self
            .curves
            .iter()
            .map(|curve| format!("{} ({} points)", curve.source.name(), curve.points.len()))
            .collect();
        let filter = if self.is_filtered { ". The target's spectra are filtered as the case's are" } else { "" };
        format!("the loss is the rms misfit of {}{filter}", names.join(", "))
    }
}
