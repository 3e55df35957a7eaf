//! The cost near a point as a quadratic, c + g·s + ½ s·H s for a step s, from a stencil of trials around that point.
//! It gives the next guess, and each key's uncertainty.

use super::trial::{FitTrial, SearchPoint};
use crate::engine::numerics::estimate::Estimate;
use crate::engine::numerics::legendre::dot;

/// The stencil's reach, and the longest step from its centre, as shares of each range.
const REACH: f64 = 0.05;
const LONGEST_STEP: f64 = 0.3;
/// The distance between two trials on opposite sides of the centre.
const SPAN: f64 = 2.0 * REACH;
/// Moving one key at a time is slow along a narrow valley, but each move costs next to nothing.
const MOVES_PER_KEY: usize = 20_000;
/// A user's number has no scatter from which to judge it, so a rise by this share counts as significant.
const SIGNIFICANT_RISE: f64 = 0.1;
/// The factors by which refitting the other keys may widen a key's variance. Beyond them the differences cannot tell a
/// narrow valley from a flat one.
const MOST_INFLATION_WITH_RESIDUALS: f64 = 1000.0;
const MOST_INFLATION_WITH_ONE_NUMBER: f64 = 100.0;
/// At a minimum that factor is at least 1. One far below it shows a saddle.
const LEAST_INFLATION: f64 = 0.5;
/// This share more on its diagonal lets a singular matrix have a huge inverse.
const REGULARISATION: f64 = 1e-9;
/// The directions of two keys at the corners of their square, in the stencil's order.
const CORNERS: [[f64; 2]; 4] = [[1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0]];

/// It has a row and a column for each key.
type KeyMatrix = Vec<Vec<f64>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Knowledge {
    /// Its standard uncertainty, as a share of its range.
    Within(f64),
    /// The loss does not answer to it above its own noise.
    Free,
    /// Other keys can make up for it.
    Entangled,
}

fn pairs_of_keys(keys: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..keys).flat_map(|second| (0..second).map(move |first| (first, second)))
}

/// `point` moved by one reach along a key, in the direction 1 or −1.
fn moved(point: &[f64], key: usize, direction: f64) -> SearchPoint {
    let mut moved = point.to_vec();
    moved[key] = (point[key] + direction * REACH).clamp(0.0, 1.0);
    moved
}

/// The centre, which lies as near `point` as the bounds allow, and then a point ahead and one behind along each key.
/// The corners for each two keys may follow.
pub fn stencil(point: &[f64], with_corners: bool) -> Vec<SearchPoint> {
    let centre: SearchPoint = point.iter().map(|share| share.clamp(REACH, 1.0 - REACH)).collect();
    let mut points = vec![centre.clone()];
    for key in 0..centre.len() {
        points.push(moved(&centre, key, 1.0));
        points.push(moved(&centre, key, -1.0));
    }
    if with_corners {
        for (first, second) in pairs_of_keys(centre.len()) {
            for [along_first, along_second] in CORNERS {
                let edge = moved(&centre, first, along_first);
                points.push(moved(&edge, second, along_second));
            }
        }
    }
    points
}

/// The trials of a `stencil`, by their places in it.
struct StencilTrials<'a>(&'a [FitTrial]);

impl StencilTrials<'_> {
    fn centre(&self) -> &FitTrial {
        &self.0[0]
    }

    fn keys(&self) -> usize {
        self.centre().point.len()
    }

    fn ahead(&self, key: usize) -> &FitTrial {
        &self.0[1 + 2 * key]
    }

    fn behind(&self, key: usize) -> &FitTrial {
        &self.0[2 + 2 * key]
    }

    /// The `CORNERS` of each pair of keys.
    fn corners(&self) -> impl Iterator<Item = &[FitTrial]> {
        self.0[1 + 2 * self.keys()..].chunks(CORNERS.len())
    }

    /// The derivative of each of the loss's values along a key, by a central difference.
    fn slopes(&self, key: usize) -> Vec<f64> {
        let ahead = self.ahead(key).mean();
        let behind = self.behind(key).mean();
        (0..ahead.len()).map(|index| (ahead[index] - behind[index]) / SPAN).collect()
    }

    /// The second difference of each, divided as in `slopes` so that the two can be compared.
    fn bends(&self, key: usize) -> Vec<f64> {
        let ahead = self.ahead(key).mean();
        let behind = self.behind(key).mean();
        let centre = self.centre().mean();
        (0..ahead.len()).map(|index| (ahead[index] + behind[index] - 2.0 * centre[index]) / SPAN).collect()
    }
}

