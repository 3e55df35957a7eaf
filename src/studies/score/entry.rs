//! A closure as the user names it, and its sweep on one flow.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::board::Outcome;
use super::flows::{Flow, SEED};
use super::library;
use crate::case::syntax::text::{self, plain};
use crate::case::{Case, Document};
use crate::engine::closure::CLOSURES;
use crate::engine::control::gate::PLAIN_STEP;
use crate::engine::fit;
use crate::engine::numerics::estimate::Estimate;
use crate::engine::results::{Status, Summary};
use crate::error::{Error, Result};
use crate::files::results::folder::Mode;
use crate::files::results::sweep::{Definition, Variation, is_seed};
use crate::files::results::{Run, files};
use crate::gpu::Target;
use crate::studies::run::shard::Shard;
use crate::studies::sweep::Sweep;

/// The folder that has a sweep for each closure and flow.
pub const CLOSURES_FOLDER: &str = "closures";

#[derive(PartialEq)]
pub struct Entry {
    pub label: String,
    model: Value,
}

pub fn is_of_model(key: &str) -> bool {
    key.starts_with("model.")
}

fn listed<'a>(settings: impl Iterator<Item = (&'a String, &'a Value)>) -> String {
    settings.map(|(key, value)| format!(", {key}={}", plain(value))).collect()
}

/// A closure's file or kind, and its options.
fn described(keys: &Map<String, Value>) -> String {
    let file = keys.get("path").and_then(|path| Path::new(path.as_str()?).file_name()?.to_str());
    let name = file.or(keys.get("kind").and_then(Value::as_str)).unwrap_or(CLOSURES[0].name);
    name.to_owned() + &listed(keys.iter().filter(|(key, _)| !["kind", "path"].contains(&key.as_str())))
}

impl Entry {
    /// From a name, a `.wgsl` file, a case file or the section itself. The label tells of the settings that change it.
    pub fn new(given: &Value, settings: &[(String, Value)]) -> Result<Self> {
        let has_ending =
            |path: &str, ending: &str| Path::new(path).extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
        let (name, model) = match given {
            Value::String(path) if has_ending(path, "wgsl") => {
                (path.clone(), json!({ "kind": "custom", "path": path }))
            }
            Value::String(path) if has_ending(path, "json") => {
                (path.clone(), Document::load(path.as_ref())?.value["model"].take())
            }
            Value::Object(keys) => {
                let mut keys = keys.clone();
                let name = keys.shift_remove("name").map_or_else(|| described(&keys), |name| plain(&name));
                (name, keys.into())
            }
            Value::String(name) => (name.clone(), given.clone()),
            _ => {
                return Err(Error::input(format!(
                    "{given} is no closure. Give a name from `whorls models`, or a .wgsl file"
                )));
            }
        };
        let changes = settings.iter().filter(|(key, _)| is_of_model(key)).map(|(key, value)| (key, value));
        if CLOSURES.iter().any(|own| own.name == name) && model != name && model != json!({ "kind": name }) {
            return Err(Error::input(format!(
                "`{name}` is the name of a closure in the library. Give yours another `name`"
            )));
        }
        let model = if model.is_string() { json!({ "kind": model }) } else { model };
        Ok(Self { label: name + &listed(changes), model })
    }

    /// A label that is no plain name gets its fingerprint, so that two cannot share a folder.
    fn folder_name(&self) -> String {
        match CLOSURES.iter().any(|closure| closure.name == self.label) {
            true => self.label.clone(),
            false => format!("{}-{}", files::folder_name(&self.label), &text::fingerprint(self.label.bytes())[..8]),
        }
    }
}

/// The members of a sweep that differ only in their seed.
pub struct Pool {
    pub label: String,
    members: Vec<usize>,
    /// That of its first member.
    case: Case,
    pub fingerprint: String,
}

pub struct Heat {
    pub flow: &'static Flow,
    pub sweep: Sweep,
    pub pools: Vec<Pool>,
}

impl Pool {
    /// The bytes that one step of a member moves on a GPU.
    pub fn step_bytes(&self) -> Result<f64> {
        let (program, plan) = fit::plan(&self.case.spec, Target::discrete_gpu(self.case.spec.precision))?;
        program.traffic(&plan.sequences.step, PLAIN_STEP)
    }
}

