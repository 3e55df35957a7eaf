// The resolved flow at collocated points, as every solver hands it over:
//   `velocity` is (u, v, w, S11), `strain` (S22, S12, S13, S23), and with VORTICITY `vorticity` is (ωx, ωy, ωz, ·).
#import engine/closure/tensor
#options FLAT_REACH SLIP VORTICITY WALLS
#binds flow
#needs POINTS REACH

// The strain has no trace, which gives S33.
fn strain_from(velocity_quad: Quad, strain_quad: Quad) -> Matrix {
    return symmetric(Vector(velocity_quad.w, strain_quad.x, -velocity_quad.w - strain_quad.x), strain_quad.yzw);
}

// gradient[i][j] = ∂u_i/∂x_j
fn gradient_from(strain: Matrix, vorticity: Vector) -> Matrix {
    let spin = 0.5 * vorticity;
    return strain + Matrix(0.0, -spin.z, spin.y, spin.z, 0.0, -spin.x, -spin.y, spin.x, 0.0);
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

// The point one filter cell above `here` (`side` 1) or below it (−1).
// Beyond a wall on which the fluid slips, it is `here` itself.
fn beside_along_z(side: i32) -> vec3u {
#if FLAT_REACH
    let index = i32(here.z) + side;
#else
    let index = i32(here.z) + side * i32(REACH);
#endif
#if SLIP
    return along(2u, u32(clamp(index, 0, i32(POINTS.z) - 1)));
#else
    return along(2u, u32(index + i32(POINTS.z)) % POINTS.z);
#endif
}

// The factors on the velocity there, which make that of a mirror image.
fn reflection(side: i32) -> Vector {
#if SLIP
    return Vector(1.0, 1.0, select(real(1.0), real(-1.0), beside_along_z(side).z == here.z));
#else
    return Vector(1.0);
#endif
}
