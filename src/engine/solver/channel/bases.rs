//! A channel's bases on its planes: the matrices to and from the planes, and the banded ones. Between resolved walls they are
//! Shen's (1994), and between modelled ones they are cosines. `solver/channel/basis.wgsl` defines φ and ψ.

use crate::engine::numerics::column::{self, Column};
use crate::engine::numerics::legendre::polynomials;
use crate::engine::structure::Structure;
use crate::gpu::precision::Precision;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape, Style};

pub struct Bases {
    pub grid: Column,
    pub degree: usize,
    /// Whether the walls are modelled.
    pub slips: bool,
    /// In each plane, L_0 to L_degree or as many cosines.
    pub series: Vec<Vec<f64>>,
}

impl Bases {
    pub fn new(structure: &Structure, planes: usize) -> Self {
        let (grid, degree, slips) = (
            structure.solver.column(planes),
            structure.mesh.counts[2] as usize - 1,
            structure.solver.has_modelled_walls(),
        );
        let series = |&z: &f64| {
            if slips { (0..=degree).map(|m| column::wave(m, z).1).collect() } else { polynomials(z, degree) }
        };
        Self { series: grid.nodes.iter().map(series).collect(), grid, degree, slips }
    }

    /// How many φ there are. Of Shen's ψ there are two fewer.
    pub fn terms(&self) -> usize {
        if self.slips { self.degree + 1 } else { self.degree - 1 }
    }

    fn planes(&self) -> usize {
        self.grid.nodes.len()
    }

    /// ∫ L_m² by the grid's quadrature, which is exact below its own degree.
    fn norm(&self, m: usize) -> f64 {
        if m + 1 == self.planes() { 2.0 / m as f64 } else { 2.0 / (2 * m + 1) as f64 }
    }

    /// (φ_m, φ_m′) in a plane of the lower half, and zeros beyond the basis or the half.
    fn phi(&self, m: usize, plane: usize) -> [f64; 2] {
        if m >= self.terms() || 2 * plane >= self.planes() {
            return [0.0; 2];
        }
        let values = &self.series[plane];
        if self.slips {
            return [values[m], -column::wavenumber(m) * column::wave(m, self.grid.nodes[plane]).0];
        }
        [if plane == 0 { 0.0 } else { values[m] - values[m + 2] }, -((2 * m + 3) as f64) * values[m + 1]]
    }

    pub fn describe(&self, kernel: Kernel) -> Kernel {
        let kernel = kernel.uint("DEGREE", self.degree as u32).uint("TERMS", self.terms() as u32);
        kernel.uint("PLANES", self.planes() as u32).real("HIGHEST_NORM", self.norm(self.degree))
    }

    /// How many quads of a matrix each invocation applies, from the count on a GPU in f32 and that on a software
    /// adapter.
    /// More saves loads, and costs registers.
    fn tile(recorder: &Recorder, on_gpu: usize, in_software: usize) -> usize {
        match (recorder.target().style, recorder.target().precision) {
            (Style::Cpu, _) => in_software,
            (Style::Gpu, Precision::F32) => on_gpu,
            (Style::Gpu, Precision::F64) => 1,
        }
    }

    fn tiled(&self, recorder: &mut Recorder, file: &str, matrix: &[[f64; 4]], [tile, tiles]: [usize; 2]) -> Kernel {
        let kernel = self.describe(Kernel::new(&format!("engine/solver/channel/{file}")));
        kernel.reads("matrix", &recorder.table(matrix)).unrolled("TILE", tile as u32).uint("TILES", tiles as u32)
    }

    /// A kernel of `solver/channel/synthesis.wgsl` or its like, and the tiles that it has along z.
    pub fn synthesis(&self, recorder: &mut Recorder, file: &str) -> (Kernel, usize) {
        let tile = Self::tile(recorder, 1, 4);
        let tiles = self.planes().div_ceil(4 * tile);
        let entry = |m: usize, pair: usize| {
            let ([first, first_slope], [second, second_slope]) = (self.phi(m, 2 * pair), self.phi(m, 2 * pair + 1));
            [first, second, first_slope, second_slope]
        };
        let matrix: Vec<_> =
            (0..self.terms()).flat_map(|m| (0..tiles * tile).map(move |pair| entry(m, pair))).collect();
        (self.tiled(recorder, file, &matrix, [tile, tiles]), tiles)
    }

