//! The sweep of one closure on one flow, and the results that its seeds give together.

use std::ops::Range;
use std::path::Path;

use serde_json::{Value, json};

use super::board::FlowResult;
use super::closure::NamedClosure;
use super::flows::{SEED, StandardFlow};
use super::library;
use crate::case::{Case, Document};
use crate::engine::closure::CLOSURES;
use crate::engine::control::gate::PLAIN_STEP;
use crate::engine::fit;
use crate::engine::numerics::estimate::Estimate;
use crate::engine::results::Status;
use crate::error::{Error, Result};
use crate::files::results::Run;
use crate::files::results::folder::Mode;
use crate::files::results::sweep::{Definition, SweepTable, Variation, is_seed};
use crate::gpu::{Device, Target};
use crate::studies::run::Context;
use crate::studies::run::shard::Shard;
use crate::studies::sweep::Sweep;

/// The folder that has a sweep for each closure and flow.
pub const CLOSURES_FOLDER: &str = "closures";
/// The edition of the defaults with which the library's scores were made, and which the flows therefore keep.
const DEFAULTS_OF_FLOWS: u32 = 3;
const GIGABYTES_PER_BYTE: f64 = 1e-9;

pub struct FlowSweep {
    pub flow: &'static StandardFlow,
    pub sweep: Sweep,
    /// One for each combination of the varied keys, which is scored as a closure of its own.
    pub pools: Vec<SeedPool>,
}

/// The members of a sweep that differ only in their seed.
pub struct SeedPool {
    pub label: String,
    members: Range<usize>,
    /// That of its first member.
    case: Case,
    pub fingerprint: String,
}

/// The flow's case with this closure. Where the flow calls for it, a closure gets van Driest's damping by default.
fn document_with_damping(flow: &StandardFlow, closure: &NamedClosure) -> Result<Document> {
    let document = flow.document(&closure.model)?;
    let model = &document.value["model"];
    let kind = CLOSURES.iter().find(|kind| model["kind"] == kind.name);
    let offers_damping = kind.is_some_and(|kind| kind.parameters.iter().any(|parameter| parameter.name == "damping"));
    if flow.damps && offers_damping && model["damping"].is_null() {
        return document.with(&[("model.damping".to_owned(), "van-driest".into())]);
    }
    Ok(document)
}

/// The user's seeds, or else the flow's, under the key by which this flow takes them.
fn seed_variation(flow: &StandardFlow, variations: &[Variation]) -> Variation {
    let values = match variations.iter().find(|variation| variation.key == SEED) {
        Some(chosen) => chosen.values.clone(),
        None => (0..flow.seeds).map(Value::from).collect(),
    };
    Variation { key: flow.seed_key.to_owned(), values }
}

impl FlowSweep {
    /// Resolves and plans each member, so that a mistake shows before anything runs.
    pub fn new(
        closure: &NamedClosure,
        flow: &'static StandardFlow,
        settings: &[(String, Value)],
        variations: &[Variation],
        scoring_folder: &Path,
    ) -> Result<Self> {
        let document = document_with_damping(flow, closure)?;
        let seeds = seed_variation(flow, variations);
        let seed_count = seeds.values.len();
        // The seed varies last, so that the members of a pool follow each other.
        let mut vary = variations.to_vec();
        vary.retain(|variation| variation.key != SEED);
        vary.push(seeds);
        let folder = scoring_folder.join(CLOSURES_FOLDER).join(closure.folder_name()).join(flow.name);
        let mut definition = Definition::new(vary);
        definition.defaults = DEFAULTS_OF_FLOWS;
        let sweep = Sweep::new(&document, settings, definition, Some(&folder), Shard::WHOLE, Mode::Fresh)?;

        let mut pools = Vec::new();
        for first in (0..sweep.definition.members()).step_by(seed_count) {
            let member_settings = [settings, &sweep.definition.settings(first)].concat();
            let case = Case::resolve(document.with(&member_settings)?)?;
            let (program, _) = fit::plan(&case.spec, Target::discrete_gpu(case.spec.precision))?;
            let fingerprint = library::fingerprint(flow, &case, &program);
            let varied = sweep.definition.label(first, |key| !is_seed(key));
            let label = if varied.is_empty() { closure.label.clone() } else { format!("{}, {varied}", closure.label) };
            pools.push(SeedPool { label, members: first..first + seed_count, case, fingerprint });
        }
        Ok(Self { flow, sweep, pools })
    }

