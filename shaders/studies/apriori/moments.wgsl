// With e the exact and m the modelled quantity: (e m, e e, m m) at tensor, vector and scalar level, then the means of
// the scalars and of the tensors. The scalar is v_i ∂τ_ij/∂x_j, whose mean is the subgrid dissipation.
#import engine/closure/tensor
#binds exact exact_force model model_force velocity
#needs SUMS

fn sample(at: vec3u) -> array<Quad, SUMS> {
    let exact = array(load_exact_normal(at), load_exact_shear(at));
    let model = array(load_model_normal(at), load_model_shear(at));
    let exact_tensor = symmetric(exact[0].xyz, exact[1].xyz);
    let model_tensor = symmetric(model[0].xyz, model[1].xyz);
    let exact_force = load_exact_force(at).xyz;
    let model_force = load_model_force(at).xyz;
    let velocity = load_velocity(at).xyz;
    let work = vec2(dot(velocity, exact_force), dot(velocity, model_force));
    return array<Quad, SUMS>(
        Quad(
            contract(exact_tensor, model_tensor),
            contract(exact_tensor, exact_tensor),
            contract(model_tensor, model_tensor),
            0.0,
        ),
        Quad(dot(exact_force, model_force), dot(exact_force, exact_force), dot(model_force, model_force), 0.0),
        Quad(work.x * work.y, work * work, 0.0),
        Quad(work, 0.0, 0.0),
        exact[0],
        exact[1],
        model[0],
        model[1],
    );
}
