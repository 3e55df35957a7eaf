//! A member's wall model, in the device's units.

use super::Member;
use crate::engine::numerics::wall_laws::kader_intercept;
use crate::engine::solver::control::Settings;

impl Member {
    /// What the device holds for a scalar on the upper wall. On the lower one it is the negative.
    pub fn wall_value(&self, index: usize) -> f64 {
        let scalar = &self.case.spec.scalars[index];
        (scalar.conducted(1.0) - scalar.conducted(0.0)) / self.record.scales[index].unit
    }

    pub(super) fn with_walls(&self, mut settings: Settings) -> Settings {
        let (spec, length) = (&self.case.spec, self.case.spec.length_unit());
        let Some(law) = spec.wall_law() else { return settings };
        for index in 0..self.record.scales.len() {
            settings.wall_values[index] = self.wall_value(index);
            settings.kader_intercepts[index] =
                kader_intercept(law.height / spec.depth(), self.viscosity() / self.diffusivity(index));
        }
        Settings {
            matching_height: law.height / length,
            kappa: law.kappa,
            roughness: law.roughness / length,
            smooth_length: law.smooth_length(),
            matching_phase: libm::sincos(std::f64::consts::FRAC_PI_4 * law.height / length).into(),
            ..settings
        }
    }
}
