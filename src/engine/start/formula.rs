//! A start that the user gives as formulas.

use super::random::uniform_from;
use crate::engine::field::{LARGEST_VALUE, Volume};
use crate::engine::numerics::digits::rounded;
use crate::engine::numerics::expression::Expression;
use crate::engine::numerics::sampling::even_points;
use crate::engine::spec::Spec;
use crate::engine::structure::AXIS_NAMES;

/// The variables of a start's formula. Its parameters follow them.
pub const VARIABLES: [&str; 5] = ["x", "y", "z", "t", "noise"];
/// Without a field, so many of the grid's points are tried along each axis.
const TRIED_POINTS: usize = 32;
/// The places at which periodicity and divergence are judged.
const SAMPLES: u32 = 4096;
/// The jump between the ends of a periodic axis that is worth no warning, over the range of the values.
const TOLERATED_JUMP: f64 = 0.01;
/// Half the span of a central difference, over the side of the domain.
const DIFFERENCE_STEP: f64 = 1e-6;

/// The formula of a scalar, or of one component of the velocity.
#[derive(Clone, Debug)]
pub struct PartFormula {
    /// Its dotted key. Parts with different keys have unrelated noise.
    pub key: String,
    pub expression: Expression,
    pub parameters: Vec<f64>,
    /// The axis of a component. On a staggered grid it lies further along that one.
    pub axis: Option<usize>,
    pub seed: u64,
}

/// The first point at which a formula has no value that a field can hold.
#[derive(Debug)]
pub struct UnfitValue {
    pub key: String,
    pub message: String,
}

/// The finaliser of SplitMix64 (Steele, Lea & Flood 2014), after one of its steps.
fn mixed(state: u64) -> u64 {
    let mut bits = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// A formula on the grid of a case.
struct OnGrid<'a> {
    formula: &'a PartFormula,
    coordinates: [Vec<f64>; 3],
    noise_stream: u64,
}

impl<'a> OnGrid<'a> {
    fn new(formula: &'a PartFormula, spec: &Spec) -> Self {
        let mut coordinates = spec.coordinates();
        if let Some(axis) = formula.axis {
            let shift = spec.solver.stagger() * spec.spacing()[axis];
            coordinates[axis].iter_mut().for_each(|coordinate| *coordinate += shift);
        }
        let noise_stream = formula.key.bytes().fold(mixed(formula.seed), |state, byte| mixed(state ^ u64::from(byte)));
        Self { formula, coordinates, noise_stream }
    }

    fn place(&self, at: [usize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.coordinates[axis][at[axis]])
    }

    /// Uniform on [−1, 1). It is a hash of the point's indices, so points can be visited in any order.
    fn noise(&self, at: [usize; 3]) -> f64 {
        let hash = at.into_iter().fold(self.noise_stream, |state, index| mixed(state ^ index as u64));
        2.0 * uniform_from(hash) - 1.0
    }

    fn value(&self, at: [usize; 3]) -> f64 {
        self.formula.value(self.place(at), self.noise(at))
    }

    /// Tries every point whose index along each axis is among `indices`.
    fn check(&self, indices: [Vec<usize>; 3]) -> Result<(), UnfitValue> {
        let [along_x, along_y, along_z] = &indices;
        for &x in along_x {
            for &y in along_y {
                along_z.iter().try_for_each(|&z| self.check_point([x, y, z]))?;
            }
        }
        Ok(())
    }

    fn check_point(&self, at: [usize; 3]) -> Result<(), UnfitValue> {
        let value = self.value(at);
        if value.abs() <= LARGEST_VALUE {
            return Ok(());
        }
        let fault = if value.is_nan() { "has no value" } else { "is infinite or beyond 1e30" };
        let [x, y, z] = self.place(at).map(|coordinate| rounded(coordinate, 4));
        let key = self.formula.key.clone();
        let message = format!(
            "`{key}` {fault} at x = {x}, y = {y}, z = {z}. Look for a division by 0, or a root or logarithm of what \
             is not positive, and guard it as in log(max(z, 1e-3))"
        );
        Err(UnfitValue { key, message })
    }
}

