//! Lele's (1992) staggered fourth-order derivative and midpoint interpolation, solved along periodic lines.

use std::f64::consts::TAU;

use crate::engine::control::Control;
use crate::gpu::fft::hartley::Packed;
use crate::gpu::fft::{Line, Phase, signed_index};
use crate::gpu::{Access, Array, Kernel, Recorder};

/// α y(i−1) + y(i) + α y(i+1) = a (x(i+½) ∓ x(i−½)), over h for the derivative and over 2 for the mean.
///
/// With the shift E, the left side is solved in the factored form (1 + r E)(1 + r/E) = (1 + r²)(1 + α (E + 1/E)).
#[derive(Clone, Copy)]
struct CompactScheme {
    alpha: f64,
    a: f64,
}

const DERIVATIVE: CompactScheme = CompactScheme { alpha: 1.0 / 22.0, a: 12.0 / 11.0 };
const INTERPOLATION: CompactScheme = CompactScheme { alpha: 1.0 / 6.0, a: 4.0 / 3.0 };

impl CompactScheme {
    /// The r of the factored form.
    fn root(self) -> f64 {
        (1.0 - (1.0 - 4.0 * self.alpha * self.alpha).sqrt()) / (2.0 * self.alpha)
    }

    /// The right side's weight in the factored form.
    fn weight(self) -> f64 {
        let root = self.root();
        self.a * (1.0 + root * root)
    }
}

/// The derivative's modified wavenumber times h, at k h.
pub fn modified_phase(phase: f64) -> f64 {
    let CompactScheme { alpha, a } = DERIVATIVE;
    2.0 * a * libm::sin(phase / 2.0) / (1.0 + 2.0 * alpha * libm::cos(phase))
}

/// `Up` gives values half a cell further along the axis than their source, and `Down` half a cell back. The kernels
/// know them by their numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    DerivativeUp,
    DerivativeDown,
    MeanUp,
    MeanDown,
}

/// Applies an operator to a field of the source, into a field of the result.
#[derive(Clone, Copy)]
pub struct LineJob {
    operator: Operator,
    from: u32,
    to: u32,
}

impl LineJob {
    pub fn new(operator: Operator, from: u32, to: u32) -> Self {
        Self { operator, from, to }
    }

    /// One whose field has the same number in the source and in the result.
    pub fn in_place(operator: Operator, field: u32) -> Self {
        Self::new(operator, field, field)
    }

    fn is_mean(&self) -> bool {
        matches!(self.operator, Operator::MeanUp | Operator::MeanDown)
    }

    /// The four bytes from which `engine/solver/compact/line.wgsl` reads it.
    fn word(&self, is_negative: bool) -> u32 {
        self.from | (self.to << 8) | ((self.operator as u32) << 16) | (u32::from(is_negative) << 24)
    }
}

/// What is done with a job's result.
#[derive(Clone, Copy, PartialEq)]
pub enum Store {
    Set,
    SetNegative,
    Add,
    Subtract,
}

/// The lines of a packed periodic grid, along each axis.
#[derive(Clone, Copy)]
pub struct Lines {
    pub packed: Packed,
    pub spacing: [f64; 3],
}

impl Lines {
    /// Runs `jobs` along `axis` in one dispatch. No two may write the same field.
    pub fn apply(
        &self,
        recorder: &mut Recorder,
        axis: usize,
        source: &Array,
        result: &Array,
        jobs: &[LineJob],
        store: Store,
    ) {
        let kernel = self.job_kernel(axis, source, result, jobs, store);
        self.solve(recorder, kernel, axis, jobs, &[]);
    }

    /// As `apply` with `Store::Add`, and reports the largest result as the pressure's residual.
    pub fn add_and_report(
        &self,
        recorder: &mut Recorder,
        axis: usize,
        source: &Array,
        result: &Array,
        jobs: &[LineJob],
        control: &Control,
    ) {
        let kernel = self.job_kernel(axis, source, result, jobs, Store::Add);
        let kernel = control.with_settings(kernel).flag("WATCHED", true);
        self.solve(recorder, kernel, axis, jobs, &[Phase::Once("report")]);
    }