/// By Gauss-Jordan elimination in place, without exchanging rows.
fn inverse(mut matrix: KeyMatrix) -> KeyMatrix {
    for (index, row) in matrix.iter_mut().enumerate() {
        row[index] *= 1.0 + REGULARISATION;
    }
    // As each column is eliminated, that of the identity matrix takes its place and becomes one of the inverse.
    for pivot in 0..matrix.len() {
        let scale = matrix[pivot][pivot];
        matrix[pivot][pivot] = 1.0;
        let pivot_row: Vec<f64> = matrix[pivot].iter().map(|value| value / scale).collect();
        for row in &mut matrix {
            let factor = row[pivot];
            row[pivot] = 0.0;
            for (value, pivot_value) in row.iter_mut().zip(&pivot_row) {
                *value -= factor * pivot_value;
            }
        }
        matrix[pivot] = pivot_row;
    }
    matrix
}

pub struct QuadraticModel {
    centre: SearchPoint,
    /// g, for each seed.
    gradients: Vec<Vec<f64>>,
    /// H, of the seeds' mean.
    curvature: KeyMatrix,
    /// The keys to which the loss answers.
    active_keys: Vec<usize>,
    /// How many residuals there are, unless the loss is one number.
    residuals: Option<usize>,
}

impl QuadraticModel {
    /// From the trials of a `stencil`. None if one of them failed.
    pub fn new(trials: &[FitTrial]) -> Option<Self> {
        if trials.iter().any(|trial| !trial.cost().is_finite()) {
            return None;
        }
        let trials = StencilTrials(trials);
        if trials.centre().has_residuals() {
            Some(Self::of_residuals(&trials))
        } else {
            Some(Self::of_one_number(&trials))
        }
    }

    /// Gauss and Newton's form for a cost r·r. With the Jacobian J of the residuals r, g = 2 Jᵀr and H = 2 JᵀJ.
    fn of_residuals(trials: &StencilTrials) -> Self {
        let centre = trials.centre();
        let slopes: Vec<Vec<f64>> = (0..trials.keys()).map(|key| trials.slopes(key)).collect();
        let twice_projected = |values: &[f64]| slopes.iter().map(|slope| 2.0 * dot(slope, values)).collect();
        // Noise gives a second difference that is larger than the first.
        let is_above_noise = |&key: &usize| {
            let bends = trials.bends(key);
            dot(&slopes[key], &slopes[key]) > dot(&bends, &bends)
        };
        Self {
            centre: centre.point.clone(),
            gradients: centre.seeds.iter().map(|loss| twice_projected(loss.values())).collect(),
            curvature: slopes.iter().map(|slope| twice_projected(slope)).collect(),
            active_keys: (0..trials.keys()).filter(is_above_noise).collect(),
            residuals: Some(centre.mean().len()),
        }
    }

    /// By finite differences of the cost itself, which need the stencil's corners.
    fn of_one_number(trials: &StencilTrials) -> Self {
        let keys = trials.keys();

        let mut gradients = Vec::new();
        for seed in 0..trials.centre().seeds.len() {
            let cost = |trial: &FitTrial| trial.seeds[seed].values()[0];
            let gradient = (0..keys).map(|key| (cost(trials.ahead(key)) - cost(trials.behind(key))) / SPAN);
            gradients.push(gradient.collect());
        }

        let mut curvature = vec![vec![0.0; keys]; keys];
        for (key, row) in curvature.iter_mut().enumerate() {
            row[key] = 2.0 * trials.bends(key)[0] / REACH;
        }
        for ((first, second), corners) in pairs_of_keys(keys).zip(trials.corners()) {
            let difference = corners[0].cost() + corners[1].cost() - corners[2].cost() - corners[3].cost();
            let mixed_derivative = difference / SPAN.powi(2);
            curvature[first][second] = mixed_derivative;
            curvature[second][first] = mixed_derivative;
        }

        let active_keys = (0..keys).filter(|&key| curvature[key][key] > 0.0).collect();
        Self { centre: trials.centre().point.clone(), gradients, curvature, active_keys, residuals: None }
    }

