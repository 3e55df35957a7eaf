// The diffusivity C Δ² |S| of each scalar, with C = max(0, −⟨L·M⟩/⟨M·M⟩): Moin et al. (1991). With the test filter T,
// L = T(uθ) − Tu Tθ and M = Δ_T² |TS| Tg − Δ² T(|S| g).
#import engine/closure/flow
#options GERMANO PRODUCTS
#binds flow germano products scalars
#needs SCALAR_COUNT SUMS WIDTH_RATIO_SQUARED mean_gradient

// After the velocity and the strain, each scalar has (θ, g), uθ and |S| g.
fn product(scalar: u32, part: u32) -> u32 {
    return 2u + 3u * scalar + part;
}

#if PRODUCTS
fn run() {
    store_products_velocity(here, load_flow_velocity(here));
    store_products_strain(here, load_flow_strain(here));
    let rate = magnitude(strain_at(here));
    for (var index = 0u; index < SCALAR_COUNT; index++) {
        let scalar = load_scalars_field(here, index) + Quad(0.0, mean_gradient(index));
        store_products_field(here, product(index, 0u), scalar);
        store_products_field(here, product(index, 1u), Quad(velocity_at(here) * scalar.x, 0.0));
        store_products_field(here, product(index, 2u), Quad(scalar.yzw * rate, 0.0));
    }
}
#else
#if GERMANO
// L·M and M·M with a lane for each scalar, and with M divided by Δ².
fn sample(at: vec3u) -> array<Quad, SUMS> {
    let velocity = load_products_velocity(at);
    let rate = WIDTH_RATIO_SQUARED * magnitude(strain_from(velocity, load_products_strain(at)));
    var sums = array<Quad, SUMS>();
    #unroll SCALAR_COUNT
        let scalar = load_products_field(at, product(tile, 0u));
        let leonard = load_products_field(at, product(tile, 1u)).xyz - velocity.xyz * scalar.x;
        let model = scalar.yzw * rate - load_products_field(at, product(tile, 2u)).xyz;
        sums[0][tile] = dot(leonard, model);
        sums[1][tile] = dot(model, model);
    #endunroll
    return sums;
}
#else
fn run() {
    let products = load_germano_field(homogeneous_at(), 0u);
    let squares = load_germano_field(homogeneous_at(), 1u);
    var areas = Quad();
    #unroll SCALAR_COUNT
        areas[tile] = max(ratio(-products[tile], squares[tile]), 0.0);
    #endunroll
    store_scalars_diffusivities(here, areas * magnitude(strain_at(here)));
}
#endif
#endif
