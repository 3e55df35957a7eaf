//! The cost near a point as a quadratic, from a stencil of trials. It gives the next guess, and each key's uncertainty.

use super::trial::{Point, Trial};
use crate::engine::numerics::estimate::Estimate;
use crate::engine::numerics::legendre::dot;

/// The stencil's reach, and the longest step from its centre, as shares of each range.
const REACH: f64 = 0.05;
const LONGEST_STEP: f64 = 0.3;
/// A user's number has no scatter from which to judge it, so a rise by this share counts as significant.
const SIGNIFICANT_RISE: f64 = 0.1;
/// The factors by which refitting the other keys may widen a key's variance, with residuals and with one number. Beyond them
/// the differences cannot tell a narrow valley from a flat one.
const MOST_INFLATION: [f64; 2] = [1000.0, 100.0];

type Matrix = Vec<Vec<f64>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Knowledge {
    /// Its standard uncertainty, as a share of its range.
    Within(f64),
    /// The loss does not answer to it above its own noise.
    Free,
    /// Other keys can make up for it.
    Entangled,
}

fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(|second| (0..second).map(move |first| [first, second]))
}

/// The centre, which lies as near `point` as the bounds allow, and then a pair along each key. With `corners`, four for each two keys follow.
pub fn stencil(point: &[f64], corners: bool) -> Vec<Point> {
    let moved = |steps: &[(usize, f64)]| {
        let mut own: Point = point.iter().map(|share| share.clamp(REACH, 1.0 - REACH)).collect();
        steps.iter().for_each(|&(key, sign)| own[key] = (own[key] + sign * REACH).clamp(0.0, 1.0));
        own
    };
    let along = (0..point.len()).flat_map(|key| [1.0, -1.0].map(|sign| moved(&[(key, sign)])));
    let signs = [[1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0]];
    let across = pairs(point.len())
        .filter(|_| corners)
        .flat_map(|[a, b]| signs.map(|[own, other]| moved(&[(a, own), (b, other)])));
    [moved(&[])].into_iter().chain(along).chain(across).collect()
}

/// By Gauss-Jordan elimination without pivots. A touch more on the diagonal lets a singular matrix have a huge inverse.
fn inverse(mut matrix: Matrix) -> Matrix {
    (0..matrix.len()).for_each(|index| matrix[index][index] *= 1.0 + 1e-9);
    for pivot in 0..matrix.len() {
        let scale = std::mem::replace(&mut matrix[pivot][pivot], 1.0);
        let own: Vec<f64> = matrix[pivot].iter().map(|value| value / scale).collect();
        for row in &mut matrix {
            let factor = std::mem::take(&mut row[pivot]);
            row.iter_mut().zip(&own).for_each(|(value, own)| *value -= factor * own);
        }
        matrix[pivot] = own;
    }
    matrix
}

pub struct Bowl {
    centre: Point,
    /// The gradient of the cost for each seed.
    gradients: Matrix,
    curvature: Matrix,
    /// Whether the loss answers to each key.
    answers: Vec<bool>,
    /// How many residuals there are, unless the loss is one number.
    residuals: Option<usize>,
}

