//! Fits keys of a case to reference data or to another run. Each generation of trials is one sweep.

mod curve;
mod findings;
mod fit;
pub mod folder;
mod objective;
mod plan;
mod quadratic;
mod search;
mod target;
mod trial;
mod trial_log;

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::case::{Case, Document};
use crate::engine::numerics::digits::rounded;
use crate::engine::results::{Status, Summary};
use crate::error::{ErrorKind, Result};
use crate::files::delivery;
use crate::files::report;
use crate::files::report::page::Page;
use crate::files::results::folder::{Folder, Mode};
use crate::files::results::sweep::{Definition, Variation};
use crate::files::results::{Run, files};
use crate::gpu::Device;
use crate::studies::run::console::Console;
use crate::studies::run::job::{InputChecks, Job};
use crate::studies::run::replacement::{Replacement, check_uninterrupted};
use crate::studies::run::shard::Shard;
use crate::studies::run::{Context, job};
use crate::studies::sweep::{Sweep, TRIAL, check_room};
pub use findings::KeyFinding;
use fit::{Fit, settings_at};
use objective::Objective;
pub use objective::UserLoss;
pub use plan::CalibrationPlan;
use plan::SearchSpace;
pub use trial::Loss;
use trial::{FitTrial, SearchPoint};
use trial_log::TrialLog;

/// A share of each range that gives no round value, so that a key which takes only whole numbers is refused there.
const INSIDE: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// The significant digits of a value or a loss in a message.
const TOLD_DIGITS: usize = 4;

/// A calibration whose plan has been checked, and which is ready to run.
pub struct Calibration<'a> {
    document: Document,
    space: SearchSpace,
    /// The settings of the trials alone, which the fitted case does not get.
    trial_settings: Vec<(String, Value)>,
    folder: PathBuf,
    /// The contents of `calibration.json`, which a resume must keep.
    definition: Value,
    objective: Objective<'a>,
    log: TrialLog,
    /// The sweep of the generation that has the best trial so far.
    best_sweep: Option<Sweep>,
}

/// The settings that put every key at the same share of its range.
fn settings_at_share(fits: &[Fit], share: f64) -> Vec<(String, Value)> {
    settings_at(fits, &vec![share; fits.len()])
}

/// The trials keep only their tables, unless the case says what to keep.
fn trial_settings(document: &Document) -> Vec<(String, Value)> {
    if !document.value["output"]["keep"].is_null() {
        return Vec::new();
    }
    vec![
        ("output.keep".to_owned(), json!("tables")),
        ("output.fields".to_owned(), json!(false)),
        ("output.planes".to_owned(), Value::Null),
    ]
}

/// All that decides the path of the search.
fn definition(case: &Case, space: &SearchSpace, objective: &Objective) -> Value {
    // A run may be resumed with other times, but here they would change the losses.
    let mut identity = case.identity();
    identity["time"] = case.resolved["time"].clone();
    identity["statistics"] = case.resolved["statistics"].clone();
    identity["output"] = json!([case.spec.output.times, case.spec.output.every]);
    json!({
        "format": files::FORMAT,
        "fit": space.fits,
        "vary": space.seeds.vary,
        "swarm": [space.swarm_trials, space.swarm_generations],
        "target": objective.identity(case),
        folder::TABLES: objective.target().map(|target| target.fingerprints()),
        "case": identity,
    })
}

impl<'a> Calibration<'a> {
    /// Checks the case with these settings at both ends of the ranges and inside them, and reads the target. The folder
    /// is by default named after the case. A `user_loss` takes the place of the misfit against a target.
    pub fn new(
        document: &Document,
        settings: &[(String, Value)],
        plan: &CalibrationPlan,
        folder: Option<PathBuf>,
        user_loss: Option<UserLoss<'a>>,
    ) -> Result<Self> {
        let space = SearchSpace::new(plan)?;
        let document = document.with(settings)?;
        let case_at = |share: f64| Case::resolve(document.with(&settings_at_share(&space.fits, share))?);
        case_at(0.0)?;
        case_at(1.0)?;
        let case = case_at(INSIDE)?;
        let objective = Objective::new(plan.target.as_deref(), user_loss, &case)?;
        Ok(Self {
            trial_settings: trial_settings(&document),
            folder: folder.unwrap_or_else(|| files::default_folder(&case.spec.name)),
            definition: definition(&case, &space, &objective),
            document,
            space,
            objective,
            log: TrialLog::default(),
            best_sweep: None,
        })
    }

