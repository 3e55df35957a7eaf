mod forces;
mod invariants;
mod portability;
mod scalars;
mod stepping;
mod structure;
mod walls;

use crate::case::Case;
use crate::engine::closure::{CLOSURES, Closure};
use crate::engine::field::Field;
use crate::gpu::Device;
use crate::studies::simulation::Simulation;

pub const SOLVERS: [&str; 3] = ["spectral", "compact", "channel"];

/// A small turbulent case. Tests keep its grid where they can, so that they share compiled kernels.
pub fn small(solver: &str, settings: &[(&str, &str)]) -> Case {
    let (name, own): (_, &[_]) = match solver {
        "channel" => (
            "channel-180",
            &[
                ("grid", "[8, 8, 17]"),
                ("domain", "[2, 1, 2]"),
                ("viscosity", "0.02"),
                ("statistics.start", "0"),
                ("model", "stretched-vortex"),
            ],
        ),
        "wall" => (
            "wall-1e6",
            &[
                ("grid", "[8, 8, 12]"),
                ("domain", "[2, 1, 2]"),
                ("solver.wall.height", "0.25"),
                ("statistics.start", "0"),
            ],
        ),
        _ => ("forced", &[("solver.kind", solver), ("grid", "8"), ("forcing", "null"), ("viscosity", "0.005")]),
    };
    Case::built_in(name).unwrap().with(own).unwrap().with(settings).unwrap()
}

/// The `model` of each closure.
pub fn every_model() -> Vec<String> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/smagorinsky.wgsl");
    let custom = serde_json::json!({ "kind": "custom", "path": path, "parameters": { "c": 0.17 } });
    let model = |closure: &Closure| if closure.name == "custom" { custom.to_string() } else { closure.name.to_owned() };
    CLOSURES.iter().map(model).collect()
}

pub fn velocity_at(device: &Device, case: &Case, time: f64) -> Field {
    let mut simulation = Simulation::new(case, device).unwrap();
    simulation.advance_to(time).unwrap();
    simulation.velocity().unwrap()
}

/// The plans for a GPU, on a device whose bindings are just too small for the case. A driver takes far longer to
/// compile kernels for more slabs than the two that this gives.
fn in_slabs(device: Device, case: &Case) -> Device {
    let mut device = device.styled(crate::gpu::Style::Gpu).with_checks(false);
    let plan =
        |device: &Device| crate::engine::fit::plan(&case.spec, device.target(case.spec.precision).unwrap()).unwrap().0;
    device.binding_bytes = plan(&device).largest_buffer() - 1;
    assert!(plan(&device).target.slabs > 1);
    device
}
