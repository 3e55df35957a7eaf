//! The benchmark's flows.

use crate::case::Case;
use crate::engine::solver::STAGES;
use crate::error::Result;

const VORTEX: &str = "stretched-vortex";

#[derive(Clone, Copy, PartialEq)]
pub enum Sizes {
    /// Those that a software adapter gets through in some minutes.
    Small,
    Full,
}

#[derive(Clone)]
pub struct Flow {
    pub name: String,
    case: &'static str,
    settings: Vec<(&'static str, String)>,
    pub members: usize,
}

impl Flow {
    fn new(name: String, case: &'static str, dt: f64) -> Self {
        let flow = Self { name, case, settings: Vec::new(), members: 1 };
        flow.with("output", "{}").with("time.end", "1e5").with("time.dt", dt)
    }

    pub fn with(mut self, key: &'static str, value: impl ToString) -> Self {
        self.settings.push((key, value.to_string()));
        self
    }

    fn noted(self, note: &str) -> Self {
        Self { name: format!("{}, {note}", self.name), ..self }
    }

    pub fn in_box(solver: &str, side: u32, model: &str) -> Self {
        let flow = Self::new(format!("{solver} {side} {model}"), "taylor-green", 0.25 / f64::from(side));
        flow.with("solver.kind", solver).with("model", model).with("grid", side)
    }

    fn shifted(side: u32, model: &str) -> Self {
        Self::in_box("spectral", side, model).with("solver.dealias", "phase-shift").noted("phase-shift")
    }

    fn channel(grid @ [x, y, z]: [u32; 3], model: &str) -> Self {
        let flow = Self::new(format!("channel {x}x{y}x{z} {model}"), "channel-590", 0.03 / f64::from(x));
        flow.with("model", model).with("grid", format!("{grid:?}"))
    }

    pub fn wall() -> Self {
        Self::new("wall-2000".to_owned(), "wall-2000", 0.004).with("statistics.start", "9e4")
    }

    pub fn sweep(self, members: usize) -> Self {
        Self { name: format!("sweep of {members}, {}", self.name), members, ..self }
    }

    pub fn case(&self) -> Result<Case> {
        let settings: Vec<(&str, &str)> = self.settings.iter().map(|(key, value)| (*key, value.as_str())).collect();
        Case::built_in(self.case)?.with(&settings)
    }

    /// The points times the stages of one step.
    pub fn units(&self, case: &Case) -> f64 {
        (case.spec.points() * u64::from(STAGES)) as f64 * self.members as f64
    }
}

/// Each solver on each of its grids, with each of these closures.
fn on_grids(sides: &[u32], channels: &[[u32; 3]], models: &[&str]) -> Vec<Flow> {
    let forms: [fn(u32, &str) -> Flow; 3] = [
        |side, model| Flow::in_box("spectral", side, model),
        Flow::shifted,
        |side, model| Flow::in_box("compact", side, model),
    ];
    let mut flows = Vec::new();
    for form in forms {
        for &side in sides {
            flows.extend(models.iter().map(|model| form(side, model)));
        }
    }
    for &grid in channels {
        flows.extend(models.iter().map(|model| Flow::channel(grid, model)));
    }
    flows
}

/// The flows whose plans are counted.
pub fn counted() -> Vec<Flow> {
    let carrying = |flow: Flow| {
        let drive = if flow.case == "taylor-green" { r#""gradient": [0, 0, 1]"# } else { r#""source": 1"# };
        flow.with("scalars.heat", format!(r#"{{"prandtl": 0.7, {drive}}}"#)).noted("one scalar")
    };
    let mut flows = on_grids(&[32, 64, 128, 256, 512], &[[64, 64, 65], [192, 192, 193]], &["none", VORTEX]);
    flows.push(Flow::wall());
    flows.extend(on_grids(&[64, 256], &[[64, 64, 65]], &[VORTEX]).into_iter().map(carrying));
    flows
}

/// The flows that are timed. One of each kind comes first, so that a benchmark that is cut short still tells the most.
pub fn timed(sizes: Sizes) -> Vec<Flow> {
    let is_full = sizes == Sizes::Full;
    let sides: &[u32] = if is_full { &[32, 64, 128, 256] } else { &[32, 64] };
    let channels: &[[u32; 3]] = if is_full { &[[64, 64, 65], [192, 192, 193]] } else { &[[64, 64, 65]] };
    let largest = sides[sides.len() - 1];
    let member = Flow::in_box("spectral", if is_full { 32 } else { 16 }, VORTEX);
    let mut flows = vec![
        Flow::shifted(largest, VORTEX),
        Flow::in_box("spectral", 32, VORTEX),
        member.clone().sweep(64),
        Flow::wall(),
        Flow::channel(channels[channels.len() - 1], VORTEX),
        Flow::in_box("compact", largest, VORTEX),
        Flow::shifted(largest / 2, VORTEX).with("precision", "f64").noted("f64"),
        member.clone().sweep(8),
    ];
    if is_full {
        flows.extend([member.sweep(512), Flow::shifted(512, VORTEX)]);
    }
    for flow in on_grids(sides, channels, &["none", VORTEX]) {
        if flows.iter().all(|earlier| earlier.name != flow.name) {
            flows.push(flow);
        }
    }
    flows
}
