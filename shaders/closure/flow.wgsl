// The resolved flow at collocated points, as every solver hands it over:
//   `velocity` is (u, v, w, S11), `strain` (S22, S12, S13, S23), and with VORTICITY `vorticity` is (ωx, ωy, ωz, ·).
#import closure/tensor
#options VORTICITY WALLS
#binds flow

fn strain_from(first: Quad, second: Quad) -> Matrix {
    return symmetric(Vector(first.w, second.x, -first.w - second.x), second.yzw);
}

fn strain_at(at: vec3u) -> Matrix {
    return strain_from(load_flow_velocity(at), load_flow_strain(at));
}

fn velocity_at(at: vec3u) -> Vector {
    return load_flow_velocity(at).xyz;
}

fn vorticity_at(at: vec3u) -> Vector {
#if VORTICITY
    return load_flow_vorticity(at).xyz;
#else
    return Vector();
#endif
}

// Where the planes' tables and the homogeneous averages hold this plane. A box has one entry for all.
fn homogeneous_at() -> vec3u {
#if WALLS
    return vec3u(0u, 0u, here.z);
#else
    return vec3u();
#endif
}
