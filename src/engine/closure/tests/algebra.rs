//! Tensors and periodic scalar fields in f64, written for clarity and with no code of the product.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

/// The points along each axis, and in all.
pub const N: usize = 8;
pub const COUNT: usize = N * N * N;
pub const SIDES: [f64; 3] = [TAU, 0.8 * TAU, 0.6 * TAU];
/// The offsets, or the modes, of one period.
const PERIOD: RangeInclusive<isize> = -3..=4;

pub type Tensor = [[f64; 3]; 3];
/// A value at each point, with x running fastest.
pub type GridValues = Vec<f64>;
pub type GridVectors = [GridValues; 3];

pub fn spacing(axis: usize) -> f64 {
    SIDES[axis] / N as f64
}

/// A value for each point.
pub fn each<T>(value: impl Fn(usize) -> T) -> Vec<T> {
    (0..COUNT).map(value).collect()
}

pub fn mean(value: impl Fn(usize) -> f64) -> f64 {
    each(value).iter().sum::<f64>() / COUNT as f64
}

pub fn scaled(vectors: &GridVectors, factor: f64) -> GridVectors {
    from_fn(|axis| each(|point| factor * vectors[axis][point]))
}

pub fn index_along(point: usize, axis: usize) -> usize {
    point / N.pow(axis as u32) % N
}

/// The point that lies `by` points further along an axis.
pub fn moved(point: usize, axis: usize, by: isize) -> usize {
    let stride = N.pow(axis as u32);
    let from = index_along(point, axis);
    let to = (from as isize + by).rem_euclid(N as isize) as usize;
    point - from * stride + to * stride
}

/// Σ weight(j) f(i + j) over one period.
fn convolve(field: &GridValues, axis: usize, weight: impl Fn(isize) -> f64) -> GridValues {
    let weights: Vec<(isize, f64)> = PERIOD.map(|by| (by, weight(by))).collect();
    each(|point| weights.iter().map(|&(by, weight)| weight * field[moved(point, axis, by)]).sum())
}

/// The spectral derivative, without the wave of two cells.
pub fn derivative(field: &GridValues, axis: usize) -> GridValues {
    let weight = |by: isize| {
        let modes = (1..N / 2).map(|mode| mode as f64);
        let sum: f64 = modes.map(|mode| mode * (TAU * mode * by as f64 / N as f64).sin()).sum();
        2.0 * sum * TAU / SIDES[axis] / N as f64
    };
    convolve(field, axis, weight)
}

/// The same weights along each axis in turn.
pub fn smooth(field: &GridValues, weight: &dyn Fn(isize) -> f64) -> GridValues {
    let mut smoothed = field.clone();
    for axis in 0..3 {
        smoothed = convolve(&smoothed, axis, weight);
    }
    smoothed
}

/// The modes whose indices lie within a sphere of this radius.
pub fn within_sphere(field: &GridValues, radius: f64) -> GridValues {
    let signed = |mode: usize, axis: usize| ((index_along(mode, axis) + N / 2) % N) as f64 - (N / 2) as f64;
    let is_kept = |&mode: &usize| (0..3).map(|axis| signed(mode, axis).powi(2)).sum::<f64>() < radius * radius;
    let phase = |mode: usize, point: usize| -> f64 {
        (0..3).map(|axis| TAU * signed(mode, axis) * index_along(point, axis) as f64 / N as f64).sum()
    };
    let mut kept = vec![0.0; COUNT];
    for mode in (0..COUNT).filter(is_kept) {
        let of_cosine = mean(|point| field[point] * phase(mode, point).cos());
        let of_sine = mean(|point| field[point] * phase(mode, point).sin());
        kept = each(|point| kept[point] + of_cosine * phase(mode, point).cos() + of_sine * phase(mode, point).sin());
    }
    kept
}

/// The weights whose transfer function is exp(−k²Δ²/24), for Δ of `width` spacings.
pub fn gaussian(width: f64) -> impl Fn(isize) -> f64 {
    move |by| {
        let phases = PERIOD.map(|mode| TAU * mode as f64 / N as f64);
        let waves = phases.map(|phase| (-(phase * width).powi(2) / 24.0).exp() * (phase * by as f64).cos());
        waves.sum::<f64>() / N as f64
    }
}

/// The weights of the trapezoidal rule over `span` points to each side.
pub fn trapezoid(span: isize) -> impl Fn(isize) -> f64 {
    move |by| (f64::from(by.abs() < span) + 0.5 * f64::from(by.abs() == span)) / (2 * span) as f64
}

pub fn tensor(entry: impl Fn(usize, usize) -> f64) -> Tensor {
    from_fn(|i| from_fn(|j| entry(i, j)))
}

/// ∂v_i/∂x_j at each point.
pub fn gradient(vector: &GridVectors) -> Vec<Tensor> {
    let slopes: [[GridValues; 3]; 3] = from_fn(|i| from_fn(|j| derivative(&vector[i], j)));
    each(|point| tensor(|i, j| slopes[i][j][point]))
}

/// Any filter of one field.
pub type FieldFilter<'a> = &'a dyn Fn(&GridValues) -> GridValues;

pub fn filtered_tensors(field: &[Tensor], filter: FieldFilter) -> Vec<Tensor> {
    let parts: [[GridValues; 3]; 3] = from_fn(|i| from_fn(|j| filter(&each(|point| field[point][i][j]))));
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

pub fn product(a: &Tensor, b: &Tensor) -> Tensor {
    tensor(|i, j| (0..3).map(|k| a[i][k] * b[k][j]).sum())
}

pub fn determinant(a: &Tensor) -> f64 {
    let cofactor = |j: usize| a[1][(j + 1) % 3] * a[2][(j + 2) % 3] - a[1][(j + 2) % 3] * a[2][(j + 1) % 3];
    (0..3).map(|j| a[0][j] * cofactor(j)).sum()
}

/// |S| = √(2 S:S)
pub fn magnitude(strain: &Tensor) -> f64 {
    (2.0 * contract(strain, strain)).sqrt()
}

/// Ascending, by the trigonometric solution of the cubic.
pub fn eigenvalues(a: &Tensor) -> [f64; 3] {
    let trace_free = deviator(a);
    let radius = (contract(&trace_free, &trace_free) / 6.0).sqrt();
    let angle = (determinant(&trace_free) / (2.0 * radius.powi(3))).clamp(-1.0, 1.0).acos() / 3.0;
    [1.0, 2.0, 0.0].map(|thirds| trace(a) / 3.0 + 2.0 * radius * (angle + thirds * TAU / 3.0).cos())
}

/// e eᵀ of eigenvalue `which`, by Sylvester's formula.
pub fn projector(a: &Tensor, which: usize) -> Tensor {
    let values = eigenvalues(a);
    let factor =
        |other: usize| tensor(|i, j| (a[i][j] - f64::from(i == j) * values[other]) / (values[which] - values[other]));
    product(&factor((which + 1) % 3), &factor((which + 2) % 3))
}
