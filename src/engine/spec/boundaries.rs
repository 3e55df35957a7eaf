//! What a channel's ends and forces make of its flow: its symmetry, its shear, and whether it can be steady.

use serde::Deserialize;

use super::{Driving, Initial, Scalar, ScalarWall, Spec};
use crate::engine::structure::{Basis, ChannelScheme};

/// The fluxes and the source of a scalar balance if their sum is below this share of their sizes.
const BALANCE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub struct Sponge {
    /// The height above which it acts.
    pub from: f64,
    /// Its rate at the top.
    pub rate: f64,
}

/// How a scalar's departure from the mean of its walls compares with its mirror image.
#[derive(Clone, Copy, Default)]
struct Parity {
    may_be_even: bool,
    may_be_odd: bool,
}

impl Scalar {
    fn parity(&self) -> Parity {
        let [lower, upper] = self.walls.each_ref().map(|wall| wall.given().as_constant());
        let (Some(lower), Some(upper), None) = (lower, upper, &self.source_formula) else { return Parity::default() };
        match &self.walls {
            [ScalarWall::Value(_), ScalarWall::Value(_)] => {
                Parity { may_be_even: lower == upper, may_be_odd: self.source == 0.0 }
            }
            // Between insulated walls the start alone decides.
            [ScalarWall::Flux(_), ScalarWall::Flux(_)] if lower != 0.0 => {
                Parity { may_be_even: lower == -upper, may_be_odd: lower == upper && self.source == 0.0 }
            }
            _ => Parity::default(),
        }
    }

    fn is_lifting(&self) -> bool {
        self.buoyancy.is_some_and(|buoyancy| buoyancy != 0.0)
    }

    /// Whether it leaves the two halves of a channel alike.
    fn is_symmetric(&self) -> bool {
        let Parity { may_be_even, may_be_odd } = self.parity();
        may_be_odd || (may_be_even && !self.is_lifting())
    }

    /// Whether its walls and its source allow it a steady state in a channel of this height.
    pub fn can_be_steady(&self, height: f64) -> bool {
        let mut formulas = self.walls.iter().map(ScalarWall::given).chain(&self.source_formula);
        if formulas.any(|formula| formula.changes_in_time()) {
            return false;
        }
        if self.holds_a_value() {
            return true;
        }
        let [lower, upper] = self.walls.each_ref().map(|wall| wall.given().at_time(0.0));
        let gain = lower - upper + self.source * height;
        self.source_formula.is_none() && gain.abs() < BALANCE * (lower.abs() + upper.abs())
    }

    /// Whether it has a steady value on each wall, and no flux through a free-slip end.
    fn has_plain_walls(&self, are_walls: [bool; 2]) -> bool {
        let is_plain = |(wall, is_wall): (&ScalarWall, bool)| {
            if is_wall { wall.value().is_some_and(|value| value.as_constant().is_some()) } else { wall.is_insulated() }
        };
        self.walls.iter().zip(are_walls).all(is_plain)
    }
}

impl Spec {
    /// Completes a channel's scheme with what follows from the rest of the case.
    pub fn completed_scheme(&self, given: ChannelScheme) -> ChannelScheme {
        let are_walls = given.are_walls;
        let has_plain_scalars = self.scalars.iter().all(|scalar| scalar.has_plain_walls(are_walls));
        let has_plain_ends = has_plain_scalars && self.wall_velocity.is_none();
        let is_free = are_walls == [false; 2] && !self.scalars.iter().any(|scalar| scalar.names_walls);
        let basis = if self.wall_law.is_some() || is_free {
            Basis::Cosines
        } else if are_walls == [true; 2] && has_plain_ends {
            Basis::Clamped
        } else {
            Basis::OpenEnded
        };
        let has_forces = !self.forces.is_empty() || self.sponge.is_some() || self.volume_formulas().next().is_some();
        let has_plain_law = self.wall_law.is_none_or(|law| law.heat_roughness.is_none());
        let is_plain = basis != Basis::OpenEnded && are_walls[0] && has_plain_ends && has_plain_law && !has_forces;
        ChannelScheme { basis, is_plain, ..given }
    }

    fn has_lifting_scalar(&self) -> bool {
        self.scalars.iter().any(Scalar::is_lifting)
    }

    /// Whether a pressure gradient, a flow rate, a wind, a sliding wall or a formula sets a channel's mean flow going.
    pub fn drives_mean_flow(&self) -> bool {
        let is_driven = match self.driving {
            Some(Driving::PressureGradient(drive) | Driving::BulkVelocity(drive)) => drive != 0.0,
            Some(Driving::Geostrophic(wind)) => wind != [0.0; 2],
            None => false,
        };
        let is_pushed = self.force_formulas.as_ref().is_some_and(|[x, y, _]| x.largest + y.largest > 0.0);
        is_driven || is_pushed || self.wall_speed() > 0.0
    }

    /// Whether the mean flow rubs on a wall, so that there are wall units. An undriven flow may do so as it decays.
    pub fn has_wall_units(&self) -> bool {
        let decays = !self.has_lifting_scalar() && !matches!(self.initial, Initial::Rest);
        self.solver.wall_count() > 0 && (self.drives_mean_flow() || decays)
    }

    /// Whether a channel's statistics are the mean of its two halves.
    pub fn folds_halves(&self) -> bool {
        if self.solver.wall_count() < 2 {
            return false;
        }
        let [about_x, about_y, _] = self.rotation();
        let has_even_forces = about_x == 0.0 && about_y == 0.0 && self.sponge.is_none() && self.forcing.is_none();
        let is_symmetric = has_even_forces && self.wall_speed() == 0.0 && self.scalars.iter().all(Scalar::is_symmetric);
        // Convection is read from wall to wall, as it has no wall units.
        let is_convection = self.has_lifting_scalar() && !self.drives_mean_flow();
        self.solver.is_plain_channel() || (is_symmetric && !is_convection)
    }

    /// Whether a channel's flow can settle to a state that is steady on average.
    pub fn can_be_steady(&self) -> bool {
        let mut lifting = self.scalars.iter().filter(|scalar| scalar.is_lifting());
        self.solver.wall_count() > 0
            && self.force_formulas.iter().flatten().all(|formula| !formula.changes_in_time())
            && lifting.all(|scalar| scalar.can_be_steady(self.domain[2]))
    }
}
