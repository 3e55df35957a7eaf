//! A channel's bases on its planes: the matrices to and from the planes, and the banded ones. Between resolved walls
//! they are Shen's (1994), and between modelled ones they are cosines. `engine/solver/channel/basis.wgsl` defines φ
//! and ψ.

use super::product::Product;
use crate::engine::numerics::column::{self, Column};
use crate::engine::numerics::legendre::polynomials;
use crate::engine::structure::Structure;
use crate::gpu::{Domain, Kernel, Recorder};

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

    /// Records a kernel of `engine/solver/channel/synthesis.wgsl` or its like, which goes from the coefficients of so
    /// many fields to planes. A quad of its matrix has one φ in two neighbouring planes, and then its slopes there.
    pub fn synthesise(&self, recorder: &mut Recorder, kernel: Kernel, fields: usize, columns: Domain) {
        let quad = |m: usize, planes: usize| {
            let [first, first_slope] = self.phi(m, 2 * planes);
            let [second, second_slope] = self.phi(m, 2 * planes + 1);
            [first, second, first_slope, second_slope]
        };
        let product = Product {
            inputs: self.terms().div_ceil(2),
            input_quads: 2 * fields,
            groups: self.planes().div_ceil(4),
            software_tile: 3,
        };
        product.record(recorder, kernel, columns, |pair, planes| [quad(2 * pair, planes), quad(2 * pair + 1, planes)]);
    }

    /// Records a kernel of `engine/solver/channel/analysis.wgsl` or its like, which tests so many fields in planes. A
    /// quad of its matrix has two φ of one parity in one plane, and then their slopes, all times the plane's weight.
    pub fn analyse(&self, recorder: &mut Recorder, kernel: Kernel, fields: usize, columns: Domain) {
        let quad = |plane: usize, m: usize| {
            // The middle plane is its own mirror, and so was counted twice.
            let is_middle = 2 * plane + 1 == self.planes();
            let weight = self.grid.weights[plane] * if is_middle { 0.5 } else { 1.0 };
            let [first, first_slope] = self.phi(m, plane);
            let [second, second_slope] = self.phi(m + 2, plane);
            [first, second, first_slope, second_slope].map(|value| value * weight)
        };
        let product = Product {
            inputs: self.planes().div_ceil(2),
            input_quads: 2 * fields,
            groups: self.terms().div_ceil(4),
            software_tile: 6,
        };
        product.record(recorder, kernel, columns, |plane, group| [quad(plane, 4 * group), quad(plane, 4 * group + 1)]);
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
