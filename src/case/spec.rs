//! A resolved case as typed values, in the user's units.

use serde::Deserialize;
use serde_json::Value;

use super::FieldSource;
use super::formula::Formula;
use super::scalars::{self, Scalar};
use crate::case::syntax::number;
use crate::gpu::precision::Precision;

#[derive(Clone, Debug, Deserialize)]
pub struct Spec {
    pub name: String,
    pub solver: Solver,
    pub grid: [u32; 3],
    pub domain: [f64; 3],
    pub viscosity: f64,
    /// The closure's `kind` and options.
    pub model: serde_json::Map<String, Value>,
    pub initial: Initial,
    pub forcing: Option<Forcing>,
    pub rotation: Option<[f64; 3]>,
    pub time: Time,
    pub statistics: Statistics,
    pub output: Output,
    pub reference: Vec<Reference>,
    pub precision: Precision,
    #[serde(default, deserialize_with = "scalars::by_name")]
    pub scalars: Vec<Scalar>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Solver {
    Spectral {
        truncation: Truncation,
        filter: Option<f64>,
        #[serde(default)]
        dealias: Dealias,
    },
    Compact {
        advection: Advection,
        pressure: Pressure,
        tolerance: f64,
    },
    Channel {
        pressure_gradient: Option<f64>,
        bulk_velocity: Option<f64>,
        dealias: bool,
        wall: Option<LogLaw>,
        #[serde(default)]
        top: Top,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Truncation {
    Spherical,
    Cubic,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Dealias {
    #[default]
    Padding,
    PhaseShift,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Advection {
    Divergence,
    SkewSymmetric,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Pressure {
    Iterative,
    Direct,
}

/// U/u_τ = ln(z/(z0 + exp(−κB) ν/u_τ))/κ
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub struct LogLaw {
    pub height: f64,
    pub kappa: f64,
    pub intercept: f64,
    pub roughness: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Top {
    #[default]
    Wall,
    FreeSlip,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Driving {
    PressureGradient(f64),
    BulkVelocity(f64),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Initial {
    Spectrum {
        table: Option<String>,
        column: Value,
        seed: u64,
        formula: Option<Formula>,
        velocity: Option<f64>,
        k_peak: Option<f64>,
    },
    TaylorGreen {
        velocity: f64,
        offset_seed: Option<u64>,
    },
    TurbulentChannel {
        seed: u64,
    },
    Field(FieldSource),
    Rest,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Forcing {
    Band { power: f64, k_max: f64 },
    Linear { power: Option<f64>, energy: Option<f64> },
    Random { power: f64, k_min: f64, k_max: f64, time_scale: f64, seed: u64 },
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Time {
    pub end: f64,
    pub cfl: Option<f64>,
    pub dt: Option<f64>,
    #[serde(default)]
    pub capped: bool,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Statistics {
    pub start: f64,
    #[serde(default)]
    pub heights: Vec<f64>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Output {
    pub times: Vec<f64>,
    pub every: Option<f64>,
    pub history_steps: u64,
    pub fields: bool,
    #[serde(default)]
    pub probes: Vec<[f64; 3]>,
    #[serde(default)]
    pub(super) planes: Vec<std::collections::BTreeMap<String, f64>>,
    checkpoint_every: String,
    keep: String,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged)]
pub enum Reference {
    Path(String),
    Described { path: String, label: Option<String>, columns: Option<Value> },
}

impl Solver {
    pub fn name(self) -> &'static str {
        match self {
            Self::Spectral { .. } => "spectral",
            Self::Compact { .. } => "compact",
            Self::Channel { .. } => "channel",
        }
    }
}

impl Output {
    /// Whether a run that has ended keeps only its tables.
    pub fn is_lean(&self) -> bool {
        self.keep == "tables"
    }

    pub fn checkpoint_seconds(&self) -> f64 {
        number::seconds(&self.checkpoint_every).unwrap_or(f64::INFINITY)
    }
}

impl Spec {
    pub fn size(&self) -> [usize; 3] {
        self.grid.map(|count| count as usize)
    }

    /// How many cells along its own axis each component of the velocity lies from its point.
    pub fn stagger(&self) -> f64 {
        if matches!(self.solver, Solver::Compact { .. }) { 0.5 } else { 0.0 }
    }

    /// The points along each axis. A channel's walls are at z = 0 and at its height.
    pub fn coordinates(&self) -> [Vec<f64>; 3] {
        [0, 1, 2].map(|axis| match axis == 2 && self.is_channel() {
            true => self.levels().iter().map(|z| (1.0 + z) * self.length_unit()).collect(),
            false => (0..self.grid[axis]).map(|index| f64::from(index) * self.spacing()[axis]).collect(),
        })
    }

    /// The CFL number up to which RK3 is stable for any flow: √3 over the largest wavenumber of advection.
    pub fn stable_cfl(&self) -> f64 {
        if self.stagger() > 0.0 { 0.8 } else { 0.55 }
    }

    pub fn driving(&self) -> Option<Driving> {
        let Solver::Channel { pressure_gradient, bulk_velocity, .. } = self.solver else { return None };
        pressure_gradient.map(Driving::PressureGradient).or(bulk_velocity.map(Driving::BulkVelocity))
    }

    pub fn is_channel(&self) -> bool {
        matches!(self.solver, Solver::Channel { .. })
    }

    /// The length after which the flow repeats along an axis. None between walls.
    pub fn period(&self, axis: usize) -> Option<f64> {
        (axis < self.periodic_axes()).then_some(self.domain[axis])
    }

    /// How many of x, y and z, in that order, are periodic.
    pub fn periodic_axes(&self) -> usize {
        if self.is_channel() { 2 } else { 3 }
    }

    pub fn is_spherical(&self) -> bool {
        matches!(self.solver, Solver::Spectral { truncation: Truncation::Spherical, .. })
    }

    pub fn shifts_phases(&self) -> bool {
        matches!(self.solver, Solver::Spectral { dealias: Dealias::PhaseShift, .. })
    }

    /// The divergence at which the pressure's iteration ends, if there is one.
    pub fn pressure_tolerance(&self) -> Option<f64> {
        if let Solver::Compact { pressure: Pressure::Iterative, tolerance, .. } = self.solver {
            Some(tolerance)
        } else {
            None
        }
    }

    /// The width of the explicit Gaussian filter, in grid spacings.
    pub fn explicit_filter(&self) -> Option<f64> {
        if let Solver::Spectral { filter, .. } = self.solver { filter } else { None }
    }

    /// The key and the value of each file or folder that a field is read from.
    pub fn field_sources(&self) -> impl Iterator<Item = (String, &FieldSource)> {
        let velocity =
            if let Initial::Field(source) = &self.initial { Some(("initial.path".to_owned(), source)) } else { None };
        velocity.into_iter().chain(self.scalars.iter().filter_map(|scalar| match &scalar.initial {
            scalars::ScalarStart::Field(source) => Some((scalar.key("initial.path"), &**source)),
            _ => None,
        }))
    }

    pub fn has_averages(&self) -> bool {
        self.is_channel() || self.forcing.is_some()
    }

    pub fn points(&self) -> u64 {
        self.grid.map(u64::from).iter().product()
    }

    pub fn spacing(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.domain[axis] / f64::from(self.grid[axis]))
    }

    /// The side that sets the unit of length on the device, and its length in that unit.
    fn reference_side(&self) -> (f64, f64) {
        if self.is_channel() {
            (self.domain[2], 2.0)
        } else {
            (self.domain.into_iter().fold(0.0, f64::max), std::f64::consts::TAU)
        }
    }

    /// The unit of length on the device: the channel's half-height, or the inverse of a box's smallest wavenumber.
    pub fn length_unit(&self) -> f64 {
        let (reference, units) = self.reference_side();
        reference / units
    }

    /// The sides of the domain in that unit. Domains of the same proportions get the same bits, and so the same
    /// kernels.
    pub fn scaled_domain(&self) -> [f64; 3] {
        let (reference, units) = self.reference_side();
        self.domain.map(|side| side / reference * units)
    }

    pub fn scaled_spacing(&self) -> [f64; 3] {
        let sides = self.scaled_domain();
        [0, 1, 2].map(|axis| sides[axis] / f64::from(self.grid[axis]))
    }

    /// The smallest wavenumber along each axis, in the inverse of that unit.
    pub fn lowest_wavenumbers(&self) -> [f64; 3] {
        self.scaled_domain().map(|side| std::f64::consts::TAU / side)
    }

    /// The shells that lie wholly within the sphere that every axis resolves.
    pub fn complete_shells(&self) -> u32 {
        let reach = |axis: usize| (f64::from(self.grid[axis]) / 2.0 - 0.5) * std::f64::consts::TAU / self.domain[axis];
        ((0..3).map(reach).fold(f64::INFINITY, f64::min) * self.length_unit() - 0.5 + 1e-9).floor() as u32
    }

    /// The first output time after `time`, or the end. Times closer than round-off count as one.
    pub fn next_output(&self, time: f64) -> f64 {
        let later = time * (1.0 + 1e-12);
        let listed = self.output.times.iter().copied().filter(|&listed| listed > later);
        let regular = self.output.every.map(|every| number::tidy(((later / every).floor() + 1.0) * every));
        listed.chain(regular).filter(|next| next * (1.0 + 1e-12) < self.time.end).fold(self.time.end, f64::min)
    }
}
