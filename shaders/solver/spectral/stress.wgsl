// The subgrid stress at a point, as the fields of a flux.
#options TRACE
#binds stress

fn first_terms(at: vec3u) -> Quad {
    let normal = load_stress_normal(at);
    return Quad(normal.xy - normal.z, load_stress_shear(at).xy);
}

fn second_terms(at: vec3u) -> Quad {
#if TRACE
    return Quad(load_stress_shear(at).z, load_stress_normal(at).z, 0.0, 0.0);
#else
    return Quad(load_stress_shear(at).z, 0.0, 0.0, 0.0);
#endif
}

fn report() {}
