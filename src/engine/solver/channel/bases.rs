//! A channel's bases on its planes: the matrices to and from the planes, and the banded ones. Between resolved walls
//! they are Shen's (1994), and between modelled ones they are cosines. `engine/solver/channel/basis.wgsl` defines φ
//! and ψ.

use crate::engine::numerics::column::{self, Column};
use crate::engine::numerics::legendre::polynomials;
use crate::engine::structure::Structure;
use crate::gpu::precision::Precision;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape, Style};

/// The rows of a matrix that each invocation of `engine/solver/channel/dense.wgsl` applies.
const DENSE_TILE_ROWS: usize = 8;

/// How many quads of a matrix each invocation applies. More saves loads, and costs registers.
struct TileQuads {
    on_gpu_in_f32: usize,
    in_software: usize,
}

const SYNTHESIS_TILE: TileQuads = TileQuads { on_gpu_in_f32: 1, in_software: 4 };
const ANALYSIS_TILE: TileQuads = TileQuads { on_gpu_in_f32: 4, in_software: 8 };

impl TileQuads {
    fn for_target(&self, recorder: &Recorder) -> usize {
        let target = recorder.target();
        match (target.style, target.precision) {
            (Style::Cpu, _) => self.in_software,
            (Style::Gpu, Precision::F32) => self.on_gpu_in_f32,
            (Style::Gpu, Precision::F64) => 1,
        }
    }
}

/// A kernel that applies a matrix along z, and the tiles that it has along z.
pub struct TiledKernel {
    pub kernel: Kernel,
    pub tiles: usize,
}

pub struct Bases {
    pub grid: Column,
    pub degree: usize,
    /// Whether the walls are modelled.
    pub slips: bool,
    /// In each plane, L_0 to L_degree or as many cosines.
    pub series: Vec<Vec<f64>>,
}

/// 2m + `offset`, of which the recurrences of Legendre's polynomials are made.
pub fn twice_plus(m: usize, offset: usize) -> f64 {
    (2 * m + offset) as f64
}

impl Bases {
    pub fn new(structure: &Structure, planes: usize) -> Self {
        let grid = structure.solver.column(planes);
        let degree = structure.mesh.counts[2] as usize - 1;
        let slips = structure.solver.has_modelled_walls();
        let series_at = |&z: &f64| {
            if slips { (0..=degree).map(|m| column::wave(m, z).1).collect() } else { polynomials(z, degree) }
        };
        let series = grid.nodes.iter().map(series_at).collect();
        Self { grid, degree, slips, series }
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
        if m + 1 == self.planes() { 2.0 / m as f64 } else { 2.0 / twice_plus(m, 1) }
    }

    /// (φ_m, φ_m′) in a plane of the lower half, and zeros beyond the basis or the half.
    fn phi(&self, m: usize, plane: usize) -> [f64; 2] {
        if m >= self.terms() || 2 * plane >= self.planes() {
            return [0.0; 2];
        }
        let values = &self.series[plane];
        if self.slips {
            let (sine, _) = column::wave(m, self.grid.nodes[plane]);
            return [values[m], -column::wavenumber(m) * sine];
        }
        let value = if plane == 0 { 0.0 } else { values[m] - values[m + 2] };
        let slope = -twice_plus(m, 3) * values[m + 1];
        [value, slope]
    }

    /// Gives a kernel the sizes of the bases.
    pub fn describe(&self, kernel: Kernel) -> Kernel {
        kernel
            .uint("DEGREE", self.degree as u32)
            .uint("TERMS", self.terms() as u32)
            .uint("PLANES", self.planes() as u32)
            .real("HIGHEST_NORM", self.norm(self.degree))
    }

    /// A kernel of `engine/solver/channel/synthesis.wgsl` or its like, which goes from coefficients to planes. A quad
    /// of its matrix has one φ in two neighbouring planes, and then its slopes there.
    pub fn synthesis(&self, recorder: &mut Recorder, file: &str) -> TiledKernel {
        let tile = SYNTHESIS_TILE.for_target(recorder);
        let tiles = self.planes().div_ceil(4 * tile);
        let mut matrix = Vec::new();
        for m in 0..self.terms() {
            for pair in 0..tiles * tile {
                let [first, first_slope] = self.phi(m, 2 * pair);
                let [second, second_slope] = self.phi(m, 2 * pair + 1);
                matrix.push([first, second, first_slope, second_slope]);
            }
        }
        self.tiled(recorder, file, &matrix, tile, tiles)
    }