    /// The files to look at once it has run, which are the fitted case and the report.
    pub fn main_files(&self) -> Vec<PathBuf> {
        vec![self.folder.join(files::CASE), self.folder.join(files::REPORT)]
    }

    /// Searches, and writes the fitted case, the tables and the report. Returns what it has found of each key.
    pub fn run(
        mut self,
        open_devices: impl FnOnce(&Console) -> Result<Vec<Device>>,
        context: &Context,
    ) -> Result<Vec<KeyFinding>> {
        let (devices, _lock) = self.take_folder(open_devices, context)?;
        self.log = TrialLog::resuming(&self.folder);
        // Whatever the folder holds from here on belongs to this calibration, so each generation resumes.
        let context = &Context { judges_averages: true, ..context.in_mode(Mode::Resume) };

        let keys = self.space.fits.len();
        let SearchSpace { swarm_trials, swarm_generations, .. } = self.space;
        let mut evaluate = |points| self.evaluate(points, &devices, context);
        let model = match search::search(keys, swarm_trials, swarm_generations, &mut evaluate) {
            Ok(model) => model,
            Err(error) if error.kind() == ErrorKind::Diverged => {
                return Err(self.objective.explain_lack_of_loss(self.log.trials()).unwrap_or(error));
            }
            Err(error) => return Err(error),
        };

        let best = self.log.best();
        let findings = KeyFinding::all(&self.space.fits, best, model.as_ref());
        for warning in findings.iter().filter_map(KeyFinding::warning) {
            context.console.warn(warning);
        }
        let fitted = Case::resolve(self.document.with(&settings_at(&self.space.fits, &best.point))?)?;
        delivery::begin(&self.folder, &fitted)?;
        files::write_csv(&self.folder.join(folder::FINDINGS), KeyFinding::stored(&findings))?;
        self.write_report(&findings, &fitted.spec.name)?;
        Ok(findings)
    }

    /// Makes the folder this calibration's, once nothing can refuse it any more. Returns the devices, and the lock.
    fn take_folder(
        &mut self,
        open_devices: impl FnOnce(&Console) -> Result<Vec<Device>>,
        context: &Context,
    ) -> Result<(Vec<Device>, Folder)> {
        let replacement = Replacement::new(&self.folder, Shard::WHOLE, &self.definition);
        let mode = replacement.mode(context.mode);
        if mode == Mode::Resume {
            self.keep_stored_methods()?;
        }
        folder::check(&self.folder, &self.definition, mode)?;
        let taken = replacement.during(mode, || {
            let devices = if context.workers.is_none() { open_devices(&context.console)? } else { Vec::new() };
            self.check_trials(&devices, &context.console)?;
            check_uninterrupted(&self.folder, &context.in_mode(mode))?;
            let lock = folder::begin(&self.folder, &self.definition, mode)?;
            Ok((devices, lock))
        })?;
        replacement.finish();
        Ok(taken)
    }

    /// A calibration that was begun under an earlier step, or earlier methods of a built-in case, goes on with them.
    fn keep_stored_methods(&mut self) -> Result<()> {
        let Some(stored) = folder::stored_definition(&self.folder) else { return Ok(()) };
        let inside = settings_at_share(&self.space.fits, INSIDE);
        let former = Case::resolve(self.document.with(&inside)?)?.methods_to_continue(&stored["case"]);
        if former.is_empty() {
            return Ok(());
        }
        self.document = self.document.with(&former)?;
        let case = Case::resolve(self.document.with(&inside)?)?;
        let identity = case.identity();
        for section in ["solver", "model"] {
            self.definition["case"][section] = identity[section].clone();
        }
        self.definition["case"]["time"] = case.resolved["time"].clone();
        Ok(())
    }

    /// Refuses a trial whose files cannot be read, or which no device can run, before the folder changes.
    fn check_trials(&self, devices: &[Device], console: &Console) -> Result<()> {
        let mut settings = settings_at_share(&self.space.fits, INSIDE);
        settings.extend_from_slice(&self.trial_settings);
        let case = Case::resolve(self.document.with(&settings)?)?;
        InputChecks::default().check(&case, true)?;
        let job = Job::new(case, PathBuf::new(), "a trial: ".to_owned());
        check_room(&[&job], devices, console)
    }

