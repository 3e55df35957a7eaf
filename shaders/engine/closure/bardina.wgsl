// The closures of Bardina, Ferziger & Reynolds (1980) that filter the resolved velocity v with the Gaussian G.
#import engine/closure/cell
#import engine/closure/flow
#options AVERAGED CAIN ENERGIES PRODUCTS TENSOR
#binds filtered formed means
#needs SUMS constant

// Taking out the mean changes no result, and keeps the digits that a fast stream would cancel.
fn fluctuation(at: vec3u) -> Vector {
    return velocity_at(at) - load_means_velocity(homogeneous_at()).xyz;
}

// The filter treats w and v·v as one complex number. Divided by this speed, v·v stays of the size of w however far
// the flow decays, and neither drowns in the other's round-off.
fn speed() -> real {
    return sqrt(load_means_squares(homogeneous_at()).x);
}

#if PRODUCTS
fn run() {
    let v = fluctuation(here);
    store_formed_velocity(here, Quad(v, ratio(dot(v, v), speed())));
#if TENSOR
    store_formed_normal(here, Quad(v * v, 0.0));
    store_formed_shear(here, Quad(v.xxy * v.yzz, 0.0));
#endif
}
#else
// q_f² = G(v·v) − Gv·Gv, whose mean is eq 15.
fn local_energy(at: vec3u) -> real {
    let smooth_part = load_filtered_velocity(at);
    return smooth_part.w * speed() - dot(smooth_part.xyz, smooth_part.xyz);
}

#if ENERGIES
fn sample(at: vec3u) -> array<Quad, SUMS> {
    return array(Quad(local_energy(at), load_filtered_velocity(at).w * speed(), 0.0, 0.0));
}
#else
#if TENSOR
// Eq 17 in its Galilean-invariant form, G(v v) − Gv Gv. `mixed` adds Smagorinsky's stress.
fn closure(cell: Cell) -> Stress {
    let smooth_part = load_filtered_velocity(here).xyz;
    let products = symmetric(load_filtered_normal(here).xyz, load_filtered_shear(here).xyz);
    var stress = eddy_stress(cell, cell.damping * squared(constant(1u) * cell.width) * cell.strain_rate);
    stress.tau += trace_free(products - outer(smooth_part, smooth_part)) * constant(0u);
    return stress;
}
#else
fn closure(cell: Cell) -> Stress {
    // The means of q_f² and of Q_f².
    let mean = load_means_squares(homogeneous_at()).zw;
#if AVERAGED
    let energy = max(mean.x, 0.0);
#else
    let energy = max(local_energy(here), 0.0);
#endif
#if CAIN
    // Eq 16. The stress stays bounded where |S| vanishes, so the step need only respect the rms strain.
    let numerator = cell.damping * constant(0u) * energy;
    var stress = eddy_stress(cell, ratio(numerator, cell.strain_rate));
    stress.stiffness = ratio(numerator, sqrt(2.0 * load_means_squares(homogeneous_at()).x));
    return stress;
#else
    // Eqs 7 and 8, with c1 = 1.04 and c2 = 0.52. Without the second component this is eq 9.
    let remnant = energy * max(ratio(1.04, 0.52 - 1.04 * ratio(energy, mean.y)) - 1.0, 0.0);
    return eddy_stress(
        cell,
        cell.damping * (constant(0u) * sqrt(energy) + constant(1u) * sqrt(remnant)) * cell.width,
    );
#endif
}
#endif
#endif
#endif
