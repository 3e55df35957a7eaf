//! Each closure in f64, from its formula.

use std::f64::consts::PI;

use super::algebra::*;
use crate::Case;
use crate::engine::closure::Closure;

/// A closure with its options as the case has them, so that the formulas do not depend on how those are typed.
struct Written<'a> {
    closure: &'static Closure,
    options: &'a serde_json::Value,
}

impl Written<'_> {
    fn number(&self, key: &str) -> Option<f64> {
        self.options[key].as_f64()
    }

    fn has(&self, key: &str, choice: &str) -> bool {
        self.options[key] == choice
    }
}

fn magnitude(strain: &Tensor) -> f64 {
    (2.0 * contract(strain, strain)).sqrt()
}

/// G(v v) − Gv Gv
fn leonard(v: &[Scalar; 3], weight: &dyn Fn(isize) -> f64) -> Vec<Tensor> {
    let (products, smooth) = (
        smooth_tensors(&each(|p| tensor(|i, j| v[i][p] * v[j][p])), weight),
        v.each_ref().map(|part| smooth(part, weight)),
    );
    each(|p| tensor(|i, j| products[p][i][j] - smooth[i][p] * smooth[j][p]))
}

/// C Δ² a(S), by Germano's identity.
fn dynamic(v: &[Scalar; 3], strain: &[Tensor], rate: fn(&Tensor) -> f64) -> Scalar {
    let weighted = |strain: &[Tensor]| each(|p| tensor(|i, j| rate(&strain[p]) * strain[p][i][j]));
    let (coarse, fine) =
        (weighted(&smooth_tensors(strain, &trapezoid(1))), smooth_tensors(&weighted(strain), &trapezoid(1)));
    let (l, m) = (leonard(v, &trapezoid(1)), each(|p| tensor(|i, j| 4.0 * coarse[p][i][j] - fine[p][i][j])));
    let area = (-0.5 * mean(|p| contract(&l[p], &m[p])) / mean(|p| contract(&m[p], &m[p]))).max(0.0);
    each(|p| area * rate(&strain[p]))
}

/// For J = ∞. The golden cases cover the viscous cutoff.
fn stretched_vortex(model: &Written, v: &[Scalar; 3], strain: &Tensor, p: usize) -> Tensor {
    let axes = if model.has("average", "spherical") { 3 } else { 2 };
    let r = (0..axes).map(spacing).product::<f64>().powf(1.0 / axes as f64);
    let difference =
        |axis: usize, by: isize| v.iter().map(|part| (part[moved(p, axis, by)] - part[p]).powi(2)).sum::<f64>();
    let f2 = (0..axes)
        .map(|axis| (difference(axis, 1) + difference(axis, -1)) * (r / spacing(axis)).powf(2.0 / 3.0))
        .sum::<f64>()
        / (2 * axes) as f64;
    let ([_, middle, upper], d) = (eigenvalues(strain), r / spacing(2));
    let (share, e2, e3) = (upper / (middle.abs() + upper), projector(strain, 1), projector(strain, 2));
    let q = |dyad: &Tensor| match axes {
        3 => crate::engine::closure::structure_integral::spherical(d),
        _ => crate::engine::closure::structure_integral::circular(d, (1.0 - dyad[2][2]).clamp(0.0, 1.0)),
    };
    let energy = 0.75 * PI.cbrt() * f2 / (share * q(&e3) + (1.0 - share) * q(&e2));
    tensor(|i, j| energy * (f64::from(i == j) - share * e3[i][j] - (1.0 - share) * e2[i][j]))
}

