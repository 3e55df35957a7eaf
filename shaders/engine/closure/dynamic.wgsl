// ν_e = C Δ² a(S), with C from Germano's identity: Verstappen et al., eqs 4.3 to 4.6. T is the test filter.
#import engine/closure/cell
#import engine/closure/flow
#options GERMANO INVARIANT_R PRODUCTS
#binds filtered flow formed germano means
#needs SUMS WIDTH_RATIO_SQUARED

fn rate(strain: Matrix) -> real {
#if INVARIANT_R
    return cube_root(abs(det(strain)));
#else
    return magnitude(strain);
#endif
}

#if PRODUCTS
// v, S, v v and a S, all of which T then filters. T commutes with the derivative, so T(S) is S(Tv).
fn run() {
    let velocity_quad = load_flow_velocity(here);
    let strain_quad = load_flow_strain(here);
    let v = velocity_quad.xyz - load_means_velocity(homogeneous_at()).xyz;
    let strain_rate = rate(strain_from(velocity_quad, strain_quad));
    store_formed_velocity(here, Quad(v, velocity_quad.w));
    store_formed_strain(here, strain_quad);
    store_formed_normal(here, Quad(v * v, strain_rate * velocity_quad.w));
    store_formed_scaled_strain(here, strain_rate * strain_quad);
    store_formed_shear(here, Quad(v.xxy * v.yzz, 0.0));
}
#else
#if GERMANO
// (L:M, M:M), with M divided by Δ².
fn sample(at: vec3u) -> array<Quad, SUMS> {
    let velocity_quad = load_filtered_velocity(at);
    let normal_quad = load_filtered_normal(at);
    let strain = strain_from(velocity_quad, load_filtered_strain(at));
    let leonard = symmetric(normal_quad.xyz, load_filtered_shear(at).xyz) - outer(velocity_quad.xyz, velocity_quad.xyz);
    let model = strain * (WIDTH_RATIO_SQUARED * rate(strain))
        - strain_from(normal_quad, load_filtered_scaled_strain(at));
    return array(Quad(contract(leonard, model), contract(model, model), 0.0, 0.0));
}
#else
fn closure(cell: Cell) -> Stress {
    let sums = load_germano(homogeneous_at());
    // C Δ² = −⟨L:M⟩/(2 ⟨M:M⟩), clipped at 0.
    let area = max(ratio(-0.5 * sums.x, sums.y), 0.0);
    var stress = eddy_stress(cell, area * rate(cell.strain));
    stress.coefficient = area / squared(cell.width);
    return stress;
}
#endif
#endif