    /// As `synthesis`, for `solver/channel/analysis.wgsl` or its like.
    pub fn analysis(&self, recorder: &mut Recorder, file: &str) -> (Kernel, usize) {
        let tile = Self::tile(recorder, 4, 8);
        let tiles = self.terms().div_ceil(4 * tile);
        let entry = |plane: usize, m: usize| {
            let ([first, first_slope], [second, second_slope]) = (self.phi(m, plane), self.phi(m + 2, plane));
            // The middle plane is its own mirror, and so was counted twice.
            let weight = self.grid.weights[plane] * if 2 * plane + 1 == self.planes() { 0.5 } else { 1.0 };
            [first, second, first_slope, second_slope].map(|value| value * weight)
        };
        let row = |index: usize| (0..tiles * tile).map(move |pair| entry(index / 2, 4 * pair + index % 2));
        let matrix: Vec<_> = (0..2 * self.planes().div_ceil(2)).flat_map(row).collect();
        (self.tiled(recorder, file, &matrix, [tile, tiles]), tiles)
    }

    /// The table of `solver/channel/solve.wgsl`: (ψ, ψ), (ψ′, ψ′) and (ψ″, ψ″) for w, then (φ, φ) and (φ′, φ′) for η.
    pub fn bands(&self) -> Vec<[f64; 4]> {
        let (terms, norm) = (self.terms(), |m: usize| self.norm(m));
        let odd = |m: usize, plus: usize| (2 * m + plus) as f64;
        let (middle, last) = (|m| -2.0 * odd(m, 5) / odd(m, 7), |m| odd(m, 3) / odd(m, 7));
        let clamped = |m: usize| {
            let within = |shift: usize| f64::from(m + shift + 2 < terms);
            let p0 = norm(m) + middle(m).powi(2) * norm(m + 2) + last(m).powi(2) * norm(m + 4);
            let p1 = middle(m) * norm(m + 2) + last(m) * middle(m + 2) * norm(m + 4);
            let (q0, q1) = (odd(m, 3).powi(2) * (norm(m + 1) + norm(m + 3)), -odd(m, 3) * odd(m, 7) * norm(m + 3));
            let w = (odd(m, 3) * odd(m, 5)).powi(2) * norm(m + 2);
            [[p0, p1 * within(2), last(m) * norm(m + 4) * within(4), w], [q0, q1 * within(2), 0.0, 0.0]]
        };
        let pinned = |m: usize| {
            [
                [0.0, 0.0, 0.0, 2.0 * odd(m, 3)],
                [norm(m) + norm(m + 2), -norm(m + 2) * f64::from(m + 2 < terms), 0.0, 0.0],
            ]
        };
        (0..terms).flat_map(clamped).chain((0..terms).flat_map(pinned)).collect()
    }
}

/// Applies `matrix` along z to an array of one field.
pub fn apply_along_z(recorder: &mut Recorder, matrix: &[Vec<f64>], source: &Array) -> Array {
    let Shape { width, rows, planes: inputs, .. } = source.shape;
    let (outputs, tiles) = (matrix.len() as u32, matrix.len().div_ceil(8));
    let column = |input: usize| (0..8 * tiles).map(move |row| matrix.get(row).map_or(0.0, |row| row[input]));
    let table = recorder.table((0..inputs as usize).flat_map(column).collect::<Vec<f64>>().as_chunks().0);
    let result = recorder.scratch(Shape::new([width, rows, outputs], 1));
    let kernel = Kernel::new("engine/solver/channel/dense").uint("INPUTS", inputs).uint("OUTPUTS", outputs);
    let kernel = kernel.reads("matrix", &table).reads("source", source).writes("result", &result);
    recorder.dispatch(kernel, Domain::columns([width, rows, tiles as u32], 1));
    result
}
