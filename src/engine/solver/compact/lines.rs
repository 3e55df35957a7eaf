//! Lele's (1992) staggered fourth-order derivative and midpoint interpolation, solved along periodic lines.

use std::f64::consts::TAU;

use crate::engine::control::Control;
use crate::gpu::fft::hartley::{LineWork, Packed};
use crate::gpu::fft::{Line, Phase, signed_index};
use crate::gpu::{Access, Array, Kernel, Recorder, Style};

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

/// The phase that solves for a derivative.
pub fn derivative_solve() -> Phase {
    Phase::Tridiagonal(DERIVATIVE.root())
}

/// The phase that solves for a mean. Its root is the larger, so it can solve for a derivative too.
pub fn mean_solve() -> Phase {
    Phase::Tridiagonal(INTERPOLATION.root())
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
    Identity,
}

impl Operator {
    fn is_mean(self) -> bool {
        matches!(self, Self::MeanUp | Self::MeanDown)
    }
}

/// A field of the result that is added to a job's line between its two operators. Both weights are whole halves
/// between −1 and 1.
#[derive(Clone, Copy)]
pub struct Partner {
    pub field: u32,
    pub weight: f64,
    /// The weight of the job's own line.
    pub own_weight: f64,
}

/// Applies one operator or two to a field of the source, into a field of the result.
#[derive(Clone, Copy)]
pub struct LineJob {
    operators: [Operator; 2],
    from: u32,
    to: u32,
    /// Whether `from` too is a field of the result.
    is_from_result: bool,
    partner: Option<Partner>,
}

impl LineJob {
    pub fn new(operator: Operator, from: u32, to: u32) -> Self {
        Self { operators: [operator, Operator::Identity], from, to, is_from_result: false, partner: None }
    }

    /// A derivative up and a mean down, which differentiates a field without moving it.
    pub fn collocated(from: u32, to: u32) -> Self {
        Self { operators: [Operator::DerivativeUp, Operator::MeanDown], ..Self::new(Operator::Identity, from, to) }
    }

    pub fn within_result(self) -> Self {
        Self { is_from_result: true, ..self }
    }

    pub fn joined_by(self, partner: Partner) -> Self {
        Self { partner: Some(partner), ..self }
    }

    fn has_two_operators(&self) -> bool {
        self.operators[1] != Operator::Identity
    }

    /// Jobs of one kind take the same loads and solves.
    fn kind(&self) -> [bool; 3] {
        [self.has_two_operators(), self.is_from_result, self.partner.is_some()]
    }

    /// The same job for a kernel that solves first for a derivative and then for a mean.
    fn with_mean_last(mut self) -> Self {
        if self.operators[0].is_mean() {
            self.operators.reverse();
        }
        self
    }

    /// The bytes from which `engine/solver/compact/line.wgsl` reads it.
    fn words(&self, store: Store) -> [u32; 2] {
        let own_weight = if store == Store::Subtract { -1.0 } else { 1.0 };
        let partner = self.partner.unwrap_or(Partner { field: 0, weight: 0.0, own_weight });
        let halves = |weight: f64| (2.0 * (weight + 1.0)) as u8;
        let [first, second] = self.operators;
        let line = [self.from as u8, self.to as u8, first as u8, second as u8];
        let joining =
            [u8::from(self.is_from_result), partner.field as u8, halves(partner.own_weight), halves(partner.weight)];
        [line, joining].map(u32::from_le_bytes)
    }
}

/// What is done with a job's result. Jobs with two operators can only be set.
#[derive(Clone, Copy, PartialEq)]
pub enum Store {
    Set,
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
    /// Runs `jobs` along `axis`. None may write a field that another reads or writes. A GPU takes all in one dispatch.
    /// A software adapter takes one for each kind, since it pays more for idle loads and solves than for a dispatch.
    pub fn apply(
        &self,
        recorder: &mut Recorder,
        axis: usize,
        source: &Array,
        result: &Array,
        jobs: &[LineJob],
        store: Store,
    ) {
        let mut jobs = jobs.to_vec();
        jobs.sort_by_key(LineJob::kind);
        let mixes_kinds = recorder.target().style == Style::Gpu;
        for together in jobs.chunk_by(|one, other| mixes_kinds || one.kind() == other.kind()) {
            let kernel = self.job_kernel(axis, source, result, together, store);
            self.solve(recorder, kernel, axis, together, store, &[]);
        }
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
        self.solve(recorder, kernel, axis, jobs, Store::Add, &[Phase::Once("report")]);
    }