    /// Multiplies each mode by a function of Σ `square(k h)`/h², which the flags that `define` sets choose.
    pub fn weigh_modes(
        &self,
        recorder: &mut Recorder,
        source: &Array,
        result: &Array,
        square: fn(f64) -> f64,
        define: impl Fn(Kernel) -> Kernel,
    ) {
        let squares = recorder.table(&self.squared_wavenumbers(square));
        self.packed.multiply(recorder, source, result, |kernel| {
            define(kernel.import("engine/solver/compact/gain").reads("squares", &squares))
        });
    }

    /// The derivative of quads that each hold four fields at one cell centre, by way of the faces.
    pub fn collocated_derivative(&self, recorder: &mut Recorder, source: &Array, axis: usize) -> Array {
        let result = recorder.scratch(source.shape);
        let phases = vec![
            Phase::Load("take"),
            Phase::Tridiagonal(INTERPOLATION.root()),
            Phase::Once("turn"),
            Phase::Tridiagonal(DERIVATIVE.root()),
            Phase::Store("give"),
        ];
        let kernel = self.kernel("collocated", axis).reads("source", source).writes("result", &result);
        let line = Line { axis, length: self.packed.points[axis], phases };
        line.record(recorder, kernel, self.packed.points, source.shape.fields);
        result
    }

    /// A kernel with the constants of both schemes along `axis`.
    fn kernel(&self, file: &str, axis: usize) -> Kernel {
        Kernel::new(&format!("engine/solver/compact/{file}"))
            .import("engine/solver/compact/operators")
            .real("SLOPE_ROOT", DERIVATIVE.root())
            .real("SLOPE_WEIGHT", DERIVATIVE.weight() / self.spacing[axis])
            .real("MEAN_ROOT", INTERPOLATION.root())
            .real("MEAN_WEIGHT", INTERPOLATION.weight() / 2.0)
    }

    fn job_kernel(&self, axis: usize, source: &Array, result: &Array, jobs: &[LineJob], store: Store) -> Kernel {
        let adds = matches!(store, Store::Add | Store::Subtract);
        let is_negative = matches!(store, Store::SetNegative | Store::Subtract);
        let sets_every_field = !adds && jobs.len() as u32 == result.shape.fields;
        let access = if sets_every_field { Access::Write } else { Access::Update };
        let words: Vec<u32> = jobs.iter().map(|job| job.word(is_negative)).collect();
        self.kernel("line", axis).any_fields().flag("ADDS", adds).maps(source, result, access).words(&words)
    }

    fn solve(&self, recorder: &mut Recorder, kernel: Kernel, axis: usize, jobs: &[LineJob], afterwards: &[Phase]) {
        // The phase takes the largest root among the jobs, whose reach along a line is the longest.
        let scheme = if jobs.iter().any(LineJob::is_mean) { INTERPOLATION } else { DERIVATIVE };
        let solving = [Phase::Tridiagonal(scheme.root())];
        self.packed.lines(recorder, kernel, axis, jobs.len() as u32, [&solving, afterwards]);
    }

    /// `square(k h)`/h² of the modes along x, four to a quad, and then of those along y and z, one to a quad.
    fn squared_wavenumbers(&self, square: fn(f64) -> f64) -> Vec<[f64; 4]> {
        let along = |axis: usize, index: u32| {
            let count = self.packed.points[axis];
            let phase = TAU * signed_index(index as usize, count as usize) as f64 / f64::from(count);
            square(phase) / self.spacing[axis].powi(2)
        };
        let mut squares = Vec::new();
        for quad in 0..self.packed.size()[0] {
            squares.push([0, 1, 2, 3].map(|lane| along(0, 4 * quad + lane)));
        }
        for axis in [1, 2] {
            for index in 0..self.packed.points[axis] {
                squares.push([along(axis, index); 4]);
            }
        }
        squares
    }
}
