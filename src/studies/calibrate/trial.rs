//! One set of values that has been tried, and how far its runs are from the target.

use crate::engine::numerics::legendre::dot;

/// Each key's share of its range.
pub type SearchPoint = Vec<f64>;

/// How far one run is from the target.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Loss {
    /// Misfits whose sum of squares is made small. Its root is shown, so weight them to make that their rms.
    Residuals(Vec<f64>),
    /// One number, which is made small.
    Value(f64),
}

impl Loss {
    pub(crate) fn values(&self) -> &[f64] {
        match self {
            Self::Residuals(values) => values,
            Self::Value(value) => std::slice::from_ref(value),
        }
    }

    /// Whether the two are of one kind and have as many values, so that they can be compared.
    pub(crate) fn is_shaped_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other) && self.values().len() == other.values().len()
    }
}

#[derive(Clone, Debug)]
pub struct FitTrial {
    pub point: SearchPoint,
    /// The loss of each seed. There is none if any of them diverged.
    pub seeds: Vec<Loss>,
}

impl FitTrial {
    pub fn has_diverged(&self) -> bool {
        self.seeds.is_empty()
    }

    pub fn has_residuals(&self) -> bool {
        matches!(self.seeds.first(), Some(Loss::Residuals(_)))
    }

    /// The mean of the seeds' values.
    pub fn mean(&self) -> Vec<f64> {
        let Some(first) = self.seeds.first() else { return Vec::new() };
        let mut means = Vec::new();
        for index in 0..first.values().len() {
            let sum: f64 = self.seeds.iter().map(|loss| loss.values()[index]).sum();
            means.push(sum / self.seeds.len() as f64);
        }
        means
    }

    /// What the search makes small. It is infinite for a trial that failed.
    pub fn cost(&self) -> f64 {
        let mean = self.mean();
        let cost = match self.seeds.first() {
            Some(Loss::Residuals(_)) => dot(&mean, &mean),
            Some(Loss::Value(_)) => mean[0],
            None => f64::INFINITY,
        };
        if cost.is_finite() { cost } else { f64::INFINITY }
    }

    /// What is shown: the rms of the residuals, or the user's number.
    pub fn loss(&self) -> f64 {
        if self.has_residuals() { self.cost().sqrt() } else { self.cost() }
    }
}

/// The index of the first of the best.
pub fn best(trials: &[FitTrial]) -> usize {
    (0..trials.len()).min_by(|&a, &b| trials[a].cost().total_cmp(&trials[b].cost())).unwrap_or_default()
}
