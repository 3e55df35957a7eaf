//! Steps three channels in one batch, and steers each one towards its own share of subgrid dissipation.
//!
//! Run it with `cargo run --release --example steering`. It writes no files.

use whorls::columns::{history, profiles};
use whorls::{Case, Device, Ensemble};

/// The share of the dissipation that each member's closure is to give.
const TARGETS: [f64; 3] = [0.1, 0.2, 0.3];
const INTERVAL: f64 = 0.1;
const INTERVALS: u32 = 20;

fn subgrid_share(ensemble: &Ensemble, member: usize) -> whorls::Result<f64> {
    let present = ensemble.present(member)?;
    let subgrid = present.last_value(history::SUBGRID_DISSIPATION).unwrap_or(0.0);
    let viscous = present.last_value(history::DISSIPATION).unwrap_or(0.0);
    Ok(subgrid / (subgrid + viscous))
}

fn main() -> whorls::Result<()> {
    let settings = [("model", "smagorinsky"), ("model.constant", "0.1"), ("statistics.start", "1")];
    let case = Case::load("channel-180")?.with(&settings)?;
    let mut constants = [0.1; TARGETS.len()];
    let mut ensemble = Ensemble::new(&vec![case; TARGETS.len()], &Device::best()?)?;

    for interval in 1..=INTERVALS {
        ensemble.advance_to(f64::from(interval) * INTERVAL)?;
        for (member, target) in TARGETS.into_iter().enumerate() {
            // The closure's dissipation goes as the square of its constant, so this corrects half of the gap.
            constants[member] *= (target / subgrid_share(&ensemble, member)?).powf(0.25);
            ensemble.set(member, &[("model.constant", &constants[member].to_string())])?;
        }
    }

    for (member, constant) in constants.into_iter().enumerate() {
        let share = subgrid_share(&ensemble, member)?;
        println!("member {member}: the constant {constant:.3} gives a share of {share:.3}");
        let results = ensemble.results(member)?;
        for [height, speed] in results.profiles.points(profiles::Z_PLUS, profiles::U_PLUS) {
            println!("  U⁺({height:6.1}) = {speed:5.2}");
        }
    }
    Ok(())
}
