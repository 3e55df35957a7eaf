//! A channel's planes as its statistics see them, in the device's units.

use crate::engine::member::Member;
use crate::engine::numerics::column::{Column, wave, wavenumber};
use crate::engine::numerics::legendre::dot;
use crate::engine::solver::channel::working_points;
use crate::engine::spec::{LogLaw, Spec};

pub struct Section {
    pub grid: Column,
    pub viscosity: f64,
    /// δ, which is 1, or 2 under a free-slip top.
    pub depth: f64,
    /// How many walls there are.
    pub walls: usize,
    pub law: Option<LogLaw>,
    /// In each plane, the share of the lower wall's flux that a wall model still carries there.
    modelled: Vec<f64>,
    /// With a wall model, the matrices of `Column::integration` and `Column::sines_below`.
    matrices: Option<[Vec<Vec<f64>>; 2]>,
}

/// (1 − z/h)² below h, as the solver's cosines resolve it.
fn modelled_share(spec: &Spec, law: LogLaw, z: f64) -> f64 {
    let term = |m: usize| {
        let half_phase = 0.5 * wavenumber(m) * law.height / spec.length_unit();
        (libm::sin(half_phase) / half_phase).powi(2) * wave(m, z).0 / wavenumber(m)
    };
    0.5 * (1.0 - z) - (1..spec.size()[2]).map(term).sum::<f64>()
}

impl Section {
    pub fn new(member: &Member) -> Self {
        let (spec, law) = (&member.spec, member.spec.wall_law);
        let grid = spec.solver.column(working_points(&spec.structure())[2] as usize);
        let modelled = grid.nodes.iter().map(|&z| law.map_or(0.0, |law| modelled_share(spec, law, z))).collect();
        let (depth, walls) = (spec.depth() / spec.length_unit(), if spec.solver.is_open() { 1 } else { 2 });
        Self {
            matrices: law.map(|_| [grid.integration(), grid.sines_below(spec.size()[2])]),
            grid,
            viscosity: member.viscosity(),
            depth,
            walls,
            law,
            modelled,
        }
    }

    /// The rows of a profile, from the wall to the centre or the top.
    pub fn rows(&self) -> usize {
        self.grid.nodes.len().div_ceil(self.walls)
    }

    /// The distance of each plane from the lower wall, over δ.
    pub fn shares(&self) -> impl ExactSizeIterator<Item = f64> {
        self.grid.nodes.iter().map(|z| (1.0 + z) / self.depth)
    }

    /// The mean of both halves in each row, over `unit`. `parity` is −1 for what changes sign. An open layer has one half.
    pub fn fold(&self, values: &[f64], parity: f64, unit: f64) -> Vec<f64> {
        let pairs = values.iter().zip(values.iter().rev()).take(self.rows());
        pairs
            .map(|(lower, upper)| if self.walls == 1 { lower / unit } else { 0.5 * (lower + parity * upper) / unit })
            .collect()
    }

    /// The value at δ from the wall.
    pub fn at_centre(&self, values: &[f64]) -> f64 {
        dot(&self.grid.interpolation(self.depth - 1.0, false), values)
    }

    /// The downward flux that the wall model carries through each plane. `ends` has the flux into the nearer wall.
    pub fn modelled_flux(&self, ends: &[f64]) -> Vec<f64> {
        let (lower, upper) = (ends[0], ends[ends.len() - 1]);
        self.modelled.iter().zip(self.modelled.iter().rev()).map(|(own, mirror)| lower * own - upper * mirror).collect()
    }

    /// The resolved flux along z, from the plane means of the product and of the convective form. Advection takes half of
    /// each, and on a wall model's coarse planes their aliases differ by a tenth of the wall's flux.
    pub fn advected(&self, product: Vec<f64>, convection: &[f64]) -> Vec<f64> {
        let Some([integration, _]) = &self.matrices else { return product };
        self.felt(product.iter().zip(integration).map(|(own, row)| 0.5 * (own + dot(row, convection))).collect())
    }

    /// A flux without the waves that are too short to act on a wall model's cosines.
    pub fn felt(&self, flux: Vec<f64>) -> Vec<f64> {
        let Some([_, projection]) = &self.matrices else { return flux };
        projection.iter().map(|row| dot(row, &flux)).collect()
    }

    /// The flux into each wall: what the model gives it, or else the `downward` flux in its own plane.
    pub fn wall_fluxes(&self, ends: &[f64], downward: &[f64]) -> Vec<f64> {
        let last = ends.len() - 1;
        let both = if self.law.is_some() { [ends[0], ends[last]] } else { [downward[0], -downward[last]] };
        both[..self.walls].to_vec()
    }
}
