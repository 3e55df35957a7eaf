//! What can be counted from the plans for a graphics card, with no card present.

use serde::{Deserialize, Serialize};

use super::flows::{self, Flow};
use crate::engine::control::gate::PLAIN_STEP;
use crate::engine::fit;
use crate::error::Result;
use crate::gpu::precision::Precision;
use crate::gpu::{Conduct, Target};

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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Count {
    /// Named as the entry, with the sums and the worst figures of its passes.
    #[serde(flatten)]
    pub whole: Pass,
    /// For a point and stage.
    pub bytes: f64,
    /// The same with the loads that repeat others, which the caches must serve.
    #[serde(default)]
    pub requested_bytes: f64,
    pub passes: Vec<Pass>,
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

fn count(flow: &Flow) -> Result<Count> {
    let case = flow.case()?;
    let (program, plan) = fit::plan(&case.spec, Target::discrete_gpu(Precision::F32))?;
    let conducts = program.conducts(&plan.sequences.step, PLAIN_STEP)?;
    let mut whole = Pass::named(&flow.name);
    let mut passes = Vec::<Pass>::new();
    for conduct in &conducts {
        let index = passes.iter().position(|pass| pass.name == conduct.name).unwrap_or(passes.len());
        if index == passes.len() {
            passes.push(Pass::named(&conduct.name));
        }
        passes[index].add(conduct);
        whole.add(conduct);
    }
    let working = || conducts.iter().filter(|conduct| !conduct.is_optional);
    let bytes = working().map(|conduct| conduct.bytes).sum::<f64>() / flow.units(&case);
    let requested_bytes = working().map(|conduct| conduct.requested_bytes).sum::<f64>() / flow.units(&case);
    Ok(Count { whole, bytes, requested_bytes, passes })
}

/// The flows whose name contains `filter`.
pub fn counts(filter: &str) -> Result<Vec<Count>> {
    flows::counted().iter().filter(|flow| flow.name.contains(filter)).map(count).collect()
}

#[cfg(test)]
#[test]
fn the_plans_for_a_card_coalesce_along_x_and_keep_to_their_traffic() {
    let counts = [
        "spectral 32 none",
        "64 stretched-vortex",
        "64 none, phase",
        "65 stretched-vortex",
        "256 none, phase",
        "spectral 512 none",
    ];
    let counts = counts.map(|filter| self::counts(filter).unwrap()).concat();
    for Count { whole, passes, .. } in &counts {
        assert!(whole.bank_conflict <= 2 && whole.idle_dispatches == 0, "{passes:#?}");
        for pass in passes {
            // Lines that lay side by side in a warp would use an eighth.
            assert!(!pass.name.ends_with("-x") || pass.line_share > 0.5, "{}: {pass:?}", whole.name);
            assert!(!pass.name.contains("copy_rows"), "{}", whole.name);
        }
    }
    let bytes = |name: &str| counts.iter().find(|count| count.whole.name == name).unwrap().bytes;
    for flow in [
        "spectral 64 stretched-vortex",
        "spectral 64 stretched-vortex, phase-shift",
        "compact 64 stretched-vortex",
        "channel 64x64x65 stretched-vortex",
    ] {
        assert!(bytes(&format!("{flow}, one scalar")) <= 1.4 * bytes(flow), "{flow}");
    }
    for (name, most) in
        [("none, phase-shift", 200.0), ("stretched-vortex, phase-shift", 400.0), ("stretched-vortex", 600.0)]
    {
        assert!(bytes(&format!("spectral 64 {name}")) <= most, "{name}");
    }
}