    /// A kernel of `engine/solver/channel/analysis.wgsl` or its like, which goes from planes to tests. A quad of its
    /// matrix has two φ of one parity in one plane, and then their slopes, all times the plane's weight.
    pub fn analysis(&self, recorder: &mut Recorder, file: &str) -> TiledKernel {
        let tile = ANALYSIS_TILE.for_target(recorder);
        let tiles = self.terms().div_ceil(4 * tile);
        let mut matrix = Vec::new();
        for plane in 0..self.planes().div_ceil(2) {
            // The middle plane is its own mirror, and so was counted twice.
            let is_middle = 2 * plane + 1 == self.planes();
            let weight = self.grid.weights[plane] * if is_middle { 0.5 } else { 1.0 };
            for parity in 0..2 {
                for pair in 0..tiles * tile {
                    let m = 4 * pair + parity;
                    let [first, first_slope] = self.phi(m, plane);
                    let [second, second_slope] = self.phi(m + 2, plane);
                    matrix.push([first, second, first_slope, second_slope].map(|value| value * weight));
                }
            }
        }
        self.tiled(recorder, file, &matrix, tile, tiles)
    }

    fn tiled(
        &self,
        recorder: &mut Recorder,
        file: &str,
        matrix: &[[f64; 4]],
        tile: usize,
        tiles: usize,
    ) -> TiledKernel {
        let kernel = self
            .describe(Kernel::new(&format!("engine/solver/channel/{file}")))
            .reads("matrix", &recorder.table(matrix))
            .unrolled("TILE", tile as u32)
            .uint("TILES", tiles as u32);
        TiledKernel { kernel, tiles }
    }

    /// The table of `engine/solver/channel/solve.wgsl`: two quads for each term of w, and then two for each of η.
    pub fn bands(&self) -> Vec<[f64; 4]> {
        let of_w = (0..self.terms()).flat_map(|m| self.psi_bands(m));
        let of_eta = (0..self.terms()).flat_map(|m| self.phi_bands(m));
        of_w.chain(of_eta).collect()
    }

    /// The integrals of ψ_m with itself and the ψ above it: three bands of (ψ, ψ) with the diagonal (ψ″, ψ″), and then
    /// two bands of (ψ′, ψ′).
    fn psi_bands(&self, m: usize) -> [[f64; 4]; 2] {
        let norm = |m: usize| self.norm(m);
        // ψ_m = L_m + middle(m) L_(m+2) + last(m) L_(m+4).
        let middle = |m: usize| -2.0 * twice_plus(m, 5) / twice_plus(m, 7);
        let last = |m: usize| twice_plus(m, 3) / twice_plus(m, 7);
        // This is 1 if ψ_(m+shift) is in the basis, and 0 if not.
        let within = |shift: usize| f64::from(m + shift + 2 < self.terms());

        let mass = norm(m) + middle(m).powi(2) * norm(m + 2) + last(m).powi(2) * norm(m + 4);
        let mass_next = middle(m) * norm(m + 2) + last(m) * middle(m + 2) * norm(m + 4);
        let mass_after_next = last(m) * norm(m + 4);
        let slopes = twice_plus(m, 3).powi(2) * (norm(m + 1) + norm(m + 3));
        let slopes_next = -twice_plus(m, 3) * twice_plus(m, 7) * norm(m + 3);
        let curvatures = (twice_plus(m, 3) * twice_plus(m, 5)).powi(2) * norm(m + 2);
        [
            [mass, mass_next * within(2), mass_after_next * within(4), curvatures],
            [slopes, slopes_next * within(2), 0.0, 0.0],
        ]
    }

    /// The same for φ_m, whose diagonal (φ′, φ′) takes the place of (ψ″, ψ″), and (φ, φ) that of (ψ′, ψ′).
    fn phi_bands(&self, m: usize) -> [[f64; 4]; 2] {
        let slopes = 2.0 * twice_plus(m, 3);
        let mass = self.norm(m) + self.norm(m + 2);
        let mass_next = -self.norm(m + 2) * f64::from(m + 2 < self.terms());
        [[0.0, 0.0, 0.0, slopes], [mass, mass_next, 0.0, 0.0]]
    }
}

/// Applies `matrix` along z to an array of one field.
pub fn apply_along_z(recorder: &mut Recorder, matrix: &[Vec<f64>], source: &Array) -> Array {
    let Shape { width, rows, planes: inputs, .. } = source.shape;
    let outputs = matrix.len() as u32;
    let tiles = matrix.len().div_ceil(DENSE_TILE_ROWS);
    // The table holds the matrix column by column, each filled up with zeros to whole tiles.
    let mut entries = Vec::new();
    for input in 0..inputs as usize {
        for output in 0..DENSE_TILE_ROWS * tiles {
            entries.push(matrix.get(output).map_or(0.0, |row| row[input]));
        }
    }
    let (quads, _) = entries.as_chunks();
    let table = recorder.table(quads);
    let result = recorder.scratch(Shape::new([width, rows, outputs], 1));
    let kernel = Kernel::new("engine/solver/channel/dense")
        .uint("INPUTS", inputs)
        .uint("OUTPUTS", outputs)
        .reads("matrix", &table)
        .reads("source", source)
        .writes("result", &result);
    recorder.dispatch(kernel, Domain::columns([width, rows, tiles as u32], 1));
    result
}
