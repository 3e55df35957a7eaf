//! Cyclic reduction, by which a team solves the periodic system of `Phase::Tridiagonal`.
//!
//! Round 0 forms the right side of (1 + r E)(1 + r/E) y = a x(i−1) + b x(i) + c x(i+1). Each later round multiplies
//! both sides by (1 − r E)(1 − r/E). That leaves a system of the same form with −r² for r and E² for E. Once r is
//! round-off, the right side is y.

use super::butterfly::Statements;

/// The names of the WGSL values that the present round uses.
pub struct CyclicReduction {
    /// Those of the point before, the point itself and the point after.
    weights: String,
    /// The r that is left after this round.
    root: String,
}

/// After so many points, a factor of at most `bound` a point has brought a value down to round-off.
pub fn decay_length(bound: f64, epsilon: f64) -> f64 {
    epsilon.log(bound)
}

impl CyclicReduction {
    pub fn begin(code: &mut Statements) -> Self {
        let weights = code.value("stencil()");
        let root = code.value(format!("{weights}.w"));
        Self { weights, root }
    }

    /// The count of rounds, where |r| is at most `bound`.
    pub fn rounds(bound: f64, epsilon: f64) -> usize {
        decay_length(bound, epsilon).log2().ceil() as usize + 1
    }

    /// How far away the two neighbours lie in this round: 1, 1, 2, 4 and so on, round the period.
    pub fn reach(round: usize, length: u32) -> u32 {
        (1 << round.saturating_sub(1)) % length
    }

    /// The expression for a point's new right side.
    pub fn weighted_sum(&self, before: &str, middle: &str, after: &str) -> String {
        let weights = &self.weights;
        format!("{weights}.x * {before} + {weights}.y * {middle} + {weights}.z * {after}")
    }

    pub fn next_round(&mut self, code: &mut Statements) {
        let root = &self.root;
        self.weights = code.value(format!("Vector(-{root}, 1.0 + {root} * {root}, -{root})"));
        self.root = code.value(format!("-{root} * {root}"));
    }
}
