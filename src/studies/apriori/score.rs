//! How well a modelled stress or flux matches the exact one.

use super::inputs::ClosureCase;
use crate::engine::closure::Flux;
use crate::engine::numerics::legendre::dot;
use crate::engine::spec::Spec;

/// How well one closure matches the exact stress, or the exact flux of a scalar, at one filter width.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AprioriScore {
    /// The closure's name, as it was given.
    pub model: String,
    /// The flux that is scored. None stands for the stress.
    pub flux: Option<ScoredFlux>,
    /// The filter's width, in grid spacings.
    pub width: u32,
    /// In a channel, the height of the plane that is scored.
    pub height: Option<f64>,
    /// The correlations at tensor, vector and scalar level. For a flux they are those of q, ∇·q and θ∇·q.
    pub correlations: [f64; 3],
    /// The closure's mean dissipation over the exact one.
    pub dissipation_ratio: f64,
    /// The factor on the closure's stress that fits the exact one best, in the least-squares sense.
    pub best_scale: f64,
    /// The constant that gives that factor. NaN if no one constant scales the stress.
    pub best_constant: f64,
    /// The constant that gives the exact dissipation. NaN if no one constant scales the stress.
    pub dissipation_constant: f64,
}

/// The subgrid flux that a score is about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScoredFlux {
    /// The name of its scalar.
    pub scalar: String,
    /// The name of its model, such as `eddy`.
    pub kind: String,
}

/// The three products of an exact quantity e and a modelled one m.
#[derive(Clone, Copy)]
struct PairProducts {
    exact_model: f64,
    exact_squared: f64,
    model_squared: f64,
}

impl PairProducts {
    fn from_quad([exact_model, exact_squared, model_squared, _]: [f64; 4]) -> Self {
        Self { exact_model, exact_squared, model_squared }
    }

    /// The correlation of e and m, where these are the means of their products.
    fn correlation(self, products_of_means: Self) -> f64 {
        let covariance = self.exact_model - products_of_means.exact_model;
        let exact_variance = self.exact_squared - products_of_means.exact_squared;
        let model_variance = self.model_squared - products_of_means.model_squared;
        covariance / (exact_variance * model_variance).sqrt()
    }
}

/// The averages of `apriori/moments.wgsl`.
struct MeanProducts {
    tensor: PairProducts,
    vector: PairProducts,
    scalar: PairProducts,
    /// The means at scalar level.
    exact_dissipation: f64,
    model_dissipation: f64,
    /// The means at tensor level, each as a normal and a shear quad.
    exact_mean: [[f64; 4]; 2],
    model_mean: [[f64; 4]; 2],
    /// Those at vector level, which are 0 in a box.
    exact_force: [f64; 4],
    model_force: [f64; 4],
}

impl MeanProducts {
    fn from_quads(quads: &[[f64; 4]]) -> Self {
        Self {
            tensor: PairProducts::from_quad(quads[0]),
            vector: PairProducts::from_quad(quads[1]),
            scalar: PairProducts::from_quad(quads[2]),
            exact_dissipation: quads[3][0],
            model_dissipation: quads[3][1],
            exact_mean: [quads[4], quads[5]],
            model_mean: [quads[6], quads[7]],
            exact_force: quads[8],
            model_force: quads[9],
        }
    }

    fn correlations(&self) -> [f64; 3] {
        let of_tensor_means = PairProducts {
            exact_model: contract(self.exact_mean, self.model_mean),
            exact_squared: contract(self.exact_mean, self.exact_mean),
            model_squared: contract(self.model_mean, self.model_mean),
        };
        let of_vector_means = PairProducts {
            exact_model: dot(&self.exact_force, &self.model_force),
            exact_squared: dot(&self.exact_force, &self.exact_force),
            model_squared: dot(&self.model_force, &self.model_force),
        };
        let of_scalar_means = PairProducts {
            exact_model: self.exact_dissipation * self.model_dissipation,
            exact_squared: self.exact_dissipation * self.exact_dissipation,
            model_squared: self.model_dissipation * self.model_dissipation,
        };
        [
            self.tensor.correlation(of_tensor_means),
            self.vector.correlation(of_vector_means),
            self.scalar.correlation(of_scalar_means),
        ]
    }
}

/// a_ij b_ij of two symmetric tensors, in which each shear component stands twice.
fn contract(a: [[f64; 4]; 2], b: [[f64; 4]; 2]) -> f64 {
    let [a_normal, a_shear] = a;
    let [b_normal, b_shear] = b;
    (0..3).map(|lane| a_normal[lane] * b_normal[lane] + 2.0 * a_shear[lane] * b_shear[lane]).sum()
}

/// A stress or a flux that is proportional to a power of one constant.
struct PowerOfConstant {
    constant: f64,
    power: f64,
}

impl PowerOfConstant {
    fn of_stress(spec: &Spec) -> Option<Self> {
        Some(Self { constant: *spec.constants.first()?, power: spec.model.closure.power? })
    }

    fn of_flux(spec: &Spec, index: usize) -> Option<Self> {
        let factor = spec.scalars[index].flux_factor;
        match spec.model.fluxes[index] {
            Flux::Vortex | Flux::Amd => Some(Self { constant: factor, power: 1.0 }),
            // This constant is the turbulent Prandtl number.
            Flux::Eddy => Some(Self { constant: factor.recip(), power: -1.0 }),
            _ => None,
        }
    }

    /// The constant with which the stress or the flux would be `scale` times as large.
    fn constant_for(&self, scale: f64) -> f64 {
        self.constant * scale.powf(1.0 / self.power)
    }
}

impl AprioriScore {
    /// From the quads of `apriori/moments.wgsl`, for the stress or for the flux of the scalar with this index.
    pub(super) fn new(closure: &ClosureCase, scalar: Option<usize>, width: u32, quads: &[[f64; 4]]) -> Self {
        let spec = &closure.case.spec;
        let means = MeanProducts::from_quads(quads);
        let best_scale = means.tensor.exact_model / means.tensor.model_squared;
        let dissipation_ratio = means.model_dissipation / means.exact_dissipation;

        let scaling = match scalar {
            Some(index) => PowerOfConstant::of_flux(spec, index),
            None => PowerOfConstant::of_stress(spec),
        };
        let constant_for = |scale: f64| scaling.as_ref().map_or(f64::NAN, |scaling| scaling.constant_for(scale));
        let flux = scalar.map(|index| ScoredFlux {
            scalar: spec.scalars[index].name.clone(),
            kind: spec.model.fluxes[index].name().to_owned(),
        });
        Self {
            model: closure.name.clone(),
            flux,
            width,
            height: None,
            correlations: means.correlations(),
            dissipation_ratio,
            best_scale,
            best_constant: constant_for(best_scale),
            dissipation_constant: constant_for(dissipation_ratio.recip()),
        }
    }
}