    fn mean_gradient(&self, key: usize) -> f64 {
        let sum: f64 = self.gradients.iter().map(|gradient| gradient[key]).sum();
        sum / self.gradients.len() as f64
    }

    /// The lowest point within the bounds and one step. Each key in turn moves to where g + H s vanishes along it.
    pub fn lowest(&self) -> SearchPoint {
        let keys = self.centre.len();
        let gradient: Vec<f64> = (0..keys).map(|key| self.mean_gradient(key)).collect();
        let mut step = vec![0.0; keys];
        for &key in self.active_keys.iter().cycle().take(MOVES_PER_KEY * keys) {
            let slope = gradient[key] + dot(&self.curvature[key], &step);
            let unbounded = step[key] - slope / self.curvature[key][key];
            let room_below = LONGEST_STEP.min(self.centre[key]);
            let room_above = LONGEST_STEP.min(1.0 - self.centre[key]);
            step[key] = unbounded.clamp(-room_below, room_above);
        }
        self.centre.iter().zip(step).map(|(share, step)| (share + step).clamp(0.0, 1.0)).collect()
    }

    /// What is known of each key, where the least cost is `cost`. The variance has a part from the misfit, and one
    /// from the seeds.
    pub fn knowledge(&self, cost: f64) -> Vec<Knowledge> {
        let active_rows = self.active_keys.iter().map(|&key| self.of_active_keys(&self.curvature[key]));
        let inverse_curvature = inverse(active_rows.collect());
        let most_inflation =
            if self.residuals.is_some() { MOST_INFLATION_WITH_RESIDUALS } else { MOST_INFLATION_WITH_ONE_NUMBER };

        let mut knowledge = vec![Knowledge::Free; self.centre.len()];
        for (index, &key) in self.active_keys.iter().enumerate() {
            let inverse_row = &inverse_curvature[index];
            let inflation = inverse_row[index] * self.curvature[key][key];
            knowledge[key] = if (LEAST_INFLATION..most_inflation).contains(&inflation) {
                // With the other keys refitted, a shift δ of this one raises the cost by δ² / (2 H⁻¹ₖₖ).
                let error_of_misfit = (2.0 * self.significant_rise(cost) * inverse_row[index]).sqrt();
                Knowledge::Within(error_of_misfit.hypot(self.error_of_seeds(inverse_row)))
            } else {
                Knowledge::Entangled
            };
        }
        knowledge
    }

    fn of_active_keys(&self, values: &[f64]) -> Vec<f64> {
        self.active_keys.iter().map(|&key| values[key]).collect()
    }

    /// The rise in the cost that marks one standard uncertainty. In least squares it is the variance of one residual.
    fn significant_rise(&self, cost: f64) -> f64 {
        match self.residuals {
            Some(residuals) => {
                let degrees_of_freedom = residuals.saturating_sub(self.active_keys.len()).max(1);
                cost / degrees_of_freedom as f64
            }
            None => SIGNIFICANT_RISE * cost.abs(),
        }
    }

    /// The standard error of a key among the minima −H⁻¹g that the seeds would give alone, from its row of H⁻¹.
    fn error_of_seeds(&self, inverse_row: &[f64]) -> f64 {
        let shifts: Vec<f64> =
            self.gradients.iter().map(|gradient| dot(inverse_row, &self.of_active_keys(gradient))).collect();
        if shifts.len() > 1 { Estimate::mean(shifts).error } else { 0.0 }
    }
}
