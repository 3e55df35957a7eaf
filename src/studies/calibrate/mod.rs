//! Fits keys of a case to reference data or to another run. Each generation of trials is one sweep.

mod findings;
mod fit;
pub mod folder;
mod quadratic;
mod search;
mod target;
mod trial;

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::case::{Case, Document};
use crate::engine::numerics::digits::rounded;
use crate::engine::results::{Status, Summary};
use crate::error::{Error, ErrorKind, Result};
use crate::files::report;
use crate::files::report::page::Page;
use crate::files::results::folder::Mode;
use crate::files::results::sweep::{Definition, MOST_MEMBERS, Variation, is_seed};
use crate::files::results::{Run, delivery, files, number, text_cell};
use crate::gpu::Device;
use crate::studies::run::console::Console;
use crate::studies::run::job::{InputChecks, Job};
use crate::studies::run::replacement::Replacement;
use crate::studies::run::shard::Shard;
use crate::studies::run::{Context, job};
use crate::studies::sweep::{Sweep, TRIAL, check_room, parse_variations};
pub use findings::Finding;
use fit::Fit;
use target::Target;
pub use trial::Loss;
use trial::{Point, Trial};

const GENERATIONS: usize = 4;
const MOST_TRIALS: usize = 1000;

/// A loss of the user's own, for the run in a folder.
pub type OwnLoss<'a> = &'a dyn Fn(&Path) -> Result<Loss>;

/// What to fit, and how. `fit` and `vary` are written as on the command line.
#[derive(serde::Deserialize)]
pub struct Plan {
    pub fit: Vec<String>,
    pub vary: Vec<String>,
    pub target: Option<PathBuf>,
    /// The size of the swarm, and its generations.
    pub trials: Option<usize>,
    pub generations: Option<usize>,
}

enum Measure<'a> {
    Against(Box<Target>),
    Own(OwnLoss<'a>),
}

impl Measure<'_> {
    fn target(&mut self) -> Option<&mut Target> {
        if let Self::Against(target) = self { Some(target) } else { None }
    }
}

pub struct Calibration<'a> {
    document: Document,
    fits: Vec<Fit>,
    seeds: Definition,
    /// The trials of each generation of the swarm, and those generations.
    swarm: [usize; 2],
    /// The settings of the trials alone, which by default keep only their tables.
    lean: Vec<(String, Value)>,
    pub folder: PathBuf,
    definition: Value,
    measure: Measure<'a>,
    trials: Vec<Trial>,
    /// The generation of each trial, and its place in it.
    places: Vec<[usize; 2]>,
    /// Those of the trials that an earlier call has made, which a resume goes through again.
    stored_losses: Vec<f64>,
}

fn values(fits: &[Fit], point: &[f64]) -> Vec<(String, Value)> {
    fits.iter().zip(point).map(|(fit, &share)| (fit.key.clone(), fit.value(share).into())).collect()
}