impl Heat {
    /// Resolves and plans each member, so that a mistake shows before anything runs.
    pub fn new(
        entry: &Entry,
        flow: &'static Flow,
        settings: &[(String, Value)],
        vary: &[Variation],
        top: &Path,
    ) -> Result<Self> {
        let mut document = flow.document(&entry.model)?;
        let kind = &document.value["model"]["kind"];
        let offers_damping =
            CLOSURES.iter().any(|own| kind == own.name && own.parameters.iter().any(|key| key.name == "damping"));
        if flow.damps && offers_damping && document.value["model"]["damping"].is_null() {
            document = document.with(&[("model.damping".to_owned(), "van-driest".into())])?;
        }
        let (seeds, mut vary): (Vec<Variation>, Vec<Variation>) = vary.iter().cloned().partition(|own| own.key == SEED);
        let values =
            seeds.into_iter().next().map_or_else(|| (0..flow.seeds).map(Value::from).collect(), |own| own.values);
        let each = values.len();
        vary.push(Variation { key: flow.seed_key.to_owned(), values });
        let folder = top.join(CLOSURES_FOLDER).join(entry.folder_name()).join(flow.name);
        let sweep = Sweep::new(&document, settings, Definition::new(vary), Some(&folder), Shard::WHOLE, Mode::Fresh)?;
        let pool = |first: usize| {
            let case = Case::resolve(document.with(&[settings, &sweep.definition.settings(first)].concat())?)?;
            let (program, _) = fit::plan(&case.spec, Target::discrete_gpu(case.spec.precision))?;
            let varied = sweep.definition.label(first, |key| !is_seed(key));
            Ok(Pool {
                label: if varied.is_empty() { entry.label.clone() } else { format!("{}, {varied}", entry.label) },
                members: (first..first + each).collect(),
                fingerprint: library::fingerprint(flow, &case, &program),
                case,
            })
        };
        let pools = (0..sweep.definition.members()).step_by(each).map(pool).collect::<Result<_>>()?;
        Ok(Self { flow, sweep, pools })
    }

    /// The folder and the summary of each member of a pool, if all have ended in this very sweep.
    fn ended(&self, pool: &Pool) -> Option<Vec<(PathBuf, Summary)>> {
        let (own, stored) = (&self.sweep.definition, Definition::read(&self.sweep.folder).ok()?);
        let read = |&member: &usize| {
            let folder = files::member_folder(&self.sweep.folder, member);
            Some((folder.clone(), Summary::read(&folder).ok().filter(|summary| summary.status != Status::Stopped)?))
        };
        (stored.case == own.case && json!(stored.vary) == json!(own.vary))
            .then(|| pool.members.iter().map(read).collect())?
    }

    /// The result of a pool that has ended, with its runs.
    pub fn outcome(&self, pool: &Pool) -> Result<Option<(Outcome, Vec<Run>)>> {
        let Some(ended) = self.ended(pool) else { return Ok(None) };
        let read = |(folder, summary): (PathBuf, Summary)| {
            Ok(Run { label: pool.label.clone(), group: pool.label.clone(), ..Run::read(&folder, summary)? })
        };
        let runs = ended.into_iter().map(read).collect::<Result<Vec<Run>>>()?;
        let (mut error, mut cost) = (Estimate::from(f64::INFINITY), f64::NAN);
        if runs.iter().all(|run| run.summary.status == Status::Done) {
            error = Estimate::mean(runs.iter().map(self.flow.error).collect::<Result<Vec<f64>>>()?);
            cost =
                Estimate::mean(runs.iter().map(|run| f64::from(run.summary.steps))).value * pool.step_bytes()? * 1e-9;
        }
        if error.value.is_nan() {
            return Err(Error::input(format!(
                "with these settings `{}` lacks what its error needs, which is {}. Leave its times and outputs as they are",
                self.flow.name, self.flow.meaning
            )));
        }
        let seconds = runs.iter().map(|run| run.summary.seconds.stepping).fold(0.0, f64::max);
        let (model, flow, fingerprint) = (pool.label.clone(), self.flow.name.to_owned(), pool.fingerprint.clone());
        Ok(Some((Outcome { model, flow, error, cost, seconds, fingerprint }, runs)))
    }
}