impl PartFormula {
    fn value(&self, [x, y, z]: [f64; 3], noise: f64) -> f64 {
        let variables = [x, y, z, 0.0, noise];
        self.expression.evaluate(&|index| match index.checked_sub(VARIABLES.len()) {
            Some(parameter) => self.parameters[parameter],
            None => variables[index],
        })
    }

    fn smooth_value(&self, place: [f64; 3]) -> f64 {
        self.value(place, 0.0)
    }

    /// Its values at the points of the case.
    pub fn volume(&self, spec: &Spec) -> Result<Volume, UnfitValue> {
        let on_grid = OnGrid::new(self, spec);
        let volume = Volume::from_fn(spec.size(), spec.precision, |at| on_grid.value(at));
        let moments = volume.moments();
        if !moments.sum.is_finite() || moments.largest > LARGEST_VALUE {
            on_grid.check(spec.size().map(|count| (0..count).collect()))?;
        }
        Ok(volume)
    }

    /// Looks for what `volume` would refuse at some of the points, with both ends and the middle of each axis.
    pub fn check(&self, spec: &Spec) -> Result<(), UnfitValue> {
        let tried = |count: usize| (0..count).step_by(count.div_ceil(TRIED_POINTS)).chain([count / 2, count - 1]);
        OnGrid::new(self, spec).check(spec.size().map(|count| tried(count).collect()))
    }

    /// Its derivative without the noise.
    fn slope(&self, spec: &Spec, place: [f64; 3], axis: usize) -> f64 {
        let step = DIFFERENCE_STEP * spec.domain[axis];
        let ahead = self.smooth_value(moved_to(place, axis, place[axis] + step));
        let behind = self.smooth_value(moved_to(place, axis, place[axis] - step));
        (ahead - behind) / (2.0 * step)
    }
}

fn moved_to(mut place: [f64; 3], axis: usize, coordinate: f64) -> [f64; 3] {
    place[axis] = coordinate;
    place
}

fn samples(spec: &Spec) -> impl Iterator<Item = [f64; 3]> {
    let domain = spec.domain;
    even_points(SAMPLES).map(move |shares| [0, 1, 2].map(|axis| shares[axis] * domain[axis]))
}

/// The names of the periodic axes between whose ends these parts of one field jump.
pub fn jumping_axes(parts: &[PartFormula], spec: &Spec) -> Vec<&'static str> {
    let mut range: f64 = 0.0;
    let mut jumps = [0.0_f64; 3];
    for part in parts {
        let mut least = f64::INFINITY;
        let mut most = f64::NEG_INFINITY;
        for place in samples(spec) {
            let value = part.smooth_value(place);
            least = least.min(value);
            most = most.max(value);
            for (axis, jump) in jumps.iter_mut().enumerate() {
                let at_start = part.smooth_value(moved_to(place, axis, 0.0));
                let at_end = part.smooth_value(moved_to(place, axis, spec.domain[axis]));
                *jump = jump.max((at_end - at_start).abs());
            }
        }
        range = range.max(most - least);
    }
    let jumping = (0..spec.periodic_axes()).filter(|&axis| jumps[axis] > TOLERATED_JUMP * range);
    jumping.map(|axis| AXIS_NAMES[axis]).collect()
}

/// The rms of a velocity's divergence over that of its gradient, without its noise. It is 0 for a uniform flow.
pub fn compressive_share(velocity: &[PartFormula; 3], spec: &Spec) -> f64 {
    let mut divergence_squares = 0.0;
    let mut gradient_squares = 0.0;
    for place in samples(spec) {
        let gradient = velocity.each_ref().map(|part| [0, 1, 2].map(|axis| part.slope(spec, place, axis)));
        divergence_squares += (0..3).map(|axis| gradient[axis][axis]).sum::<f64>().powi(2);
        gradient_squares += gradient.as_flattened().iter().map(|slope| slope * slope).sum::<f64>();
    }
    (divergence_squares / f64::max(gradient_squares, f64::MIN_POSITIVE)).sqrt()
}
