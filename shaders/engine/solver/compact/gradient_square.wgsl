// ∇u:∇u, with each derivative where it lies.
#binds slopes
#needs SUMS

fn squares(x: Quad, y: Quad, z: Quad) -> real {
    return dot(x, x) + dot(y, y) + dot(z, z);
}

fn sample(at: vec3u) -> array<Quad, SUMS> {
    let x = load_slopes_x(at);
    let y = load_slopes_y(at);
    let z = load_slopes_z(at);
    let sum = squares(x[0], y[0], z[0]) + squares(x[1], y[1], z[1]) + squares(x[2], y[2], z[2]);
    return array(Quad(sum, 0.0, 0.0, 0.0));
}
