//! Tensors and periodic scalar fields in f64, written for clarity and with no code of the product.

use std::array::from_fn;
use std::f64::consts::TAU;

pub const N: usize = 8;
pub const COUNT: usize = N * N * N;
pub const SIDES: [f64; 3] = [TAU, 0.8 * TAU, 0.6 * TAU];

pub type Tensor = [[f64; 3]; 3];
/// Indexed with x fastest.
pub type Scalar = Vec<f64>;

pub fn spacing(axis: usize) -> f64 {
    SIDES[axis] / N as f64
}

pub fn each<T>(value: impl Fn(usize) -> T) -> Vec<T> {
    (0..COUNT).map(value).collect()
}

pub fn mean(value: impl Fn(usize) -> f64) -> f64 {
    each(value).iter().sum::<f64>() / COUNT as f64
}

pub fn index_along(point: usize, axis: usize) -> usize {
    point / N.pow(axis as u32) % N
}

pub fn moved(point: usize, axis: usize, by: isize) -> usize {
    let (own, stride) = (index_along(point, axis), N.pow(axis as u32));
    point - own * stride + (own as isize + by).rem_euclid(N as isize) as usize * stride
}

/// Σ weight(j) f(i + j) over one period.
fn convolve(field: &Scalar, axis: usize, weight: impl Fn(isize) -> f64) -> Scalar {
    let weights: Vec<(isize, f64)> = (-3..=4).map(|by| (by, weight(by))).collect();
    each(|point| weights.iter().map(|&(by, weight)| weight * field[moved(point, axis, by)]).sum())
}

pub fn derivative(field: &Scalar, axis: usize) -> Scalar {
    let weight =
        |by: isize| (1..4).map(|m| f64::from(m) * (TAU * f64::from(m) * by as f64 / N as f64).sin()).sum::<f64>();
    convolve(field, axis, |by| 2.0 * weight(by) * TAU / SIDES[axis] / N as f64)
}

/// The same weights along each axis in turn.
pub fn smooth(field: &Scalar, weight: &dyn Fn(isize) -> f64) -> Scalar {
    (0..3).fold(field.clone(), |field, axis| convolve(&field, axis, weight))
}

/// The weights whose transfer function is exp(−k²Δ²/24), for Δ of `width` spacings.
pub fn gaussian(width: f64) -> impl Fn(isize) -> f64 {
    move |by| {
        (-3..=4)
            .map(|m| TAU * f64::from(m) / N as f64)
            .map(|phase| (-(phase * width).powi(2) / 24.0).exp() * (phase * by as f64).cos())
            .sum::<f64>()
            / N as f64
    }
}

pub fn trapezoid(span: isize) -> impl Fn(isize) -> f64 {
    move |by| (f64::from(by.abs() < span) + 0.5 * f64::from(by.abs() == span)) / (2 * span) as f64
}

pub fn tensor(entry: impl Fn(usize, usize) -> f64) -> Tensor {
    from_fn(|i| from_fn(|j| entry(i, j)))
}

/// ∂v_i/∂x_j at each point.
pub fn gradient(vector: &[Scalar; 3]) -> Vec<Tensor> {
    let slopes: [[Scalar; 3]; 3] = from_fn(|i| from_fn(|j| derivative(&vector[i], j)));
    each(|point| tensor(|i, j| slopes[i][j][point]))
}

pub fn smooth_tensors(field: &[Tensor], weight: &dyn Fn(isize) -> f64) -> Vec<Tensor> {
    let parts: [[Scalar; 3]; 3] = from_fn(|i| from_fn(|j| smooth(&each(|point| field[point][i][j]), weight)));
    each(|point| tensor(|i, j| parts[i][j][point]))
}

pub fn curl(g: &Tensor) -> [f64; 3] {
    [g[2][1] - g[1][2], g[0][2] - g[2][0], g[1][0] - g[0][1]]
}

pub fn symmetric(a: &Tensor) -> Tensor {
    tensor(|i, j| 0.5 * (a[i][j] + a[j][i]))
}

pub fn trace(a: &Tensor) -> f64 {
    a[0][0] + a[1][1] + a[2][2]
}

pub fn deviator(a: &Tensor) -> Tensor {
    tensor(|i, j| a[i][j] - f64::from(i == j) * trace(a) / 3.0)
}

pub fn contract(a: &Tensor, b: &Tensor) -> f64 {
    a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| a * b).sum()
}

/// Σ_k weight(k) a_ik a_jk
pub fn gram(a: &Tensor, weight: impl Fn(usize) -> f64) -> Tensor {
    tensor(|i, j| (0..3).map(|k| weight(k) * a[i][k] * a[j][k]).sum())
}

pub fn determinant(a: &Tensor) -> f64 {
    (0..3).map(|j| a[0][j] * (a[1][(j + 1) % 3] * a[2][(j + 2) % 3] - a[1][(j + 2) % 3] * a[2][(j + 1) % 3])).sum()
}

/// Ascending, by the trigonometric solution of the cubic.
pub fn eigenvalues(a: &Tensor) -> [f64; 3] {
    let radius = (contract(&deviator(a), &deviator(a)) / 6.0).sqrt();
    let angle = (determinant(&deviator(a)) / (2.0 * radius.powi(3))).clamp(-1.0, 1.0).acos() / 3.0;
    [1.0, 2.0, 0.0].map(|third| trace(a) / 3.0 + 2.0 * radius * (angle + third * TAU / 3.0).cos())
}

/// e eᵀ of eigenvalue `which`, by Sylvester's formula.
pub fn projector(a: &Tensor, which: usize) -> Tensor {
    let values = eigenvalues(a);
    let factor =
        |other: usize| tensor(|i, j| (a[i][j] - f64::from(i == j) * values[other]) / (values[which] - values[other]));
    let (left, right) = (factor((which + 1) % 3), factor((which + 2) % 3));
    tensor(|i, j| (0..3).map(|k| left[i][k] * right[k][j]).sum())
}