fn eddy_viscosity(model: &Written, v: &[Scalar; 3], g: &[Tensor], s: &[Tensor], nu: f64, delta: f64) -> Scalar {
    let (c, averaged) = (model.number("constant").unwrap_or(0.0), model.has("average", "homogeneous"));
    let rms =
        |square: Scalar| if averaged { vec![mean(|p| square[p]).sqrt(); COUNT] } else { each(|p| square[p].sqrt()) };
    let rate = rms(each(|p| magnitude(&s[p]).powi(2)));
    let small = rms(leonard(v, &gaussian(model.number("width").unwrap_or(1.0)))
        .iter()
        .map(|stress| trace(stress).max(0.0))
        .collect());
    let (area, scaled) = ((c * delta).powi(2), |p: usize| gram(&g[p], |k| spacing(k).powi(2)));
    let vreman = |p: usize| {
        c * (0.5 * (trace(&scaled(p)).powi(2) - contract(&scaled(p), &scaled(p))) / contract(&g[p], &g[p])).sqrt()
    };
    match model.closure.name {
        "smagorinsky" | "mixed" => each(|p| area * rate[p]),
        "vorticity" => {
            rms(each(|p| curl(&g[p]).iter().map(|part| part * part).sum())).iter().map(|spin| area * spin).collect()
        }
        "voke" => each(|p| area * rate[p] - 2.0 / 9.0 * nu * (1.0 - (-4.5 * area * rate[p] / nu).exp())),
        "dynamic-smagorinsky" => dynamic(v, s, magnitude),
        "dynamic-r" => dynamic(v, s, |strain| determinant(strain).abs().cbrt()),
        "rq" => {
            let (spin, weights) = (
                gradient(&[0, 1, 2].map(|part| each(|p| curl(&g[p])[part]))),
                trapezoid(model.number("cells").unwrap() as isize / 2),
            );
            let r = smooth(&each(|p| determinant(&s[p]).abs()), &weights);
            let q = smooth(&each(|p| 0.5 * contract(&symmetric(&spin[p]), &symmetric(&spin[p]))), &weights);
            each(|p| r[p] / q[p])
        }
        "tke" => each(|p| c * small[p] * delta),
        "cain" => each(|p| c * small[p].powi(2) / rate[p]),
        "two-component" => {
            let whole: f64 = v.iter().map(|part| mean(|p| part[p].powi(2)) - mean(|p| part[p]).powi(2)).sum();
            let remnant = |q: f64| {
                Some(0.52 - 1.04 * q * q / whole)
                    .filter(|&below| below > 0.0)
                    .map_or(0.0, |below| q * (1.04 / below - 1.0).sqrt())
            };
            each(|p| (c * small[p] + 0.011 * remnant(small[p])) * delta)
        }
        "wale" => each(|p| {
            let d = deviator(&symmetric(&tensor(|i, j| (0..3).map(|k| g[p][i][k] * g[p][k][j]).sum())));
            area * contract(&d, &d).powf(1.5) / (contract(&s[p], &s[p]).powf(2.5) + contract(&d, &d).powf(1.25))
        }),
        "vreman" => each(vreman),
        "fitted" => each(|p| {
            let inviscid = model.number("width").unwrap().powi(2) * vreman(p);
            inviscid.powi(2) / (inviscid + model.number("beta").unwrap() * nu)
        }),
        "sigma" => each(|p| {
            let [third, second, first] = eigenvalues(&gram(&g[p], |_| 1.0)).map(|value| value.max(0.0).sqrt());
            area * third * (first - second) * (second - third) / (first * first)
        }),
        "amd" => each(|p| c * (-contract(&scaled(p), &s[p])).max(0.0) / contract(&g[p], &g[p])),
        "similarity" | "gradient" => vec![0.0; COUNT],
        other => panic!("`{other}` needs a formula here"),
    }
}

pub fn stress(case: &Case, v: &[Scalar; 3], nu: f64) -> Vec<Tensor> {
    let model = &Written { closure: case.spec.model.closure, options: &case.resolved["model"] };
    let g = gradient(v);
    let s = each(|p| symmetric(&g[p]));
    if model.closure.name == "stretched-vortex" {
        return each(|p| stretched_vortex(model, v, &s[p], p));
    }
    let (width, sides) = (model.number("width").unwrap_or(1.0), [0, 1, 2].map(spacing));
    let delta = width
        * if model.has("length", "rms") {
            (sides.iter().map(|side| side * side).sum::<f64>() / 3.0).sqrt()
        } else {
            sides.iter().product::<f64>().cbrt()
        };
    if model.closure.name == "spiral-vortex" {
        let neighbour = |p: usize, cells: [isize; 3]| {
            let other = (0..3).fold(p, |other, axis| moved(other, axis, cells[axis]));
            [[0, 1, 2].map(|axis| cells[axis] as f64 * sides[axis]), v.each_ref().map(|part| part[other] - part[p])]
        };
        return each(|p| super::spiral::stress(&s[p], delta, nu, |cells| neighbour(p, cells)));
    }
    let eddy = eddy_viscosity(model, v, &g, &s, nu, delta);
    let rest = match model.closure.name {
        "similarity" | "mixed" => leonard(v, &gaussian(width)),
        "gradient" => each(|p| gram(&g[p], |_| delta * delta / 12.0)),
        "fitted" => each(|p| {
            let area = sides.iter().map(|side| side * side).sum::<f64>() / 3.0;
            let factor = model.number("gamma").unwrap() * eddy[p] / (area * contract(&g[p], &g[p]).sqrt());
            gram(&g[p], |k| factor * sides[k].powi(2))
        }),
        _ => vec![Tensor::default(); COUNT],
    };
    each(|p| tensor(|i, j| deviator(&rest[p])[i][j] - 2.0 * eddy[p] * s[p][i][j]))
}
