//! A member's scalars, between the case's units and the device's.
//!
//! The device holds θ less an offset, and in a clamped basis less the line between its wall values. So a temperature
//! of 300 K that varies by a thousandth keeps all its digits in f32.

use serde::{Deserialize, Serialize};

use super::history::mean;
use super::{CEILING, Member};
use crate::engine::field::Volume;
use crate::engine::measurement::Measurement;
use crate::engine::measurement::history::{BULK_VELOCITY, MEAN_V, MEAN_W};
use crate::engine::measurement::scalar_lanes::{Moment, QUADS};
use crate::engine::measurement::scalars::*;
use crate::engine::numerics::legendre::dot;
use crate::engine::spec::{Spec, coarsely};
use crate::engine::structure::Basis;

/// How the device holds a scalar.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Scale {
    pub unit: f64,
    /// The mean of the walls' values at time 0, or without any the mean of the scalar itself.
    offset: f64,
    /// The largest value that the device held at the start.
    pub(super) peak: f64,
    /// Likewise the largest slope of a buoyant scalar's mean profile in a channel.
    #[serde(default)]
    pub(super) slope: f64,
}

/// The moments of one scalar, among those of all.
#[derive(Clone, Copy)]
pub struct Moments<'a>(&'a [f64]);

impl<'a> Moments<'a> {
    pub fn of(all: &'a [f64], scalar: usize) -> Self {
        Self(&all[4 * QUADS * scalar..][..4 * QUADS])
    }

    pub fn get(self, moment: Moment) -> f64 {
        self.0[moment as usize]
    }
}

/// The largest slope of a channel's mean profile, between −1 and 1. It is taken over a cell of the mean height, so that
/// a jump at a wall counts for no more than one in the middle.
fn steepest_slope(spec: &Spec, values: &Volume) -> f64 {
    let levels = spec.levels();
    let mut sums = vec![0.0; levels.len()];
    values.read(&values.slab(2, 0..levels.len()), [0, 0, 1], |plane, value| sums[plane] += value);
    let points = (values.size[0] * values.size[1]) as f64;
    let least_gap = 2.0 / levels.len() as f64;
    let slope =
        |plane: usize| (sums[plane] - sums[plane - 1]).abs() / (levels[plane] - levels[plane - 1]).max(least_gap);
    (1..levels.len()).map(slope).fold(0.0, f64::max) / points
}

impl Member {
    fn leaves_out_conduction(&self) -> bool {
        self.spec.solver.basis() == Some(Basis::Clamped)
    }

    /// What is taken from a scalar in each plane, before the rest is divided by its unit.
    fn background(&self, index: usize, offset: f64) -> Vec<f64> {
        let spec = &self.spec;
        if self.leaves_out_conduction() {
            spec.levels().iter().map(|&z| spec.scalars[index].conducted(z)).collect()
        } else {
            vec![offset; spec.size()[2]]
        }
    }

    /// How much a scalar's upper wall value exceeds the mean of both, in the case's units.
    fn half_wall_difference(&self, index: usize) -> f64 {
        let scalar = &self.spec.scalars[index];
        scalar.conducted(1.0) - scalar.conducted(0.0)
    }

    /// The gradient α that the device adds to a scalar's own, for each of its units of length.
    pub fn mean_gradient(&self, index: usize) -> [f64; 3] {
        let spec = &self.spec;
        match spec.scalars[index].gradient {
            Some(gradient) => gradient.map(|part| part * spec.length_unit()),
            None => [0.0, 0.0, self.half_wall_difference(index) * f64::from(self.leaves_out_conduction())],
        }
    }

    /// The source on the device, for each of its units of time. In a box it only raises the offset.
    pub fn source(&self, index: usize) -> f64 {
        if self.spec.is_channel() { self.spec.scalars[index].source * self.time_unit() } else { 0.0 }
    }

