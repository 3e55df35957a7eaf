// Adds one term of ∂τ_ij/∂x_j, from the stress's derivative along axis j, which is word 0.
#import closure/tensor
#binds force slopes

fn run() {
    let slopes = symmetric(load_slopes_normal(here).xyz, load_slopes_shear(here).xyz);
    let term = Quad(slopes * Vector(vec3u(word(0u)) == vec3u(0u, 1u, 2u)), 0.0);
    store_force(here, select(term + load_force(here), term, word(0u) == 0u));
}
