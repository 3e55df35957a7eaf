//! What can be counted from the plans for a graphics card, with no card present.

use serde::{Deserialize, Serialize};

use super::flows::{self, BenchFlow};
use crate::engine::control::gate::PLAIN_STEP;
use crate::engine::fit;
use crate::error::{Error, Result};
use crate::gpu::precision::Precision;
use crate::gpu::{Conduct, Program, Sequence, Target};

/// The dispatches of one kernel in a step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pass {
    pub name: String,
    pub dispatches: usize,
    /// Those that are queued in case they are needed, and otherwise do no work.
    pub idle_dispatches: usize,
    /// Of the bytes in the 128-byte lines that one load or store of a warp touches, the share that it uses.
    pub line_share: f64,
    /// The most words that one access to workgroup memory wants from one bank. 1 is no conflict.
    pub bank_conflict: u32,
}

/// What one step of a flow's plan does.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlanCount {
    /// Named as the entry, with the sums and the worst figures of its passes.
    #[serde(flatten)]
    pub whole: Pass,
    /// The bytes loaded and stored for a point and stage.
    pub bytes: f64,
    /// The same with the loads that repeat others, which the caches must serve.
    #[serde(default)]
    pub requested_bytes: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub past_cache: Option<PastCache>,
    pub passes: Vec<Pass>,
}

/// What a step moves between a cache and device memory, in the ordering for that cache.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PastCache {
    pub cache_bytes: u64,
    /// For a point and stage.
    pub bytes: f64,
    pub dispatches: usize,
}

/// The bytes, cache lines, bank conflicts and idle dispatches of some plans for a GPU.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PlanCounts {
    pub(super) plans: Vec<PlanCount>,
}

impl Pass {
    fn named(name: &str) -> Self {
        Self { name: name.to_owned(), dispatches: 0, idle_dispatches: 0, line_share: 1.0, bank_conflict: 1 }
    }

    fn add(&mut self, conduct: &Conduct) {
        self.dispatches += 1;
        self.idle_dispatches += usize::from(conduct.is_optional);
        self.line_share = self.line_share.min(conduct.line_share);
        self.bank_conflict = self.bank_conflict.max(conduct.bank_conflict);
    }
}

impl PastCache {
    /// `units` are those of a step.
    fn of(mut program: Program, step: &Sequence, cache_bytes: u64, units: f64) -> Result<Self> {
        let ordering = program.reorder(step, PLAIN_STEP, cache_bytes);
        let step = ordering.as_ref().unwrap_or(step);
        let bytes = program.bytes_past_cache(step, PLAIN_STEP, cache_bytes)?;
        Ok(Self { cache_bytes, bytes: bytes / units, dispatches: program.dispatch_count(step, PLAIN_STEP) })
    }
}

impl PlanCount {
    fn of(flow: &BenchFlow, cache_bytes: Option<u64>) -> Result<Self> {
        let case = flow.case()?;
        let target = Target { members: flow.members as u32, ..Target::discrete_gpu(Precision::F32) };
        let (program, plan) = fit::plan(&case.spec, target)?;
        let conducts = program.conducts(&plan.sequences.step, PLAIN_STEP)?;

        let mut whole = Pass::named(&flow.name);
        let mut passes = Vec::<Pass>::new();
        for conduct in &conducts {
            whole.add(conduct);
            if let Some(pass) = passes.iter_mut().find(|pass| pass.name == conduct.name) {
                pass.add(conduct);
            } else {
                let mut pass = Pass::named(&conduct.name);
                pass.add(conduct);
                passes.push(pass);
            }
        }

        let working: Vec<&Conduct> = conducts.iter().filter(|conduct| !conduct.is_optional).collect();
        let bytes: f64 = working.iter().map(|conduct| conduct.bytes).sum();
        let requested_bytes: f64 = working.iter().map(|conduct| conduct.requested_bytes).sum();
        let units = flow.units(&case);
        let past_cache =
            cache_bytes.map(|cache| PastCache::of(program, &plan.sequences.step, cache, units)).transpose()?;
        Ok(Self { whole, bytes: bytes / units, requested_bytes: requested_bytes / units, past_cache, passes })
    }
}

