//! What drives a box, and what else acts on the flow.

use serde::Deserialize;

use super::{Formula, ScalarWall, Spec};
use crate::engine::numerics::exact::Exact;
use crate::engine::structure::{Band, Stirring};

/// A band is widened by this share, so that it holds a mode that lies on its edge.
const EDGE_MARGIN: f64 = 1e-5;
/// Beyond any grid, in the device's units.
const HIGHEST_EDGE: f64 = 1e9;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Forcing {
    Band {
        power: f64,
        k_max: f64,
    },
    Linear {
        power: Option<f64>,
        energy: Option<f64>,
        k_max: Option<f64>,
    },
    Random {
        power: f64,
        k_min: f64,
        k_max: f64,
        time_scale: f64,
        seed: u64,
    },
    /// Its components are the case's `force_formulas`.
    Formula,
}

/// One of `parts::forces::FORCES` that acts in a case.
#[derive(Clone, Debug)]
pub struct LocalForce {
    pub name: &'static str,
    /// The numbers that the case gives it, in the order of its parameters and in the case's units.
    pub values: Vec<f64>,
    /// The fastest rate at which it changes the velocity, in the case's units. It limits the step.
    pub rate: f64,
    /// Whether it acts on a uniform flow, in whose frame a box then cannot step.
    pub moves_mean: bool,
    pub is_anisotropic: bool,
}

impl Forcing {
    /// The power that it aims at, if it does.
    pub fn power(self) -> Option<f64> {
        match self {
            Self::Band { power, .. } | Self::Random { power, .. } => Some(power),
            Self::Linear { power, .. } => power,
            Self::Formula => None,
        }
    }
}

impl Spec {
    fn band(&self, low: f64, high: f64) -> Band {
        let edge = |k: f64| Exact((k * self.length_unit()).min(HIGHEST_EDGE));
        Band { low: edge(low * (1.0 - EDGE_MARGIN)), high: edge(high * (1.0 + EDGE_MARGIN)) }
    }

    pub fn stirring(&self) -> Option<Stirring> {
        Some(match self.forcing? {
            Forcing::Band { k_max, .. } => Stirring::Band(self.band(0.0, k_max)),
            Forcing::Linear { energy, k_max, .. } => {
                Stirring::Linear { holds_energy: energy.is_some(), band: k_max.map(|k_max| self.band(0.0, k_max)) }
            }
            Forcing::Formula => Stirring::Formula,
            Forcing::Random { k_min, k_max, .. } => Stirring::Random(self.band(k_min, k_max)),
        })
    }

    /// The upper edge of the band that a forcing amplifies, in the device's units.
    pub fn amplified_edge(&self) -> Option<f64> {
        self.stirring()?.amplified_edge()
    }

    /// The formulas that act throughout the volume: those of the force, and those of the scalars' sources.
    pub fn volume_formulas(&self) -> impl Iterator<Item = &Formula> {
        let of_sources = self.scalars.iter().filter_map(|scalar| scalar.source_formula.as_ref());
        self.force_formulas.iter().flatten().chain(of_sources)
    }

    /// Those, and what is given on the walls.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let on_walls = self.scalars.iter().flat_map(|scalar| &scalar.walls).map(ScalarWall::given);
        self.volume_formulas().chain(on_walls)
    }

    /// Ω, which is zero if the case gives none.
    pub fn rotation(&self) -> [f64; 3] {
        let given = self.forces.iter().find(|force| force.name == "rotation");
        given.map_or([0.0; 3], |force| [0, 1, 2].map(|axis| force.values[axis]))
    }

    /// How many modes a random force acts on, counting both of each conjugate pair.
    pub fn random_modes(&self) -> u64 {
        let Some(Stirring::Random(band)) = self.stirring() else { return 0 };
        let [reach_x, reach_y, reach_z] = self.mesh().reach(band.high.0).map(i64::from);
        let [step_x, step_y, step_z] = self.mesh().lowest_wavenumbers();
        // Those on one line along z that lie within a sphere. `across` is kx² + ky² of the line.
        let within = |radius: f64, across: f64| {
            let rest = radius * radius - across;
            if rest >= 0.0 { 2 * reach_z.min((rest.sqrt() / step_z) as i64) + 1 } else { 0 }
        };
        let mut count = 0;
        for x in -reach_x..=reach_x {
            for y in -reach_y..=reach_y {
                let across = (x as f64 * step_x).powi(2) + (y as f64 * step_y).powi(2);
                count += within(band.high.0, across) - within(band.low.0, across);
            }
        }
        count.max(0) as u64
    }

    pub fn is_buoyant(&self) -> bool {
        self.scalars.iter().any(|scalar| scalar.buoyancy.is_some())
    }

    /// Whether a force singles out a direction in a box.
    pub fn is_anisotropic(&self) -> bool {
        !self.is_channel() && self.forces.iter().any(|force| force.is_anisotropic)
    }

    /// Whether nothing acts on the mean flow, so that the solver can step in its frame.
    pub fn keeps_mean_flow(&self) -> bool {
        // A formula is fixed in space.
        let has_formulas = self.volume_formulas().next().is_some();
        !self.is_channel() && !has_formulas && self.forces.iter().all(|force| !force.moves_mean)
    }
}
