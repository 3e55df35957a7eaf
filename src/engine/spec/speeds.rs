//! The speeds that a case will bring about, roughly and in its own units. They set the device's unit of velocity.

use super::{Driving, Forcing, Scalar, Spec};

/// The nearest power of two. A size that was found by sampling then hardly depends on where the samples lay.
pub fn coarsely(size: f64) -> f64 {
    if size.is_normal() { libm::exp2(libm::log2(size).round()) } else { 0.0 }
}

impl Spec {
    /// That of the faster wall.
    pub fn wall_speed(&self) -> f64 {
        self.wall_velocity.iter().flatten().map(|&[u, v]| libm::hypot(u, v)).fold(0.0, f64::max)
    }

    /// The largest component of a force from formulas.
    pub fn largest_force(&self) -> f64 {
        coarsely(self.force_formulas.iter().flatten().map(|formula| formula.largest).fold(0.0, f64::max))
    }

    /// That of free fall under what a scalar's walls and source keep up. It is 0 where they only stratify the fluid.
    fn convective_speed(&self, scalar: &Scalar) -> f64 {
        let buoyancy = scalar.buoyancy.unwrap_or_default();
        let height = self.domain[2];
        let has_uneven_source = self.is_channel() || scalar.source_formula.is_some();
        let from_source = if has_uneven_source { scalar.largest_source() * height } else { 0.0 };
        let flux = coarsely(scalar.largest_flux() + from_source);

        let [lower, upper] = scalar.wall_values();
        let changes = scalar.walls.iter().any(|wall| wall.given().changes_in_time());
        let lift = if changes {
            buoyancy.abs() * coarsely(scalar.wall_range(self.time.end))
        } else {
            (buoyancy * (lower - upper)).max(0.0)
        };
        (lift * height).sqrt().max(libm::cbrt(buoyancy.abs() * flux * height))
    }

    /// That of its driving, its forcing, its walls or its convection. It is 0 where there is none of those.
    pub fn driven_speed(&self) -> f64 {
        let of_driving = match (self.driving, self.forcing) {
            (Some(Driving::PressureGradient(gradient)), _) => (gradient.abs() * self.depth()).sqrt(),
            (Some(Driving::BulkVelocity(bulk)), _) => bulk.abs(),
            (Some(Driving::Geostrophic([u, v])), _) => libm::hypot(u, v),
            (None, Some(Forcing::Linear { energy: Some(energy), .. })) => (2.0 * energy).sqrt(),
            (None, forcing) => {
                forcing.and_then(Forcing::power).map_or(0.0, |power| (power * self.length_unit()).cbrt())
            }
        };
        let of_force = (self.largest_force() * self.length_unit()).sqrt();
        let of_convection = self.scalars.iter().map(|scalar| self.convective_speed(scalar)).fold(0.0, f64::max);
        of_driving.max(of_force).max(self.wall_speed()).max(of_convection)
    }
}
