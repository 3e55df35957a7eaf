//! The means of a channel's flow over each plane, and the stresses and wall units that follow from them.

use std::ops::Index;

use super::section::Section;
use crate::engine::measurement::profile_lanes::QUADS;
use crate::engine::measurement::profile_lanes::Term::{self, Convection, MeanShear, Tau13, Uw, WallStress};
use crate::engine::measurement::profiles::{Z, Z_PLUS};
use crate::engine::results::Table;

/// The weight of the subgrid part in a sum that includes it.
pub const WITH_SUBGRID: f64 = 1.0;
/// Its weight in a sum that does not.
pub const RESOLVED_ONLY: f64 = 0.0;

/// The means over one plane, indexed by `Term`.
pub struct PlaneTerms<'a>(&'a [f64]);

impl Index<Term> for PlaneTerms<'_> {
    type Output = f64;

    fn index(&self, term: Term) -> &f64 {
        &self.0[term as usize]
    }
}

/// The means over all planes for one span of time, in the device's units.
pub struct PlaneMeans<'a> {
    values: &'a [f64],
    pub section: &'a Section,
    /// u_τ, with the sign of the wall stress.
    pub friction_velocity: f64,
}

impl<'a> PlaneMeans<'a> {
    pub fn new(values: &'a [f64], section: &'a Section) -> Self {
        // The stresses from which u_τ follows do not depend on it.
        let mut means = Self { values, section, friction_velocity: f64::NAN };
        let wall_stresses = section.wall_fluxes(&means.term(WallStress), &means.total_shear_stress());
        let wall_stress = wall_stresses.iter().sum::<f64>() / section.walls as f64;
        means.friction_velocity = wall_stress.abs().sqrt().copysign(wall_stress);
        means
    }

    /// A value in each plane, from its terms.
    pub fn each(&self, value: impl Fn(PlaneTerms) -> f64) -> Vec<f64> {
        self.values.chunks(4 * QUADS).map(PlaneTerms).map(value).collect()
    }

    /// One term in each plane.
    pub fn term(&self, term: Term) -> Vec<f64> {
        self.each(|plane| plane[term])
    }

    /// ⟨τ13⟩, as the mean flow feels it.
    pub fn subgrid_stress(&self) -> Vec<f64> {
        self.section.felt(self.term(Tau13))
    }

    /// ⟨u′w′⟩, plus so much of ⟨τ13⟩.
    pub fn turbulent_stress(&self, subgrid_weight: f64) -> Vec<f64> {
        let resolved = self.section.advected(self.term(Uw), &self.term(Convection));
        let parts = resolved.iter().zip(self.subgrid_stress());
        parts.map(|(resolved, subgrid)| resolved + subgrid_weight * subgrid).collect()
    }

    /// ν dU/dz − ⟨u′w′⟩ − ⟨τ13⟩, plus the stress that a wall model carries.
    pub fn total_shear_stress(&self) -> Vec<f64> {
        let turbulent = self.turbulent_stress(WITH_SUBGRID);
        self.section.downward_flux(self.section.viscosity, &self.term(MeanShear), &turbulent, &self.term(WallStress))
    }

    /// u_τ², with the sign of the wall stress.
    pub fn wall_stress(&self) -> f64 {
        self.friction_velocity * self.friction_velocity.abs()
    }

    pub fn re_tau(&self) -> f64 {
        self.friction_velocity.abs() * self.section.depth / self.section.viscosity
    }

    /// z⁺ in each row of a profile.
    pub fn heights_plus(&self) -> Vec<f64> {
        self.section.heights().iter().take(self.section.rows()).map(|z| z * self.re_tau()).collect()
    }

    /// A table with the columns z and z⁺.
    pub fn table_of_heights(&self) -> Table {
        let mut table = Table::default();
        table.set_column(Z, self.section.heights().into_iter().take(self.section.rows()));
        table.set_column(Z_PLUS, self.heights_plus());
        table
    }
}
