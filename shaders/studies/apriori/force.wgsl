// Adds one term of ∂τ_ij/∂x_j, from the stress's derivative along axis j, which is word 0. With FLUX it is a
// term of a scalar's ∇·q, in the first lane.
#import engine/closure/tensor
#options FLUX
#binds force slopes

fn run() {
#if FLUX
    let term = Quad(load_slopes_normal(here)[word(0u)], 0.0, 0.0, 0.0);
#else
    let slopes = symmetric(load_slopes_normal(here).xyz, load_slopes_shear(here).xyz);
    let term = Quad(slopes * Vector(vec3u(word(0u)) == vec3u(0u, 1u, 2u)), 0.0);
#endif
    store_force(here, select(term + load_force(here), term, word(0u) == 0u));
}
