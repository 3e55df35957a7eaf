//! Every closure, with its formula, options and source.

use super::script::library;
use super::{CUSTOM, Closure, Gives, Reach, bardina, spiral_vortex, stretched_vortex, verstappen, voke};
use crate::engine::parameter::{Parameter, Values};

const BARDINA: &str = "Bardina, Ferziger & Reynolds (1980), AIAA 13th Fluid & Plasma Dynamics Conference";
const VERSTAPPEN: &str =
    "Verstappen, Bose, Lee, Choi & Moin, A dynamic eddy-viscosity model based on the invariants of the rate-of-strain";

/// The name of the closure whose constants were fitted with whorls.
pub const FITTED: &str = "fitted";
pub const COHERENT_STRUCTURE: &str = "coherent-structure";
/// The default constant of `amd` for the spectral, the compact and the channel solver.
pub(super) const AMD_CONSTANTS: [&str; 3] = ["0.3", "0.212", "1/12"];

/// The parameter `constant`, in which members that share kernels may differ.
const fn constant(default: &'static str, help: &'static str) -> Parameter {
    Parameter::new("constant", Values::NonNegative, help).default(default).per_member()
}

const WIDTH: Parameter =
    Parameter::new("width", Values::Positive, "Filter width in grid spacings; `solver.filter` where that is set")
        .default("1");
const LENGTH: Parameter =
    Parameter::choice("length", &["volume", "rms"], "Δ from the cell's volume (Bardina eq 19) or its rms side (eq 25)");
const LOCAL: Parameter =
    Parameter::choice("average", &["local", "homogeneous"], "One eddy viscosity a cell, or one a box or plane");
const HOMOGENEOUS: Parameter = LOCAL.default("homogeneous");
const STRAIN: Parameter =
    Parameter::choice("strain", &["total", "fluctuating"], "Whether the mean shear counts towards the eddy viscosity");
const UNDAMPED: Parameter =
    Parameter::choice("damping", &["none", "van-driest"], "In a channel, scales ν_e by (1 − exp(−z⁺/25))²");
const DAMPED: Parameter = UNDAMPED.by_solver(["none", "none", "van-driest"]);
const TRAPEZOID: Parameter =
    Parameter::choice("test_filter", &["trapezoid", "sharp", "gaussian"], "The shape of the test filter");
/// The default test filter of a dynamic procedure, for the spectral, the compact and the channel solver.
pub const TEST_FILTERS: [&str; 3] = ["sharp", "trapezoid", "trapezoid"];
const TEST_FILTER: Parameter = TRAPEZOID.by_solver(TEST_FILTERS);
const RATIO: Parameter = Parameter::new("ratio", Values::Positive, "The test filter's width over Δ").default("2");
const STABILITY: Parameter =
    Parameter::new("stability", Values::Flag, "Whether ν_e answers to the buoyancy").default("false");
const INITIAL_ENERGY: Parameter =
    Parameter::new("initial_energy", Values::NonNegative, "e at time 0; by default production balances dissipation")
        .default("null")
        .per_member();
/// Δ in spacings where that is the solver's resolving power.
const RESOLVED_WIDTH: Parameter =
    Parameter::new("width", Values::Positive, "Δ in grid spacings; (6/π)^(1/3) under spherical truncation")
        .by_solver(["1", "pi/2.4", "1"]);

/// An eddy viscosity that is one function, in the WGSL file with the closure's name, or else a script of
/// `script/library.rs`.
const POINTWISE: Closure = Closure {
    name: "",
    formula: "",
    source: "",
    parameters: &[],
    gives: Gives::EddyViscosity,
    vorticity: true,
    reach: Reach::Point,
    unstable_alone: false,
    power: None,
    prepare: |stage| stage.pointwise(),
    constants: <[f64]>::to_vec,
};
/// The same, for one that needs no vorticity.
const STRAIN_ONLY: Closure = Closure { vorticity: false, ..POINTWISE };

