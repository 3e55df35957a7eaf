//! An energy spectrum that is known at some wavenumbers, and interpolated on logarithmic axes.

#[derive(Clone, Debug)]
pub struct Spectrum {
    /// (k, E), both positive, with k ascending.
    points: Vec<[f64; 2]>,
}

impl Spectrum {
    /// None unless two or more points have a positive k and E.
    pub fn from_points(mut points: Vec<[f64; 2]>) -> Option<Self> {
        points.retain(|&[k, energy]| k > 0.0 && energy > 0.0);
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        (points.len() >= 2).then_some(Self { points })
    }

    pub fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// The lowest and the highest k.
    pub fn range(&self) -> (f64, f64) {
        (self.points[0][0], self.points[self.points.len() - 1][0])
    }

    /// E(k). The end segments continue beyond the points, but never upwards past the last.
    pub fn energy(&self, k: f64) -> f64 {
        let upper = self.points.partition_point(|point| point[0] < k).clamp(1, self.points.len() - 1);
        let [k_below, energy_below] = self.points[upper - 1];
        let [k_above, energy_above] = self.points[upper];
        let slope = libm::log(energy_above / energy_below) / libm::log(k_above / k_below);
        let energy = energy_below * libm::pow(k / k_below, slope);
        if k > k_above { energy.min(energy_above) } else { energy }
    }

    /// ∫E dk over the points, by the trapezoidal rule.
    pub fn total_energy(&self) -> f64 {
        self.points.windows(2).map(|pair| 0.5 * (pair[0][1] + pair[1][1]) * (pair[1][0] - pair[0][0])).sum()
    }
}
