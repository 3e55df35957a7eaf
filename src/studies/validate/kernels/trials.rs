//! The trials: a few steps of every closure, force, scalar flux and wall, on every solver that has it.

use std::path::Path;

use crate::case::Case;
use crate::engine::closure::CLOSURES;
use crate::error::Result;

/// A custom closure with a flux of its own. `KernelTrial::case` needs it in a file.
pub const CUSTOM_CLOSURE: &str = "\
fn closure(cell: Cell) -> Stress {
    let mixing_length = parameters.c * cell.width;
    return eddy_stress(cell, mixing_length * mixing_length * cell.strain_rate);
}

fn scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {
    return eddy_flux(scalar, 2.0 * stress.eddy_viscosity);
}
";

type TrialSettings = &'static [(&'static str, &'static str)];

/// A solver in one of its forms, on a tiny grid.
pub struct TrialSolver {
    pub name: &'static str,
    case: &'static str,
    /// The settings that it shares with the solvers of the same flow.
    flow: TrialSettings,
    settings: TrialSettings,
    /// Its own options, each under a name.
    options: &'static [(&'static str, TrialSettings)],
}

// Each end leaves time for the first sample of the averages, which is that of the sixth step.
const BOX: TrialSettings = &[("grid", "8"), ("forcing", "null"), ("viscosity", "0.005"), ("time.end", "2")];
const CHANNEL: TrialSettings = &[("domain", "[2, 1, 2]"), ("time.end", "0.11")];
const LOG_LAW: TrialSettings = &[
    ("grid", "[8, 8, 12]"),
    ("solver.wall.height", "0.25"),
    ("time.end", "0.06"),
    ("time.cfl", "0.8"),
    ("time.capped", "true"),
];

