//! A scalar that the flow carries.

use serde::Deserialize;

pub const MOST_SCALARS: usize = 4;

#[derive(Clone, Debug)]
pub struct Scalar {
    pub name: String,
    pub diffusion: Diffusion,
    /// The mean gradient α of a box.
    pub gradient: Option<[f64; 3]>,
    pub source: f64,
    /// The values at a channel's lower and upper wall.
    pub walls: Option<[f64; 2]>,
    /// The acceleration along +z for each unit of it.
    pub buoyancy: Option<f64>,
    pub initial: ScalarStart,
    /// The factor on its subgrid flux, whose kind is in the model.
    pub flux_factor: f64,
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

    /// The line between its wall values, at a height from −1 to 1.
    pub fn conducted(&self, z: f64) -> f64 {
        let [lower, upper] = self.walls.unwrap_or_default();
        0.5 * (lower * (1.0 - z) + upper * (1.0 + z))
    }
}
