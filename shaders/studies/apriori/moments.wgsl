// With e the exact and m the modelled quantity: (e m, e e, m m) at tensor, vector and scalar level, then the means of
// the scalars, of the tensors and of the vectors. The mean of the scalar is the subgrid dissipation. It is
// v_i ∂τ_ij/∂x_j with CARRIED, −τ:S with STRAIN, and with SLOPES −q·∇θ of the scalar that word 0 names.
#import engine/closure/tensor
#options CARRIED SLOPES STRAIN
#binds counterpart exact exact_force model model_force
#needs SUMS mean_gradient strain_at

fn work_of(at: vec3u, tensor: Matrix, force: Vector) -> real {
#if CARRIED
    return dot(load_counterpart(at).xyz, force);
#endif
#if STRAIN
    return -contract(tensor, strain_at(at));
#endif
#if SLOPES
    let flux = Vector(tensor[0][0], tensor[1][1], tensor[2][2]);
    return -dot(flux, load_counterpart(at).xyz + mean_gradient(word(0u)));
#endif
}

fn sample(at: vec3u) -> array<Quad, SUMS> {
    let exact = array(load_exact_normal(at), load_exact_shear(at));
    let model = array(load_model_normal(at), load_model_shear(at));
    let exact_tensor = symmetric(exact[0].xyz, exact[1].xyz);
    let model_tensor = symmetric(model[0].xyz, model[1].xyz);
    let exact_force = load_exact_force(at).xyz;
    let model_force = load_model_force(at).xyz;
    let work = vec2(work_of(at, exact_tensor, exact_force), work_of(at, model_tensor, model_force));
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
        Quad(exact_force, 0.0),
        Quad(model_force, 0.0),
    );
}
