//! What is averaged of each scalar: the members of `Moments` in `shaders/engine/solver/scalar_moments.wgsl`.
//! Checkpoints keep them in this order, so a new one goes last.

lanes! {
    /// θ is what the device holds, and in a resolved channel the line between the wall values too.
    Moment {
        Mean = "mean",
        Square = "square",
        /// |∇θ|² and −q·∇θ.
        SlopeSquare = "slope_square",
        SubgridLoss = "subgrid_loss",
        SubgridVariance = "subgrid_variance",
        /// uθ, vθ and wθ.
        FluxX = "flux_x",
        FluxY = "flux_y",
        FluxZ = "flux_z",
        /// q and ∇θ along z.
        SubgridFlux = "subgrid_flux",
        Slope = "slope",
        /// That which a wall model gives the nearer end.
        WallFlux = "wall_flux",
        /// With a wall model, u·∇θ.
        Convection = "convection",
    }
}