    /// Runs one generation, or reads it if that is done.
    fn evaluate(&mut self, points: Vec<SearchPoint>, devices: &[Device], context: &Context) -> Result<Vec<FitTrial>> {
        let generation = self.log.next_generation();
        let mut sweep = self.sweep_over(&points, generation)?;
        let statuses = self.run_or_replay(&mut sweep, devices, context)?;

        let seed_count = self.space.seeds.members();
        let mut trials = Vec::new();
        for (place, point) in points.into_iter().enumerate() {
            let members = place * seed_count..(place + 1) * seed_count;
            let mut seeds = Vec::new();
            if statuses[members.clone()].iter().all(|&status| status == Status::Done) {
                for member in members {
                    seeds.push(self.objective.loss(&sweep, member)?);
                }
            }
            trials.push(FitTrial { point, seeds });
        }

        self.log.add_generation(&trials);
        self.log.check_losses(&self.folder)?;
        self.log.write_if_longer(&self.folder, &self.space.fits, &context.console)?;
        if self.log.best_place().generation == generation {
            self.best_sweep = Some(sweep);
        }
        self.tell_best(generation, &context.console);
        Ok(trials)
    }

    /// The seeds vary last, so that the members of a trial follow each other.
    fn sweep_over(&self, points: &[SearchPoint], generation: usize) -> Result<Sweep> {
        let values = points.iter().map(|point| Value::from_iter(settings_at(&self.space.fits, point))).collect();
        let mut vary = vec![Variation { key: TRIAL.to_owned(), values }];
        vary.extend_from_slice(&self.space.seeds.vary);
        let definition = Definition::new(vary);
        let folder = folder::generation(&self.folder, generation);
        Sweep::new(&self.document, &self.trial_settings, definition, Some(&folder), Shard::WHOLE, Mode::Resume)
    }

    /// Brings a generation to its end, and returns the status of each member. One that an earlier process has finished
    /// is left as it is.
    fn run_or_replay(&self, sweep: &mut Sweep, devices: &[Device], context: &Context) -> Result<Vec<Status>> {
        sweep.keep_results();
        let is_finished = self.log.is_replaying() && !sweep.check(context)?;
        let standings = if is_finished {
            sweep.standings_when_checked()
        } else {
            let (standings, _) = sweep.run(|| Ok(devices.to_vec()), context)?;
            standings
        };
        standings.into_iter().map(|(_, status)| status.ok_or_else(job::stopped)).collect()
    }

    /// Says which trial is the best so far.
    fn tell_best(&self, generation: usize, console: &Console) {
        let best = self.log.best();
        if !best.cost().is_finite() {
            return;
        }
        if let Some(target) = self.objective.target() {
            console.note(target.account());
        }
        let mut values = Vec::new();
        for (fit, &share) in self.space.fits.iter().zip(&best.point) {
            values.push(format!("{} = {}", fit.key, rounded(fit.value(share), TOLD_DIGITS)));
        }
        let loss = rounded(best.loss(), TOLD_DIGITS);
        console.note(format!("generation {generation}: the least loss is {loss}, at {}", values.join(", ")));
    }

    /// The run of the best trial, which with several seeds is their pool.
    fn best_run(&self) -> Result<Run> {
        let sweep = self.best_sweep.as_ref().expect("a search runs at least one generation");
        let index = self.log.best_place().index;
        if self.space.seeds.members() == 1 {
            return Ok(sweep.member_results(index)?.into_owned());
        }
        let pool = files::pool_folder(&sweep.folder, index);
        Run::read(&pool, Summary::read(&pool)?)
    }

    fn write_report(&self, findings: &[KeyFinding], case_name: &str) -> Result<()> {
        let mut page = Page::default();
        findings::add_to(&mut page, findings, self.log.trials());
        let loss = rounded(self.log.best().loss(), TOLD_DIGITS);
        page.heading(&format!("The best trial, {}, with a loss of {loss}", trial::best(self.log.trials())));

        let mut fitted = self.best_run()?;
        fitted.label = "fitted".to_owned();
        fitted.group = "fitted".to_owned();
        let mut runs = vec![fitted];
        if let Some(target) = self.objective.target() {
            page.paragraph(&format!("Here {}.", target.account()));
            if let Some(run) = target.run_as_seen_by(&runs[0]) {
                runs.push(run);
            }
        }
        report::add_runs(&mut page, &runs, Vec::new());
        page.write(&self.folder.join(files::REPORT), &format!("Calibration of {case_name}"))
    }
}
