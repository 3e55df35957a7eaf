//! What drives a channel, and the flow that the laws of its walls give.

use std::f64::consts::E;

use serde::Deserialize;

use super::Spec;
use crate::engine::numerics::wall_laws;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Driving {
    PressureGradient(f64),
    BulkVelocity(f64),
    /// The pressure gradient that balances the Coriolis force of this wind.
    Geostrophic([f64; 2]),
}

/// U/u_τ = ln(z/(z0 + exp(−κB) ν/u_τ))/κ
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub struct LogLaw {
    pub height: f64,
    pub kappa: f64,
    pub intercept: f64,
    pub roughness: f64,
    /// The scalars' own roughness length. Without one they follow Kader's law.
    pub heat_roughness: Option<f64>,
    /// In stable air, the slopes of φ_m and φ_h against z/L.
    #[serde(default = "usual_slopes")]
    pub stable: [f64; 2],
}

/// Those of Beare et al. (2006).
pub fn usual_slopes() -> [f64; 2] {
    [4.8, 7.8]
}

impl LogLaw {
    /// exp(−κB), which is a smooth wall's roughness length in wall units.
    pub fn smooth_length(&self) -> f64 {
        libm::exp(-self.kappa * self.intercept)
    }

    /// U⁺ at the height at which a smooth wall has this z⁺.
    pub fn velocity(&self, z_plus: f64) -> f64 {
        (libm::log(z_plus) / self.kappa + self.intercept).max(0.0)
    }

    /// The z⁺ at which a smooth wall has the velocity that this one has at `height`. `viscous` is ν/u_τ.
    pub fn smooth_height(&self, height: f64, viscous: f64) -> f64 {
        height / (viscous + self.roughness / self.smooth_length())
    }
}

impl Spec {
    /// A wall model's matching height over δ.
    pub fn matching_share(&self) -> Option<f64> {
        self.wall_law.map(|law| law.height / self.depth())
    }

    /// Whether it is a channel on Legendre's points.
    pub fn has_resolved_walls(&self) -> bool {
        self.is_channel() && !self.solver.has_even_planes()
    }

    /// δ, the distance from the wall to the centre or to a free-slip top.
    pub fn depth(&self) -> f64 {
        self.domain[2] / 2.0 * self.solver.depth()
    }

    /// The planes of a channel, between −1 and 1.
    pub fn levels(&self) -> Vec<f64> {
        self.solver.column(self.size()[2]).nodes
    }

    /// The friction velocity that a turbulent channel will settle to, if it has a wall to rub on.
    pub fn friction_velocity(&self) -> Option<f64> {
        if self.solver.wall_count() == 0 {
            return None;
        }
        let of_driving = match self.driving? {
            Driving::PressureGradient(gradient) => (gradient.abs() * self.depth()).sqrt(),
            Driving::BulkVelocity(bulk) => self.friction_under(bulk.abs()),
            Driving::Geostrophic([u, v]) => self.friction_under(libm::hypot(u, v)),
        };
        let [lower, upper] = self.wall_velocity.unwrap_or_default();
        let sliding = 0.5 * libm::hypot(upper[0] - lower[0], upper[1] - lower[1]);
        Some(of_driving.max(self.friction_under(sliding)))
    }

    /// That under a stream of this mean speed.
    fn friction_under(&self, speed: f64) -> f64 {
        let depth = self.depth();
        let Some(law) = self.wall_law else {
            // Re_τ = 0.09 Re^0.88 (Pope 2000, section 7.1), and never less than the laminar value.
            let reynolds = 2.0 * speed * depth / self.viscosity;
            return (0.09 * reynolds.powf(0.88)).max((1.5 * reynolds).sqrt()) * self.viscosity / depth;
        };
        // The law has its mean at δ/e. Its U⁺ there hardly depends on u_τ, so a few rounds settle both.
        let mut friction = speed / 20.0;
        for _ in 0..20 {
            let bulk_plus = law.velocity(law.smooth_height(depth / E, self.viscosity / friction));
            friction = speed / bulk_plus.max(5.0);
        }
        friction
    }

    /// The z⁺ of a smooth wall that goes with this share of δ, under this friction velocity.
    pub fn smooth_height(&self, share: f64, friction: f64) -> f64 {
        match self.wall_law {
            Some(law) => law.smooth_height(share * self.depth(), self.viscosity / friction),
            None => share * self.depth() * friction / self.viscosity,
        }
    }

    /// The U⁺ that is expected of a turbulent channel at this share of δ.
    pub fn expected_velocity(&self, share: f64) -> f64 {
        let z_plus = self.smooth_height(share, self.friction_velocity().unwrap_or_default());
        match self.wall_law {
            Some(law) => law.velocity(z_plus),
            None => wall_laws::reichardt(z_plus),
        }
    }
}