impl Bowl {
    /// From the trials of a `stencil`. None if one of them failed.
    pub fn new(trials: &[Trial]) -> Option<Self> {
        let (centre, count) = (&trials[0], trials[0].point.len());
        let means: Matrix =
            trials.iter().map(|own| own.cost().is_finite().then(|| own.mean())).collect::<Option<_>>()?;
        let combined = |key: usize, [middle, sign]: [f64; 2]| -> Vec<f64> {
            let terms = means[1 + 2 * key].iter().zip(&means[2 + 2 * key]).zip(&means[0]);
            terms.map(|((ahead, behind), own)| (ahead + sign * behind + middle * own) / (2.0 * REACH)).collect()
        };
        let [slopes, bends]: [Matrix; 2] =
            [[0.0, -1.0], [-2.0, 1.0]].map(|weights| (0..count).map(|key| combined(key, weights)).collect());
        let (gradients, curvature, answers): (Matrix, Matrix, _);
        if centre.has_residuals() {
            // Gauss and Newton's form. Noise gives a second difference that is larger than the first.
            let doubled = |values: &[f64]| slopes.iter().map(|slope| 2.0 * dot(slope, values)).collect();
            gradients = centre.seeds.iter().map(|seed| doubled(seed.values())).collect();
            curvature = slopes.iter().map(|slope| doubled(slope)).collect();
            answers = slopes.iter().zip(&bends).map(|(slope, bend)| dot(slope, slope) > dot(bend, bend)).collect();
        } else {
            let value = |trial: usize, seed: usize| trials[trial].seeds[seed].values()[0];
            let gradient = |seed| {
                (0..count).map(|key| (value(1 + 2 * key, seed) - value(2 + 2 * key, seed)) / (2.0 * REACH)).collect()
            };
            gradients = (0..centre.seeds.len()).map(gradient).collect();
            let mut matrix = vec![vec![0.0; count]; count];
            (0..count).for_each(|key| matrix[key][key] = 2.0 * bends[key][0] / REACH);
            for ([a, b], corners) in pairs(count).zip(means[1 + 2 * count..].chunks(4)) {
                matrix[a][b] = (corners[0][0] + corners[1][0] - corners[2][0] - corners[3][0]) / (2.0 * REACH).powi(2);
                matrix[b][a] = matrix[a][b];
            }
            answers = (0..count).map(|key| matrix[key][key] > 0.0).collect();
            curvature = matrix;
        }
        let residuals = centre.has_residuals().then(|| means[0].len());
        Some(Self { centre: centre.point.clone(), gradients, curvature, answers, residuals })
    }

    /// The lowest point within the bounds and one step, found one key at a time.
    pub fn lowest(&self) -> Point {
        let (count, mut step) = (self.centre.len(), vec![0.0; self.centre.len()]);
        let mean = |key: usize| self.gradients.iter().map(|own| own[key]).sum::<f64>() / self.gradients.len() as f64;
        let gradient: Vec<f64> = (0..count).map(mean).collect();
        for key in (0..count).filter(|&key| self.answers[key]).cycle().take(20_000 * count) {
            let next = step[key] - (gradient[key] + dot(&self.curvature[key], &step)) / self.curvature[key][key];
            step[key] = next.clamp(-LONGEST_STEP.min(self.centre[key]), LONGEST_STEP.min(1.0 - self.centre[key]));
        }
        self.centre.iter().zip(step).map(|(share, step)| (share + step).clamp(0.0, 1.0)).collect()
    }

    /// What is known of each key, where the least cost is `cost`. The variance has a part from the misfit, and one from the seeds.
    pub fn knowledge(&self, cost: f64) -> Vec<Knowledge> {
        let keys: Vec<usize> = (0..self.centre.len()).filter(|&key| self.answers[key]).collect();
        let of_keys = |values: &Vec<f64>| keys.iter().map(|&key| values[key]).collect::<Vec<f64>>();
        let inverse = inverse(keys.iter().map(|&key| of_keys(&self.curvature[key])).collect());
        let rise = self
            .residuals
            .map_or(SIGNIFICANT_RISE * cost.abs(), |count| cost / count.saturating_sub(keys.len()).max(1) as f64);
        let know = |key: usize| {
            let Some(index) = keys.iter().position(|&own| own == key) else { return Knowledge::Free };
            let inflation = inverse[index][index] * self.curvature[key][key];
            let shifts: Vec<f64> = self.gradients.iter().map(|own| dot(&inverse[index], &of_keys(own))).collect();
            let of_seeds = if shifts.len() > 1 { Estimate::mean(shifts).error } else { 0.0 };
            match (0.5..MOST_INFLATION[usize::from(self.residuals.is_none())]).contains(&inflation) {
                true => Knowledge::Within((2.0 * rise * inverse[index][index]).sqrt().hypot(of_seeds)),
                false => Knowledge::Entangled,
            }
        };
        (0..self.centre.len()).map(know).collect()
    }
}
