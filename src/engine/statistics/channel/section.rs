//! A channel's planes as its statistics see them, in the device's units.

use crate::engine::member::Member;
use crate::engine::numerics::column::{Column, wave, wavenumber};
use crate::engine::numerics::legendre::dot;
use crate::engine::spec::Driving::{BulkVelocity, PressureGradient};
use crate::engine::spec::{LogLaw, Spec};
use crate::engine::structure::Solver;

/// The parity of what is the same in the channel's mirror image, such as the mean velocity.
pub const EVEN: f64 = 1.0;
/// The parity of what changes sign there, such as the shear stress.
pub const ODD: f64 = -1.0;

pub struct Section {
    pub grid: Column,
    pub viscosity: f64,
    /// δ, which is 1, or 2 beside a lone wall.
    pub depth: f64,
    pub solver: Solver,
    /// Whether a profile is the mean of the two halves.
    pub folds: bool,
    /// Without wall units, the case's units of velocity and of length.
    pub case_units: Option<[f64; 2]>,
    /// −1 if the driving points along −x, so that the stream counts as positive all the same.
    pub direction: f64,
    /// The law of the wall model, if there is one.
    pub law: Option<LogLaw>,
    /// In each plane, the share of the lower wall's flux that a wall model still carries there.
    modelled_shares: Vec<f64>,
    /// Only with a wall model.
    matrices: Option<FluxMatrices>,
}

/// The matrices that turn plane means into the fluxes which a wall model's cosines feel.
struct FluxMatrices {
    /// That of `Column::integration`.
    integration: Vec<Vec<f64>>,
    /// That of `Column::sines_below`.
    projection: Vec<Vec<f64>>,
}

/// (1 − z/h)² below h, as the solver's cosines resolve it.
fn modelled_share(spec: &Spec, law: LogLaw, z: f64) -> f64 {
    let term = |mode: usize| {
        let half_phase = 0.5 * wavenumber(mode) * law.height / spec.length_unit();
        (libm::sin(half_phase) / half_phase).powi(2) * wave(mode, z).0 / wavenumber(mode)
    };
    0.5 * (1.0 - z) - (1..spec.size()[2]).map(term).sum::<f64>()
}

impl Section {
    pub fn new(member: &Member) -> Self {
        let spec = &member.spec;
        let planes = spec.structure().working_points()[2] as usize;
        let grid = spec.solver.column(planes);
        let mut modelled_shares = vec![0.0; grid.nodes.len()];
        let mut matrices = None;
        if let Some(law) = spec.wall_law {
            modelled_shares = grid.nodes.iter().map(|&z| modelled_share(spec, law, z)).collect();
            matrices =
                Some(FluxMatrices { integration: grid.integration(), projection: grid.sines_below(spec.size()[2]) });
        }
        let is_reversed = matches!(spec.driving, Some(PressureGradient(drive) | BulkVelocity(drive)) if drive < 0.0);
        Self {
            grid,
            viscosity: member.viscosity(),
            depth: spec.depth() / spec.length_unit(),
            solver: spec.solver,
            folds: spec.folds_halves(),
            case_units: (!spec.has_wall_units())
                .then(|| [member.record.velocity_unit, spec.length_unit()].map(f64::recip)),
            direction: if is_reversed { -1.0 } else { 1.0 },
            law: spec.wall_law,
            modelled_shares,
            matrices,
        }
    }

    pub fn planes(&self) -> usize {
        self.grid.nodes.len()
    }

    /// The rows of a profile, from the lower end to the centre or the top.
    pub fn rows(&self) -> usize {
        if self.folds { self.planes().div_ceil(2) } else { self.planes() }
    }

    /// The distance of each plane from the lower wall, over δ.
    pub fn heights(&self) -> Vec<f64> {
        self.grid.nodes.iter().map(|z| (1.0 + z) / self.depth).collect()
    }

