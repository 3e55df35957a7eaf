//! The further means over each plane of a channel that is not plain. They are the members of `Further` in
//! `shaders/engine/solver/channel/further_profiles.wgsl`. Checkpoints keep them in this order, so a new one goes last.

lanes! {
    /// Two quads follow these. The first has each scalar's source from a formula, and the second its value on the
    /// nearer modelled wall.
    Further {
        /// These five are along y what the profile's lanes have along x.
        Vw = "vw",
        Tau23 = "tau23",
        CrossShear = "cross_shear",
        CrossStress = "cross_stress",
        CrossConvection = "cross_convection",
        /// A force from formulas, and its work on the fluctuations.
        ForceX = "force_x",
        ForceY = "force_y",
        ForceWork = "force_work",
    }
}

/// The lanes of the first scalar in those two quads.
pub const FIRST_SOURCE: usize = 4 * QUADS;
pub const FIRST_SURFACE_VALUE: usize = FIRST_SOURCE + 4;
pub const ALL_QUADS: usize = QUADS + 2;