impl<'a> Calibration<'a> {
    /// Checks the case at both ends of the ranges and inside them, and reads the target.
    pub fn new(
        (document, settings): (Document, Vec<(String, Value)>),
        plan: &Plan,
        folder: Option<PathBuf>,
        own: Option<OwnLoss<'a>>,
    ) -> Result<Self> {
        let (fits, seeds, document) =
            (Fit::parse_all(&plan.fit)?, parse_variations(&plan.vary)?, document.with(&settings)?);
        if let Some(other) = seeds.vary.iter().find(|own| !is_seed(&own.key)) {
            return Err(Error::input(format!(
                "a calibration varies only seeds, and `{}` is none. Use --set or --fit for it",
                other.key
            )));
        }
        let swarm = [plan.trials.unwrap_or(8 + 2 * fits.len()), plan.generations.unwrap_or(GENERATIONS)];
        if !(2..=MOST_TRIALS).contains(&swarm[0])
            || swarm[1] == 0
            || seeds.members() * MOST_TRIALS.min(swarm[0].max(200)) > MOST_MEMBERS
        {
            return Err(Error::input(format!(
                "give 2 to {MOST_TRIALS} trials, at least 1 generation, and no more seeds than a sweep can hold"
            )));
        }
        let at = |share: f64| Case::resolve(document.with(&values(&fits, &vec![share; fits.len()]))?);
        let case = at(0.0).and(at(1.0)).and(at(std::f64::consts::FRAC_1_SQRT_2))?;
        let mut measure = match own {
            Some(_) if plan.target.is_some() => {
                return Err(Error::input("a loss of your own takes no `target`. Read that run in the loss"));
            }
            Some(own) => Measure::Own(own),
            None => Measure::Against(Box::new(Target::read(plan.target.as_deref(), &case)?)),
        };
        let lean = [("output.keep", json!("tables")), ("output.fields", json!(false)), ("output.planes", Value::Null)];
        let lean = lean
            .into_iter()
            .filter(|_| document.value["output"]["keep"].is_null())
            .map(|(key, value)| (key.to_owned(), value))
            .collect();
        let aim = match measure.target() {
            Some(Target { run: Some(run), .. }) => json!({ "time": run.summary.time, "figures": run.summary.figures }),
            Some(_) => case.resolved["reference"].clone(),
            None => json!("a loss of one's own"),
        };
        let mut identity = case.identity();
        ["time", "statistics"].into_iter().for_each(|section| identity[section] = case.resolved[section].clone());
        identity["output"] = json!([case.spec.output.times, case.spec.output.every]);
        let definition = json!({
            "format": files::FORMAT,
            "fit": fits,
            "vary": seeds.vary,
            "swarm": swarm,
            "target": aim,
            folder::TABLES: measure.target().map(|target| target.fingerprints()),
            "case": identity,
        });
        let folder = folder.unwrap_or_else(|| files::default_folder(&case.spec.name));
        Ok(Self {
            document,
            fits,
            seeds,
            swarm,
            lean,
            folder,
            definition,
            measure,
            trials: Vec::new(),
            places: Vec::new(),
            stored_losses: Vec::new(),
        })
    }

    fn loss(&mut self, folder: &Path, summary: Summary) -> Result<Loss> {
        match &mut self.measure {
            Measure::Against(target) => target.residuals(&Run::read(folder, summary)?).map(Loss::Residuals),
            Measure::Own(own) => own(folder),
        }
    }

    /// Runs one generation, or reads it if that is done.
    fn evaluate(&mut self, points: Vec<Point>, devices: &[Device], context: &Context) -> Result<Vec<Trial>> {
        let generation = self.places.last().map_or(0, |place| place[0] + 1);
        let (folder, each) = (folder::generation(&self.folder, generation), self.seeds.members());
        let trials = Variation {
            key: TRIAL.to_owned(),
            values: points.iter().map(|own| Value::from_iter(values(&self.fits, own))).collect(),
        };
        let definition = Definition::new([vec![trials], self.seeds.vary.clone()].concat());
        let mut sweep = Sweep::new(&self.document, &self.lean, definition, Some(&folder), Shard::WHOLE, Mode::Resume)?;
        let is_replayed = self.trials.len() < self.stored_losses.len() && !sweep.check(context)?;
        let members =
            if is_replayed { sweep.standings_when_checked() } else { sweep.run(|| Ok(devices.to_vec()), context)?.0 };
        let ended = members
            .into_iter()
            .map(|(member, summary)| Some((member, summary?)))
            .collect::<Option<Vec<_>>>()
            .ok_or_else(job::stopped)?;
        let first = self.trials.len();
        for (place, (point, members)) in points.into_iter().zip(ended.chunks(each)).enumerate() {
            let is_sound = members.iter().all(|(_, summary)| summary.status == Status::Done);
            let seeds = members
                .iter()
                .filter(|_| is_sound)
                .map(|(member, summary)| self.loss(&files::member_folder(&folder, *member), summary.clone()));
            let seeds = seeds.collect::<Result<_>>()?;
            self.trials.push(Trial { point, seeds });
            self.places.push([generation, place]);
        }
        let mut shapes = self
            .trials
            .iter()
            .flat_map(|trial| &trial.seeds)
            .map(|own| (std::mem::discriminant(own), own.values().len()));
        if shapes.next().is_some_and(|first| shapes.any(|other| other != first)) {
            return Err(Error::input(
                "the loss has given different numbers of values. Give one number for every run, or as many residuals",
            ));
        }
        self.refuse_changed_losses()?;
        if self.trials.len() > self.stored_losses.len() {
            self.write_trials(context)?;
        }
        self.tell(generation, context);
        Ok(self.trials[first..].to_vec())
    }