    /// The mean of both halves in each row, over `unit`. `parity` is `EVEN` or `ODD`. Unless it `folds`, each
    /// plane is a row.
    pub fn fold(&self, values: &[f64], parity: f64, unit: f64) -> Vec<f64> {
        if !self.folds {
            return values.iter().take(self.rows()).map(|value| value / unit).collect();
        }
        let mirrored_pairs = values.iter().zip(values.iter().rev()).take(self.rows());
        mirrored_pairs.map(|(lower, upper)| 0.5 * (lower + parity * upper) / unit).collect()
    }

    /// The root of the folded variances over `unit`. A variance below 0 counts as 0.
    pub fn intensity(&self, variances: &[f64], unit: f64) -> Vec<f64> {
        let folded = self.fold(variances, EVEN, unit);
        folded.iter().map(|variance| variance.clamp(0.0, f64::MAX).sqrt()).collect()
    }

    /// The value at δ from the wall.
    pub fn at_centre(&self, values: &[f64]) -> f64 {
        let side = if self.solver.are_walls()[0] { 1.0 } else { -1.0 };
        dot(&self.grid.interpolation(side * (self.depth - 1.0), false), values)
    }

    /// The integral of some values from the lower end to each plane, by the trapezoidal rule.
    pub fn integral(&self, values: &[f64]) -> Vec<f64> {
        let nodes = &self.grid.nodes;
        let mut sums = vec![values[0] * (1.0 + nodes[0])];
        for plane in 1..nodes.len() {
            let between = 0.5 * (values[plane] + values[plane - 1]);
            sums.push(sums[plane - 1] + between * (nodes[plane] - nodes[plane - 1]));
        }
        sums
    }

    /// The downward flux that the wall model carries through each plane. `ends` has the flux into the nearer wall.
    pub fn modelled_flux(&self, ends: &[f64]) -> Vec<f64> {
        let into_lower = ends[0];
        let into_upper = ends[ends.len() - 1];
        let shares = self.modelled_shares.iter().zip(self.modelled_shares.iter().rev());
        shares.map(|(of_lower, of_upper)| into_lower * of_lower - into_upper * of_upper).collect()
    }

    /// The resolved flux along z, from the plane means of the product and of the convective form. Advection takes half
    /// of each, and on a wall model's coarse planes their aliases differ by a tenth of the wall's flux.
    pub fn advected(&self, products: Vec<f64>, convection: &[f64]) -> Vec<f64> {
        let Some(matrices) = &self.matrices else { return products };
        let convected = matrices.integration.iter().map(|row| dot(row, convection));
        let flux = products.iter().zip(convected).map(|(product, convected)| 0.5 * (product + convected));
        self.felt(flux.collect())
    }

    /// A flux without the waves that are too short to act on a wall model's cosines.
    pub fn felt(&self, flux: Vec<f64>) -> Vec<f64> {
        let Some(matrices) = &self.matrices else { return flux };
        matrices.projection.iter().map(|row| dot(row, &flux)).collect()
    }

    /// The whole flux towards the lower wall: diffusion down the `slopes`, less the upward `turbulent` flux, plus what
    /// a wall model carries of the flux at the `ends`.
    pub fn downward_flux(&self, diffusivity: f64, slopes: &[f64], turbulent: &[f64], ends: &[f64]) -> Vec<f64> {
        let modelled = self.modelled_flux(ends);
        (0..self.planes()).map(|plane| diffusivity * slopes[plane] - turbulent[plane] + modelled[plane]).collect()
    }

    /// The flux into each end: what a wall model gives it or what `is_given` there, and otherwise the `downward` flux
    /// in its own plane.
    pub fn end_fluxes(&self, ends: &[f64], downward: &[f64], is_given: [bool; 2]) -> [f64; 2] {
        let last = ends.len() - 1;
        let measured = [downward[0], -downward[last]];
        let given = [ends[0], ends[last]];
        [0, 1].map(|end| if self.law.is_some() || is_given[end] { given[end] } else { measured[end] })
    }
}
