//! A channel's bases on its planes: the matrices to and from the planes. `engine/solver/channel/basis.wgsl` defines φ
//! and ψ.

use super::polynomials::{Polynomials, Series, exact_norm, open_terms};
use super::product::Product;
use crate::engine::numerics::column::{self, Column};
use crate::engine::numerics::legendre::polynomials;
use crate::engine::structure::{Basis, Structure};
use crate::gpu::{Domain, Kernel, Recorder};

pub struct Bases {
    pub grid: Column,
    pub degree: usize,
    pub basis: Basis,
    /// Whether they are cosines.
    pub slips: bool,
    /// In each plane, L_0 to L_degree or as many cosines.
    pub series: Vec<Vec<f64>>,
}

impl Bases {
    pub fn new(structure: &Structure, planes: usize) -> Self {
        let grid = structure.solver.column(planes);
        let degree = structure.mesh.counts[2] as usize - 1;
        let basis = structure.solver.basis().expect("it is a channel");
        let slips = basis == Basis::Cosines;
        let series_at = |&z: &f64| {
            if slips { (0..=degree).map(|m| column::wave(m, z).1).collect() } else { polynomials(z, degree) }
        };
        let series = grid.nodes.iter().map(series_at).collect();
        Self { grid, degree, basis, slips, series }
    }

    /// How many φ there are. Of Shen's ψ there are two fewer.
    pub fn terms(&self) -> usize {
        if self.basis == Basis::Clamped { self.degree - 1 } else { self.degree + 1 }
    }

    pub fn is_open_ended(&self) -> bool {
        self.basis == Basis::OpenEnded
    }

    pub fn functions(&self) -> Polynomials {
        Polynomials::of(self.basis)
    }

    fn planes(&self) -> usize {
        self.grid.nodes.len()
    }

    /// ∫ L_m² by the grid's quadrature, which is exact below its own degree.
    fn norm(&self, m: usize) -> f64 {
        if m + 1 == self.planes() { 2.0 / m as f64 } else { exact_norm(m) }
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
        let sum = |series: Series| series.iter().map(|&(degree, factor)| factor * values[degree]).sum();
        let vanishes = plane == 0 && m >= open_terms(self.basis);
        [if vanishes { 0.0 } else { sum(self.functions().phi(m)) }, sum(self.functions().phi_slope(m))]
    }

    /// Gives a kernel the sizes of the bases.
    pub fn describe(&self, kernel: Kernel) -> Kernel {
        kernel
            .uint("DEGREE", self.degree as u32)
            .uint("TERMS", self.terms() as u32)
            .uint("OPEN_TERMS", open_terms(self.basis) as u32)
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

    /// The table of `engine/solver/channel/solve.wgsl`.
    pub fn bands(&self) -> Vec<[f64; 4]> {
        self.functions().bands(self.terms(), |degree| self.norm(degree))
    }
}