    /// A resume that judges the old runs differently would leave the path that the search has taken.
    fn refuse_changed_losses(&self) -> Result<()> {
        let has_changed = |(trial, stored): (&Trial, &f64)| (trial.loss() - stored).abs() > 1e-6 * stored.abs();
        let Some(index) = self.trials.iter().zip(&self.stored_losses).position(has_changed) else { return Ok(()) };
        Err(Error::input(format!(
            "trial {index} in {} had a loss of {}, and now has {}. So the reference table, the target or the loss has \
             changed. Restore it, choose another folder with -o, or start again with --force",
            self.folder.display(),
            rounded(self.stored_losses[index], 7),
            rounded(self.trials[index].loss(), 7)
        )))
    }

    /// Where runs have ended well and yet no trial has a loss, says which of its values is at fault.
    fn explain_lack_of_loss(&mut self) -> Option<Error> {
        let means: Vec<Vec<f64>> = self.trials.iter().map(Trial::mean).filter(|mean| !mean.is_empty()).collect();
        let count = means.first()?.len();
        let failures = |index: usize| means.iter().filter(|mean| !mean[index].is_finite()).count();
        let worst = (0..count).rev().max_by_key(|&index| failures(index))?;
        let culprit = match self.measure.target() {
            Some(target) => format!("residual {worst}, of {},", target.name_of_residual(worst)),
            None if self.trials.iter().any(Trial::has_residuals) => {
                format!("residual {worst} of the loss, counted from 0,")
            }
            None => "the loss".to_owned(),
        };
        Some(Error::input(format!(
            "{culprit} is NaN or infinite in {} of the {} trials that ran to their end, and no trial has a finite loss. \
             Correct it, or leave it out",
            failures(worst),
            means.len()
        )))
    }

    fn write_trials(&self, context: &Context) -> Result<()> {
        let keys = self.fits.iter().map(|fit| text_cell(&fit.key));
        let header = ["trial", "generation"]
            .map(str::to_owned)
            .into_iter()
            .chain(keys)
            .chain(["status", "loss"].map(str::to_owned))
            .collect();
        let row = |(index, (trial, [generation, _])): (usize, (&Trial, &[usize; 2]))| {
            let values = self.fits.iter().zip(&trial.point).map(|(fit, &share)| number(fit.value(share)));
            let status = if trial.seeds.is_empty() { Status::Diverged } else { Status::Done };
            [index.to_string(), generation.to_string()]
                .into_iter()
                .chain(values)
                .chain([status.name().to_owned(), number(trial.loss())])
                .collect()
        };
        let (rows, mut remarks) = (self.trials.iter().zip(&self.places).enumerate().map(row), Default::default());
        delivery::tolerate(
            files::write_csv(&self.folder.join(folder::TRIALS), [header].into_iter().chain(rows)),
            &mut remarks,
        )?;
        context.console.remark(&remarks);
        Ok(())
    }

