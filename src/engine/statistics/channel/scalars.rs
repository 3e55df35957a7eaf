//! The profiles and the figures of a channel's scalars.

use super::means::{PlaneMeans, RESOLVED_ONLY, WITH_SUBGRID};
use super::section::Section;
use crate::engine::measurement::profile_lanes::Term;
use crate::engine::measurement::scalar_lanes::Moment;
use crate::engine::measurement::scalars::{BULK, CENTRELINE, FLUX, FLUX_DEPARTURE, NUSSELT, PLUS, PROFILES, RMS};
use crate::engine::member::Member;
use crate::engine::member::scalars::Moments;
use crate::engine::results::convergence::{largest, scalar_doubt};
use crate::engine::solver::observe;
use crate::engine::statistics::batches::Batches;
use crate::engine::statistics::{Averages, Readings};

/// The flux of a scalar into the walls. A sign is 1 where the wall takes the scalar in.
struct FluxIntoWalls {
    lower_sign: f64,
    /// With only one wall, it is that wall's.
    upper_sign: f64,
    /// The mean of the walls' magnitudes.
    size: f64,
}

/// One scalar over one span of time, in the device's units. Each half of the channel is measured from its own wall.
struct ScalarProfile<'a> {
    section: &'a Section,
    flow: PlaneMeans<'a>,
    /// The moments in each plane, times the plane's share of the volume.
    planes: Vec<Moments<'a>>,
    diffusivity: f64,
    /// The value on the upper wall. That on the lower one is its negative.
    wall_value: f64,
    source: f64,
}

impl<'a> ScalarProfile<'a> {
    /// That of the scalar `index`, from the plane means of the flow and of all scalars.
    fn new(member: &Member, index: usize, section: &'a Section, of_flow: &'a [f64], of_scalars: &'a [f64]) -> Self {
        let planes = of_scalars.chunks(of_scalars.len() / section.planes());
        Self {
            section,
            flow: PlaneMeans::new(of_flow, section),
            planes: planes.map(|plane| Moments::of(plane, index)).collect(),
            diffusivity: member.diffusivity(index),
            wall_value: member.wall_value(index),
            source: member.source(index) / member.record.scales[index].unit,
        }
    }

    /// The mean of a moment over each plane. The weights of the planes add up to 2.
    fn moment(&self, moment: Moment) -> Vec<f64> {
        let planes = self.planes.iter().zip(&self.section.grid.weights);
        planes.map(|(plane, weight)| plane.get(moment) * 2.0 / weight).collect()
    }

    /// ⟨θ′²⟩, plus so much of the subgrid variance.
    fn variance(&self, subgrid_weight: f64) -> Vec<f64> {
        let means = self.moment(Moment::Mean);
        let squares = self.moment(Moment::Square);
        let subgrid = self.moment(Moment::SubgridVariance);
        (0..means.len()).map(|plane| squares[plane] - means[plane].powi(2) + subgrid_weight * subgrid[plane]).collect()
    }

    /// ⟨w′θ′⟩, plus so much of ⟨q_z⟩.
    fn turbulent_flux(&self, subgrid_weight: f64) -> Vec<f64> {
        let resolved = self.section.advected(self.moment(Moment::FluxZ), &self.moment(Moment::Convection));
        let subgrid = self.section.felt(self.moment(Moment::SubgridFlux));
        resolved.iter().zip(subgrid).map(|(resolved, subgrid)| resolved + subgrid_weight * subgrid).collect()
    }

    /// The whole flux towards the lower wall.
    fn downward_flux(&self) -> Vec<f64> {
        let slopes = self.moment(Moment::Slope);
        let turbulent = self.turbulent_flux(WITH_SUBGRID);
        self.section.downward_flux(self.diffusivity, &slopes, &turbulent, &self.moment(Moment::WallFlux))
    }

    fn flux_into_walls(&self) -> FluxIntoWalls {
        let fluxes = self.section.wall_fluxes(&self.moment(Moment::WallFlux), &self.downward_flux());
        FluxIntoWalls {
            lower_sign: fluxes[0].signum(),
            upper_sign: fluxes[fluxes.len() - 1].signum(),
            size: fluxes.iter().map(|flux| flux.abs()).sum::<f64>() / fluxes.len() as f64,
        }
    }

    /// The rows of some means less the walls' values, over the walls' flux. They are positive on the side that the flux
    /// comes from.
    fn excess(&self, means: &[f64]) -> Vec<f64> {
        let FluxIntoWalls { lower_sign, upper_sign, size } = self.flux_into_walls();
        let at_walls = 0.5 * (upper_sign - lower_sign) * self.wall_value / size;
        let rows = self.section.fold(means, lower_sign * upper_sign, lower_sign * size);
        rows.iter().map(|mean| mean - at_walls).collect()
    }

