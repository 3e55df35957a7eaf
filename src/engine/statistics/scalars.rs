//! The scalars' spectra and time averages.

use super::channel::Means;
use super::section::Section;
use super::{Averages, Batches, Readings, with_errors};
use crate::engine::measurement::profile_lanes::Term;
use crate::engine::measurement::scalar_lanes::Moment;
use crate::engine::measurement::scalars::*;
use crate::engine::member::Member;
use crate::engine::member::scalars::{Moments, Scale};
use crate::engine::results::Table;
use crate::engine::results::convergence::{largest, scalar_doubt};
use crate::engine::solver::observe;
use crate::engine::spec::Scalar;

/// Each scalar's cell in the row of a spectrum with this k and part, from the quads of the shells.
pub fn spectrum_cells(member: &Member, [k, part]: [f64; 2], shells: &[f64], suffix: &str) -> Vec<(String, f64)> {
    let spec = &member.spec;
    let shell = (k * spec.length_unit()).round() as usize;
    let cell = |(index, (scalar, scale)): (usize, (&Scalar, &Scale))| {
        // The mean is no part of the variance.
        let variance = match shell {
            _ if part != 0.0 => f64::NAN,
            0 => 0.0,
            _ => shells[4 * shell + index] * scale.unit * scale.unit,
        };
        (format!("{}{suffix}", SPECTRUM.of(&scalar.name)), SPECTRUM.unit.convert(variance, 1.0, spec.length_unit()))
    };
    spec.scalars.iter().zip(&member.record.scales).enumerate().map(cell).collect()
}

/// One scalar in one set of plane means, in the device's units. Each half of the channel is measured from its own wall.
struct Profile<'a> {
    flow: Means<'a>,
    /// The moments in each plane, times the plane's share of the volume.
    planes: Vec<Moments<'a>>,
    diffusivity: f64,
    /// The value on the upper wall. That on the lower one is its negative.
    wall_value: f64,
}

impl Profile<'_> {
    fn each(&self, value: impl Fn(&dyn Fn(Moment) -> f64) -> f64) -> Vec<f64> {
        let planes = self.planes.iter().zip(&self.flow.section.grid.weights);
        planes.map(|(plane, weight)| value(&|moment| plane.get(moment) * 2.0 / weight)).collect()
    }

    /// ⟨w′θ′⟩, plus so much of ⟨q_z⟩.
    fn turbulent_flux(&self, subgrid: f64) -> Vec<f64> {
        let resolved =
            self.flow.section.advected(self.each(|m| m(Moment::FluxZ)), &self.each(|m| m(Moment::Convection)));
        resolved
            .iter()
            .zip(self.flow.section.felt(self.each(|m| m(Moment::SubgridFlux))))
            .map(|(resolved, q)| resolved + subgrid * q)
            .collect()
    }

    /// The whole flux towards the lower wall.
    fn downward_flux(&self) -> Vec<f64> {
        let parts = self.each(|m| m(Moment::Slope)).into_iter().zip(self.turbulent_flux(1.0));
        let modelled = self.flow.section.modelled_flux(&self.each(|m| m(Moment::WallFlux)));
        parts
            .zip(modelled)
            .map(|((slope, turbulent), modelled)| self.diffusivity * slope - turbulent + modelled)
            .collect()
    }

    /// The sign of the flux into the lower and into the last wall, and the mean of its size.
    fn wall_flux(&self) -> ([f64; 2], f64) {
        let fluxes = self.flow.section.wall_fluxes(&self.each(|m| m(Moment::WallFlux)), &self.downward_flux());
        let size = fluxes.iter().map(|flux| flux.abs()).sum::<f64>() / fluxes.len() as f64;
        ([fluxes[0].signum(), fluxes[fluxes.len() - 1].signum()], size)
    }

    /// The rows of some means less the walls' values over the walls' flux, which are positive on the side that it comes from.
    fn excess(&self, means: &[f64]) -> Vec<f64> {
        let ([lower, upper], flux) = self.wall_flux();
        let walls = 0.5 * (upper - lower) * self.wall_value / flux;
        self.flow.section.fold(means, lower * upper, lower * flux).iter().map(|own| own - walls).collect()
    }

    /// The columns of `PROFILES`, end to end.
    fn columns(&self) -> Vec<f64> {
        let (([lower, upper], flux), section, friction) =
            (self.wall_flux(), self.flow.section, self.flow.friction.abs());
        let plus = self.excess(&self.each(|m| m(Moment::Mean))).iter().map(|own| own * friction).collect();
        let rms = |subgrid: f64| {
            let variances =
                self.each(|m| m(Moment::Square) - m(Moment::Mean).powi(2) + subgrid * m(Moment::SubgridVariance));
            let squares = section.fold(&variances, 1.0, (flux / friction).powi(2));
            squares.iter().map(|value| value.clamp(0.0, f64::MAX).sqrt()).collect()
        };
        let folded = |values: Vec<f64>| section.fold(&values, -lower * upper, lower * flux);
        let turbulent = |subgrid: f64| folded(self.turbulent_flux(subgrid));
        [plus, rms(1.0), turbulent(1.0), rms(0.0), turbulent(0.0), folded(self.downward_flux())].concat()
    }

    /// The Nusselt number, θ_b⁺ and θ⁺ at the centre.
    fn figures(&self) -> Vec<f64> {
        let (section, means, velocity) =
            (self.flow.section, self.each(|m| m(Moment::Mean)), self.flow.each(|t| t(Term::MeanU)));
        let carried: Vec<f64> = velocity.iter().zip(&means).map(|(speed, mean)| speed * mean).collect();
        let weighted = section.grid.mean(&carried) / section.grid.mean(&velocity);
        // Fluid at rest has only a plain mean.
        let bulk = if weighted.is_finite() { weighted } else { section.grid.mean(&means) };
        let [bulk, centre] = [bulk, section.at_centre(&means)].map(|value| self.excess(&[value])[0]);
        let friction = self.flow.friction.abs();
        vec![2.0 * section.depth / (self.diffusivity * bulk), bulk * friction, centre * friction]
    }

    /// How far the flux is from the line of a steady state, whose slope is the source, over the wall's flux.
    fn imbalance(&self, source: f64) -> f64 {
        let grid = &self.flow.section.grid;
        let steady: Vec<f64> =
            self.downward_flux().iter().zip(&grid.nodes).map(|(flux, z)| flux + source * z).collect();
        largest(steady.iter().map(|own| own - grid.mean(&steady))) / self.wall_flux().1
    }
}