    /// Says which trial is the best so far.
    fn tell(&mut self, generation: usize, context: &Context) {
        let best = &self.trials[trial::best(&self.trials)];
        if best.cost().is_finite() {
            self.measure.target().iter().for_each(|target| context.console.note(target.account()));
            let values: Vec<String> = self
                .fits
                .iter()
                .zip(&best.point)
                .map(|(fit, &own)| format!("{} = {}", fit.key, rounded(fit.value(own), 4)))
                .collect();
            context.console.note(format!(
                "generation {generation}: the least loss is {}, at {}",
                rounded(best.loss(), 4),
                values.join(", ")
            ));
        }
    }

    /// Refuses a trial whose files cannot be read, or which no device can run, before the folder changes.
    fn check_trials(&self, devices: &[Device], context: &Context) -> Result<()> {
        let middle = values(&self.fits, &vec![std::f64::consts::FRAC_1_SQRT_2; self.fits.len()]);
        let case = Case::resolve(self.document.with(&[middle, self.lean.clone()].concat())?)?;
        InputChecks::default().check(&case, true)?;
        check_room(&[&Job::new(case, PathBuf::new(), "a trial: ".to_owned())], devices, &context.console)
    }

    /// Searches, and writes the fitted case, the tables and the report.
    pub fn run(
        &mut self,
        open_devices: impl FnOnce(&Console) -> Result<Vec<Device>>,
        context: &Context,
    ) -> Result<Vec<Finding>> {
        let replacement = Replacement::new(&self.folder, Shard::WHOLE, &self.definition);
        let mode = replacement.mode(context.mode);
        folder::check(&self.folder, &self.definition, mode)?;
        let (devices, _lock) = replacement.during(mode, || {
            let devices = open_devices(&context.console)?;
            self.check_trials(&devices, context)?;
            crate::studies::run::replacement::check_uninterrupted(&self.folder, &context.in_mode(mode))?;
            Ok((devices, folder::begin(&self.folder, &self.definition, mode)?))
        })?;
        replacement.finish();
        self.stored_losses = folder::stored_losses(&self.folder);
        let context = &Context { judges_averages: true, ..context.in_mode(Mode::Resume) };
        let found = search::search(self.fits.len(), self.swarm, &mut |points| self.evaluate(points, &devices, context));
        let model = found.map_err(|error| match error.kind() {
            ErrorKind::Diverged => self.explain_lack_of_loss().unwrap_or(error),
            _ => error,
        })?;
        let best = trial::best(&self.trials);
        let findings = Finding::all(&self.fits, &self.trials[best], model.as_ref());
        findings.iter().filter_map(Finding::warning).for_each(|warning| context.console.warn(warning));
        let case = Case::resolve(self.document.with(&values(&self.fits, &self.trials[best].point))?)?;
        delivery::begin(&self.folder, &case)?;
        files::write_csv(&self.folder.join(folder::FINDINGS), Finding::table(&findings, number))?;
        self.report(best, &findings, &case.spec.name).map(|()| findings)
    }

    fn report(&mut self, best: usize, findings: &[Finding], name: &str) -> Result<()> {
        let (mut page, [generation, place]) = (Page::default(), self.places[best]);
        findings::add_to(&mut page, findings, &self.trials);
        page.heading(&format!("The best trial, {best}, with a loss of {}", rounded(self.trials[best].loss(), 4)));
        self.measure.target().iter().for_each(|target| page.paragraph(&format!("Here {}.", target.account())));
        let sweep = folder::generation(&self.folder, generation);
        let own = if self.seeds.members() > 1 {
            files::pool_folder(&sweep, place)
        } else {
            files::member_folder(&sweep, place)
        };
        let named = |run: Run, label: &str| Run { label: label.to_owned(), group: label.to_owned(), ..run };
        let fitted = named(Run::read(&own, Summary::read(&own)?)?, "fitted");
        let target = self.measure.target().and_then(|target| target.take_run_as_seen_by(&fitted));
        let runs: Vec<Run> = [fitted].into_iter().chain(target).collect();
        report::add_runs(&mut page, &runs, Vec::new());
        page.write(&self.folder.join(files::REPORT), &format!("Calibration of {name}"))
    }
}
