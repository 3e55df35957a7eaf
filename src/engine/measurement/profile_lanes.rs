//! The means over each plane from which the profiles and the budget follow. They are the members of `Profile` in
//! `shaders/engine/solver/channel/profiles.wgsl`. Checkpoints keep them in this order, so a new one goes last.

lanes! {
    /// U and V are plane means, and u, v, w fluctuations.
    Term {
        MeanU = "mean_u",
        MeanV = "mean_v",
        MeanUSquared = "mean_u_squared",
        MeanVSquared = "mean_v_squared",
        Uu = "uu",
        Vv = "vv",
        Ww = "ww",
        Uw = "uw",
        Tau11 = "tau11",
        Tau22 = "tau22",
        Tau33 = "tau33",
        Tau13 = "tau13",
        /// ⟨w p⟩, ⟨w ½ u·u⟩, ⟨u_i τ_i3⟩ and ⟨w ½ τ_kk⟩.
        PressureFlux = "pressure_flux",
        EnergyFlux = "energy_flux",
        StressFlux = "stress_flux",
        SubgridEnergyFlux = "subgrid_energy_flux",
        /// ⟨S′:S′⟩, ⟨S′:τ⟩, ⟨u_i S′_i3⟩ and ⟨S:S⟩.
        StrainSquared = "strain_squared",
        StressWork = "stress_work",
        ViscousFlux = "viscous_flux",
        WholeStrainSquared = "whole_strain_squared",
        Production = "production",
        SubgridProduction = "subgrid_production",
        MeanShear = "mean_shear",
        EddyViscosity = "eddy_viscosity",
        Coefficient = "coefficient",
        Clipped = "clipped",
        /// That which a wall model gives the nearer end.
        WallStress = "wall_stress",
        /// With a wall model, u·∇u along x.
        Convection = "convection",
        Uuu = "uuu",
        Vvv = "vvv",
        Www = "www",
        Uuuu = "uuuu",
        Vvvv = "vvvv",
        Wwww = "wwww",
    }
}
