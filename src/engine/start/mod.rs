//! The flow at time 0, which the solver then projects. The host makes it in the case's units, unless it comes from a
//! spectrum.

mod band;
mod channel;
pub mod formula;
mod random;
pub mod scalars;
mod spectrum;

use std::f64::consts::TAU;

use super::closure::Filter;
use super::field::{Field, Speeds, Volume};
use super::member::Member;
use super::numerics::spectrum::Spectrum;
use super::remarks::Remarks;
use super::spec::{Initial, Spec};
use crate::error::Result;
pub use band::check_field;
pub use channel::{is_rescaled, rescaled};
use random::RandomStream;
use spectrum::Amplitudes;

/// A mean flow below this share of the rms is round-off.
const STILL: f64 = 1e-6;
/// The largest component of a random field over its rms speed, at five standard deviations.
const GAUSSIAN_PEAK: f64 = 2.9;

/// The frame of a flow that has no mean.
const AT_REST: [f64; 3] = [0.0; 3];

/// What the host sends to the array from which the solver loads its start.
pub enum Velocity {
    /// In the case's units, and in the frame of a box's mean flow.
    Points(Field),
    /// The reals from which the device draws the modes of a spectrum.
    Recipe(Vec<f64>),
}

/// What a start needs beside its case. Fields are on the case's own grid, and in its units.
#[derive(Default)]
pub struct Supplied<'a> {
    pub spectrum: Option<&'a Spectrum>,
    pub velocity: Option<Field>,
}

pub struct Start {
    pub member: Member,
    pub velocity: Velocity,
    /// As the device holds them.
    pub scalars: Vec<Volume>,
    pub remarks: Remarks,
}

impl Start {
    /// The velocity of a case, which is then `carrying` its scalars.
    pub fn new(spec: &Spec, supplied: Supplied) -> Result<Self> {
        let (field, frame) = match (spec.initial, supplied.spectrum, supplied.velocity) {
            (_, _, Some(field)) => in_moving_frame(spec, field),
            (Initial::Spectrum { seed }, Some(spectrum), _) => {
                return Self::from_spectrum(spec, spectrum, seed);
            }
            (Initial::TaylorGreen { velocity, offset_seed }, ..) => {
                (taylor_green(spec, velocity, offset_seed), AT_REST)
            }
            (Initial::TurbulentChannel { seed }, ..) => (channel::turbulent(spec, seed), AT_REST),
            _ => (Field::in_precision(spec.size(), spec.precision, |_, _| 0.0), AT_REST),
        };
        let mut start = Self::from_points(spec, filtered(field, spec), frame);
        if let Velocity::Points(field) = &start.velocity {
            band::check_field(spec, field, &mut start.remarks)?;
        }
        Ok(start)
    }

    /// From a field that is seen from `frame`.
    fn from_points(spec: &Spec, field: Field, frame: [f64; 3]) -> Self {
        let member = Member::new(spec, field.speeds(), frame);
        Self { member, velocity: Velocity::Points(field), scalars: Vec::new(), remarks: Remarks::default() }
    }

    fn from_spectrum(spec: &Spec, spectrum: &Spectrum, seed: u64) -> Result<Self> {
        let amplitudes = Amplitudes::new(spec, spectrum);
        let mut remarks = Remarks::default();
        // A spectrum has energy in every shell, and only a fixed step can be too long for it.
        if spec.time.dt.is_some() {
            band::check_squares(spec, amplitudes.band_square, amplitudes.mean_square, &mut remarks)?;
        }
        let rms = amplitudes.mean_square.sqrt();
        let speeds = Speeds { rms, largest: [GAUSSIAN_PEAK * rms; 3], mean: [0.0; 3] };
        let member = Member::new(spec, speeds, AT_REST);
        let velocity = Velocity::Recipe(amplitudes.recipe(seed, member.record.velocity_unit));
        Ok(Self { member, velocity, scalars: Vec::new(), remarks })
    }

    /// From a field that is neither filtered nor checked. Any parts after its third are the scalars.
    pub fn as_given(spec: &Spec, field: Field) -> Self {
        let (velocity, scalars) = field.parts().split_at(3);
        let mut start = Self::from_points(spec, Field::new(velocity.to_vec()), AT_REST);
        let scalars = if scalars.is_empty() { scalars::prepare(spec, Vec::new()) } else { scalars.to_vec() };
        start.scalars = start.member.adopt_scalars(scalars);
        start
    }

    /// With the case's scalars. `fields` has the start of each that is supplied, in the order of the scalars.
    pub fn carrying(mut self, fields: Vec<Option<Volume>>) -> Self {
        let scalars = scalars::prepare(&self.member.spec, fields);
        self.scalars = self.member.adopt_scalars(scalars);
        self
    }
}

/// Finds what a start that needs nothing supplied would refuse or remark on, without a field on the case's own grid.
pub fn check(spec: &Spec, remarks: &mut Remarks) -> Result<()> {
    let Initial::TaylorGreen { velocity, .. } = spec.initial else { return Ok(()) };
    let small = Spec { grid: [8; 3], ..spec.clone() };
    band::check_field(spec, &taylor_green(&small, velocity, None), remarks)
}

/// The field as it is seen from the frame in which the solver steps, and the velocity of that frame.
fn in_moving_frame(spec: &Spec, field: Field) -> (Field, [f64; 3]) {
    let Speeds { rms, mean, .. } = field.speeds();
    let least = if spec.keeps_mean_flow() { STILL * rms } else { f64::INFINITY };
    let frame = mean.map(|speed| if speed.abs() > least { speed } else { 0.0 });
    (field.scaled(1.0, frame.map(|speed| -speed)), frame)
}

/// The field under the solver's explicit filter, if it has one.
fn filtered(mut field: Field, spec: &Spec) -> Field {
    let Some(width) = spec.solver.explicit_filter() else { return field };
    for axis in 0..3 {
        let count = field.size[axis];
        field = field.fourier_map(axis, count, 0.0, |mode| Filter::Gaussian.gain(TAU * mode * width / count as f64));
    }
    field
}

/// One period of a sine along the component's own axis, or of a cosine along another, moved by `offset` cells.
fn taylor_green_wave(spec: &Spec, component: usize, axis: usize, offset: f64) -> Vec<f64> {
    let count = f64::from(spec.grid[axis]);
    let value = |index: u32| {
        let place = f64::from(index) + offset;
        if component == axis {
            libm::sin(TAU * (place + spec.solver.stagger()) / count)
        } else {
            libm::cos(TAU * place / count)
        }
    };
    (0..spec.grid[axis]).map(value).collect()
}

/// u = A sin x cos y cos z, v = B cos x sin y cos z and w = 0, with one period along each side.
fn taylor_green(spec: &Spec, velocity: f64, offset_seed: Option<u64>) -> Field {
    let offsets = match offset_seed {
        Some(seed) => [0, 1, 2].map(|axis| RandomStream::new(seed, axis, 0).uniform()),
        None => [0.0; 3],
    };
    // Amplitudes in the ratio of the sides leave no divergence.
    let [width, depth, _] = spec.domain;
    let amplitudes = [width, -depth, 0.0].map(|side| velocity * side / width.max(depth));
    let waves_of = |component| [0, 1, 2].map(|axis| taylor_green_wave(spec, component, axis, offsets[axis]));
    let waves = [0, 1, 2].map(waves_of);
    Field::in_precision(spec.size(), spec.precision, |component, [x, y, z]| {
        let [along_x, along_y, along_z] = &waves[component];
        amplitudes[component] * along_x[x] * along_y[y] * along_z[z]
    })
}