    /// The columns of `PROFILES`, end to end.
    fn columns(&self) -> Vec<f64> {
        let FluxIntoWalls { lower_sign, upper_sign, size } = self.flux_into_walls();
        let friction_velocity = self.flow.friction_velocity.abs();
        // θ_τ is the wall's flux over u_τ.
        let variance_unit = (size / friction_velocity).powi(2);
        let intensity = |variances: Vec<f64>| self.section.intensity(&variances, variance_unit);
        let folded_flux = |flux: Vec<f64>| self.section.fold(&flux, -lower_sign * upper_sign, lower_sign * size);

        let excess = self.excess(&self.moment(Moment::Mean));
        let columns = [
            excess.iter().map(|excess| excess * friction_velocity).collect(),
            intensity(self.variance(WITH_SUBGRID)),
            folded_flux(self.turbulent_flux(WITH_SUBGRID)),
            intensity(self.variance(RESOLVED_ONLY)),
            folded_flux(self.turbulent_flux(RESOLVED_ONLY)),
            folded_flux(self.downward_flux()),
        ];
        columns.concat()
    }

    /// The mean over the volume, weighted by the velocity.
    fn bulk_value(&self) -> f64 {
        let grid = &self.section.grid;
        let means = self.moment(Moment::Mean);
        let velocity = self.flow.term(Term::MeanU);
        let carried: Vec<f64> = velocity.iter().zip(&means).map(|(speed, mean)| speed * mean).collect();
        let weighted = grid.mean(&carried) / grid.mean(&velocity);
        // Fluid at rest has only a plain mean.
        if weighted.is_finite() { weighted } else { grid.mean(&means) }
    }

    /// The Nusselt number, θ_b⁺ and θ⁺ at the centre.
    fn figures(&self) -> Vec<f64> {
        let centre_value = self.section.at_centre(&self.moment(Moment::Mean));
        let centre = self.excess(&[centre_value])[0];
        let bulk = self.excess(&[self.bulk_value()])[0];
        let nusselt = 2.0 * self.section.depth / (self.diffusivity * bulk);
        let friction_velocity = self.flow.friction_velocity.abs();
        vec![nusselt, bulk * friction_velocity, centre * friction_velocity]
    }

    /// How far the flux is from the line of a steady state, whose slope is the source, over the wall's flux.
    fn flux_departure(&self) -> f64 {
        let grid = &self.section.grid;
        // In a steady state this is the same in every plane.
        let levelled: Vec<f64> =
            self.downward_flux().iter().zip(&grid.nodes).map(|(flux, z)| flux + self.source * z).collect();
        let mean = grid.mean(&levelled);
        largest(levelled.iter().map(|flux| flux - mean)) / self.flux_into_walls().size
    }
}

/// Adds each scalar's profiles and figures to the averages of the flow, with any doubt of them.
pub fn add_scalars(member: &Member, readings: &Readings, averages: &mut Averages) {
    let section = Section::new(member);
    let read = |name| Batches::read(member, readings, name);
    let batches = read(observe::PROFILES).joined(read(observe::SCALAR_PROFILES));
    let flow_lanes = readings.sample(observe::PROFILES).len();
    let means = batches.mean();
    let rows = averages.profiles.rows.len();

    for (index, scalar) in member.spec.scalars.iter().enumerate() {
        let derive = |values: &[f64], result: fn(&ScalarProfile) -> Vec<f64>| {
            let (of_flow, of_scalars) = values.split_at(flow_lanes);
            result(&ScalarProfile::new(member, index, &section, of_flow, of_scalars))
        };
        let columns_of = |values: &[f64]| derive(values, |profile| profile.columns());
        let figures_of = |values: &[f64]| derive(values, |profile| profile.figures());

        for (column, values) in PROFILES.iter().zip(columns_of(&means).chunks(rows)) {
            averages.profiles.set_column(column.of(&scalar.name), values.iter().copied());
        }
        // These are the first of `PROFILES`.
        for (column, errors) in [PLUS, RMS, FLUX].iter().zip(batches.errors(columns_of).chunks(rows)) {
            averages.profiles.set_column(column.of(&scalar.name).error(), errors.iter().copied());
        }

        let names = [NUSSELT, BULK, CENTRELINE].map(|figure| figure.of(&scalar.name));
        averages.figures.extend(batches.figures_with_errors(&names, figures_of));

        let (of_flow, of_scalars) = means.split_at(flow_lanes);
        let departure = ScalarProfile::new(member, index, &section, of_flow, of_scalars).flux_departure();
        let name = FLUX_DEPARTURE.of(&scalar.name);
        if let Some(doubt) = scalar_doubt(&name, departure) {
            averages.doubts.of_averages.push(doubt);
        }
        averages.figures.push((name, departure));
    }
}
