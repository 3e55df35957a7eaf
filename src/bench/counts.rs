//! What can be counted from the plans for a graphics card, with no card present.

use serde::{Deserialize, Serialize};

use super::solvers::{self, Flow};
use crate::error::Result;
use crate::gpu::Target;
use crate::precision::Precision;
use crate::run::fit;
use crate::solver::control::gate::PLAIN_STEP;

/// The dispatches of one kernel in a step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pass {
    pub name: String,
    pub dispatches: usize,
    /// Those that are queued in case they are needed, and otherwise do no work.
    pub idle_dispatches: usize,
    /// Of the bytes in the 128-byte lines that a workgroup touches, the share that it uses.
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
    pub passes: Vec<Pass>,
}

impl Pass {
    fn named(name: &str) -> Self {
        Self { name: name.to_owned(), dispatches: 0, idle_dispatches: 0, line_share: 1.0, bank_conflict: 1 }
    }
}

fn count(flow: &Flow) -> Result<Count> {
    let case = flow.case()?;
    let (program, plan) = fit::plan(&case, Target::discrete_gpu(Precision::F32))?;
    let (mut whole, mut passes) = (Pass::named(&flow.name), Vec::<Pass>::new());
    for (name, conduct, is_optional) in program.conducts(&plan.step, PLAIN_STEP) {
        let index = passes.iter().position(|pass| pass.name == name).unwrap_or(passes.len());
        passes.resize(passes.len().max(index + 1), Pass::named(name));
        for pass in [&mut whole, &mut passes[index]] {
            pass.dispatches += 1;
            pass.idle_dispatches += usize::from(is_optional);
            pass.line_share = pass.line_share.min(conduct.line_share);
            pass.bank_conflict = pass.bank_conflict.max(conduct.bank_conflict);
        }
    }
    Ok(Count { whole, bytes: program.traffic(&plan.step, PLAIN_STEP).0 as f64 / flow.units(&case), passes })
}

/// The flows whose name contains `filter`.
pub fn counts(filter: &str) -> Result<Vec<Count>> {
    let mut flows = solvers::single_flows(&[32, 64, 128, 256, 512], &[[64, 64, 65], [192, 192, 193]]);
    flows.extend(solvers::scalar_flows(&[64, 256], &[[64, 64, 65]]));
    flows.iter().filter(|flow| flow.name.contains(filter)).map(count).collect()
}

#[cfg(test)]
#[test]
fn the_plans_for_a_card_fill_their_cache_lines_and_keep_to_their_traffic() {
    let counts = ["64", "256 none", "spectral 512 none"].map(|filter| counts(filter).unwrap()).concat();
    for Count { whole, passes, .. } in &counts {
        assert!(whole.line_share == 1.0 && whole.bank_conflict <= 2 && whole.idle_dispatches == 0, "{passes:#?}");
        assert!(passes.iter().all(|pass| !pass.name.contains("copy_rows")), "{}", whole.name);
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
