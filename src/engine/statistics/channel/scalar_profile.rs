//! The means of one of a channel's scalars over one span of time, and the fluxes and units that follow from them.

use super::means::{PlaneMeans, WITH_SUBGRID};
use super::section::Section;
use crate::engine::measurement::further_lanes::{FIRST_SOURCE, FIRST_SURFACE_VALUE};
use crate::engine::measurement::scalar_lanes::Moment;
use crate::engine::member::Member;
use crate::engine::member::scalars::Moments;
use crate::engine::results::convergence::largest;
use crate::engine::spec::Scalar;

/// The flux of a scalar into the ends that are not insulated. A sign is 1 where an end takes the scalar in.
pub struct FluxIntoWalls {
    /// That of the lowest such end.
    pub lower_sign: f64,
    /// That of the highest.
    pub upper_sign: f64,
    /// The mean of their magnitudes. It is NaN if there is none.
    pub size: f64,
}

/// It is in the device's units. Where the halves are folded, each is measured from its own wall.
pub struct ScalarProfile<'a> {
    pub member: &'a Member,
    pub index: usize,
    pub scalar: &'a Scalar,
    pub section: &'a Section,
    pub flow: &'a PlaneMeans<'a>,
    /// The moments in each plane, times the plane's share of the volume.
    planes: Vec<Moments<'a>>,
}

impl<'a> ScalarProfile<'a> {
    /// That of the scalar `index`, from the plane means of all scalars.
    pub fn new(member: &'a Member, index: usize, flow: &'a PlaneMeans<'a>, of_scalars: &'a [f64]) -> Self {
        let section = flow.section;
        let planes = of_scalars.chunks(of_scalars.len() / section.planes()).map(|plane| Moments::of(plane, index));
        Self { member, index, scalar: &member.spec.scalars[index], section, flow, planes: planes.collect() }
    }

    /// What the device holds as 1, in the case's units.
    pub fn unit(&self) -> f64 {
        self.member.record.scales[self.index].unit
    }

    /// The mean of a moment over each plane. The weights of the planes add up to 2.
    pub fn moment(&self, moment: Moment) -> Vec<f64> {
        let planes = self.planes.iter().zip(&self.section.grid.weights);
        planes.map(|(plane, weight)| plane.get(moment) * 2.0 / weight).collect()
    }

    /// ⟨θ′²⟩, plus so much of the subgrid variance.
    pub fn variance(&self, subgrid_weight: f64) -> Vec<f64> {
        let means = self.moment(Moment::Mean);
        let squares = self.moment(Moment::Square);
        let subgrid = self.moment(Moment::SubgridVariance);
        (0..means.len()).map(|plane| squares[plane] - means[plane].powi(2) + subgrid_weight * subgrid[plane]).collect()
    }

    /// ⟨w′θ′⟩, plus so much of ⟨q_z⟩.
    pub fn turbulent_flux(&self, subgrid_weight: f64) -> Vec<f64> {
        let resolved = self.section.advected(self.moment(Moment::FluxZ), &self.moment(Moment::Convection));
        let subgrid = self.section.felt(self.moment(Moment::SubgridFlux));
        resolved.iter().zip(subgrid).map(|(resolved, subgrid)| resolved + subgrid_weight * subgrid).collect()
    }

    /// The whole flux towards the lower end.
    pub fn downward_flux(&self) -> Vec<f64> {
        let diffusivity = self.member.diffusivity(self.index);
        let turbulent = self.turbulent_flux(WITH_SUBGRID);
        self.section.downward_flux(diffusivity, &self.moment(Moment::Slope), &turbulent, &self.moment(Moment::WallFlux))
    }

    /// The flux along +z through the lower and the upper end.
    pub fn upward_at_ends(&self) -> [f64; 2] {
        let is_given = self.scalar.walls.each_ref().map(|wall| wall.flux().is_some());
        let [lower, upper] = self.section.end_fluxes(&self.moment(Moment::WallFlux), &self.downward_flux(), is_given);
        [-lower, upper]
    }

    /// The ends that are not insulated, from below.
    pub fn open_ends(&self) -> Vec<usize> {
        (0..2).filter(|&end| !self.scalar.walls[end].is_insulated()).collect()
    }

    pub fn flux_into_walls(&self) -> FluxIntoWalls {
        let [lower, upper] = self.upward_at_ends();
        let fluxes: Vec<f64> = self.open_ends().into_iter().map(|end| [-lower, upper][end]).collect();
        FluxIntoWalls {
            lower_sign: fluxes.first().map_or(1.0, |flux| flux.signum()),
            upper_sign: fluxes.last().map_or(1.0, |flux| flux.signum()),
            size: fluxes.iter().map(|flux| flux.abs()).sum::<f64>() / fluxes.len() as f64,
        }
    }

    /// Its values on the lower and the upper end.
    pub fn end_values(&self) -> [f64; 2] {
        if self.section.solver.is_plain_channel() {
            let upper = self.member.wall_value(self.index);
            return [-upper, upper];
        }
        let values = if self.section.law.is_some() {
            self.flow.further_lane(FIRST_SURFACE_VALUE + self.index)
        } else {
            self.moment(Moment::Mean)
        };
        [values[0], values[values.len() - 1]]
    }

    /// The value on the wall from which the rows are measured.
    pub fn origin(&self) -> f64 {
        self.end_values()[self.open_ends().first().copied().unwrap_or_default()]
    }

    /// The rows of some means less the value on their wall. A folded upper half counts as its image in the lower.
    pub fn excess(&self, means: &[f64]) -> Vec<f64> {
        let FluxIntoWalls { lower_sign, upper_sign, .. } = self.flux_into_walls();
        let parity = lower_sign * upper_sign;
        let [lower, upper] = self.end_values();
        let at_walls = if self.section.folds { 0.5 * (lower + parity * upper) } else { self.origin() };
        self.section.fold(means, parity, 1.0).iter().map(|mean| mean - at_walls).collect()
    }

    /// How far the flux is from that of a steady state, whose slope is the source, over the wall's flux. It is NaN
    /// where there is no steady state.
    pub fn flux_departure(&self) -> f64 {
        let spec = &self.member.spec;
        if !spec.can_be_steady() || !self.scalar.can_be_steady(spec.domain[2]) {
            return f64::NAN;
        }
        let uniform = self.member.source(self.index) / self.unit();
        let of_formula = self.flow.further_lane(FIRST_SOURCE + self.index);
        let supplied = self.section.integral(&of_formula.iter().map(|source| source + uniform).collect::<Vec<_>>());
        // In a steady state this is the same in every plane.
        let levelled: Vec<f64> = self.downward_flux().iter().zip(supplied).map(|(flux, below)| flux + below).collect();
        let mean = self.section.grid.mean(&levelled);
        largest(levelled.iter().map(|flux| flux - mean)) / self.flux_into_walls().size
    }
}
