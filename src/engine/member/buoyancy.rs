//! The speeds that buoyancy gives a member, in the device's units.

use std::f64::consts::TAU;

use super::Member;
use crate::engine::spec::Scalar;

impl Member {
    /// The acceleration for each unit of a scalar on the device. It is 0 for one that the member does not have.
    pub fn buoyancy(&self, index: usize) -> f64 {
        let Some(scale) = self.record.scales.get(index) else { return 0.0 };
        let acceleration = self.spec.scalars[index].buoyancy.unwrap_or_default() * scale.unit;
        acceleration * self.time_unit() / self.record.velocity_unit
    }

    /// The speed that the scalars' buoyancy at the start can give over one unit of length.
    pub fn free_fall(&self) -> f64 {
        let scales = self.record.scales.iter().enumerate();
        scales.map(|(index, scale)| self.buoyancy(index).abs() * scale.peak).sum::<f64>().sqrt()
    }

    /// N where the mean profiles of a channel's start are steepest.
    pub fn starting_buoyancy_frequency(&self) -> f64 {
        let scales = self.record.scales.iter().enumerate();
        scales.map(|(index, scale)| self.buoyancy(index).abs() * scale.slope).sum::<f64>().sqrt()
    }

    /// That of free fall, or the speed that convection reaches in a side of a box whose mean gradient is not stable.
    pub fn buoyant_speed(&self) -> f64 {
        // A gradient that is tilted or top-heavy lets a disturbance grow, at the square root of this rate.
        let growth_square = |scalar: &Scalar| {
            let [x, y, z] = scalar.gradient?.map(|part| part * scalar.buoyancy.unwrap_or_default());
            Some(x.hypot(y) + (-z).max(0.0))
        };
        let growth_rate = self.spec.scalars.iter().filter_map(growth_square).sum::<f64>().sqrt() * self.time_unit();
        self.free_fall().max(growth_rate * TAU)
    }
}