const HEATED: (&str, &str) =
    ("scalars.heat", r#"{"prandtl": 0.7, "walls": [0, 1], "buoyancy": 30, "initial": "turbulent-channel"}"#);
const LAYER: TrialSettings = &[
    ("solver.top", "free-slip"),
    ("solver.geostrophic_wind", "[14, 5]"),
    ("solver.sponge", r#"{"from": 1.2, "rate": 5}"#),
    ("rotation", "[0, 0, 1]"),
    ("time.end", "0.11"),
    ("forcing", r#"{"kind": "formula", "y": "10*sin(pi*x)*cos(9*t)"}"#),
    ("scalars.heat", r#"{"prandtl": 0.7, "walls": ["1 + sin(7*t)", {"flux": 0.1}], "buoyancy": 20, "initial": 0}"#),
];

pub static SOLVERS: [TrialSolver; 5] = [
    TrialSolver {
        name: "spectral box",
        case: "forced",
        flow: BOX,
        settings: &[],
        options: &[("explicit filter", &[("solver.filter", "2")])],
    },
    TrialSolver {
        name: "phase-shifted box",
        case: "forced",
        flow: BOX,
        settings: &[("solver.dealias", "phase-shift")],
        options: &[
            ("longer lines", &[("grid", "[20, 16, 32]"), ("time.end", "0.5")]),
            // These planes are too large for one workgroup, and so go through the passes along y and x.
            ("wide planes", &[("grid", "[36, 30, 8]"), ("time.end", "0.5")]),
            ("f64", &[("precision", "f64")]),
        ],
    },
    TrialSolver {
        name: "compact box",
        case: "forced",
        flow: BOX,
        settings: &[("solver.kind", "compact")],
        options: &[
            ("skew-symmetric advection", &[("solver.advection", "skew-symmetric")]),
            ("iterative pressure", &[("solver.pressure", "iterative")]),
        ],
    },
    TrialSolver {
        name: "channel",
        case: "channel-180",
        flow: CHANNEL,
        settings: &[("grid", "[8, 8, 17]"), ("viscosity", "0.02")],
        options: &[
            ("fixed flow rate", &[("solver.bulk_velocity", "12")]),
            ("de-aliasing", &[("solver.dealias", "true")]),
            ("rotation + buoyancy", &[("rotation", "[1, 2, 3]"), HEATED]),
            (
                "sliding walls at a fixed flow rate",
                &[("solver.wall_velocity", "[[0, 2], [5, 0]]"), ("solver.bulk_velocity", "12")],
            ),
            ("wind + sponge + formulas", LAYER),
        ],
    },
    TrialSolver {
        name: "wall-modelled channel",
        case: "wall-1e6",
        flow: CHANNEL,
        settings: LOG_LAW,
        options: &[
            ("rough walls", &[("solver.wall.roughness", "1e-3")]),
            ("fixed pressure gradient", &[("solver.pressure_gradient", "1")]),
            ("free-slip top", &[("solver.top", "free-slip")]),
            ("stratified walls", &[("solver.wall.roughness", "1e-3"), HEATED]),
            ("wind + sponge + formulas", LAYER),
        ],
    },
];

const FORCES: [(&str, TrialSettings); 7] = [
    ("band forcing", &[("forcing", r#"{"kind": "band", "power": 0.1, "k_max": 2}"#)]),
    ("linear forcing at constant power", &[("forcing", r#"{"kind": "linear", "power": 0.1}"#)]),
    ("linear forcing at constant energy", &[("forcing", r#"{"kind": "linear", "energy": 1}"#)]),
    ("random forcing", &[("forcing", r#"{"kind": "random", "power": 0.1, "k_max": 2}"#)]),
    (
        "formulas",
        &[
            ("forcing", r#"{"kind": "formula", "x": "0.2*sin(z)*exp(-t)", "y": "0.1*tanh(cos(x))"}"#),
            ("scalars.dye", r#"{"prandtl": 1, "source": "log(2 + sin(x + y))^2"}"#),
        ],
    ),
    ("rotation", &[("rotation", "[0.2, 0, 0.5]")]),
    ("buoyancy", &[STRATIFIED]),
];

/// Closures, each with the fluxes of its scalars. A dynamic flux keeps the scalars at the points, and the others do
/// not.
const FLUXES: [(&str, &[&str]); 4] = [
    ("stretched-vortex", &["vortex", "dynamic", "amd", "none"]),
    ("spiral-vortex", &["vortex"]),
    ("custom", &["custom", "eddy"]),
    ("deardorff", &["custom"]),
];

const OUTPUTS: TrialSettings =
    &[("output.fields", "true"), ("output.probes", "[[0.3, 0.9, 0.7]]"), ("output.planes", r#"[{"y": 0.4}]"#)];

/// A sharp filter that is twice as wide as usual would leave nothing of so small a grid.
const SCALE_DEPENDENCE: TrialSettings = &[("model.scale_dependent", "true"), ("model.test_filter", "gaussian")];

/// The coefficient of `dynamic-clark` is what a Taylor series leaves over. In the smooth start of a channel that is so
/// little that round-off alone moves it by as much as the tolerance.
const ROUGH_START: TrialSettings = &[(
    "initial",
    r#"{"kind": "formula", "u": "10*z*(2-z)*(1+noise)", "v": "10*z*(2-z)*noise", "w": "10*z*(2-z)*noise"}"#,
)];

const STRATIFIED: (&str, &str) = ("scalars.heat", r#"{"prandtl": 1, "gradient": [0, 0, 1], "buoyancy": 1}"#);

/// The closures that answer to the buoyancy. They are tried in the boxes.
const STABLE_CLOSURES: [(&str, TrialSettings); 3] = [
    ("smagorinsky", &[STRATIFIED, ("model.stability", "true")]),
    ("amd", &[STRATIFIED, ("model.stability", "true")]),
    ("deardorff", &[STRATIFIED]),
];

/// The closure of the trials that are about something else.
const PLAIN_CLOSURE: &str = "smagorinsky";

pub struct KernelTrial {
    pub solver: &'static TrialSolver,
    pub closure: &'static str,
    /// What it has besides the closure, if anything.
    feature: Option<String>,
    settings: Vec<(String, String)>,
}

impl TrialSolver {
    fn has_walls(&self) -> bool {
        self.case != "forced"
    }

    fn trial(&'static self, closure: &'static str, feature: Option<&str>, settings: TrialSettings) -> KernelTrial {
        let settings = settings.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect();
        KernelTrial { solver: self, closure, feature: feature.map(str::to_owned), settings }
    }

    fn with_fluxes(&'static self, closure: &'static str, fluxes: &[&str]) -> KernelTrial {
        let drive = if self.has_walls() {
            r#""walls": [0, 1], "source": 1, "initial": "turbulent-channel""#
        } else {
            r#""gradient": [0.5, 0, 1]"#
        };
        let mut settings = Vec::new();
        for flux in fluxes {
            let scalar = format!(r#"{{"prandtl": 0.7, "flux": "{flux}", {drive}}}"#);
            settings.push((format!("scalars.by_{flux}"), scalar));
        }
        let feature = Some(format!("scalar flux {}", fluxes.join(" + ")));
        KernelTrial { solver: self, closure, feature, settings }
    }

    fn of_closure_alone(&'static self, closure: &'static str) -> KernelTrial {
        let is_too_smooth = self.has_walls() && closure == "dynamic-clark";
        self.trial(closure, None, if is_too_smooth { ROUGH_START } else { &[] })
    }

    pub fn trials(&'static self) -> Vec<KernelTrial> {
        let mut trials: Vec<KernelTrial> = CLOSURES.iter().map(|closure| self.of_closure_alone(closure.name)).collect();
        for (closure, fluxes) in FLUXES {
            trials.push(self.with_fluxes(closure, fluxes));
        }
        let mut kept = self.with_fluxes(PLAIN_CLOSURE, &["eddy"]);
        kept.feature = Some("a scalar and one evaluation a step".to_owned());
        kept.settings.push(("model.refresh".to_owned(), "step".to_owned()));
        trials.push(kept);
        trials.push(self.trial("lagrangian", Some("scale dependence"), SCALE_DEPENDENCE));

        let mut features = Vec::new();
        if !self.has_walls() {
            features.extend(FORCES);
            trials.extend(STABLE_CLOSURES.map(|(closure, settings)| self.trial(closure, Some("stability"), settings)));
        }
        features.extend_from_slice(self.options);
        features.push(("fields + probes + planes", OUTPUTS));
        for (feature, settings) in features {
            trials.push(self.trial(PLAIN_CLOSURE, Some(feature), settings));
        }
        trials
    }
}

impl KernelTrial {
    pub fn name(&self) -> String {
        let mut name = format!("{}: {}", self.solver.name, self.closure);
        if let Some(feature) = &self.feature {
            name += &format!(" with {feature}");
        }
        name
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
        settings.extend(self.solver.flow);
        settings.extend(self.solver.settings);
        settings.extend(self.settings.iter().map(|(key, value)| (key.as_str(), value.as_str())));
        Case::built_in(self.solver.case)?.with(&settings)
    }
}
