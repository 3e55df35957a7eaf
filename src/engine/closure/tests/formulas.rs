//! Each closure in f64, from its formula. `p` is a point, and `c` the closure's constant.

use std::array::from_fn;
use std::f64::consts::PI;

use serde_json::Value;

use super::algebra::*;
use super::spiral::{self, SpiralNeighbour};
use crate::case::Case;
use crate::engine::closure::structure_integral;

/// The stress at each point that the case's closure should give.
pub fn stress(case: &Case, velocity: &GridVectors, nu: f64) -> Vec<Tensor> {
    let gradients = gradient(velocity);
    let strains = each(|p| symmetric(&gradients[p]));
    let name = case.spec.model.closure.name;
    let formulas = ClosureFormulas { name, options: &case.resolved["model"], velocity, gradients, strains, nu };
    match name {
        "stretched-vortex" => each(|p| formulas.stretched_vortex(p)),
        "spiral-vortex" => each(|p| formulas.spiral_vortex(p)),
        "high-pass" => formulas.high_pass(),
        _ => {
            let eddy = formulas.eddy_viscosity();
            let rest = formulas.structural_stress(&eddy);
            each(|p| tensor(|i, j| deviator(&rest[p])[i][j] - 2.0 * eddy[p] * formulas.strains[p][i][j]))
        }
    }
}

/// G(v v) − Gv Gv, for the filter G.
fn leonard_stress(velocity: &GridVectors, filter: FieldFilter) -> Vec<Tensor> {
    let products = filtered_tensors(&each(|p| tensor(|i, j| velocity[i][p] * velocity[j][p])), filter);
    let filtered = velocity.each_ref().map(filter);
    each(|p| tensor(|i, j| products[p][i][j] - filtered[i][p] * filtered[j][p]))
}

/// Σ (Δ_k²/12) ∂_k u_i ∂_k u_j, for a filter that is so many cells wide.
fn clark_term(gradients: &[Tensor], cells: f64) -> Vec<Tensor> {
    each(|p| gram(&gradients[p], |k| (cells * spacing(k)).powi(2) / 12.0))
}

/// A:A
fn squared(a: &Tensor) -> f64 {
    contract(a, a)
}

fn mean_square_side() -> f64 {
    (0..3).map(|axis| spacing(axis) * spacing(axis)).sum::<f64>() / 3.0
}

/// Σ Δ_k² ∂_k u_i ∂_k u_j
fn gradient_term(gradient: &Tensor) -> Tensor {
    gram(gradient, |k| spacing(k).powi(2))
}

/// Vreman's eddy viscosity over its constant.
fn vreman(gradient: &Tensor) -> f64 {
    let term = gradient_term(gradient);
    let second_invariant = 0.5 * (trace(&term).powi(2) - squared(&term));
    (second_invariant / squared(gradient)).sqrt()
}

/// The eddy viscosity of `amd` over its constant.
fn amd(gradient: &Tensor) -> f64 {
    let production = -contract(&gradient_term(gradient), &symmetric(gradient));
    production.max(0.0) / squared(gradient)
}

/// What takes the place of |S| in `wale`.
fn wale_rate(gradient: &Tensor) -> f64 {
    let d = deviator(&symmetric(&product(gradient, gradient)));
    squared(&d).powf(1.5) / (squared(&symmetric(gradient)).powf(2.5) + squared(&d).powf(1.25))
}

/// What takes the place of |S| in `sigma`.
fn sigma_rate(gradient: &Tensor) -> f64 {
    let [third, second, first] = eigenvalues(&gram(gradient, |_| 1.0)).map(|value| value.max(0.0).sqrt());
    third * (first - second) * (second - third) / (first * first)
}

/// |f|^(3/2) (1 − f) of `coherent-structure`.
fn coherence(gradient: &Tensor) -> f64 {
    let f = -contract(gradient, &tensor(|i, j| gradient[j][i])) / squared(gradient);
    f.abs().powf(1.5) * (1.0 - f)
}

/// One closure in one flow.
struct ClosureFormulas<'a> {
    name: &'static str,
    /// As the case has them, so that the formulas do not depend on how they are typed.
    options: &'a Value,
    velocity: &'a GridVectors,
    gradients: Vec<Tensor>,
    strains: Vec<Tensor>,
    nu: f64,
}