    /// The most that the flux through a wall and a source from a formula add to a scalar in the device's unit of time.
    fn further_supply(&self, index: usize) -> f64 {
        let scalar = &self.spec.scalars[index];
        let of_formula = scalar.source_formula.as_ref().map_or(0.0, |formula| formula.largest);
        (of_formula + scalar.largest_flux() / self.spec.length_unit()) * self.time_unit()
    }

    /// The offset at `time`. In a box the source raises it, and so does the frame's motion down the gradient.
    pub fn offset(&self, index: usize, time: f64) -> f64 {
        let scalar = &self.spec.scalars[index];
        let slopes = scalar.gradient.iter().flatten();
        let descent: f64 = slopes.zip(self.record.frame).map(|(slope, speed)| slope * speed).sum();
        let rise = if self.spec.is_channel() { 0.0 } else { (scalar.source - descent) * time };
        self.record.scales[index].offset + rise
    }

    /// Chooses the scale of a scalar at time 0, and gives its values as the device holds them.
    fn scale_scalar(&self, index: usize, values: Volume) -> (Scale, Volume) {
        let spec = &self.spec;
        let points = spec.points() as f64;
        let scalar = &spec.scalars[index];
        let offset = if scalar.holds_a_value() { scalar.conducted(0.0) } else { values.moments().sum / points };
        let slope = if spec.is_channel() && scalar.buoyancy.is_some() { steepest_slope(spec, &values) } else { 0.0 };
        let removed: Vec<f64> = self.background(index, offset).iter().map(|value| -value).collect();
        let values = values.plus_profile(&removed);
        let moments = values.moments();

        // The unit is the largest of all that can make the scalar vary.
        let mut sizes = self.mean_gradient(index).to_vec();
        sizes.push(self.half_wall_difference(index));
        sizes.push(self.source(index));
        sizes.push(coarsely(self.further_supply(index)));
        if scalar.walls.iter().any(|wall| wall.given().changes_in_time()) {
            sizes.push(coarsely(scalar.wall_range(spec.time.end)));
        }
        sizes.push((moments.squares / points).sqrt());
        let largest = sizes.into_iter().map(f64::abs).fold(0.0, f64::max);
        let unit = if largest.is_normal() { largest } else { 1.0 };
        let scale = Scale { unit, offset, peak: moments.largest / unit, slope: slope / unit };
        (scale, values.scaled(unit.recip(), 0.0))
    }

    /// Chooses the units of these scalars at time 0, and returns them as the device holds them.
    pub fn adopt_scalars(&mut self, scalars: Vec<Volume>) -> Vec<Volume> {
        let scaled = scalars.into_iter().enumerate().map(|(index, values)| self.scale_scalar(index, values));
        let (scales, held) = scaled.unzip();
        self.record.scales = scales;
        // A flow that buoyancy sets going has no other speed of its own.
        let is_undriven = self.spec.forcing.is_none() && self.spec.driven_speed() == 0.0;
        if self.record.starting_peak == 0.0 && is_undriven && self.free_fall().is_normal() {
            self.record.velocity_unit *= self.free_fall();
        }
        held
    }

    /// A scalar in the case's units and in the frame of the box, from what the device holds.
    pub fn restore_scalar(&self, index: usize, held: Volume) -> Volume {
        let background = self.background(index, self.offset(index, self.time()));
        held.drifted(self.drift()).scaled(self.record.scales[index].unit, 0.0).plus_profile(&background)
    }

    /// A scalar at a height above the lower wall at `time`, from the value that the device holds.
    pub fn restore_value(&self, index: usize, held: f64, height: f64, time: f64) -> f64 {
        let spec = &self.spec;
        let background = if self.leaves_out_conduction() {
            spec.scalars[index].conducted(height / spec.length_unit() - 1.0)
        } else {
            self.offset(index, time)
        };
        background + held * self.record.scales[index].unit
    }

    /// The diffusivity of a scalar on the device.
    pub fn diffusivity(&self, index: usize) -> f64 {
        let spec = &self.spec;
        spec.scalars[index].diffusivity(spec.viscosity) / (spec.length_unit() * self.record.velocity_unit)
    }

