//! Lele's (1992) staggered fourth-order derivative and midpoint interpolation, solved along periodic lines.

use std::f64::consts::TAU;

use crate::gpu::fft::hartley::Packed;
use crate::gpu::fft::{Line, Phase, signed_index};
use crate::gpu::{Access, Array, Kernel, Recorder};

/// α and a of α y(i−1) + y(i) + α y(i+1) = a (x(i+½) ∓ x(i−½)), over h for the derivative and over 2 for the mean.
const DERIVATIVE: (f64, f64) = (1.0 / 22.0, 12.0 / 11.0);
const INTERPOLATION: (f64, f64) = (1.0 / 6.0, 4.0 / 3.0);

/// The derivative's modified wavenumber times h, at k h.
pub fn modified_phase(phase: f64) -> f64 {
    let (alpha, a) = DERIVATIVE;
    2.0 * a * libm::sin(phase / 2.0) / (1.0 + 2.0 * alpha * libm::cos(phase))
}

/// r of (1 + r E)(1 + r/E) = (1 + r²)(1 + α (E + 1/E)), and the right side's weight in that form.
fn factored((alpha, a): (f64, f64)) -> (f64, f64) {
    let root = (1.0 - (1.0 - 4.0 * alpha * alpha).sqrt()) / (2.0 * alpha);
    (root, a * (1.0 + root * root))
}

/// `Up` gives values half a cell further along the axis than their source, and `Down` half a cell back.
#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    DerivativeUp,
    DerivativeDown,
    MeanUp,
    MeanDown,
}

/// Applies an operator to a field of the source, into a field of the result.
pub type Job = (Operator, u32, u32);

#[derive(Clone, Copy, PartialEq)]
pub enum Store {
    Set,
    SetNegative,
    Add,
    Subtract,
}

#[derive(Clone, Copy)]
pub struct Lines {
    pub packed: Packed,
    pub spacing: [f64; 3],
}

impl Lines {
    fn kernel(&self, file: &str, axis: usize) -> Kernel {
        let ((slope_root, slope), (mean_root, mean)) = (factored(DERIVATIVE), factored(INTERPOLATION));
        (Kernel::new(&format!("engine/solver/compact/{file}")).import("engine/solver/compact/operators"))
            .real("SLOPE_ROOT", slope_root)
            .real("SLOPE_WEIGHT", slope / self.spacing[axis])
            .real("MEAN_ROOT", mean_root)
            .real("MEAN_WEIGHT", mean / 2.0)
    }

    /// Runs `jobs` along `axis` in one dispatch. No two may write the same field.
    pub fn apply(&self, recorder: &mut Recorder, axis: usize, ends: [&Array; 2], jobs: &[Job], store: Store) {
        self.apply_with(recorder, axis, ends, jobs, store, None);
    }

    /// As `apply`. With `watch`, which gives a kernel the settings, the largest result is reported as the residual.
    pub fn apply_with(
        &self,
        recorder: &mut Recorder,
        axis: usize,
        [source, result]: [&Array; 2],
        jobs: &[Job],
        store: Store,
        watch: Option<&dyn Fn(Kernel) -> Kernel>,
    ) {
        let adds = matches!(store, Store::Add | Store::Subtract);
        let negative = u32::from(matches!(store, Store::SetNegative | Store::Subtract));
        let word = |&(operator, from, to): &Job| from | to << 8 | (operator as u32) << 16 | negative << 24;
        let whole = !adds && jobs.len() as u32 == result.shape.fields;
        let means = jobs.iter().any(|job| matches!(job.0, Operator::MeanUp | Operator::MeanDown));
        let kernel = (self.kernel("line", axis).any_fields().flag("ADDS", adds))
            .maps(source, result, if whole { Access::Write } else { Access::Update })
            .words(&jobs.iter().map(word).collect::<Vec<_>>());
        let (kernel, after) = match watch {
            Some(with_settings) => (with_settings(kernel).flag("WATCHED", true), vec![Phase::Once("report")]),
            None => (kernel, Vec::new()),
        };
        let solve = [Phase::Tridiagonal(factored(if means { INTERPOLATION } else { DERIVATIVE }).0)];
        self.packed.lines(recorder, kernel, axis, jobs.len() as u32, [&solve, &after]);
    }

    /// Multiplies each mode by a function of Σ `square(k h)`/h², which the flags of `kernel` choose.
    pub fn weigh_modes(
        &self,
        recorder: &mut Recorder,
        ends: [&Array; 2],
        square: fn(f64) -> f64,
        define: impl Fn(Kernel) -> Kernel,
    ) {
        let (packed, spacing) = (self.packed, self.spacing);
        let along = |axis: usize, index: u32| {
            let count = packed.points[axis];
            square(TAU * signed_index(index as usize, count as usize) as f64 / f64::from(count)) / spacing[axis].powi(2)
        };
        let mut squares: Vec<[f64; 4]> =
            (0..packed.size()[0]).map(|x| [0, 1, 2, 3].map(|lane| along(0, 4 * x + lane))).collect();
        squares.extend((1..3).flat_map(|axis| (0..packed.points[axis]).map(move |index| [along(axis, index); 4])));
        let table = recorder.table(&squares);
        packed.multiply(recorder, ends[0], ends[1], |kernel| {
            define(kernel.import("engine/solver/compact/gain").reads("squares", &table))
        });
    }

    /// The derivative of quads that each hold four fields at one cell centre, by way of the faces.
    pub fn collocated_derivative(&self, recorder: &mut Recorder, source: &Array, axis: usize) -> Array {
        let (result, length) = (recorder.scratch(source.shape), self.packed.points[axis]);
        let [mean, slope] = [INTERPOLATION, DERIVATIVE].map(|scheme| Phase::Tridiagonal(factored(scheme).0));
        let phases = vec![Phase::Load("take"), mean, Phase::Once("turn"), slope, Phase::Store("give")];
        let kernel = self.kernel("collocated", axis).reads("source", source).writes("result", &result);
        Line { axis, length, phases }.record(recorder, kernel, self.packed.points, source.shape.fields);
        result
    }
}
