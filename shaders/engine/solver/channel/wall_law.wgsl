// Finds each wall's friction from the plane's means at the matching height h, and each scalar's transfer by Kader's
// law.
#import gpu/maths
#import engine/solver/settings
#options SCALARS
#binds settings
#needs FIRST_SCALAR SCALAR_COUNT UNKNOWNS WALL_COUNT

// For each unknown, how far its mean at h departs from the lower wall in `xy`, and from the upper wall in `zw`.
alias MeanSlips = array<Quad, UNKNOWNS>;

// u_τ² over the speed, by Newton's method on κ U = u_τ (ln(h/(z0 + c ν/u_τ)) − ψ), where ψ is the `correction` for
// stratification. Below the log layer the flow is laminar.
fn drag_at(speed: real, correction: real) -> real {
    let height = settings[member].matching_height;
    let scaled = settings[member].kappa * speed;
    var friction = max(scaled / 8.0, 1e-12);
    for (var iteration = 0u; iteration < 6u; iteration++) {
        let viscous = settings[member].smooth_length * viscosity() / friction;
        let length = settings[member].roughness + viscous;
        let level = max(logarithm(max(height / length, 1.0)) - correction, 1.0);
        friction = max(friction - (friction * level - scaled) / (level + viscous / length), 1e-12);
    }
    return max(ratio(friction * friction, max(speed, 1e-10)), viscosity() / height);
}

#if SCALARS
// θ⁺ at h. Over a rough wall z⁺ is that at which a smooth one has the same U⁺.
fn kader_at(index: u32, friction: real) -> real {
    let height = settings[member].matching_height;
    let z_plus = height * friction
        / (viscosity() + friction * settings[member].roughness / settings[member].smooth_length);
    let prandtl = viscosity() / diffusivity(index);
    let conduction = min(prandtl * z_plus, 1e6);
    // θ⁺ = Pr z⁺ exp(−Γ) + (2.12 ln(1 + z⁺) + β) exp(−1/Γ), with the blend Γ = 0.01 (Pr z⁺)⁴/(1 + 5 Pr³ z⁺).
    let blend = 0.01 * conduction * conduction * conduction
        * (conduction / (1.0 + 5.0 * prandtl * prandtl * conduction));
    let shares = 1.0 + decay_minus_one(Quad(blend, 1.0 / max(blend, 1e-3), 0.0, 0.0));
    let logarithmic = 2.12 * logarithm(1.0 + z_plus) + settings[member].kader_intercepts[index];
    // A share below exp(−16) is only round-off, and so is dropped.
    let conducted = select(conduction * shares.x, real(0.0), blend > 16.0);
    let mixed = select(logarithmic * shares.y, real(0.0), blend < 0.0625);
    return conducted + mixed;
}

// u_τ/θ⁺, and no less than conduction gives.
fn transfer_at(index: u32, friction: real, theta_plus: real) -> real {
    return max(ratio(friction, theta_plus), diffusivity(index) / settings[member].matching_height);
}
#endif

// The walls' force is explicit, so it limits the step as diffusion does.
fn keep(subject: u32, wall: u32, drag: real, difference: real) {
    settings[member].wall_drags[subject][wall] = drag;
    settings[member].wall_fluxes[subject][wall] = drag * difference;
    note_peak(select(MIXING, DIFFUSION, subject == 0u), drag / settings[member].matching_height);
}

fn at_wall(slips: Quad, wall: u32) -> vec2<real> {
    return select(slips.xy, slips.zw, wall == 1u);
}

fn match_laws(means: MeanSlips) {
    var stress: real = 0.0;
    for (var wall = 0u; wall < WALL_COUNT; wall++) {
        // The mean of η holds U and V.
        let velocity = at_wall(means[1], wall);
        let speed = length(velocity);
        let drag = drag_at(speed, 0.0);
        keep(0u, wall, drag, velocity.x);
        stress += drag * speed;
#if SCALARS
        #unroll SCALAR_COUNT
            let difference = at_wall(means[FIRST_SCALAR + tile], wall).x;
            let friction = sqrt(drag * speed);
            keep(1u + tile, wall, transfer_at(tile, friction, kader_at(tile, friction)), difference);
        #endunroll
#endif
    }
    settings[member].friction = sqrt(stress / real(WALL_COUNT));
    report_limits();
}
