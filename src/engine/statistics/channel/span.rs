//! A channel's flow and scalars together, over one span of time.

use super::figures::BuoyancyFlux;
use super::means::PlaneMeans;
use super::scalar_profile::ScalarProfile;
use super::section::Section;
use crate::engine::measurement::scalar_lanes::Moment;
use crate::engine::member::Member;
use crate::engine::solver::observe::{FURTHER_PROFILES, PROFILES, SCALAR_PROFILES};
use crate::engine::statistics::Readings;
use crate::engine::statistics::batches::Batches;

/// The plane means from which a `Span` is made, end to end.
pub fn batches(member: &Member, readings: &Readings) -> Batches {
    let read = |name| Batches::read(member, readings, name);
    read(PROFILES).joined(read(FURTHER_PROFILES)).joined(read(SCALAR_PROFILES))
}

pub struct Span<'a> {
    member: &'a Member,
    pub flow: PlaneMeans<'a>,
    of_scalars: &'a [f64],
}

impl<'a> Span<'a> {
    pub fn new(member: &'a Member, section: &'a Section, values: &'a [f64]) -> Self {
        Self { member, flow: PlaneMeans::new(values, section), of_scalars: &values[PlaneMeans::lanes(section)..] }
    }

    pub fn scalar(&self, index: usize) -> ScalarProfile<'_> {
        ScalarProfile::new(self.member, index, &self.flow, self.of_scalars)
    }

    /// The sum over the buoyant scalars of b times so many values of each.
    fn buoyant_sum(&self, count: usize, values: impl Fn(&ScalarProfile) -> Vec<f64>) -> Vec<f64> {
        let mut sums = vec![0.0; count];
        let scalars = self.member.spec.scalars.iter().enumerate();
        for (index, _) in scalars.filter(|(_, scalar)| scalar.buoyancy.is_some()) {
            for (sum, value) in sums.iter_mut().zip(values(&self.scalar(index))) {
                *sum += self.member.buoyancy(index) * value;
            }
        }
        sums
    }

    /// Σ b⟨w′θ′⟩ in each plane.
    pub fn buoyancy_work(&self) -> Vec<f64> {
        self.buoyant_sum(self.flow.section.planes(), |scalar| scalar.moment(Moment::FluxZ))
    }

    pub fn buoyancy_flux(&self) -> BuoyancyFlux {
        let at_ends = self.buoyant_sum(2, |scalar| scalar.upward_at_ends().to_vec());
        let downward = self.buoyant_sum(self.flow.section.planes(), |scalar| scalar.downward_flux());
        BuoyancyFlux { at_ends: [at_ends[0], at_ends[1]], in_planes: downward.iter().map(|flux| -flux).collect() }
    }
}