impl PlanCounts {
    /// Those of the flows whose name contains `filter`, of which there may be none.
    pub(super) fn of_flows(filter: &str, cache_bytes: Option<u64>) -> Result<Self> {
        let mut plans = Vec::new();
        for flow in flows::counted() {
            if flow.name.contains(filter) {
                plans.push(PlanCount::of(&flow, cache_bytes)?);
            }
        }
        Ok(Self { plans })
    }

    /// Whether no plan was counted.
    pub fn is_empty(&self) -> bool {
        self.plans.is_empty()
    }

    /// The counts as JSON, under the key that they have in a saved benchmark.
    pub fn to_json(&self) -> String {
        format!("{:#}", serde_json::json!({ "counts": self }))
    }
}

/// Counts the plans whose name contains `only`. It needs no device.
pub fn count(only: &str) -> Result<PlanCounts> {
    count_some(only, None)
}

/// As `count`, and also counts the bytes that pass a cache of this size, with each step in the ordering for it.
pub fn count_past_cache(only: &str, cache_bytes: u64) -> Result<PlanCounts> {
    count_some(only, Some(cache_bytes))
}

fn count_some(only: &str, cache_bytes: Option<u64>) -> Result<PlanCounts> {
    let counts = PlanCounts::of_flows(only, cache_bytes)?;
    if counts.is_empty() {
        return Err(Error::input(format!("no plan has `{only}` in its name. Try spectral, compact or channel")));
    }
    Ok(counts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plans_for_a_card_coalesce_along_x_and_keep_to_their_traffic() {
        let filters = [
            "spectral 32 none",
            "64 stretched-vortex",
            "64 none, phase",
            "65 stretched-vortex",
            "256 none, phase",
            "spectral 512 none",
        ];
        let plans: Vec<PlanCount> = filters.into_iter().flat_map(|filter| count(filter).unwrap().plans).collect();
        for PlanCount { whole, passes, .. } in &plans {
            assert!(whole.bank_conflict <= 2, "{passes:#?}");
            assert_eq!(whole.idle_dispatches, 0, "{passes:#?}");
            for pass in passes {
                // Lines that lay side by side in a warp would use an eighth.
                assert!(!pass.name.ends_with("-x") || pass.line_share > 0.5, "{}: {pass:?}", whole.name);
                assert!(!pass.name.contains("copy_rows"), "{}", whole.name);
            }
        }

        let bytes = |name: &str| plans.iter().find(|plan| plan.whole.name == name).unwrap().bytes;
        for flow in [
            "spectral 64 stretched-vortex",
            "spectral 64 stretched-vortex, phase-shift",
            "compact 64 stretched-vortex",
            "channel 64x64x65 stretched-vortex",
        ] {
            assert!(bytes(&format!("{flow}, one scalar")) <= 1.4 * bytes(flow), "{flow}");
        }
        assert!(bytes("spectral 64 none, phase-shift") <= 200.0);
        assert!(bytes("spectral 64 stretched-vortex, phase-shift") <= 400.0);
        assert!(bytes("spectral 64 stretched-vortex") <= 600.0);

        let compact = plans.iter().find(|plan| plan.whole.name == "compact 64 stretched-vortex").unwrap();
        assert!(compact.whole.dispatches <= 60 && compact.whole.line_share >= 0.5, "{compact:#?}");
        assert!(compact.bytes <= 600.0);
    }

    #[test]
    fn orderings_and_mixed_precision_spare_device_memory_their_bytes() {
        let first_plan = |name: &str| count_past_cache(name, 24 << 20).unwrap().plans.remove(0);
        let past_cache = |name: &str| first_plan(name).past_cache.unwrap().bytes;
        assert!(past_cache("sweep of 512") <= 60.0);
        assert!(count("phase-shift, mixed").unwrap().plans[0].bytes <= 200.0);
        assert!(past_cache("spectral 128 stretched-vortex, phase-shift") <= 170.0);
    }
}