/// Each entry takes what it does not set from `POINTWISE` or `STRAIN_ONLY`.
pub static CLOSURES: &[Closure] = &[
    Closure {
        name: "stretched-vortex",
        formula: "τ = K (I − e eᵀ), with e along the strain's eigenvectors and K from the structure function F2",
        source: "Voelkl, Pullin & Chan (2000), Phys. Fluids 12, 1810",
        parameters: &[
            Parameter::choice("alignment", &["e2+e3", "e3"], "The eigenvectors that the vortices align with")
                .by_solver(["e2+e3", "e2+e3", "e3"]),
            Parameter::new("j", Values::PositiveOrInfinite, "The spectrum ends at k = J/η")
                .by_solver(["1", "1", "inf"])
                .per_member(),
            Parameter::choice("q", &["approx", "exact"], "The integral Q from eq B8 or from eq B1"),
            Parameter::choice(
                "average",
                &["circular", "spherical"],
                "F2 from four neighbours (eq 27) or six (appendix A)",
            ),
        ],
        gives: Gives::SubgridEnergy,
        reach: Reach::Plane,
        prepare: stretched_vortex::prepare,
        constants: stretched_vortex::constants,
        ..STRAIN_ONLY
    },
    Closure {
        name: spiral_vortex::NAME,
        formula: "τ = K (I − e eᵀ), with e along the most extensional eigenvector and K from F2 over 26 neighbours",
        source: "Chung & Pullin (2009), J. Fluid Mech. 631, 281",
        parameters: &[Parameter::new(
            "width",
            Values::Positive,
            "Δ in grid spacings; (6/π)^(1/3) under spherical truncation",
        )
        .default("1")],
        gives: Gives::SubgridEnergy,
        reach: Reach::Whole,
        prepare: spiral_vortex::prepare,
        ..STRAIN_ONLY
    },
    Closure { name: "none", formula: "τ = 0", source: "Direct simulation", gives: Gives::Nothing, ..STRAIN_ONLY },
    Closure {
        name: "smagorinsky",
        formula: "ν_e = (c Δ)² |S|",
        source: "Smagorinsky (1963), Mon. Weather Rev. 91, 99; the constant is Lilly's (1967)",
        parameters: &[constant("0.17", "c, unsquared"), WIDTH, LENGTH, LOCAL, DAMPED, STRAIN, STABILITY],
        power: Some(2.0),
        ..STRAIN_ONLY
    },
    Closure {
        name: "vorticity",
        formula: "ν_e = (c Δ)² |ω| (eq 11)",
        source: BARDINA,
        parameters: &[constant("0.213", "c_v"), WIDTH, LENGTH, LOCAL, DAMPED, STRAIN],
        power: Some(2.0),
        ..POINTWISE
    },
    Closure {
        name: "dynamic-smagorinsky",
        formula: "ν_e = C Δ² |S|, with C = −½ ⟨L:M⟩/⟨M:M⟩ ≥ 0 over the box or the plane",
        source: "Germano et al. (1991), Phys. Fluids A 3, 1760; Lilly (1992), Phys. Fluids A 4, 633",
        parameters: &[LENGTH, TEST_FILTER, RATIO],
        gives: Gives::Dynamic,
        reach: Reach::Whole,
        prepare: verstappen::dynamic_smagorinsky,
        ..STRAIN_ONLY
    },
    Closure {
        name: "rq",
        formula: "ν_e = avg |det S| / avg ½ S(ω):S(ω) (eq 4.1)",
        source: VERSTAPPEN,
        parameters: &[
            Parameter::new("cells", Values::Among(&[2, 4]), "The side of the averaging volume").default("2"),
            UNDAMPED,
        ],
        reach: Reach::Whole,
        prepare: verstappen::rq,
        ..POINTWISE
    },
    Closure {
        name: "dynamic-r",
        formula: "ν_e = C Δ² |det S|^(1/3), with C = −½ ⟨L:M⟩/⟨M:M⟩ ≥ 0 over the box or the plane (eqs 4.3–4.6)",
        source: VERSTAPPEN,
        parameters: &[LENGTH, TEST_FILTER, RATIO],
        gives: Gives::Dynamic,
        reach: Reach::Whole,
        prepare: verstappen::dynamic_r,
        ..STRAIN_ONLY
    },
    Closure {
        name: "voke",
        formula: "ν_e = ν_sl − β ν (1 − exp(−ν_sl/(β ν))), with ν_sl = (c Δ)² |S| (eq 53), or the curve of a spectrum",
        source: "Voke (1994), Low-Reynolds-Number Subgrid-Scale Models, University of Surrey",
        parameters: &[
            constant("0.17089782733609937", "c = √C_s, from eq 7 with α = 55/36"),
            Parameter::new("beta", Values::Positive, "The offset β of the fit").default("2/9").per_member(),
            Parameter::choice("spectrum", &voke::SPECTRA, "The fit (eq 53), or eq 24, 41, 44, 51 or 43"),
            WIDTH,
            LENGTH,
            DAMPED,
            STRAIN,
        ],
        prepare: voke::prepare,
        ..STRAIN_ONLY
    },
    Closure {
        name: "tke",
        formula: "ν_e = c q_f Δ, with q_f² = G(v·v) − Gv·Gv (eqs 9 and 15)",
        source: BARDINA,
        parameters: &[constant("0.126", "c_q"), WIDTH, LENGTH, HOMOGENEOUS, UNDAMPED],
        reach: Reach::Whole,
        prepare: bardina::kinetic_energy,
        power: Some(1.0),
        ..STRAIN_ONLY
    },
    Closure {
        name: "two-component",
        formula: "ν_e = (c q_f + c_i q_i) Δ, with q_i² = q_f² (1.04/(0.52 − 1.04 q_f²/Q_f²) − 1) (eqs 7 and 8)",
        source: BARDINA,
        parameters: &[
            constant("0.107", "c_f"),
            Parameter::new("c_i", Values::NonNegative, "The weight of the uncorrelated component")
                .default("0.011")
                .per_member(),
            WIDTH,
            LENGTH,
            HOMOGENEOUS,
            UNDAMPED,
        ],
        reach: Reach::Whole,
        prepare: bardina::kinetic_energy,
        ..STRAIN_ONLY
    },
    Closure {
        name: "cain",
        formula: "ν_e = c q_f² / |S| (eq 16)",
        source: BARDINA,
        parameters: &[constant("0.41", "c"), WIDTH, HOMOGENEOUS, UNDAMPED],
        reach: Reach::Whole,
        prepare: bardina::cain,
        power: Some(1.0),
        ..STRAIN_ONLY
    },
    Closure {
        name: "similarity",
        formula: "τ = c (G(v v) − Gv Gv), less its trace (eq 17, in Galilean-invariant form)",
        source: BARDINA,
        parameters: &[constant("1", "c"), WIDTH],
        gives: Gives::Stress,
        unstable_alone: true,
        reach: Reach::Whole,
        prepare: bardina::similarity,
        power: Some(1.0),
        ..STRAIN_ONLY
    },
    Closure {
        name: "gradient",
        formula: "τ_ij = c Δ² ∂_k u_i ∂_k u_j, less its trace (eq 18)",
        source: BARDINA,
        parameters: &[constant("1/12", "c, from expanding the Gaussian filter"), WIDTH, LENGTH],
        gives: Gives::Stress,
        unstable_alone: true,
        power: Some(1.0),
        ..POINTWISE
    },
    Closure {
        name: "mixed",
        formula: "The similarity stress plus Smagorinsky's",
        source: BARDINA,
        parameters: &[
            constant("0.17", "Smagorinsky's c"),
            Parameter::new("weight", Values::NonNegative, "The weight of the similarity stress")
                .default("1")
                .per_member(),
            WIDTH,
            LENGTH,
            LOCAL,
            DAMPED,
            STRAIN,
        ],
        reach: Reach::Whole,
        prepare: bardina::similarity,
        constants: bardina::mixed_constants,
        ..STRAIN_ONLY
    },
    Closure {
        name: "wale",
        formula: "ν_e = (c Δ)² (D:D)^(3/2) / ((S:S)^(5/2) + (D:D)^(5/4)), with D the symmetric, trace-free part \
                  of (∇u)²",
        source: "Nicoud & Ducros (1999), Flow Turbul. Combust. 62, 183",
        parameters: &[constant("0.5", "c"), WIDTH, LENGTH],
        power: Some(2.0),
        ..POINTWISE
    },
    Closure {
        name: "vreman",
        formula: "ν_e = c √(B / ∇u:∇u), with B the second invariant of Σ Δ_k² ∂_k u_i ∂_k u_j",
        source: "Vreman (2004), Phys. Fluids 16, 3670",
        parameters: &[constant("0.07", "c, about 2.5 times the square of Smagorinsky's")],
        power: Some(1.0),
        ..POINTWISE
    },
    Closure {
        name: "sigma",
        formula: "ν_e = (c Δ)² σ3 (σ1 − σ2)(σ2 − σ3) / σ1², with σ the singular values of ∇u",
        source: "Nicoud, Baya Toda, Cabrit, Bose & Lee (2011), Phys. Fluids 23, 085106",
        parameters: &[constant("1.35", "c"), WIDTH, LENGTH],
        power: Some(2.0),
        ..POINTWISE
    },
    Closure {
        name: "amd",
        formula: "ν_e = c max(−Σ Δ_k² ∂_k u_i ∂_k u_j S_ij, 0) / ∇u:∇u",
        source: "Rozema, Bae, Moin & Verstappen (2015), Phys. Fluids 27, 085107; Abkar, Bae & Moin (2016), Phys. \
                 Rev. Fluids 1, 041701",
        parameters: &[
            constant("", "c, which depends on the derivative and the truncation").by_solver(AMD_CONSTANTS),
            STABILITY,
        ],
        power: Some(1.0),
        ..POINTWISE
    },
    Closure {
        name: FITTED,
        formula: "τ = ν_e (γ G/(Δ² |∇u|) − 2S), with G the trace-free Σ Δ_k² ∂_k u_i ∂_k u_j, ν_e = ν_0²/(ν_0 + \
                  β ν) and ν_0 Vreman's",
        source: "Fitted with whorls, from the terms of Vreman (2004) and of Clark, Ferziger & Reynolds (1979), \
                 J. Fluid Mech. 91, 1",
        parameters: &[
            constant("0.056", "c of ν_0"),
            Parameter::new("gamma", Values::NonNegative, "The weight γ of the gradient term")
                .default("2.6")
                .per_member(),
            Parameter::new("beta", Values::NonNegative, "ν_e is half of ν_0 where that is β ν")
                .default("3.5")
                .per_member(),
            RESOLVED_WIDTH,
        ],
        prepare: |stage| stage.pointwise().real("WIDTH", stage.model.options.width_in_spacings()),
        ..POINTWISE
    },
    Closure {
        name: "yoshizawa",
        formula: "ν_e = c Δ √e, with De/Dt = ν_e |S|² + ∇·((ν + ν_e) ∇e) − C_ε e^(3/2)/Δ",
        source: "Yoshizawa & Horiuti (1985), J. Phys. Soc. Jpn. 54, 2834; the constants are those of OpenFOAM's kEqn",
        parameters: &[
            constant("0.094", "c"),
            Parameter::new("dissipation", Values::NonNegative, "C_ε").default("1.048").per_member(),
            INITIAL_ENERGY,
            WIDTH,
            LENGTH,
            DAMPED,
        ],
        constants: library::with_optional_energy,
        ..POINTWISE
    },
    Closure {
        name: "deardorff",
        formula: "ν_e = c ℓ √e, with ℓ = min(Δ, 0.76 √e/N) and De/Dt = ν_e |S|² − D_e N² + ∇·(2ν_e ∇e) − (0.19 + 0.74 \
                  ℓ/Δ) e^(3/2)/ℓ",
        source: "Deardorff (1980), Boundary-Layer Meteorol. 18, 495; Moeng (1984), J. Atmos. Sci. 41, 2052",
        parameters: &[constant("0.1", "c"), INITIAL_ENERGY, WIDTH, LENGTH, DAMPED],
        constants: library::with_optional_energy,
        ..POINTWISE
    },
    Closure {
        name: "lagrangian",
        formula: "ν_e = C Δ² |S|, with C = ⟨L:M⟩/⟨M:M⟩ ≥ 0 along path lines",
        source: "Meneveau, Lund & Cabot (1996), J. Fluid Mech. 319, 353; Bou-Zeid, Meneveau & Parlange (2005), Phys. \
                 Fluids 17, 025105",
        parameters: &[
            Parameter::new(
                "scale_dependent",
                Values::Flag,
                "Whether a second, wider filter tells how C changes with Δ",
            )
            .default("false"),
            LENGTH,
            TEST_FILTER,
            RATIO,
        ],
        ..POINTWISE
    },
    Closure {
        name: "dynamic-clark",
        formula: "τ_ij = Σ (Δ_k²/12) ∂_k u_i ∂_k u_j − 2CΔ² |S| S_ij, less its trace, with a dynamic C ≥ 0 over the \
                  box or the plane",
        source: "Vreman, Geurts & Kuerten (1996), Theor. Comput. Fluid Dyn. 8, 309",
        parameters: &[LENGTH, TEST_FILTER, RATIO],
        ..POINTWISE
    },
    Closure {
        name: COHERENT_STRUCTURE,
        formula: "ν_e = c |f|^(3/2) (1 − f) Δ² |S|, with f = (W:W − S:S)/(W:W + S:S) and W of the absolute vorticity",
        source: "Kobayashi (2005), Phys. Fluids 17, 045104",
        parameters: &[constant("1/22", "c"), RESOLVED_WIDTH, LENGTH],
        power: Some(1.0),
        ..POINTWISE
    },
    Closure {
        name: "high-pass",
        formula: "τ = −2 (c Δ)² |S′| S′, with S′ the strain of what the test filter removes",
        source: "After Hughes, Mazzei, Oberai & Wray (2001), Phys. Fluids 13, 505; the constant was fitted with whorls",
        parameters: &[constant("0.24", "c, unsquared"), WIDTH, LENGTH, TRAPEZOID, RATIO, UNDAMPED],
        power: Some(2.0),
        ..POINTWISE
    },
    Closure {
        name: CUSTOM,
        formula: "`fn closure(cell: Cell) -> Stress` in a WGSL file of your own",
        source: "Yours",
        parameters: &[
            WIDTH,
            LENGTH,
            Parameter::choice(
                "damping",
                &["none", "van-driest"],
                "In a channel, sets `cell.damping` to (1 − exp(−z⁺/25))²",
            ),
            Parameter { help: "The shape of any test filter; by default that of the dynamic closures", ..TRAPEZOID }
                .default("null"),
            RATIO,
        ],
        ..POINTWISE
    },
];
