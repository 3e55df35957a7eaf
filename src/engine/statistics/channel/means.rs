//! The means of a channel's flow over each plane, and the stresses and wall units that follow from them.

use std::ops::Index;

use super::section::Section;
use crate::engine::measurement::further_lanes::{self, Further};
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
    /// Those of `further_lanes`. A plain channel has none.
    further: &'a [f64],
    pub section: &'a Section,
    /// The stress along x and y that the flow exerts on the lower and on the upper end.
    pub end_stresses: [[f64; 2]; 2],
    /// u_τ, with the sign of the stream. It is NaN without wall units.
    pub friction_velocity: f64,
}

impl<'a> PlaneMeans<'a> {
    /// How many values it takes.
    pub fn lanes(section: &Section) -> usize {
        let further_quads = if section.solver.is_plain_channel() { 0 } else { further_lanes::ALL_QUADS };
        4 * (QUADS + further_quads) * section.planes()
    }

    /// `values` begins with the profile's lanes of all planes, and then any further ones.
    pub fn new(values: &'a [f64], section: &'a Section) -> Self {
        let (values, further) = values[..Self::lanes(section)].split_at(4 * QUADS * section.planes());
        // The stresses from which u_τ follows do not depend on it.
        let mut means = Self { values, further, section, end_stresses: [[0.0; 2]; 2], friction_velocity: f64::NAN };
        // The lanes of a free-slip end hold no stress.
        let is_free = section.solver.are_walls().map(|is_wall| !is_wall);
        let along_x = section.end_fluxes(&means.term(WallStress), &means.total_shear_stress(), is_free);
        let along_y = section.end_fluxes(&means.further(Further::CrossStress), &means.total_cross_stress(), is_free);
        means.end_stresses = [0, 1].map(|end| [along_x[end], along_y[end]]);

        let walls = section.solver.wall_count() as f64;
        let stress = if section.solver.is_plain_channel() {
            (along_x[0] + along_x[1]) / walls
        } else {
            section.direction * (means.stress_on(0) + means.stress_on(1)) / walls
        };
        if section.case_units.is_none() {
            means.friction_velocity = stress.abs().sqrt().copysign(stress);
        }
        means
    }

    /// The magnitude of the stress on an end.
    pub fn stress_on(&self, end: usize) -> f64 {
        let [along_x, along_y] = self.end_stresses[end];
        along_x.hypot(along_y)
    }

    /// The unit of the intensities and the stresses: u_τ, or without wall units the case's own.
    pub fn speed_unit(&self) -> f64 {
        self.section.case_units.map_or(self.friction_velocity, |[speed, _]| speed)
    }

    /// One of the further lanes in each plane. They are zero in a plain channel.
    pub fn further_lane(&self, lane: usize) -> Vec<f64> {
        let stride = 4 * further_lanes::ALL_QUADS;
        (0..self.section.planes())
            .map(|plane| self.further.get(plane * stride + lane).copied().unwrap_or_default())
            .collect()
    }

    pub fn further(&self, term: Further) -> Vec<f64> {
        self.further_lane(term as usize)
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

    /// ⟨v′w′⟩ + ⟨τ23⟩
    pub fn turbulent_cross_stress(&self) -> Vec<f64> {
        let resolved = self.section.advected(self.further(Further::Vw), &self.further(Further::CrossConvection));
        let parts = resolved.iter().zip(self.section.felt(self.further(Further::Tau23)));
        parts.map(|(resolved, subgrid)| resolved + subgrid).collect()
    }

    /// As `total_shear_stress`, along y.
    pub fn total_cross_stress(&self) -> Vec<f64> {
        let section = self.section;
        let turbulent = self.turbulent_cross_stress();
        let ends = self.further(Further::CrossStress);
        section.downward_flux(section.viscosity, &self.further(Further::CrossShear), &turbulent, &ends)
    }

    /// The square of `speed_unit`, with its sign.
    pub fn stress_unit(&self) -> f64 {
        self.speed_unit() * self.speed_unit().abs()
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
