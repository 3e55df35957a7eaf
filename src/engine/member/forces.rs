//! A member's forcing, rotation and buoyancy, in the device's units.

use super::Member;
use crate::case::{Forcing, Scalar};
use crate::engine::solver::control::Settings;

/// The longest step, in correlation times of a random force. Its power is then right to 1 %.
const RANDOM_NUMBER: f64 = 0.3;

impl Member {
    /// The acceleration for each unit of a scalar on the device.
    fn buoyancy(&self, index: usize) -> f64 {
        let own = self.case.spec.scalars[index].buoyancy.unwrap_or_default() * self.record.scales[index].unit;
        own * self.time_unit() / self.record.velocity_unit
    }

    /// The speed that the scalars' buoyancy at the start can give over one unit of length, in the device's units.
    pub(super) fn free_fall(&self) -> f64 {
        (self
            .record
            .scales
            .iter()
            .enumerate()
            .map(|(index, scale)| self.buoyancy(index).abs() * scale.peak)
            .sum::<f64>())
        .sqrt()
    }

    /// The same, or the speed that convection reaches in a side of the box, where a mean gradient is not one of stable rest.
    pub(super) fn buoyant_speed(&self) -> f64 {
        let growth_square = |scalar: &Scalar| {
            let [x, y, z] = scalar.gradient?.map(|part| part * scalar.buoyancy.unwrap_or_default());
            Some(x.hypot(y) + (-z).max(0.0))
        };
        let growth = self.case.spec.scalars.iter().filter_map(growth_square).sum::<f64>().sqrt() * self.time_unit();
        self.free_fall().max(growth * std::f64::consts::TAU)
    }

    pub(super) fn with_forces(&self, mut settings: Settings) -> Settings {
        let (spec, time) = (&self.case.spec, self.time_unit());
        settings.rotation = spec.rotation.unwrap_or_default().map(|part| part * time);
        (0..self.record.scales.len()).for_each(|index| settings.buoyancies[index] = self.buoyancy(index));
        // Fluid at rest must not fall through a cell within one step.
        let finest = spec.scaled_spacing().into_iter().fold(f64::INFINITY, f64::min);
        settings.least_rate = settings.least_rate.max(2.0 * self.free_fall() / finest.sqrt());
        match spec.forcing {
            Some(Forcing::Linear { energy: Some(energy), .. }) => {
                settings.held_energy = energy / self.record.velocity_unit.powi(2)
            }
            Some(Forcing::Random { time_scale, seed, .. }) => {
                settings.time_scale = time_scale / time;
                // Each mode has six real parts, of which the projection keeps four.
                settings.noise = (settings.drive / settings.time_scale / (4.0 * spec.band_modes() as f64)).sqrt();
                settings.seed = [0, 16, 32, 48].map(|shift| f64::from((seed >> shift) as u16));
                settings.least_rate = settings.least_rate.max(settings.cfl / (RANDOM_NUMBER * settings.time_scale));
            }
            _ => {}
        }
        settings
    }
}
