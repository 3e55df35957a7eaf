//! A scalar that the flow carries.

use serde::Deserialize;

use super::Formula;
use crate::engine::numerics::sampling::even_points;

pub const MOST_SCALARS: usize = 4;
/// The times at which the range of a wall's value is judged.
const RANGE_SAMPLES: u32 = 64;

#[derive(Clone, Debug)]
pub struct Scalar {
    pub name: String,
    pub diffusion: Diffusion,
    /// The mean gradient α of a box.
    pub gradient: Option<[f64; 3]>,
    /// A source that is uniform and steady. Any other is the `source_formula`.
    pub source: f64,
    pub source_formula: Option<Formula>,
    /// What holds at a channel's lower and upper end.
    pub walls: [ScalarWall; 2],
    /// Whether the case gives those, and does not leave them to their defaults.
    pub names_walls: bool,
    /// The acceleration along +z for each unit of it.
    pub buoyancy: Option<f64>,
    pub initial: ScalarStart,
    /// The factor on its subgrid flux, whose kind is in the model.
    pub flux_factor: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ScalarWall {
    Value(Formula),
    /// Along +z.
    Flux(Formula),
}

impl ScalarWall {
    pub fn insulated() -> Self {
        Self::Flux(Formula::constant(0.0))
    }

    pub fn given(&self) -> &Formula {
        let (Self::Value(given) | Self::Flux(given)) = self;
        given
    }

    pub fn value(&self) -> Option<&Formula> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    pub fn flux(&self) -> Option<&Formula> {
        if let Self::Flux(flux) = self { Some(flux) } else { None }
    }

    pub fn is_insulated(&self) -> bool {
        *self == Self::insulated()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Diffusion {
    Diffusivity(f64),
    Prandtl(f64),
}

/// A field or a formula is supplied beside the case.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum ScalarStart {
    Zero,
    Field,
    Formula,
    TurbulentChannel,
    Uniform { value: f64 },
}

impl Scalar {
    pub fn diffusivity(&self, viscosity: f64) -> f64 {
        match self.diffusion {
            Diffusion::Diffusivity(diffusivity) => diffusivity,
            Diffusion::Prandtl(prandtl) => viscosity / prandtl,
        }
    }

    /// The dotted name of one of its keys, for messages. With no key it is that of the scalar itself.
    pub fn key(&self, key: &str) -> String {
        if key.is_empty() { format!("scalars.{}", self.name) } else { format!("scalars.{}.{key}", self.name) }
    }

    pub fn holds_a_value(&self) -> bool {
        self.walls.iter().any(|wall| wall.value().is_some())
    }

    /// Whether its walls can differ, and conduct it from one to the other.
    pub fn may_conduct(&self) -> bool {
        let [lower, upper] = &self.walls;
        let are_level = lower == upper && lower.value().is_some();
        !lower.is_insulated() && !upper.is_insulated() && !are_level
    }

    /// Its values on the walls at time 0. A wall with a flux takes that of the other, or else 0.
    pub fn wall_values(&self) -> [f64; 2] {
        let [lower, upper] = self.walls.each_ref().map(|wall| wall.value().map(|value| value.at_time(0.0)));
        [lower.or(upper), upper.or(lower)].map(Option::unwrap_or_default)
    }

    /// The line between those values, at a height from −1 to 1.
    pub fn conducted(&self, z: f64) -> f64 {
        let [lower, upper] = self.wall_values();
        0.5 * (lower * (1.0 - z) + upper * (1.0 + z))
    }

    /// The largest magnitude of its source.
    pub fn largest_source(&self) -> f64 {
        self.source_formula.as_ref().map_or(self.source.abs(), |formula| formula.largest)
    }

    /// The largest magnitude of a flux that is given on a wall.
    pub fn largest_flux(&self) -> f64 {
        self.walls.iter().filter_map(ScalarWall::flux).map(|flux| flux.largest).fold(0.0, f64::max)
    }

    /// How far apart the values on its walls come to lie until `end`, among themselves and over time.
    pub fn wall_range(&self, end: f64) -> f64 {
        let mut least = f64::INFINITY;
        let mut most = f64::NEG_INFINITY;
        for value in self.walls.iter().filter_map(ScalarWall::value) {
            for share in even_points(RANGE_SAMPLES).map(|point| point[0]).chain([0.0, 1.0]) {
                least = least.min(value.at_time(share * end));
                most = most.max(value.at_time(share * end));
            }
        }
        (most - least).max(0.0)
    }
}
