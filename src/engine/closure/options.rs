//! The options of the closures that shape their kernels. Each closure declares those that it has, and the others keep
//! their defaults.

use serde::Deserialize;

use crate::engine::numerics::exact::Exact;

/// The default width of a test filter over Δ.
pub const USUAL_RATIO: f64 = 2.0;

/// Declares enums whose variants a case names in kebab case. The first variant is the default.
macro_rules! choices {
    ($($(#[$about:meta])* $name:ident { $($(#[$note:meta])* $choice:ident,)* })*) => {$(
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum $name { #[default] $($(#[$note])* $choice,)* }
    )*};
}

choices! {
    /// How Δ follows from the sides of a cell.
    Length { Volume, Rms, }
    /// The first two are where an eddy viscosity is formed, and the others where a structure function is.
    Average { Local, Homogeneous, Circular, Spherical, }
    /// Whether the mean shear counts towards the eddy viscosity.
    Strain { Total, Fluctuating, }
    /// How the eddy viscosity is reduced near a wall.
    Damping { None, VanDriest, }
    /// The eigenvectors of the strain that the stretched vortices align with.
    Alignment {
        E3,
        #[serde(rename = "e2+e3")]
        E2AndE3,
    }
    /// How often a closure is evaluated: in each Runge-Kutta stage, or only in the first of a step.
    Refresh { Stage, Step, }
    /// The shape of a test filter.
    TestFilterKind { Trapezoid, Sharp, Gaussian, }
    /// The form of the stretched vortex's integral Q.
    Integral { Approx, Exact, }
    /// The spectrum from which Voke's curve follows.
    VokeSpectrum { Fit, Cutoff, Heisenberg, Kovasznay, ShiftedKovasznay, Pao, }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// The filter width in grid spacings, if the closure has one.
    pub width: Option<Exact>,
    pub length: Length,
    pub average: Average,
    pub strain: Strain,
    pub damping: Damping,
    pub alignment: Alignment,
    pub q: Integral,
    pub spectrum: VokeSpectrum,
    pub test_filter: TestFilterKind,
    /// The width of the test filter over Δ, unless it is `USUAL_RATIO`.
    pub ratio: Option<Exact>,
    /// Whether a stable stratification lowers the eddy viscosity.
    pub stability: bool,
    pub scale_dependent: bool,
    /// The side of the volume over which `rq` averages.
    pub cells: u32,
    /// Whether the stretched vortex's J is infinite, which takes a kernel of its own.
    #[serde(skip)]
    pub has_infinite_constant: bool,
}

impl Options {
    pub fn width_in_spacings(&self) -> f64 {
        self.width.map_or(1.0, |width| width.0)
    }
}