    /// What the device holds for a scalar on the upper wall. On the lower one it is the negative.
    pub fn wall_value(&self, index: usize) -> f64 {
        self.half_wall_difference(index) / self.record.scales[index].unit
    }

    /// A column of a scalar's history at `time`, from the totals of the flow and of all scalars.
    pub fn measured_scalar(
        &self,
        (column, index): (Measurement, usize),
        [flow, scalars]: [&[f64]; 2],
        time: f64,
    ) -> f64 {
        let moments = Moments::of(scalars, index);
        let unit = self.record.scales[index].unit;
        let average = moments.get(Moment::Mean);
        let value = match column {
            _ if !column.is_given_by(self.spec.model.closure.gives) => f64::NAN,
            MEAN => return self.offset(index, time) + average * unit,
            VARIANCE => (moments.get(Moment::Square) - average * average).max(0.0),
            SUBGRID_VARIANCE => moments.get(Moment::SubgridVariance),
            DISSIPATION => 2.0 * self.diffusivity(index) * moments.get(Moment::SlopeSquare),
            SUBGRID_DISSIPATION => 2.0 * moments.get(Moment::SubgridLoss),
            _ => {
                assert_eq!(column, PRODUCTION, "it has no formula");
                let axes = [(Moment::FluxX, BULK_VELOCITY), (Moment::FluxY, MEAN_V), (Moment::FluxZ, MEAN_W)];
                let fluxes = axes.map(|(flux, stream)| moments.get(flux) - mean(flow, stream) * average);
                -2.0 * dot(&fluxes, &self.mean_gradient(index)) / unit
            }
        };
        column.unit.convert(value * unit * unit, self.record.velocity_unit, self.spec.length_unit())
    }

    /// The potential energy and the buoyancy flux, from the totals of the flow and of all scalars.
    pub fn buoyancy_terms(&self, [flow, scalars]: [&[f64]; 2]) -> [f64; 2] {
        let mut energy = 0.0;
        let mut flux = 0.0;
        for (index, scalar) in self.spec.scalars.iter().enumerate() {
            let Some(buoyancy) = scalar.buoyancy else { continue };
            let moments = Moments::of(scalars, index);
            let slope = scalar.gradient.map_or(0.0, |gradient| gradient[2]);
            let variance = self.measured_scalar((VARIANCE, index), [flow, scalars], 0.0);
            let carried = moments.get(Moment::FluxZ) - mean(flow, MEAN_W) * moments.get(Moment::Mean);
            // Without stratification there is no potential energy to speak of.
            energy += if slope == 0.0 { f64::NAN } else { 0.5 * buoyancy * variance / slope };
            flux += buoyancy * carried * self.record.scales[index].unit * self.record.velocity_unit;
        }
        [energy, flux]
    }

    /// A rough bound on what a scalar's start, gradient and source can make of it by `time`, in its unit.
    fn scalar_reach(&self, index: usize, time: f64) -> f64 {
        let Scale { unit, peak, .. } = self.record.scales[index];
        let speed = self.record.starting_peak.max(self.buoyant_speed()).max(1.0);
        let climb = self.mean_gradient(index).map(f64::abs).iter().sum::<f64>() * speed;
        let supply = self.source(index).abs() + self.further_supply(index);
        let from_walls = self.spec.scalars[index].wall_range(time) / unit;
        peak.max(from_walls).max(1.0) + (climb + supply) / unit * time / self.time_unit()
    }

    /// The first scalar whose totals are not finite, or far beyond its reach.
    pub fn runaway_scalar(&self, totals: &[f64], time: f64) -> Option<usize> {
        (0..self.record.scales.len()).find(|&index| {
            let moments = Moments::of(totals, index);
            let ceiling = CEILING * self.scalar_reach(index, time);
            moments.0.iter().any(|total| !total.is_finite()) || moments.get(Moment::Square) > ceiling.powi(2)
        })
    }
}