    /// Runs what is left of it, and returns whether every member has ended.
    pub fn run(&mut self, devices: &[Device], context: &Context) -> Result<bool> {
        context.console.note(format!("{} on {}", self.pools[0].label, self.flow.name));
        self.sweep.keep_results();
        let (standings, _) = self.sweep.run(|| Ok(devices.to_vec()), context)?;
        Ok(standings.iter().all(|(_, status)| status.is_some()))
    }

    /// The members that have ended, in this process or in another.
    pub fn ended_members(&self) -> Vec<usize> {
        let Ok(stored) = Definition::read(&self.sweep.folder) else { return Vec::new() };
        // The folder of another shard may still hold an older sweep, which that shard has yet to replace.
        let planned = &self.sweep.definition;
        if stored.case != planned.case || json!(stored.vary) != json!(planned.vary) {
            return Vec::new();
        }
        let mut progress = SweepTable::new(stored);
        progress.refresh(&self.sweep.folder);
        let mut ended = Vec::new();
        for (member, summary) in progress.summaries.iter().enumerate() {
            if summary.as_ref().is_some_and(|summary| summary.status != Status::Stopped) {
                ended.push(member);
            }
        }
        ended
    }

    /// The runs of the pool with this index, which has ended, under its label.
    pub fn take_runs(&mut self, pool: usize) -> Result<Vec<Run>> {
        let pool = &self.pools[pool];
        let mut runs = Vec::new();
        for member in pool.members.clone() {
            let mut run = self.sweep.take_results(member)?;
            run.label = pool.label.clone();
            run.group = pool.label.clone();
            runs.push(run);
        }
        Ok(runs)
    }
}

impl SeedPool {
    /// Whether all of its members are among these, which are in rising order.
    pub fn lies_within(&self, members: &[usize]) -> bool {
        self.members.clone().all(|member| members.binary_search(&member).is_ok())
    }

    /// The gigabytes that the steps of one seed move on a GPU, in the mean over the seeds.
    fn cost(&self, runs: &[Run]) -> Result<f64> {
        let (program, plan) = fit::plan(&self.case.spec, Target::discrete_gpu(self.case.spec.precision))?;
        let step_bytes = program.traffic(&plan.sequences.step, PLAIN_STEP)?;
        let steps = Estimate::mean(runs.iter().map(|run| f64::from(run.summary.steps)));
        Ok(steps.value * step_bytes * GIGABYTES_PER_BYTE)
    }

    /// What its runs give together. One seed that has diverged makes the error infinite.
    pub fn result(&self, flow: &StandardFlow, runs: &[Run]) -> Result<FlowResult> {
        let mut result = FlowResult {
            model: self.label.clone(),
            flow: flow.name.to_owned(),
            error: Estimate::from(f64::INFINITY),
            cost: f64::NAN,
            // The seeds step together in a batch, so their times do not add up.
            seconds: runs.iter().map(|run| run.summary.seconds.stepping).fold(0.0, f64::max),
            fingerprint: self.fingerprint.clone(),
        };
        if runs.iter().all(|run| run.summary.status == Status::Done) {
            let errors = runs.iter().map(flow.error).collect::<Result<Vec<f64>>>()?;
            result.error = Estimate::mean(errors);
            result.cost = self.cost(runs)?;
        }
        if result.error.value.is_nan() {
            return Err(Error::input(format!(
                "with these settings `{}` lacks what its error needs, which is {}. Leave its times and outputs as they \
                 are",
                flow.name, flow.meaning
            )));
        }
        Ok(result)
    }
}