    /// Multiplies each mode by a function of Σ `square(k h)`/h², which the flags that `define` sets choose. The array
    /// has been transformed along x, and stays so.
    pub fn weigh_modes(
        &self,
        recorder: &mut Recorder,
        array: &Array,
        square: fn(f64) -> f64,
        define: impl Fn(Kernel) -> Kernel,
    ) {
        let squares = self.wavenumber_table(recorder, square);
        self.packed.multiply_across(recorder, array, |kernel| {
            define(kernel.import("engine/solver/compact/gain").reads("squares", &squares))
        });
    }

    /// The derivative of quads that each hold four fields at one cell centre, by way of the faces.
    pub fn collocated_derivative(&self, recorder: &mut Recorder, source: &Array, axis: usize) -> Array {
        let result = recorder.scratch(source.shape);
        let phases = vec![Phase::Load("take"), mean_solve(), derivative_solve(), Phase::Store("give")];
        let kernel = self.kernel("collocated", axis).reads("source", source).writes("result", &result);
        let line = Line { axis, length: self.packed.points[axis], phases };
        line.record(recorder, kernel, self.packed.points, source.shape.fields);
        result
    }

    /// A kernel with the constants of both schemes along `axis`.
    pub fn kernel(&self, file: &str, axis: usize) -> Kernel {
        Kernel::new(&format!("engine/solver/compact/{file}"))
            .real("SLOPE_ROOT", DERIVATIVE.root())
            .real("SLOPE_WEIGHT", DERIVATIVE.weight() / self.spacing[axis])
            .real("MEAN_ROOT", INTERPOLATION.root())
            .real("MEAN_WEIGHT", INTERPOLATION.weight() / 2.0)
    }

    fn job_kernel(&self, axis: usize, source: &Array, result: &Array, jobs: &[LineJob], store: Store) -> Kernel {
        let adds = store != Store::Set;
        let source = if jobs.iter().all(|job| job.is_from_result) { result } else { source };
        let rereads = !source.is(result) && jobs.iter().any(|job| job.is_from_result);
        let sets_every_field = !adds && !rereads && jobs.len() as u32 == result.shape.fields;
        let access = if sets_every_field { Access::Write } else { Access::Update };
        self.kernel("line", axis).any_fields().flag("ADDS", adds).flag("REREADS", rereads).maps(source, result, access)
    }

    fn solve(
        &self,
        recorder: &mut Recorder,
        mut kernel: Kernel,
        axis: usize,
        jobs: &[LineJob],
        store: Store,
        after_store: &[Phase],
    ) {
        let mut jobs = jobs.to_vec();
        let mut phases = Vec::new();
        if jobs.iter().any(LineJob::has_two_operators) {
            jobs = jobs.into_iter().map(LineJob::with_mean_last).collect();
            phases.push(derivative_solve());
            if jobs.iter().any(|job| job.partner.is_some()) {
                kernel = kernel.flag("JOINS", true).flag("MIXED", jobs.iter().any(|job| job.partner.is_none()));
                phases.push(Phase::Map("join"));
            }
            phases.push(mean_solve());
            kernel = kernel.named("twice");
        } else if store == Store::Set {
            // Few passes set only derivatives, and those share the kernel of the means.
            phases.push(mean_solve());
        } else {
            let has_mean = jobs.iter().any(|job| job.operators[0].is_mean());
            phases.push(if has_mean { mean_solve() } else { derivative_solve() });
            phases.push(Phase::Map("join"));
        }
        let words: Vec<u32> = jobs.iter().flat_map(|job| job.words(store)).collect();
        let work = LineWork { before_load: &[Phase::Once("take_job")], phases: &phases, after_store };
        self.packed.lines(recorder, kernel.words(&words), axis, jobs.len() as u32, work);
    }

    /// The table of `engine/solver/compact/wavenumbers.wgsl`: `square(k h)`/h² of the modes along x, four to a quad,
    /// and then of those along y and z, one to a quad.
    pub fn wavenumber_table(&self, recorder: &mut Recorder, square: fn(f64) -> f64) -> Array {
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
        recorder.table(&squares)
    }
}
