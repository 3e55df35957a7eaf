//! The scalars' spectra and time averages.

use super::channel::Means;
use super::{Batches, Readings, Statistics, with_errors};
use crate::case::Scalar;
use crate::legendre::{Lobatto, dot};
use crate::measurement::scalars::*;
use crate::output::pooled::MOST_SHEAR_ERROR;
use crate::output::{Sheet, files};
use crate::run::member::Member;
use crate::run::member::scalars::{Moments, Scale};
use crate::solver::channel::profile::Term;
use crate::solver::channel::working_points;
use crate::solver::observe;
use crate::solver::scalar_lanes::Moment;

/// Each scalar's cell in the row of a spectrum with this k and part, from the quads of the shells.
pub fn spectrum_cells(member: &Member, [k, part]: [f64; 2], shells: &[f64], suffix: &str) -> Vec<(String, f64)> {
    let spec = &member.case.spec;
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

/// One scalar in one set of plane means, with δ = 1. Each half of the channel is measured from its own wall.
struct Profile<'a> {
    flow: Means<'a>,
    /// The moments in each plane, times the plane's share of the volume.
    planes: Vec<Moments<'a>>,
    diffusivity: f64,
}

impl Profile<'_> {
    fn each(&self, value: impl Fn(&dyn Fn(Moment) -> f64) -> f64) -> Vec<f64> {
        let planes = self.planes.iter().zip(&self.flow.grid.weights);
        planes.map(|(plane, weight)| value(&|moment| plane.get(moment) * 2.0 / weight)).collect()
    }

    /// The whole flux towards the lower wall.
    fn downward_flux(&self) -> Vec<f64> {
        self.each(|m| self.diffusivity * m(Moment::Slope) - m(Moment::FluxZ) - m(Moment::SubgridFlux))
    }

    /// The flux into the lower and into the upper wall.
    fn wall_fluxes(&self) -> [f64; 2] {
        let flux = self.downward_flux();
        [flux[0], -flux[flux.len() - 1]]
    }

    fn wall_flux(&self) -> f64 {
        0.5 * self.wall_fluxes().iter().map(|flux| flux.abs()).sum::<f64>()
    }

    /// The departure from one wall's value, which is positive where the scalar flows into that wall.
    fn excess(&self, value: f64, wall: usize) -> f64 {
        (value - self.each(|m| m(Moment::Mean))[wall * (self.planes.len() - 1)]) * self.wall_fluxes()[wall].signum()
    }

    /// The columns of `PROFILES`, end to end.
    fn columns(&self) -> Vec<f64> {
        let ([lower, upper], flux) = (self.wall_fluxes().map(f64::signum), self.wall_flux());
        let (means, unit) = (self.each(|m| m(Moment::Mean)), flux / self.flow.friction.abs());
        let halves = means.iter().zip(means.iter().rev()).take(means.len().div_ceil(2));
        let plus = halves.map(|(&own, &mirror)| 0.5 * (self.excess(own, 0) + self.excess(mirror, 1)) / unit).collect();
        let rms = |subgrid: f64| {
            let variances =
                self.each(|m| m(Moment::Square) - m(Moment::Mean).powi(2) + subgrid * m(Moment::SubgridVariance));
            self.flow.fold(&variances, 1.0, unit * unit).iter().map(|value| value.clamp(0.0, f64::MAX).sqrt()).collect()
        };
        let folded = |values: Vec<f64>| self.flow.fold(&values, -lower * upper, lower * flux);
        let turbulent = |subgrid: f64| folded(self.each(|m| m(Moment::FluxZ) + subgrid * m(Moment::SubgridFlux)));
        [plus, rms(1.0), turbulent(1.0), rms(0.0), turbulent(0.0), folded(self.downward_flux())].concat()
    }

    /// The Nusselt number, θ_b⁺ and θ⁺ at the centre.
    fn figures(&self) -> Vec<f64> {
        let (grid, means, velocity) =
            (self.flow.grid, self.each(|m| m(Moment::Mean)), self.flow.each(|t| t(Term::MeanU)));
        let carried: Vec<f64> = velocity.iter().zip(&means).map(|(speed, mean)| speed * mean).collect();
        // Fluid at rest has only a plain mean.
        let bulk =
            Some(grid.mean(&carried) / grid.mean(&velocity)).filter(|own| own.is_finite()).unwrap_or(grid.mean(&means));
        let [bulk, centre] = [bulk, dot(&grid.interpolation(0.0), &means)]
            .map(|value| 0.5 * (self.excess(value, 0) + self.excess(value, 1)) / self.wall_flux());
        vec![2.0 / (self.diffusivity * bulk), bulk * self.flow.friction.abs(), centre * self.flow.friction.abs()]
    }

    /// How far the flux is from the line of a steady state, whose slope is the source, over the wall's flux.
    fn imbalance(&self, source: f64) -> f64 {
        let steady: Vec<f64> =
            self.downward_flux().iter().zip(&self.flow.grid.nodes).map(|(flux, z)| flux + source * z).collect();
        let level = self.flow.grid.mean(&steady);
        steady.iter().map(|own| (own - level).abs()).fold(0.0, f64::max) / self.wall_flux()
    }
}

fn add_profiles(member: &Member, readings: &Readings, profiles: &mut Sheet) -> (Vec<(String, f64)>, Option<String>) {
    let (spec, read) = (&member.case.spec, |name| Batches::read(member, readings, name));
    let (grid, flow_lanes) = (Lobatto::new(working_points(spec)[2] as usize), readings.sample(observe::PROFILES).len());
    let batches = read(observe::PROFILES).joined(read(observe::SCALAR_PROFILES));
    let (values, mut figures, mut doubt) = (batches.mean(), Vec::new(), None);
    for (index, scalar) in spec.scalars.iter().enumerate() {
        let with_profile = |values: &[f64], derive: &dyn Fn(&Profile) -> Vec<f64>| {
            let (flow, scalars) = values.split_at(flow_lanes);
            let planes =
                scalars.chunks(scalars.len() / grid.nodes.len()).map(|plane| Moments::of(plane, index)).collect();
            derive(&Profile {
                flow: Means::new(flow, &grid, member.viscosity()),
                planes,
                diffusivity: member.diffusivity(index),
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
        let imbalance = with_profile(&values, &|profile| vec![profile.imbalance(member.settings().sources[index])])[0];
        doubt = doubt.or((imbalance > MOST_SHEAR_ERROR).then(|| {
            format!(
                "the averages of `{}` have not converged: its total flux departs from that of a steady state by {:.1} % of the \
                 wall's. Raise statistics.start and time.end, and --resume",
                scalar.name,
                100.0 * imbalance
            )
        }));
    }
    (figures, doubt)
}

/// Adds the scalars to the averages of a channel or of a forced box.
pub fn add_averages(member: &Member, readings: &Readings, statistics: &mut Statistics) {
    if member.case.spec.scalars.is_empty() {
        return;
    }
    let read = |name| Batches::read(member, readings, name);
    let (totals, flow_lanes) =
        (read(observe::TOTALS).joined(read(observe::SCALAR_TOTALS)), readings.sample(observe::TOTALS).len());
    let profiles = statistics.sheets.iter_mut().find(|(name, _)| *name == files::PROFILES);
    // A channel's figures are in wall units.
    let first = if profiles.is_some() { 3 } else { 0 };
    if let Some((_, profiles)) = profiles {
        let (figures, doubt) = add_profiles(member, readings, profiles);
        statistics.figures.extend(figures);
        statistics.doubt = statistics.doubt.take().or(doubt);
    }
    for (index, scalar) in member.case.spec.scalars.iter().enumerate() {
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