impl ClosureFormulas<'_> {
    fn number(&self, key: &str) -> f64 {
        self.options[key].as_f64().unwrap()
    }

    fn has(&self, key: &str, choice: &str) -> bool {
        self.options[key] == choice
    }

    /// The filter width in spacings.
    fn width(&self) -> f64 {
        self.options["width"].as_f64().unwrap_or(1.0)
    }

    fn delta(&self) -> f64 {
        let volume: f64 = (0..3).map(spacing).product();
        let length = if self.has("length", "rms") { mean_square_side().sqrt() } else { volume.cbrt() };
        self.width() * length
    }

    /// The root of a square at each point, or of its mean if the closure averages over the box.
    fn root(&self, square: impl Fn(usize) -> f64) -> GridValues {
        if self.has("average", "homogeneous") { vec![mean(square).sqrt(); COUNT] } else { each(|p| square(p).sqrt()) }
    }

    /// For J = ∞. The golden cases cover the viscous cutoff.
    fn stretched_vortex(&self, p: usize) -> Tensor {
        let is_spherical = self.has("average", "spherical");
        let axes = if is_spherical { 3 } else { 2 };
        let r = (0..axes).map(spacing).product::<f64>().powf(1.0 / axes as f64);
        let squared_difference = |axis: usize, by: isize| -> f64 {
            self.velocity.iter().map(|component| (component[moved(p, axis, by)] - component[p]).powi(2)).sum()
        };
        let mut f2 = 0.0;
        for axis in 0..axes {
            f2 += (squared_difference(axis, 1) + squared_difference(axis, -1)) * (r / spacing(axis)).powf(2.0 / 3.0);
        }
        f2 /= (2 * axes) as f64;

        let strain = &self.strains[p];
        let [_, middle, upper] = eigenvalues(strain);
        let share = upper / (middle.abs() + upper);
        let e2 = projector(strain, 1);
        let e3 = projector(strain, 2);
        let d = r / spacing(2);
        let q = |dyad: &Tensor| {
            let sigma = (1.0 - dyad[2][2]).clamp(0.0, 1.0);
            if is_spherical { structure_integral::spherical(d) } else { structure_integral::circular(d, sigma) }
        };
        let energy = 0.75 * PI.cbrt() * f2 / (share * q(&e3) + (1.0 - share) * q(&e2));
        tensor(|i, j| energy * (f64::from(i == j) - share * e3[i][j] - (1.0 - share) * e2[i][j]))
    }

    fn spiral_vortex(&self, p: usize) -> Tensor {
        spiral::stress(&self.strains[p], self.delta(), self.nu, |cells| {
            let mut other = p;
            for (axis, by) in cells.into_iter().enumerate() {
                other = moved(other, axis, by);
            }
            SpiralNeighbour {
                offset: from_fn(|axis| cells[axis] as f64 * spacing(axis)),
                velocity_difference: from_fn(|axis| self.velocity[axis][other] - self.velocity[axis][p]),
            }
        })
    }

    fn ratio(&self) -> f64 {
        self.options["ratio"].as_f64().unwrap_or(2.0)
    }

    fn test_filtered(&self, field: &GridValues) -> GridValues {
        match self.options["test_filter"].as_str().unwrap() {
            "sharp" => within_sphere(field, N as f64 / 2.0 / self.ratio()),
            "gaussian" => smooth(field, &gaussian(self.ratio())),
            _ => smooth(field, &trapezoid(1)),
        }
    }

    fn test_filtered_tensors(&self, field: &[Tensor]) -> Vec<Tensor> {
        filtered_tensors(field, &|part| self.test_filtered(part))
    }

    fn test_stress(&self) -> Vec<Tensor> {
        leonard_stress(self.velocity, &|field| self.test_filtered(field))
    }

    /// C Δ² rate(S), with C from Germano's identity for the part `l` of the test scales' stress.
    fn dynamic(&self, rate: fn(&Tensor) -> f64, l: &[Tensor]) -> GridValues {
        let times_rate = |strains: &[Tensor]| each(|p| tensor(|i, j| rate(&strains[p]) * strains[p][i][j]));
        let coarse = times_rate(&self.test_filtered_tensors(&self.strains));
        let fine = self.test_filtered_tensors(&times_rate(&self.strains));
        let m = each(|p| tensor(|i, j| self.ratio().powi(2) * coarse[p][i][j] - fine[p][i][j]));
        let area = (-0.5 * mean(|p| contract(&l[p], &m[p])) / mean(|p| squared(&m[p]))).max(0.0);
        each(|p| area * rate(&self.strains[p]))
    }

    /// L − H of `dynamic-clark`.
    fn clark_residual(&self) -> Vec<Tensor> {
        let of_coarse = clark_term(&self.test_filtered_tensors(&self.gradients), self.ratio());
        let of_fine = self.test_filtered_tensors(&clark_term(&self.gradients, 1.0));
        let l = self.test_stress();
        each(|p| tensor(|i, j| l[p][i][j] - of_coarse[p][i][j] + of_fine[p][i][j]))
    }

    fn high_pass(&self) -> Vec<Tensor> {
        let large = self.test_filtered_tensors(&self.strains);
        let area = (self.number("constant") * self.delta()).powi(2);
        each(|p| {
            let small = tensor(|i, j| self.strains[p][i][j] - large[p][i][j]);
            tensor(|i, j| -2.0 * area * magnitude(&small) * small[i][j])
        })
    }

    fn rq(&self) -> GridValues {
        let vorticity = from_fn(|axis| each(|p| curl(&self.gradients[p])[axis]));
        let vorticity_gradients = gradient(&vorticity);
        let weights = trapezoid(self.number("cells") as isize / 2);
        let r = smooth(&each(|p| determinant(&self.strains[p]).abs()), &weights);
        let q = smooth(&each(|p| 0.5 * squared(&symmetric(&vorticity_gradients[p]))), &weights);
        each(|p| r[p] / q[p])
    }

    /// Bardina's q_i at each point, from his q_f.
    fn uncorrelated_speed(&self, q_f: &GridValues) -> GridValues {
        let variance = |component: &GridValues| mean(|p| component[p].powi(2)) - mean(|p| component[p]).powi(2);
        let total_variance: f64 = self.velocity.iter().map(variance).sum();
        each(|p| {
            let denominator = 0.52 - 1.04 * q_f[p] * q_f[p] / total_variance;
            if denominator > 0.0 { q_f[p] * (1.04 / denominator - 1.0).sqrt() } else { 0.0 }
        })
    }

    fn eddy_viscosity(&self) -> GridValues {
        let gradients = &self.gradients;
        let nu = self.nu;
        let c = self.options["constant"].as_f64().unwrap_or(0.0);
        let delta = self.delta();
        let area = (c * delta).powi(2);
        let rate = self.root(|p| magnitude(&self.strains[p]).powi(2));
        let leonard = leonard_stress(self.velocity, &|field| smooth(field, &gaussian(self.width())));
        let q_f = self.root(|p| trace(&leonard[p]).max(0.0));
        match self.name {
            "smagorinsky" | "mixed" => each(|p| area * rate[p]),
            "vorticity" => {
                let vorticity = self.root(|p| curl(&gradients[p]).iter().map(|part| part * part).sum());
                each(|p| area * vorticity[p])
            }
            "voke" => each(|p| area * rate[p] - 2.0 / 9.0 * nu * (1.0 - (-4.5 * area * rate[p] / nu).exp())),
            "dynamic-smagorinsky" => self.dynamic(magnitude, &self.test_stress()),
            "dynamic-clark" => self.dynamic(magnitude, &self.clark_residual()),
            "coherent-structure" => each(|p| c * coherence(&gradients[p]) * delta * delta * rate[p]),
            "dynamic-r" => self.dynamic(|strain| determinant(strain).abs().cbrt(), &self.test_stress()),
            "rq" => self.rq(),
            "tke" => each(|p| c * q_f[p] * delta),
            "cain" => each(|p| c * q_f[p].powi(2) / rate[p]),
            "two-component" => {
                let q_i = self.uncorrelated_speed(&q_f);
                each(|p| (c * q_f[p] + 0.011 * q_i[p]) * delta)
            }
            "wale" => each(|p| area * wale_rate(&gradients[p])),
            "vreman" => each(|p| c * vreman(&gradients[p])),
            "fitted" => each(|p| {
                let inviscid = self.number("width").powi(2) * c * vreman(&gradients[p]);
                inviscid.powi(2) / (inviscid + self.number("beta") * nu)
            }),
            "sigma" => each(|p| area * sigma_rate(&gradients[p])),
            "amd" => each(|p| c * amd(&gradients[p])),
            "similarity" | "gradient" => vec![0.0; COUNT],
            other => panic!("`{other}` needs a formula here"),
        }
    }

    /// The part of the stress that is not −2 ν_e S, with its trace.
    fn structural_stress(&self, eddy_viscosity: &GridValues) -> Vec<Tensor> {
        let gradients = &self.gradients;
        match self.name {
            "similarity" | "mixed" => leonard_stress(self.velocity, &|field| smooth(field, &gaussian(self.width()))),
            "gradient" => each(|p| gram(&gradients[p], |_| self.delta().powi(2) / 12.0)),
            "dynamic-clark" => clark_term(gradients, 1.0),
            "fitted" => each(|p| {
                let scale = mean_square_side() * squared(&gradients[p]).sqrt();
                let factor = self.number("gamma") * eddy_viscosity[p] / scale;
                gram(&gradients[p], |k| factor * spacing(k).powi(2))
            }),
            _ => vec![Tensor::default(); COUNT],
        }
    }
}
