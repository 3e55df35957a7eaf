//! The benchmark's flows.

use crate::case::Case;
use crate::engine::solver::STAGES;
use crate::error::Result;

/// The closure of every flow that has one.
pub const VORTEX: &str = "stretched-vortex";
const BOX_CASE: &str = "taylor-green";
const SMALL_CHANNEL: [u32; 3] = [64, 64, 65];
const LARGE_CHANNEL: [u32; 3] = [192, 192, 193];

#[derive(Clone, Copy, PartialEq)]
pub enum Sizes {
    /// Those that a software adapter gets through in some minutes.
    Small,
    Full,
}

/// A built-in case with some settings, as one member or as a batch of equal ones.
#[derive(Clone)]
pub struct BenchFlow {
    pub name: String,
    case: &'static str,
    settings: Vec<(&'static str, String)>,
    pub members: usize,
}

impl BenchFlow {
    /// It takes fixed steps, writes nothing, and has an end that is never reached.
    fn new(name: String, case: &'static str, dt: f64) -> Self {
        let flow = Self { name, case, settings: Vec::new(), members: 1 };
        flow.with("output", "{}").with("time.end", "1e5").with("time.dt", dt)
    }

    pub fn with(mut self, key: &'static str, value: impl ToString) -> Self {
        self.settings.push((key, value.to_string()));
        self
    }

    /// Adds a note to its name.
    fn noted(self, note: &str) -> Self {
        Self { name: format!("{}, {note}", self.name), ..self }
    }

    fn in_box(solver: &str, side: u32, model: &str) -> Self {
        let flow = Self::new(format!("{solver} {side} {model}"), BOX_CASE, 0.25 / f64::from(side));
        flow.with("solver.kind", solver).with("model", model).with("grid", side)
    }

    pub fn spectral(side: u32, model: &str) -> Self {
        Self::in_box("spectral", side, model)
    }

    fn phase_shifted(side: u32, model: &str) -> Self {
        Self::spectral(side, model).with("solver.dealias", "phase-shift").noted("phase-shift")
    }

    fn compact(side: u32, model: &str) -> Self {
        Self::in_box("compact", side, model)
    }

    fn channel(grid: [u32; 3], model: &str) -> Self {
        let [x, y, z] = grid;
        let flow = Self::new(format!("channel {x}x{y}x{z} {model}"), "channel-590", 0.03 / f64::from(x));
        flow.with("model", model).with("grid", format!("{grid:?}"))
    }

    /// A channel between modelled walls, whose averaging never begins.
    pub fn wall() -> Self {
        Self::new("wall-2000".to_owned(), "wall-2000", 0.004).with("statistics.start", "9e4")
    }

    pub fn sweep(self, members: usize) -> Self {
        Self { name: format!("sweep of {members}, {}", self.name), members, ..self }
    }

    fn mixed(self) -> Self {
        self.with("precision", "mixed").noted("mixed")
    }

    /// The scalar is kept up by a mean gradient in a box, and by a source in a channel.
    fn with_scalar(self) -> Self {
        let drive = if self.case == BOX_CASE { r#""gradient": [0, 0, 1]"# } else { r#""source": 1"# };
        self.with("scalars.heat", format!(r#"{{"prandtl": 0.7, {drive}}}"#)).noted("one scalar")
    }

    pub fn case(&self) -> Result<Case> {
        let settings: Vec<(&str, &str)> = self.settings.iter().map(|(key, value)| (*key, value.as_str())).collect();
        Case::built_in(self.case)?.with(&settings)
    }

    /// The units of work in one step: the points of all members, times the stages.
    pub fn units(&self, case: &Case) -> f64 {
        (case.spec.points() * u64::from(STAGES)) as f64 * self.members as f64
    }
}

/// Each solver on each of its grids, with each of these closures.
fn on_grids(sides: &[u32], channels: &[[u32; 3]], models: &[&str]) -> Vec<BenchFlow> {
    let box_solvers = [BenchFlow::spectral, BenchFlow::phase_shifted, BenchFlow::compact];
    let mut flows = Vec::new();
    for flow_of in box_solvers {
        for &side in sides {
            flows.extend(models.iter().map(|model| flow_of(side, model)));
        }
    }
    for &grid in channels {
        flows.extend(models.iter().map(|model| BenchFlow::channel(grid, model)));
    }
    flows
}

/// The flows whose plans are counted.
pub fn counted() -> Vec<BenchFlow> {
    let mut flows = on_grids(&[32, 64, 128, 256, 512], &[SMALL_CHANNEL, LARGE_CHANNEL], &["none", VORTEX]);
    flows.push(BenchFlow::wall());
    for flow in on_grids(&[64, 256], &[SMALL_CHANNEL], &[VORTEX]) {
        flows.push(flow.with_scalar());
    }
    flows.push(BenchFlow::phase_shifted(256, VORTEX).mixed());
    flows.push(BenchFlow::phase_shifted(256, "smagorinsky"));
    flows.push(BenchFlow::phase_shifted(32, VORTEX).sweep(512));
    flows
}

/// The flows that are timed. One of each kind comes first, so that a benchmark that is cut short still tells the most.
pub fn timed(sizes: Sizes) -> Vec<BenchFlow> {
    let is_full = sizes == Sizes::Full;
    let sides: &[u32] = if is_full { &[32, 64, 128, 256] } else { &[32, 64] };
    let channels: &[[u32; 3]] = if is_full { &[SMALL_CHANNEL, LARGE_CHANNEL] } else { &[SMALL_CHANNEL] };
    let largest_side = sides[sides.len() - 1];
    let largest_channel = channels[channels.len() - 1];
    let member = BenchFlow::spectral(if is_full { 32 } else { 16 }, VORTEX);

    let mut flows = vec![
        BenchFlow::phase_shifted(largest_side, VORTEX),
        BenchFlow::spectral(32, VORTEX),
        member.clone().sweep(64),
        BenchFlow::wall(),
        BenchFlow::channel(largest_channel, VORTEX),
        BenchFlow::compact(largest_side, VORTEX),
        BenchFlow::phase_shifted(largest_side / 2, VORTEX).with("precision", "f64").noted("f64"),
        member.clone().sweep(8),
    ];
    if is_full {
        flows.push(member.sweep(512));
        flows.push(BenchFlow::phase_shifted(512, VORTEX));
    }
    for flow in on_grids(sides, channels, &["none", VORTEX]) {
        if flows.iter().all(|earlier| earlier.name != flow.name) {
            flows.push(flow);
        }
    }
    flows
}
