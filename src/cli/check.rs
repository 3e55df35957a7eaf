//! `whorls check`

use super::arguments::CaseArguments;
use super::print;
use crate::case;
use crate::engine::fit;
use crate::engine::numerics::digits::rounded;
use crate::engine::spec::Spec;
use crate::error::Result;
use crate::gpu::human_bytes;
use crate::studies::run::console::Console;
use crate::studies::run::job::InputChecks;

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    case: CaseArguments,
}

fn spacings(spec: &Spec) -> String {
    let [x, y, z] = spec.spacing();
    let Some(friction) = spec.friction_velocity() else {
        return format!("spacing: Δx = {}, Δy = {}, Δz = {}", rounded(x, 5), rounded(y, 5), rounded(z, 5));
    };
    let plus = |length: f64| rounded(length * friction / spec.viscosity, 4);
    let gaps: Vec<f64> = spec.coordinates()[2].windows(2).map(|pair| pair[1] - pair[0]).collect();
    let normal = match spec.wall_law {
        Some(law) => format!("{}, and the law is matched at z⁺ = {}", plus(z), plus(law.height)),
        None => format!("{} at the wall and {} at the centre", plus(gaps[0]), plus(gaps[gaps.len() / 2])),
    };
    format!(
        "spacing in wall units, for Re_τ ≈ {}: Δx⁺ = {}, Δy⁺ = {}, Δz⁺ = {normal}",
        plus(spec.depth()),
        plus(x),
        plus(y)
    )
}

impl Check {
    pub fn execute(self) -> Result<()> {
        let (case, console) = (self.case.case()?, Console::default());
        let bytes = fit::bytes_on_any_gpu(&case.spec)?;
        let start = InputChecks::default().check(&case, true)?;
        [case::remarks(&case), start].iter().for_each(|remarks| console.remark(remarks));
        // The case may be meant for another computer.
        fit::check_host(&case.spec).unwrap_or_else(|error| console.warn(error));
        let memory = |kind: &str, bytes: u64| {
            format!("{kind} memory: {}, or {} bytes a point", human_bytes(bytes), bytes / case.spec.points())
        };
        let (device, host) = (memory("device", bytes), memory("host", fit::host_bytes(&case.spec)[0]));
        print(format!("{}\n{}\n{device}\n{host}", case.to_json(), spacings(&case.spec)))
    }
}
