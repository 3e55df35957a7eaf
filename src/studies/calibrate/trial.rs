//! One set of values that has been tried, and how far its runs are from the target.

/// Each key's share of its range.
pub type Point = Vec<f64>;

/// That of one run.
#[derive(Clone, Debug)]
pub enum Loss {
    /// Weighted so that their squares sum to the mean square.
    Residuals(Vec<f64>),
    /// A user's own number.
    #[cfg_attr(not(any(feature = "python", test)), allow(dead_code))]
    Value(f64),
}

impl Loss {
    pub fn values(&self) -> &[f64] {
        match self {
            Self::Residuals(values) => values,
            Self::Value(value) => std::slice::from_ref(value),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Trial {
    pub point: Point,
    /// The loss of each seed. There is none if any of them diverged.
    pub seeds: Vec<Loss>,
}

impl Trial {
    pub fn has_residuals(&self) -> bool {
        matches!(self.seeds.first(), Some(Loss::Residuals(_)))
    }

    /// The mean of the seeds' values.
    pub fn mean(&self) -> Vec<f64> {
        let each =
            |index: usize| self.seeds.iter().map(|own| own.values()[index]).sum::<f64>() / self.seeds.len() as f64;
        (0..self.seeds.first().map_or(0, |own| own.values().len())).map(each).collect()
    }

    /// What the search makes small. It is infinite for a trial that failed.
    pub fn cost(&self) -> f64 {
        let mean = self.mean();
        let cost = if self.has_residuals() {
            Some(crate::engine::numerics::legendre::dot(&mean, &mean))
        } else {
            mean.first().copied()
        };
        cost.filter(|cost| cost.is_finite()).unwrap_or(f64::INFINITY)
    }

    /// What is shown: the rms of the residuals, or the user's number.
    pub fn loss(&self) -> f64 {
        if self.has_residuals() { self.cost().sqrt() } else { self.cost() }
    }
}

/// The index of the first of the best.
pub fn best(trials: &[Trial]) -> usize {
    (0..trials.len()).min_by(|&a, &b| trials[a].cost().total_cmp(&trials[b].cost())).unwrap_or_default()
}
