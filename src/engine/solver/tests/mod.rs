mod boundaries;
mod conservation;
mod forces;
mod formulas;
mod invariants;
mod memory;
mod orderings;
mod portability;
mod refresh;
mod scalars;
mod stepping;
mod structure;
mod translation;
mod walls;

use crate::case::Case;
use crate::engine::closure::{CLOSURES, Closure};
use crate::engine::field::Field;
use crate::engine::fit;
use crate::engine::measurement::ColumnName;
use crate::engine::results::Table;
use crate::gpu::{Device, Style};
use crate::studies::simulation::Simulation;

/// A dotted key of a case, and its value.
type KeyValue<'a> = (&'a str, &'a str);

const SOLVERS: [&str; 3] = ["spectral", "compact", "channel"];
const BOXES: [&str; 2] = ["spectral", "compact"];

const PADDED: KeyValue = ("solver.dealias", "padding");
const SHIFTED: KeyValue = ("solver.dealias", "phase-shift");
const SKEW_SYMMETRIC: KeyValue = ("solver.advection", "skew-symmetric");
const EVERY_STEP: KeyValue = ("output.history_steps", "1");

const BAND_FORCING: &str = r#"{"power": 0.1, "k_max": 2}"#;
const RANDOM_FORCING: &str = r#"{"kind": "random", "power": 0.1, "k_min": 1.2, "k_max": 2.5, "time_scale": 0.2}"#;

/// A small turbulent case. Tests keep its grid where they can, so that they share compiled kernels. The solver "wall"
/// is the channel between modelled walls.
fn small(solver: &str, settings: &[KeyValue]) -> Case {
    let base = match solver {
        "channel" => Case::built_in("channel-180").unwrap().with(&[
            ("grid", "[8, 8, 17]"),
            ("domain", "[2, 1, 2]"),
            ("viscosity", "0.02"),
            ("statistics.start", "0"),
            ("model", "stretched-vortex"),
        ]),
        "wall" => Case::built_in("wall-1e6").unwrap().with(&[
            ("grid", "[8, 8, 12]"),
            ("domain", "[2, 1, 2]"),
            ("solver.wall.height", "0.25"),
            ("statistics.start", "0"),
        ]),
        _ => Case::built_in("forced").unwrap().with(&[
            ("solver.kind", solver),
            ("grid", "8"),
            ("forcing", "null"),
            ("viscosity", "0.005"),
        ]),
    };
    base.unwrap().with(settings).unwrap()
}

fn has_walls(solver: &str) -> bool {
    !BOXES.contains(&solver)
}

/// The `model` of each closure.
fn every_model() -> Vec<String> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/smagorinsky.wgsl");
    let custom = serde_json::json!({ "kind": "custom", "path": path, "parameters": { "c": 0.17 } });
    let model = |closure: &Closure| if closure.name == "custom" { custom.to_string() } else { closure.name.to_owned() };
    CLOSURES.iter().map(model).collect()
}

fn run_to(device: &Device, case: &Case, time: f64) -> Simulation {
    let mut simulation = Simulation::new(case, device).unwrap();
    simulation.advance_to(time).unwrap();
    simulation
}

fn velocity_at(device: &Device, case: &Case, time: f64) -> Field {
    run_to(device, case, time).velocity().unwrap()
}

fn history_to(device: &Device, case: &Case, time: f64) -> Table {
    run_to(device, case, time).batch().members.remove(0).history
}

/// The integral of a column by the trapezoidal rule, where the rows are `dt` apart.
fn time_integral(history: &Table, column: impl Into<ColumnName>, dt: f64) -> f64 {
    history.values(column).unwrap().windows(2).map(|pair| 0.5 * (pair[0] + pair[1]) * dt).sum()
}

/// Runs to `end` twice, the second time from a snapshot of now, and asserts that both runs give the same bits.
/// Returns the history of the first.
fn assert_resumes(simulation: &mut Simulation, end: f64, label: &str) -> Table {
    let snapshot = pollster::block_on(simulation.batch().snapshots(&[0])).unwrap().remove(0);
    let statistics = simulation.advance_to(end).unwrap();
    let velocity = simulation.velocity().unwrap();
    let history = simulation.member().history.clone();
    pollster::block_on(simulation.batch().restore(0, &snapshot)).unwrap();
    simulation.batch().members[0] = snapshot.member;
    assert_eq!(simulation.advance_to(end).unwrap(), statistics, "{label}");
    assert_eq!(simulation.velocity().unwrap(), velocity, "{label}");
    history
}

/// The plans for a GPU, on a device whose bindings are just too small for the case. A driver takes far longer to
/// compile kernels for more slabs than the two that this gives.
fn in_slabs(device: Device, case: &Case) -> Device {
    let mut device = device.styled(Style::Gpu).with_checks(false);
    let program_for = |device: &Device| fit::plan(&case.spec, device.target(case.spec.precision).unwrap()).unwrap().0;
    device.binding_bytes = program_for(&device).largest_buffer() - 1;
    assert!(program_for(&device).target.slabs > 1);
    device
}
