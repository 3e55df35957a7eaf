//! The trials: a few steps of every closure, force, scalar flux and wall, on every solver that has it.

use std::path::Path;

use crate::case::Case;
use crate::engine::closure::CLOSURES;
use crate::error::Result;

/// A custom closure with a flux of its own. `Trial::case` needs it in a file.
pub const CUSTOM_CLOSURE: &str = "\
fn closure(cell: Cell) -> Stress {
    let mixing_length = parameters.c * cell.width;
    return eddy_stress(cell, mixing_length * mixing_length * cell.strain_rate);
}

fn scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {
    return eddy_flux(scalar, 2.0 * stress.eddy_viscosity);
}
";

type Settings = &'static [(&'static str, &'static str)];

/// A solver in one of its forms, on a tiny grid.
pub struct Solver {
    pub name: &'static str,
    case: &'static str,
    settings: [Settings; 2],
    /// Its own options, each under a name.
    options: &'static [(&'static str, Settings)],
}

// Each end leaves time for the first sample of the averages, which is that of the sixth step.
const BOX: Settings = &[("grid", "8"), ("forcing", "null"), ("viscosity", "0.005"), ("time.end", "2")];
const CHANNEL: Settings = &[("domain", "[2, 1, 2]"), ("time.end", "0.11")];
const LOG_LAW: Settings = &[("grid", "[8, 8, 12]"), ("solver.wall.height", "0.25"), ("time.end", "0.06")];

pub static SOLVERS: [Solver; 5] = [
    Solver {
        name: "spectral box",
        case: "forced",
        settings: [BOX, &[]],
        options: &[("explicit filter", &[("solver.filter", "2")])],
    },
    Solver {
        name: "phase-shifted box",
        case: "forced",
        settings: [BOX, &[("solver.dealias", "phase-shift")]],
        options: &[
            ("longer lines", &[("grid", "[20, 16, 32]"), ("time.end", "0.5")]),
            ("f64", &[("precision", "f64")]),
        ],
    },
    Solver {
        name: "compact box",
        case: "forced",
        settings: [BOX, &[("solver.kind", "compact")]],
        options: &[
            ("skew-symmetric advection", &[("solver.advection", "skew-symmetric")]),
            ("iterative pressure", &[("solver.pressure", "iterative")]),
        ],
    },
    Solver {
        name: "channel",
        case: "channel-180",
        settings: [CHANNEL, &[("grid", "[8, 8, 17]"), ("viscosity", "0.02")]],
        options: &[
            ("fixed flow rate", &[("solver.bulk_velocity", "12")]),
            ("de-aliasing", &[("solver.dealias", "true")]),
        ],
    },
    Solver {
        name: "wall-modelled channel",
        case: "wall-1e6",
        settings: [CHANNEL, LOG_LAW],
        options: &[
            ("rough walls", &[("solver.wall.roughness", "1e-3")]),
            ("fixed pressure gradient", &[("solver.pressure_gradient", "1")]),
            ("free-slip top", &[("solver.top", "free-slip")]),
        ],
    },
];

const FORCES: [(&str, Settings); 6] = [
    ("band forcing", &[("forcing", r#"{"kind": "band", "power": 0.1, "k_max": 2}"#)]),
    ("linear forcing at constant power", &[("forcing", r#"{"kind": "linear", "power": 0.1}"#)]),
    ("linear forcing at constant energy", &[("forcing", r#"{"kind": "linear", "energy": 1}"#)]),
    ("random forcing", &[("forcing", r#"{"kind": "random", "power": 0.1, "k_max": 2}"#)]),
    ("rotation", &[("rotation", "[0.2, 0, 0.5]")]),
    ("buoyancy", &[("scalars.heat", r#"{"prandtl": 1, "gradient": [0, 0, 1], "buoyancy": 1}"#)]),
];

/// Closures, each with the fluxes of its scalars. A dynamic flux keeps the scalars at the points, and the others do
/// not.
const FLUXES: [(&str, &[&str]); 3] = [
    ("stretched-vortex", &["vortex", "dynamic", "amd", "none"]),
    ("spiral-vortex", &["vortex"]),
    ("custom", &["custom", "eddy"]),
];

const OUTPUTS: Settings =
    &[("output.fields", "true"), ("output.probes", "[[0.3, 0.9, 0.7]]"), ("output.planes", r#"[{"y": 0.4}]"#)];

/// The closure of the trials that are about something else.
const PLAIN_CLOSURE: &str = "smagorinsky";

pub struct Trial {
    pub solver: &'static Solver,
    pub closure: &'static str,
    /// What it has besides the closure, if anything.
    feature: Option<String>,
    settings: Vec<(String, String)>,
}

impl Solver {
    fn has_walls(&self) -> bool {
        self.case != "forced"
    }

    fn trial(&'static self, closure: &'static str, feature: Option<&str>, settings: Settings) -> Trial {
        let settings = settings.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect();
        Trial { solver: self, closure, feature: feature.map(str::to_owned), settings }
    }

    fn with_fluxes(&'static self, closure: &'static str, fluxes: &[&str]) -> Trial {
        let drive = match self.has_walls() {
            true => r#""walls": [0, 1], "source": 1, "initial": "turbulent-channel""#,
            false => r#""gradient": [0.5, 0, 1]"#,
        };
        let scalar =
            |flux: &&str| (format!("scalars.by_{flux}"), format!(r#"{{"prandtl": 0.7, "flux": "{flux}", {drive}}}"#));
        let feature = Some(format!("scalar flux {}", fluxes.join(" + ")));
        Trial { solver: self, closure, feature, settings: fluxes.iter().map(scalar).collect() }
    }

    pub fn trials(&'static self) -> Vec<Trial> {
        let mut trials: Vec<Trial> = CLOSURES.iter().map(|closure| self.trial(closure.name, None, &[])).collect();
        trials.extend(FLUXES.map(|(closure, fluxes)| self.with_fluxes(closure, fluxes)));
        let forces = if self.has_walls() { &[][..] } else { &FORCES };
        for &(feature, settings) in forces.iter().chain(self.options).chain(&[("fields + probes + planes", OUTPUTS)]) {
            trials.push(self.trial(PLAIN_CLOSURE, Some(feature), settings));
        }
        trials
    }
}

impl Trial {
    pub fn name(&self) -> String {
        let feature = self.feature.as_ref().map(|feature| format!(" with {feature}")).unwrap_or_default();
        format!("{}: {}{feature}", self.solver.name, self.closure)
    }

    /// `custom_closure` is a file that holds `CUSTOM_CLOSURE`.
    pub fn case(&self, custom_closure: &Path) -> Result<Case> {
        let model = match self.closure {
            "custom" => {
                serde_json::json!({ "kind": "custom", "path": custom_closure, "parameters": { "c": 0.2 } }).to_string()
            }
            name => name.to_owned(),
        };
        // The averages leave out the start. Its shear at a resolved wall magnifies the round-off of the projection a
        // hundred times, until viscosity has smoothed that.
        let mut settings =
            vec![("model", model.as_str()), ("statistics.start", "0.005"), ("output.history_steps", "2")];
        settings.extend(self.solver.settings.concat());
        settings.extend(self.settings.iter().map(|(key, value)| (key.as_str(), value.as_str())));
        Case::built_in(self.solver.case)?.with(&settings)
    }
}