fn add_profiles(member: &Member, readings: &Readings, profiles: &mut Table) -> Vec<(String, f64)> {
    let (spec, read) = (&member.spec, |name| Batches::read(member, readings, name));
    let (section, flow_lanes) = (Section::new(member), readings.sample(observe::PROFILES).len());
    let batches = read(observe::PROFILES).joined(read(observe::SCALAR_PROFILES));
    let (values, mut figures) = (batches.mean(), Vec::new());
    for (index, scalar) in spec.scalars.iter().enumerate() {
        let with_profile = |values: &[f64], derive: &dyn Fn(&Profile) -> Vec<f64>| {
            let (flow, scalars) = values.split_at(flow_lanes);
            let planes = scalars
                .chunks(scalars.len() / section.grid.nodes.len())
                .map(|plane| Moments::of(plane, index))
                .collect();
            derive(&Profile {
                flow: Means::new(flow, &section),
                planes,
                diffusivity: member.diffusivity(index),
                wall_value: member.wall_value(index),
            })
        };
        let estimate = |derive: &dyn Fn(&Profile) -> Vec<f64>| {
            (with_profile(&values, derive), batches.errors(|values| with_profile(values, derive)))
        };
        let (columns, errors) = estimate(&|profile| profile.columns());
        let rows = profiles.rows.len();
        for (column, values) in PROFILES.iter().zip(columns.chunks(rows)) {
            profiles.set_column(&column.of(&scalar.name), values.iter().copied());
        }
        for (column, errors) in [PLUS, RMS, FLUX].iter().zip(errors.chunks(rows)) {
            profiles.set_column(&format!("{}_error", column.of(&scalar.name)), errors.iter().copied());
        }
        let (own, errors) = estimate(&|profile| profile.figures());
        figures.extend(with_errors(&[NUSSELT, BULK, CENTRELINE].map(|column| column.of(&scalar.name)), own, errors));
        let imbalance = with_profile(&values, &|profile| {
            vec![profile.imbalance(member.source(index) / member.record.scales[index].unit)]
        })[0];
        figures.push((FLUX_DEPARTURE.of(&scalar.name).to_string(), imbalance));
    }
    figures
}

/// Adds the scalars to the averages of a channel or of a forced box.
pub fn add_averages(member: &Member, readings: &Readings, statistics: &mut Averages) {
    if member.spec.scalars.is_empty() {
        return;
    }
    let read = |name| Batches::read(member, readings, name);
    let (totals, flow_lanes) =
        (read(observe::TOTALS).joined(read(observe::SCALAR_TOTALS)), readings.sample(observe::TOTALS).len());
    let profiles = member.spec.is_channel().then_some(&mut statistics.profiles);
    // A channel's figures are in wall units.
    let first = if profiles.is_some() { 3 } else { 0 };
    if let Some(profiles) = profiles {
        let figures = add_profiles(member, readings, profiles);
        statistics.doubts.of_averages.extend(figures.iter().filter_map(|(name, value)| scalar_doubt(name, *value)));
        statistics.figures.extend(figures);
    }
    for (index, scalar) in member.spec.scalars.iter().enumerate() {
        let derive = |totals: &[f64]| {
            let value = |column| member.measured_scalar((column, index), totals.split_at(flow_lanes).into(), 0.0);
            let loss = value(DISSIPATION) + value(SUBGRID_DISSIPATION);
            [value(VARIANCE), loss, value(PRODUCTION), value(SUBGRID_DISSIPATION) / loss][first..].to_vec()
        };
        let names =
            [MEAN_VARIANCE, MEAN_DISSIPATION, MEAN_PRODUCTION, SUBGRID_SHARE].map(|column| column.of(&scalar.name));
        statistics.figures.extend(with_errors(&names[first..], derive(&totals.mean()), totals.errors(derive)));
    }
}
